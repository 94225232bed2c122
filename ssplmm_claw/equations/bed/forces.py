"""The well-balanced fluxes and forces: at a face, where the bed may step, and within a cell.

A face has two solvers. Between flat cells neither makes energy, and so no mean of them does.
Each gives a flux for either side of the face, which leaves out that side's own g h² / 2.
"""

from math import sqrt
from typing import Any, NamedTuple

from ..._jit.tuples import Vector, either, filled, greater, lesser, plus, plus_at, replaced, scaled
from ..hll import enclosing
from ..law import Function
from ..water import speeds
from .edge import Edge, named, ramp

_waves = enclosing(speeds)
_TINY = 1e-150  # a depth whose square and inverse are still normal numbers
_FULL_STEP = 0.05  # of the depth: from this height on, a step counts whatever the water does


class Water(NamedTuple):
    """The water on one side of a face."""

    h: float
    #: The hydrostatic depth: that above the higher of the two beds.
    above: float
    velocity: Vector
    #: Along the normal: the discharge and the velocity.
    m: float
    u: float
    #: The speed of small waves, √(g h).
    c: float


class Fluxes(NamedTuple):
    left: Vector
    right: Vector
    #: Of the fastest wave.
    speed: float


def hydrostatic(flat_flux: Function) -> Function:
    """The hydrostatic reconstruction, blended with ``_by_impedance`` at a submerged step."""

    def by_hydrostatic_depths(left: Water, right: Water, media: Any, p: Any, axis: int) -> Fluxes:
        """Only the water above the step crosses it, at its own velocity."""
        q_l = scaled(left.above, (1.0,) + left.velocity)
        q_r = scaled(right.above, (1.0,) + right.velocity)
        aux_l, aux_r = media
        waves = _waves(q_l, q_r, aux_l, aux_r, p, axis)
        flux, speed = flat_flux(q_l, q_r, aux_l, aux_r, p, axis, waves)
        flux_l = plus_at(flux, 1 + axis, -0.5 * p.grav * left.above * left.above)
        flux_r = plus_at(flux, 1 + axis, -0.5 * p.grav * right.above * right.above)
        return Fluxes(flux_l, flux_r, speed)

    def riemann(e_l: Vector, e_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
        edge_l, edge_r = named(e_l), named(e_r)
        step = (aux_r[0] - aux_l[0]) + ((edge_r.level - edge_r.h) - (edge_l.level - edge_l.h))
        left, right = _water_at(edge_l, step, p, axis), _water_at(edge_r, -step, p, axis)
        plain = by_hydrostatic_depths(left, right, (aux_l, aux_r), p, axis)
        joined = _by_impedance(left, right, p, axis)
        weight = _weight_of_impedance(left, right, step, joined.left[0])
        amdq = plus(scaled(1.0 - weight, plain.left), scaled(weight, joined.left))
        apdq = plus(scaled(weight - 1.0, plain.right), scaled(-weight, joined.right))
        speed = (1.0 - weight) * plain.speed + weight * joined.speed
        return amdq, apdq, greater(greater(edge_l.drag, edge_r.drag), speed)

    return riemann


def _water_at(edge: Edge, step: float, p: Any, axis: int) -> Water:
    """``step`` is how far the bed rises beyond this edge."""
    h, above = edge.h, greater(0.0, edge.h - greater(0.0, step))
    velocity = scaled(1.0 / greater(_TINY, h), edge.momenta)
    return Water(h, above, velocity, edge.momenta[axis], velocity[axis], sqrt(p.grav * h))


def _by_impedance(left: Water, right: Water, p: Any, axis: int) -> Fluxes:
    """One wave runs into each side, and between them the discharge and the head are continuous.

    So equal discharges and heads are steady, and a long wave passes with Lamb's height. The face
    takes energy at the rate g Σ (m - m_side)² / c_side, and more where it mixes a shear.
    """
    fall = (left.above - right.above) + (left.u * left.u - right.u * right.u) * (0.5 / p.grav)
    m = (right.c * left.m + left.c * right.m) + left.c * right.c * fall
    m /= greater(_TINY, left.c + right.c)
    carried = (m,) + scaled(m, either(m > 0.0, left.velocity, right.velocity))
    return Fluxes(
        replaced(carried, 1 + axis, m * left.u - left.c * (m - left.m)),
        replaced(carried, 1 + axis, m * right.u + right.c * (m - right.m)),
        greater(abs(left.u) + left.c, abs(right.u) + right.c),
    )


def _weight_of_impedance(left: Water, right: Water, step: float, discharge: float) -> float:
    """1 at a step that both surfaces cover, with slow flow below it. 0 if either is below its top.

    Hydrostatic depths drain a current in proportion to the step, however low. So a low step counts
    in full, unless the water's own jump is greater: a bore needs the flux that keeps momentum.
    The waves are taken as small, so they must not ask much more than critical flow of the top.
    """
    h, u, c = either(step > 0.0, (left.h, left.u, left.c), (right.h, right.u, right.c))
    critical = right.h * right.c if step > 0.0 else left.h * left.c
    least, most = lesser(left.above, right.above), greater(left.above, right.above)
    inverse_c = 1.0 / greater(_TINY, c)
    jump = (most - least) + abs(right.m - left.m) * inverse_c
    height = ramp(abs(step) / greater(_TINY, lesser(jump, _FULL_STEP * h)))
    submergence = ramp(4.0 * least / greater(_TINY, most) - 1.0)
    slowness = ramp(4.0 - 4.0 * abs(u) * inverse_c)
    return height * submergence * slowness * ramp(3.0 - abs(discharge) / greater(_TINY, critical))


def surface_slope(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
    """g ∫ h η_x dx over the cell, and its drag. Zero for a lake, and exact on a flat bed."""
    start, end, h = named(low), named(high), mean[0]
    bulge = (start.level - h) + (end.level - h)
    force = p.grav * (h * (end.level - start.level) + 0.5 * (end.h - start.h) * bulge)
    return plus_at(filled(mean, -0.0), 1 + axis, force + 2.0 * start.drag * mean[1 + axis])


def half_cell(edge: Vector, mean: Vector, aux: Vector, p: Any, axis: int, side: float) -> Vector:
    """The part of ``surface_slope`` between the centre and one edge: the high one if ``side`` is
    1, and the low one if it is -1. Zero for a lake.

    The halves add up to the whole on a flat bed, and for linear edges. Else they lack a term that
    needs both edges, g (Δh_high Δη_low - Δh_low Δη_high) / 2, which leaves them of second order.
    """
    end, h = named(edge), mean[0]
    force = side * p.grav * 0.5 * (h + end.h) * (end.level - h)
    return plus_at(filled(mean, -0.0), 1 + axis, force + end.drag * mean[1 + axis])
