"""The scheme in space, in slow and plain NumPy: the definition of what the sweep computes.

Along each axis in turn, ``rate`` adds ghost cells, reconstructs the values at each cell's two
edges, solves a Riemann problem at each face, and sums what enters each cell.

Everywhere else, an array's first index is the component, and its last runs along the sweep. The
components of a vector are turned so that the first is normal to the faces. The suffixes ``_l`` and
``_r`` mark the two sides of a face, and ``low`` and ``high`` the two edges of a cell.
"""

import numpy as np

GHOSTS = 3
PADDING = {"periodic": "wrap", "extrap": "edge", "wall": "symmetric"}


def rate(q, aux, widths, sides, edges, riemann, *, has_vector=True, capacity=1.0):
    """f, and the CFL number of a unit step. ``sides`` has a pair of names for each axis.

    ``edges(five cells' q)`` gives low and high. ``riemann(q_l, q_r, aux_l, aux_r, axis)`` gives the
    fluctuations into the left and the right cell, and the fastest speed.
    """
    f, cfl, capacity = np.zeros_like(q), 0.0, capacity * np.ones_like(q[:1])
    for axis, width in enumerate(widths):
        turned = np.arange(len(q))
        if has_vector:
            turned[[1, 1 + axis]] = turned[[1 + axis, 1]]
        cells = with_ghosts(q[turned], axis, sides[axis], reverses=has_vector)
        # From here on, one ghost cell is left at each end.
        media, kappa = (with_ghosts(a, axis, sides[axis])[..., 2:-2] for a in (aux, capacity))
        count = media.shape[-1]
        low, high = edges(np.array([cells[..., k : k + count] for k in range(5)]))

        before, after, inner = np.s_[..., :-1], np.s_[..., 1:], np.s_[..., 1:-1]
        left, right, speed = riemann(high[before], low[after], media[before], media[after], axis)
        within = sum(riemann(low[inner], high[inner], media[inner], media[inner], axis)[:2])

        f[turned] -= np.moveaxis(right[before] + within + left[after], -1, 1 + axis) / width
        cfl = max(cfl, (speed / np.minimum(kappa[before], kappa[after])).max() / width)
    return f / capacity, cfl


def with_ghosts(values, axis, sides, reverses=False):
    """Also moves that axis to the end."""
    values = np.moveaxis(values, 1 + axis, -1)
    pads = [(0, 0)] * (values.ndim - 1) + [(GHOSTS, GHOSTS)]
    ends = []
    for side, end in zip(sides, (np.s_[..., :GHOSTS], np.s_[..., -GHOSTS:]), strict=True):
        ends.append(np.pad(values, pads, PADDING[side])[end])
        if reverses and side == "wall":
            ends[-1][1] *= -1
    return np.concatenate([ends[0], values, ends[1]], axis=-1)


# Reconstructions. From the means of five cells, each gives the value at the high edge of c.


def weno5(weights):
    def edge(a, b, c, d, e):
        parabolas = [2 * a - 7 * b + 11 * c, -b + 5 * c + 2 * d, 2 * c + 5 * d - e]
        curvatures = np.array([a - 2 * b + c, b - 2 * c + d, c - 2 * d + e])
        slopes = np.array([a - 4 * b + 3 * c, b - d, 3 * c - 4 * d + e])
        beta = 13 / 12 * curvatures**2 + slopes**2 / 4
        beta = beta / (beta.max(axis=0) + 1e-300) + 1e-40
        omega = np.einsum("k,k...->k...", [0.1, 0.6, 0.3], weights(beta))
        return (omega * parabolas).sum(axis=0) / (6 * omega.sum(axis=0))

    return edge


def jiang_shu(beta):
    return 1 / beta**2


def borges(beta):
    return 1 + abs(beta[0] - beta[2]) / beta


def mp5(alpha):
    """In Suresh and Huynh's terms."""

    def edge(a, b, c, d, e):
        def curvature(own, other):
            return minmod(4 * own - other, 4 * other - own, own, other)

        median = (c + d - curvature(b - 2 * c + d, c - 2 * d + e)) / 2
        large = c + (c - b) / 2 + 4 / 3 * curvature(b - 2 * c + d, a - 2 * b + c)
        first, second = np.array([c, d, median]), np.array([c, c + alpha * (c - b), large])
        least = np.maximum(first.min(axis=0), second.min(axis=0))
        most = np.minimum(first.max(axis=0), second.max(axis=0))
        return np.clip((2 * a - 13 * b + 47 * c + 27 * d - 3 * e) / 60, least, most)

    return edge


