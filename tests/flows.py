"""Gas and water on any box, for the tests of sides and shapes."""

import numpy as np
from clawpack import pyclaw, riemann
from support import DATA, GAS, SHARP

import ssplmm_claw

WALL, EXTRAP, PERIODIC = pyclaw.BC.wall, pyclaw.BC.extrap, pyclaw.BC.periodic
WENO = {"bounds": "positive"}
G = 9.81


def flow(rp, box, cells, initial, sides=WALL, *, aux=None, mapc2p=None, data=None, **settings):
    """``box`` has each axis's ends. ``sides`` is one for all, or a pair for each axis."""
    cells, (lower, upper) = np.atleast_1d(cells).tolist(), np.reshape(box, (-1, 2)).T.tolist()
    rp = getattr(riemann, rp) if isinstance(rp, str) else rp
    solver = getattr(ssplmm_claw, f"SharpClawSolver{len(cells)}D")(rp)
    pairs = sides if isinstance(sides, list) else [(sides, sides)] * len(cells)
    solver.bc_lower, solver.bc_upper = map(list, zip(*pairs, strict=True))
    solver.aux_bc_lower, solver.aux_bc_upper = [EXTRAP] * len(cells), [EXTRAP] * len(cells)
    for name, value in {"mapped": mapc2p is not None, **settings}.items():
        setattr(solver, name, value)
    domain = pyclaw.Domain([*map(float, lower)], [*map(float, upper)], cells)
    x = np.array(domain.grid.c_centers)
    if mapc2p is not None:
        domain.grid.mapc2p = mapc2p
        x = np.reshape(mapc2p(*x), x.shape)
    fields = aux(*x) if aux else ()
    state = pyclaw.State(domain, solver.num_eqn + len(solver.tracers or ()), len(fields))
    state.problem_data.update(DATA, **(data or {}))
    state.q[...] = 0.0
    for array, values in ((state.q, initial(*x)), (state.aux, fields)):
        for k, each in enumerate(values):
            array[k] = each
    return solver, pyclaw.Solution(state, domain)


def conserved(density, *velocity_and_pressure):
    *velocity, pressure = velocity_and_pressure
    energy = pressure / 0.4 + 0.5 * density * sum(u * u for u in velocity)
    return density, *(density * u for u in velocity), energy


def gas(box, cells, primitive, sides=WALL, scheme=SHARP, **settings):
    """``primitive`` gives the density, the velocities and the pressure; then concentrations."""
    end = np.size(cells) + 2

    def initial(*x):
        values = primitive(*x)
        return *conserved(*values[:end]), *(values[0] * c for c in values[end:])

    return flow(GAS[end - 2], box, cells, initial, sides, **{**scheme, **settings})


def water(box, cells, bed, initial, sides=WALL, scheme=SHARP, **settings):
    name, beds = f"sw_aug_{np.size(cells)}D", lambda *x: [bed(*x)]
    return flow(
        name, box, cells, initial, sides, aux=beds, data={"grav": G}, **{**scheme, **settings}
    )


def after(t, solver, solution):
    solver.evolve_to_time(solution, t)
    return solution.q


def centres(solution):
    x = np.array(solution.state.grid.c_centers)
    return np.reshape(solution.state.grid.mapc2p(*x), x.shape)


def volumes(solution):
    """Of a mapped grid in 2D, by the cross product of each cell's diagonals."""
    x, y = solution.state.grid.p_nodes
    a, b = x[1:, 1:] - x[:-1, :-1], y[1:, 1:] - y[:-1, :-1]
    c, d = x[:-1, 1:] - x[1:, :-1], y[:-1, 1:] - y[1:, :-1]
    return 0.5 * abs(a * d - b * c)


def wavy(x, y):
    """Periodic on the unit square, whose sides it keeps in place."""
    bend = 0.05 * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y)
    return x + bend, y + 0.7 * bend


def vortex(x, y, t=0.0):
    """Isentropic, of strength 5, and moving with (1, 1)."""
    x, y = x - t, y - t
    swirl = 2.5 / np.pi * np.exp(0.5 * (1 - x * x - y * y))
    temperature = 1 - swirl**2 / 7
    return temperature**2.5, 1 - swirl * y, 1 + swirl * x, temperature**3.5


def euler_flux(q, aux, p, axis):
    u, pressure = q[1 + axis] / q[0], euler_pressure(q, aux, p)
    x, y = (pressure, 0.0) if axis == 0 else (0.0, pressure)
    return u * q[0], u * q[1] + x, u * q[2] + y, u * (q[3] + pressure)


def euler_speeds(q, aux, p, axis):
    u, c = q[1 + axis] / q[0], np.sqrt(1.4 * euler_pressure(q, aux, p) / q[0])
    return u - c, u + c


def euler_pressure(q, aux, p):
    return 0.4 * (q[3] - 0.5 * (q[1] ** 2 + q[2] ** 2) / q[0])


def own_euler(**more):
    return ssplmm_claw.Equation(4, flux=euler_flux, speeds=euler_speeds, **more)
