"""Tracers around any law with a mass flux: (ρ c)_t + div(c ρ u) = 0, where ρ is q[0].

A tracer's flux is the carrier's mass flux times c on the side that the mass comes from, after
Larrouturou, J. Comput. Phys. 95 (1991). So a uniform c stays uniform, and c keeps an interval.
A cell holds ρ c after the carrier's components. An edge holds c itself, after the carrier's values.
"""

from typing import Any

from .._jit.tuples import Vector, either, filled, greater, lesser, scaled
from .law import Function, Law, Prepared

#: A cell with less density has no concentration.
EMPTY = 1e-250
# An edge is at most this many times as far from an end of the interval as the mean is. A parabola
# that touches the end needs no more, and forward Euler keeps the interval until the inverse share
# of a cell's mass flows out.
_REACH = 4.0
# Of the densest cell in a stencil. A thinner edge would magnify the offsets.
_LEAST_DENSITY = 0.7


def with_tracers(law: Law, count: int, may_outrun_waves: bool) -> Law:
    """A law with ``riemann`` must give the mass flux as amdq[0], and its negative as apdq[0].

    Cars outrun their waves, and then set the CFL number. Gas and water do not.
    """
    size, width = law.num_eqn, law.num_eqn + law.extra_edges
    carrier: Any = law.face_flux or law.riemann
    interior: Any = law.interior
    half_cell: Any = law.half_cell
    positive: Any = law.positive

    def own(face: Any) -> Any:
        return (face[0][:width], face[1][:width]) + face[2:]

    def carried(mass: float, face: Any) -> Vector:
        return scaled(mass, either(mass > 0.0, face[0][width:], face[1][width:]))

    def face_flux(*face: Any) -> Any:
        flux, speed = carrier(*own(face))
        if may_outrun_waves:
            upwind = face[0][0] if flux[0] > 0.0 else face[1][0]
            speed = greater(abs(flux[0]) / upwind if upwind > EMPTY else 0.0, speed)
        return flux + carried(flux[0], face), speed

    def riemann(*face: Any) -> Any:
        amdq, apdq, speed = carrier(*own(face))
        flux = carried(amdq[0], face)
        return amdq + flux, apdq + scaled(-1.0, flux), speed

    def within(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Vector:
        found = interior(low[:width], high[:width], mean[:size], aux, p, axis)
        return found + filled(mean[size:], -0.0)

    def half(edge: Vector, mean: Vector, aux: Vector, p: Any, axis: int, side: float) -> Vector:
        return half_cell(edge[:width], mean[:size], aux, p, axis, side) + filled(mean[size:], -0.0)

    if law.waves is not None:
        find, pattern = law.waves
        law = law._replace(waves=Prepared(lambda *face: find(*own(face)), pattern))
    if law.face_flux is not None:
        law = law._replace(face_flux=face_flux)
    else:
        law = law._replace(riemann=riemann, interior=within, half_cell=half_cell and half)
    return law._replace(num_eqn=size + count, positive=lambda q, aux, p: positive(q[:size], aux, p))


def concentration_edges(offsets: Function, component: int, least: float, most: float) -> Function:
    """One tracer's c at a cell's edges, given the carrier's.

    What is reconstructed is ρ (c - c_cell). That is linear in the data, so the order stays where
    the density varies, and a dry neighbour has no say.
    """
    nearest_to_zero = min(max(0.0, least), most)

    def edges(q: Any, aux: Any, low: Vector, high: Vector, p: Any, axis: int) -> Any:
        a, b, mean, d, e = q
        c = mean[component] / mean[0] if mean[0] > EMPTY else nearest_to_zero
        far_below, below = a[component] - c * a[0], b[component] - c * b[0]
        above, far_above = d[component] - c * d[0], e[component] - c * e[0]
        down, up = offsets(below - far_below, -below, above, far_above - above)
        densest = greater(greater(greater(a[0], b[0]), greater(d[0], e[0])), mean[0])
        floor = _LEAST_DENSITY * densest + EMPTY
        down, up = down / greater(low[0], floor), up / greater(high[0], floor)
        under, over = greater(c - least, 0.0), greater(most - c, 0.0)
        drop, rise = lesser(under, (_REACH - 1.0) * over), lesser(over, (_REACH - 1.0) * under)
        return (c + greater(-drop, lesser(rise, down)),), (c + greater(-drop, lesser(rise, up)),)

    return edges