def minmod(*values):
    return np.clip(0, np.min(values, axis=0), np.max(values, axis=0))


#: By SharpClaw's numbers. r is the slope ahead over that behind, and a negative value counts as 0.
LIMITERS = {
    1: lambda r: np.minimum(1, r),
    2: lambda r: np.maximum(np.minimum(1, 2 * r), np.minimum(2, r)),
    3: lambda r: 2 * r / (1 + abs(r)),
    4: lambda r: np.minimum((1 + r) / 2, np.minimum(2, 2 * r)),
    5: lambda r: np.minimum((2 + r) / 3, np.maximum(-r / 3, np.minimum(2, 2 * r))),
}


def tvd(limiter):
    def edges(q):
        behind, ahead = q[2] - q[1], q[3] - q[2]
        r = np.divide(ahead, behind, out=np.zeros_like(ahead), where=behind != 0)
        slope = np.maximum(0, LIMITERS[limiter](r)) * behind
        return q[2] - slope / 2, q[2] + slope / 2

    return edges


def mirrored(edge):
    """Both edges. Only differences enter, so that flat data are exactly so."""
    return lambda q: (q[2] + edge(*(q - q[2])[::-1]), q[2] + edge(*(q - q[2])))


# What is reconstructed, and what then limits it. Each takes an ``edges``, and makes another.


def in_fields(law, edges):
    """The amplitudes of the waves, by the eigenvectors at the cell's own mean."""

    def of_waves(q):
        _, vectors = law.waves(*law.velocity_and_sound(q[2]))
        low, high = edges(np.array([amplitudes(vectors, each - q[2]) for each in q]))
        return q[2] + combined(vectors, low), q[2] + combined(vectors, high)

    return of_waves


def in_primitives(primitive, conserved, edges):
    return lambda q: [conserved(w) for w in edges(np.array([primitive(each) for each in q]))]


def within_interval(least, most, edges):
    """Zhang and Shu's scaling. The edges have the weights 1/12 in a cell's mean."""

    def limited(q):
        mean, (low, high) = q[2], edges(q)
        values = np.array([low, high, (12 * mean - low - high) / 10])
        up = share(most - mean, values.max(axis=0) - mean)
        theta = np.minimum(up, share(mean - least, mean - values.min(axis=0)))
        return mean + theta * (low - mean), mean + theta * (high - mean)

    return limited


def kept_positive(quantities, edges):
    """Each edge, and the interior that it implies, keeps 0.3 of each quantity's mean."""

    def limited(q):
        mean, thetas = q[2], []
        offsets = [edge - mean for edge in edges(q)]
        for offset in offsets:
            theta = 1.0
            for quantity in quantities:
                least = np.minimum(*(quantity(mean + s * theta * offset) for s in (1, -0.2)))
                theta = theta * share(0.7 * quantity(mean), quantity(mean) - least)
            thetas.append(theta)
        return [mean + np.minimum(*thetas) * offset for offset in offsets]

    return limited


def share(room, wanted):
    return np.divide(room, wanted, out=np.ones_like(room), where=wanted > room)


def with_a_tracer(carrier_edges, edges):
    """The last component is ρ c, for a c in [0, 1]. It is ρ (c - c_cell) that is reconstructed."""

    def both(q):
        density, c = q[:, 0], q[2, -1] / q[2, 0]
        drop, rise = np.minimum(c, 3 * (1 - c)), np.minimum(1 - c, 3 * c)
        pairs = zip(carrier_edges(q[:, :-1]), edges(q[:, -1] - c * density), strict=True)
        for edge, excess in pairs:
            offset = excess / np.maximum(edge[0], 0.7 * density.max(axis=0))
            yield np.array([*edge, edge[0] * (c + np.clip(offset, -drop, rise))])

    return both


def amplitudes(vectors, jump):
    """``vectors[k]`` is the eigenvector of wave k."""
    matrices = np.moveaxis(vectors, (1, 0), (-2, -1))
    return np.moveaxis(
        np.linalg.solve(matrices, np.moveaxis(jump, 0, -1)[..., None])[..., 0], -1, 0
    )


def combined(vectors, amounts):
    return np.einsum("kj...,k...->j...", vectors, amounts)


# Fluids: q is a density, then the momenta.


