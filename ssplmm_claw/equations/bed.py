"""Shallow water over a bed b = aux[0]: (h u)_t + (h u² + g h² / 2)_x = -g h b_x.

The well-balanced scheme is the hydrostatic reconstruction of Audusse, Bouchut, Bristeau, Klein
and Perthame, SIAM J. Sci. Comput. 25 (2004). An edge holds (h, h u, ..., echo, level). The
level is the surface's height above its own cell's bed: a high datum then costs no digits. For the
echo, see ``_echo``.
"""

from math import nan, sqrt
from typing import Any

from .._jit.tuples import (
    Vector,
    bumped,
    either,
    filled,
    greater,
    lesser,
    minus,
    plus,
    scaled,
    size_of,
)
from . import water
from .hll import enclosing
from .law import Entry, Function, Law

# Where depths in a stencil differ by more than this factor, WENO would read land as surface;
# unless the surface varies by less than the least depth over this factor.
_SHORE = 5.0
_MOST_CHANGE = 0.9  # of the depth, from a mean to an edge

_waves = enclosing(water.speeds)


def outer_speeds(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    (h_l, v_l, _), (h_r, v_r, _) = _wet_state(q_l, p, axis), _wet_state(q_r, p, axis)
    slowest, fastest = water.einfeldt_speeds(h_l, h_r, v_l[axis], v_r[axis], p)
    return slowest, fastest, 1.0 / (fastest - slowest) if h_l + h_r > 0.0 else nan


def f_waves(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, outer: Vector
) -> Any:
    """Clawpack's solver, which is not well balanced in SharpClaw and has no dry interfaces."""
    (h_l, v_l, f_l), (h_r, v_r, f_r) = _wet_state(q_l, p, axis), _wet_state(q_r, p, axis)
    slowest, fastest, inverse = outer
    jump = bumped(minus(f_r, f_l), 1 + axis, 0.5 * p.grav * (h_l + h_r) * (aux_r[0] - aux_l[0]))
    slow = _f_wave((fastest * jump[0] - jump[1 + axis]) * inverse, slowest, v_l, axis)
    fast = _f_wave((jump[1 + axis] - slowest * jump[0]) * inverse, fastest, v_r, axis)
    shear = minus(minus(jump, slow), fast)
    amdq = plus(scaled(_leftward(slowest), slow), _leftward(fastest), fast)
    amdq = plus(amdq, _leftward(slowest + fastest), shear)
    return amdq, minus(jump, amdq), greater(-slowest, fastest)


def flux_difference(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
    return minus(_wet_state(high, p, axis)[2], _wet_state(low, p, axis)[2])


def _wet_state(q: Vector, p: Any, axis: int) -> Any:
    """The depth, velocity and flux. In 2D, Clawpack also drops the depth of a dry state."""
    wet = q if q[0] > p.dry_tolerance else filled(q, 0.0)
    velocity = water.velocity_of(wet)
    return (wet if len(q) == 3 else q)[0], velocity, water.flux_at(wet, velocity[axis], p, axis)


def _f_wave(strength: float, speed: float, velocity: Vector, axis: int) -> Vector:
    return scaled(strength, (1.0,) + bumped(velocity, axis, speed - velocity[axis]))


def _leftward(speed: float) -> float:
    return 1.0 if speed < 0.0 else 0.0 if speed > 0.0 else 0.5


def hydrostatic(flat_flux: Function) -> Function:
    """Both depths are measured from the higher bed. Each side's flux leaves out its g h² / 2."""

    def riemann(e_l: Vector, e_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
        step = (aux_r[0] - aux_l[0]) + ((e_r[-1] - e_r[0]) - (e_l[-1] - e_l[0]))
        q_l, drawn_l = _above(e_l[:-2], step, p, axis)
        q_r, drawn_r = _above(e_r[:-2], -step, p, axis)
        waves = _waves(q_l, q_r, aux_l, aux_r, p, axis)
        flux, speed = flat_flux(q_l, q_r, aux_l, aux_r, p, axis, waves)
        lean, drag = _lean_and_drag(q_l, q_r, waves, p, axis)
        on_l = lean * drawn_l + drag * _share_below(e_r[0], q_r[0], p)
        on_r = lean * drawn_r - drag * _share_below(e_l[0], q_l[0], p)
        amdq = bumped(flux, 1 + axis, on_l - 0.5 * p.grav * q_l[0] * q_l[0])
        apdq = bumped(scaled(-1.0, flux), 1 + axis, on_r + 0.5 * p.grav * q_r[0] * q_r[0])
        return amdq, apdq, greater(greater(e_l[-2], e_r[-2]), speed)

    return riemann


def _above(q: Vector, step: float, p: Any, axis: int) -> tuple[Vector, float]:
    """The water above a step, and the depth below the step whose discharge it draws along.

    It takes all, or the step would reflect too much. But it speeds up no further than to critical
    flow, as over a weir.
    """
    h, velocity = greater(0.0, q[0] - greater(0.0, step)), water.velocity_of(q)
    most = h * greater(abs(velocity[axis]), sqrt(p.grav * h))
    discharge, momenta = greater(-most, lesser(most, q[1 + axis])), scaled(h, velocity)
    drawn = most / abs(velocity[axis]) if abs(q[1 + axis]) > most else q[0] if h > 0.0 else 0.0
    return (h,) + bumped(momenta, axis, discharge - momenta[axis]), drawn - h


def _lean_and_drag(q_l: Vector, q_r: Vector, waves: Vector, p: Any, axis: int) -> Vector:
    """Two forces at a face, which must be shared out by depth, or a step makes energy.

    The surface leans on all the water that is drawn over the step. The flux's drag between the two
    discharges would fling the shallow side, which is spared a share. That holds for slow flow only,
    so the drag here fades by a Froude number of 1/3.
    """
    slower, faster = lesser(-waves[0], waves[1]), greater(-waves[0], waves[1])
    drag = greater(0.0, slower - 0.5 * faster) * (q_r[1 + axis] - q_l[1 + axis])
    return 0.5 * p.grav * (q_r[0] - q_l[0]), drag


def _share_below(h: float, above: float, p: Any) -> float:
    return (h - above) / greater(h, p.dry_depth_)


def surface_slope(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
    """g ∫ h η_x dx over the cell: zero if the surface is level, and exact on a flat bed."""
    h, bulge = mean[0], (low[-1] - mean[0]) + (high[-1] - mean[0])
    force = p.grav * (h * (high[-1] - low[-1]) + 0.5 * (high[0] - low[0]) * bulge)
    return bumped(filled(mean, -0.0), 1 + axis, force + 2.0 * low[-2] * mean[1 + axis])


def balanced_edges(offsets: tuple[Function, ...]) -> Function:
    """The surface, the bed and the slips. At a shore, minmod on surface, depth and velocities.

    In deep water the depth follows from the other two. Were it reconstructed itself, its ripples
    would make steps in the bed, on which fast flow down a slope is unstable.

    A slip is a momentum as seen from the cell's own water, h (u - u_cell). Weights taken from the
    momentum itself would depend on the frame, and make fast flow unstable too.
    """
    of_depth, of_first, of_last = offsets[0], offsets[1], offsets[-1]

    def component(q: Any, k: int) -> Vector:
        return q[1][k] - q[0][k], q[2][k] - q[1][k], q[3][k] - q[2][k], q[4][k] - q[3][k]

    def edges(q: Any, aux: Any, p: Any, axis: int) -> tuple[Vector, Vector]:
        mean, d_depth, d_bed = q[2], component(q, 0), component(aux, 0)
        d_surface, velocity = plus(d_depth, 1.0, d_bed), _moving(mean, p)
        level = of_depth(*d_surface)
        depth = minus(level, of_depth(*d_bed))
        first = of_first(*plus(component(q, 1), -velocity[0], d_depth))
        last = of_last(*plus(component(q, len(mean) - 1), -velocity[-1], d_depth))
        first, last = plus(first, velocity[0], depth), plus(last, velocity[-1], depth)
        low = (depth[0],) + _momenta(mean, first[0], last[0]) + (0.0, level[0])
        high = (depth[1],) + _momenta(mean, first[1], last[1]) + (0.0, level[1])
        flat = mean + (0.0, mean[0])
        low, high = plus(flat, 1.0, low), plus(flat, 1.0, high)
        least = lesser(lesser(lesser(q[0][0], q[1][0]), lesser(q[3][0], q[4][0])), mean[0])
        most = greater(greater(greater(q[0][0], q[1][0]), greater(q[3][0], q[4][0])), mean[0])
        is_deep = (_SHORE * least > most) | (_SHORE * size_of(d_surface) < least)
        is_deep &= least > p.dry_depth_
        is_deep &= greater(abs(depth[0]), abs(depth[1])) < _MOST_CHANGE * mean[0]
        # Both are computed, since a branch would keep the loop scalar.
        below, above = _shore_edges(q[1], mean, q[3], d_bed[1:3], p, axis)
        return either(is_deep, low, below), either(is_deep, high, above)

    return edges


def _momenta(q: Vector, first: float, last: float) -> Vector:
    """As many of the two as q has momenta."""
    return bumped(bumped(filled(q[1:], -0.0), 0, first), 1, last)


def _shore_edges(behind: Vector, q: Vector, ahead: Vector, d_bed: Vector, p: Any, axis: int) -> Any:
    """Water no deeper than ``p.dry_depth_`` stays where it is, and feels no force."""
    velocity = _moving(q, p)
    # Dry land has no velocity to offer: to count it as at rest would single out a frame.
    before = either(behind[0] > p.dry_depth_, _moving(behind, p), velocity)
    after = either(ahead[0] > p.dry_depth_, _moving(ahead, p), velocity)
    first = _minmod(velocity[0] - before[0], after[0] - velocity[0])
    last = _minmod(velocity[-1] - before[-1], after[-1] - velocity[-1])
    wet = 1.0 if q[0] > p.dry_depth_ else 0.0
    d_depth = q[0] - behind[0], ahead[0] - q[0]
    h, dh = wet * q[0], wet * _minmod(*d_depth)
    # No steeper than the depth and the bed together. Or the water in a hollow would be tilted
    # against a sill that is tilted too, and would gather speed without ever leaving.
    rise = 0.5 * wet * _minmod(_minmod(*plus(d_depth, 1.0, d_bed)), dh + _minmod(*d_bed))
    echo = _echo(h, velocity[axis], d_bed, p)
    h_low, h_high = h - 0.5 * dh, h + 0.5 * dh
    # The two edges' momenta average to the cell's, or a draining cell would be left with the rest.
    spread = scaled(0.5 * h_low * h_high / greater(h, p.dry_depth_), _momenta(q, first, last))
    low = (h_low,) + minus(scaled(h_low, velocity), spread) + (echo, q[0] - rise)
    high = (h_high,) + plus(spread, h_high, velocity) + (echo, q[0] + rise)
    return low, high


def _echo(h: float, u: float, d_bed: Vector, p: Any) -> float:
    """The speed of the waves between the sides of a hollow, times the share of its water that they
    enclose. They stop it, as walls would. No flux reaches that water, which would run on for ever.
    """
    enclosed = lesser(greater(lesser(-d_bed[0], d_bed[1]), 0.0), h)
    return enclosed / greater(h, p.dry_depth_) * (abs(u) + sqrt(p.grav * h))


def _moving(q: Vector, p: Any) -> Vector:
    return scaled(1.0 / q[0] if q[0] > p.dry_depth_ else 0.0, q[1:])


def _minmod(a: float, b: float) -> float:
    return greater(lesser(a, b), lesser(greater(a, b), 0.0))


def over_a_bed(num_dim: int, with_f_waves: bool) -> Entry:
    plain = Law(
        num_dim + 1,
        riemann=f_waves,
        interior=flux_difference,
        first_stage=(outer_speeds, 3),
        num_aux=1,
    )
    _, *flat = water.hlle(num_dim)
    return Entry(plain if with_f_waves else None, *map(_balanced, filter(None, flat)))


def _balanced(flat: Law) -> Law:
    assert flat.face_flux is not None
    return flat._replace(
        face_flux=None,
        first_stage=None,
        riemann=hydrostatic(flat.face_flux),
        interior=surface_slope,
        edges=balanced_edges,
        extra_edges=2,
        fields=None,
        limit=None,
        has_bed=True,
        num_aux=1,
    )