class Fluid:
    def speeds(self, q):
        u, c = self.velocity_and_sound(q)
        return u[0] - c, u[0] + c


class Water(Fluid):
    """With g = 1."""

    def velocity_and_sound(self, q):
        return q[1:] / q[0], np.sqrt(q[0])

    def flux(self, q):
        flux = q * q[1] / q[0]
        flux[1] += q[0] ** 2 / 2
        return flux

    def roe_average(self, q_l, q_r):
        return roe_mean(q_l, q_r, q_l[1:], q_r[1:]), np.sqrt((q_l[0] + q_r[0]) / 2)

    def waves(self, u, c):
        """The speeds and the eigenvectors, slowest first."""
        one, (normal, *tangents) = np.ones_like(c), unit_vectors(u)
        shears = [[0 * one, *each] for each in tangents]
        vectors = [[one, *(u - c * normal)], *shears, [one, *(u + c * normal)]]
        return np.array([u[0] - c, *[u[0]] * len(shears), u[0] + c]), np.array(vectors)


class Gas(Fluid):
    """With γ = 1.4. The energy comes last."""

    def density(self, q):
        return q[0]

    def pressure(self, q):
        return 0.4 * (q[-1] - (q[1:-1] ** 2).sum(axis=0) / (2 * q[0]))

    def velocity_and_sound(self, q):
        return q[1:-1] / q[0], np.sqrt(1.4 * self.pressure(q) / q[0])

    def flux(self, q):
        u = q[1] / q[0]
        flux = u * q
        flux[1] += self.pressure(q)
        flux[-1] += self.pressure(q) * u
        return flux

    def roe_average(self, q_l, q_r):
        u = roe_mean(q_l, q_r, q_l[1:-1], q_r[1:-1])
        enthalpy = roe_mean(q_l, q_r, q_l[-1] + self.pressure(q_l), q_r[-1] + self.pressure(q_r))
        return u, np.sqrt(0.4 * (enthalpy - (u**2).sum(axis=0) / 2))

    def waves(self, u, c):
        one, (normal, *tangents) = np.ones_like(c), unit_vectors(u)
        kinetic = (u**2).sum(axis=0) / 2
        slow, fast = ([one, *(u + s * normal), kinetic + c**2 / 0.4 + s * u[0]] for s in (-c, c))
        shears = [[0 * one, *each, (u * each).sum(axis=0)] for each in tangents]
        vectors = [slow, [one, *u, kinetic], *shears, fast]
        return np.array([u[0] - c, *[u[0]] * len(u), u[0] + c]), np.array(vectors)


def unit_vectors(u):
    return np.multiply.outer(np.eye(len(u)), np.ones_like(u[0]))


def roe_mean(q_l, q_r, amount_l, amount_r):
    """Of an amount over the density."""
    root_l, root_r = np.sqrt(q_l[0]), np.sqrt(q_r[0])
    return (amount_l / root_l + amount_r / root_r) / (root_l + root_r)


# Fluxes. From a law and a face's two states, each gives the flux and the fastest speed.


def roe(law, q_l, q_r):
    """With Harten and Hyman's fix, where an outer wave is a transonic rarefaction."""
    speeds, vectors = law.waves(*law.roe_average(q_l, q_r))
    strengths, leftward = amplitudes(vectors, q_r - q_l), np.minimum(speeds, 0)
    slow = q_l, q_l + strengths[0] * vectors[0]
    fast = q_r - strengths[-1] * vectors[-1], q_r
    for k, states in ((0, slow), (-1, fast)):
        with np.errstate(invalid="ignore"):  # the state between the waves may have no sound speed
            before, after = (law.speeds(q)[k] for q in states)
        is_transonic = (before < 0) & (after > 0)
        np.divide(before * (after - speeds[k]), after - before, out=leftward[k], where=is_transonic)
    return law.flux(q_l) + combined(vectors, leftward * strengths), abs(speeds).max(axis=0)


def widest(law, q_l, q_r):
    """Bounds on the waves of both states."""
    (slow_l, fast_l), (slow_r, fast_r) = law.speeds(q_l), law.speeds(q_r)
    return np.minimum(slow_l, slow_r), np.maximum(fast_l, fast_r)


def einfeldt(law, q_l, q_r):
    u, c = law.roe_average(q_l, q_r)
    return np.minimum(law.speeds(q_l)[0], u[0] - c), np.maximum(law.speeds(q_r)[1], u[0] + c)


def clawpacks_einfeldt(law, q_l, q_r):
    """Clawpack's HLLE for a gas has these in place of the two sound speeds."""
    (u, c), u_l, u_r = law.roe_average(q_l, q_r), q_l[1] / q_l[0], q_r[1] / q_r[0]
    with np.errstate(invalid="ignore"):
        c_l = np.sqrt(0.4 * (q_l[-1] + law.pressure(q_l)) / q_l[0] - u_l**2 / 2)
        c_r = np.sqrt(0.4 * (q_r[-1] + law.pressure(q_l)) / q_r[0] - u_r**2 / 2)
    return np.fmin(u_l - c_l, u[0] - c), np.fmax(u_r + c_r, u[0] + c)


def fan(slowest, fastest):
    return np.minimum(slowest, 0), np.maximum(fastest, 0)


def hll(law, q_l, q_r, bounds=widest):
    s_l, s_r = fan(*bounds(law, q_l, q_r))
    flux = (s_r * law.flux(q_l) - s_l * law.flux(q_r) + s_l * s_r * (q_r - q_l)) / (s_r - s_l)
    return flux, np.maximum(-s_l, s_r)


def hllc_of_water(law, q_l, q_r):
    """The velocity along the face goes with the water."""
    flux, speed = hll(law, q_l, q_r)
    flux[2:] = carried(flux[0], q_l, q_r)[2:]
    return flux, speed


def hllc_of_gas(law, q_l, q_r):
    """In Toro's form."""
    s_l, s_r = fan(*widest(law, q_l, q_r))
    m_l, m_r = q_l[0] * s_l - q_l[1], q_r[0] * s_r - q_r[1]
    push = law.pressure(q_r) - law.pressure(q_l) + m_l * q_l[1] / q_l[0] - m_r * q_r[1] / q_r[0]
    contact = push / (m_l - m_r)

    q, s, m = (np.where(contact > 0, *pair) for pair in ((q_l, q_r), (s_l, s_r), (m_l, m_r)))
    u, star = q[1] / q[0], q / q[0]
    star[1] = contact
    star[-1] += (contact - u) * (contact + law.pressure(q) / m)
    return law.flux(q) + s * (m / (s - contact) * star - q), np.maximum(-s_l, s_r)


def carried(mass, q_l, q_r):
    return mass * np.where(mass > 0, q_l / q_l[0], q_r / q_r[0])


# Riemann solvers, as ``rate`` takes them.


def of_a_fluid(law, face_flux, has_tracer=False):
    def fluctuations(q_l, q_r, aux_l, aux_r, axis):
        def with_tracer(flux, left, right):
            return np.array([*flux, carried(flux[0], left, right)[-1]]) if has_tracer else flux

        own = slice(len(q_l) - has_tracer)
        flux, speed = face_flux(law, q_l[own], q_r[own])
        flux_l, flux_r = (with_tracer(law.flux(q[own]), q, q) for q in (q_l, q_r))
        flux = with_tracer(flux, q_l, q_r)
        return flux - flux_l, flux_r - flux, speed

    return fluctuations


def burgers(q_l, q_r, aux_l, aux_r, axis):
    """Godunov's flux."""
    flux = np.maximum(np.maximum(q_l, 0) ** 2, np.minimum(q_r, 0) ** 2) / 2
    return flux - q_l**2 / 2, q_r**2 / 2 - flux, abs(q_l + q_r) / 2


def advection(q_l, q_r, aux_l, aux_r, axis):
    """aux[axis] is the velocity at a cell's lower face."""
    u = aux_r[axis]
    return np.minimum(u, 0) * (q_r - q_l), np.maximum(u, 0) * (q_r - q_l), abs(u)


def acoustics(q_l, q_r, aux_l, aux_r, axis):
    """q is the pressure and the velocity, and aux the density and the sound speed."""
    (z_l, z_r), jump = (aux[0] * aux[1] for aux in (aux_l, aux_r)), q_r - q_l
    slow, fast = np.zeros((2, *jump.shape))
    slow[1] = (z_r * jump[1] - jump[0]) / (z_l + z_r)
    fast[1] = (z_l * jump[1] + jump[0]) / (z_l + z_r)
    slow[0], fast[0] = -z_l * slow[1], z_r * fast[1]
    return -aux_l[1] * slow, aux_r[1] * fast, np.maximum(aux_l[1], aux_r[1])
