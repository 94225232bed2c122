"""Shallow water on a flat bed, in 1D and 2D. q is (h, h u, ...)."""

from math import sqrt
from typing import Any

from .._jit.elementary import exp, log
from .._jit.tuples import (
    Vector,
    dot,
    either,
    filled,
    greater,
    lesser,
    minus,
    plus,
    plus_at,
    replaced,
    scaled,
    sum_of_abs,
)
from .hll import enclosing, fan, hll, hll_flux
from .law import Entry, Fields, Function, Law
from .roe import entropy_fix, may_be_transonic, share_of_right, with_tracer

_KEPT = 0.01  # the share of the mean depth that a limited edge keeps
# In thin water, momentum over depth can be anything, and would set the step. So an edge's
# velocity stays within this many wave speeds of the cell's, as it does across a rarefaction.
_VELOCITY_RANGE = 2.0
_INTERIOR = 0.2  # an edge's deviation from the mean implies this much, reversed, inside the cell


def flux(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
    return flux_at(q, velocity_of(q)[axis], p, axis)


def speeds(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
    u, c = velocity_of(q)[axis], sqrt(p.grav * q[0])
    return u - c, u + c


def depth(q: Vector, aux: Vector, p: Any) -> Vector:
    return (q[0],)


def velocity_of(q: Vector) -> Vector:
    """Zero where there is no water."""
    return scaled(1.0 / q[0] if abs(q[0]) > 1e-300 else 0.0, q[1:])


def flux_at(q: Vector, u: float, p: Any, axis: int) -> Vector:
    return plus_at(scaled(u, q), 1 + axis, 0.5 * p.grav * q[0] * q[0])


def roe_waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
    """Roe's velocities and wave speed, the slow and fast waves' amplitudes, and u on the left."""
    inverse = 1.0 / (q_l[0] * q_r[0])
    left, right = scaled(q_r[0] * inverse, q_l[1:]), scaled(q_l[0] * inverse, q_r[1:])
    velocity = plus(left, scaled(share_of_right(q_l[0], q_r[0]), minus(right, left)))
    c, rise = sqrt(0.5 * p.grav * (q_l[0] + q_r[0])), q_r[0] - q_l[0]
    imbalance = (q_r[1 + axis] - q_l[1 + axis] - velocity[axis] * rise) * (1.0 / c)
    return velocity + (c, 0.5 * (rise - imbalance), 0.5 * (rise + imbalance), left[axis])


def _gravity_waves(slow: float, fast: float, roe: Vector, axis: int) -> Vector:
    return (slow + fast,) + plus_at(scaled(slow + fast, roe[:-4]), axis, roe[-4] * (fast - slow))


def roe_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Vector
) -> Any:
    u, (c, slow, fast, u_l) = roe[axis], roe[-4:]
    # The whole jump moves with the flow, and the gravity waves make up their difference from that.
    drift = lesser(u, 0.0)
    slow, fast = (lesser(u - c, 0.0) - drift) * slow, (lesser(u + c, 0.0) - drift) * fast
    carried = plus(flux_at(q_l, u_l, p, axis), scaled(drift, minus(q_r, q_l)))
    return plus(carried, _gravity_waves(slow, fast, roe, axis)), abs(u) + c


def is_suspect(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Vector
) -> bool:
    c, slow, fast, _ = roe[-4:]
    # All three speeds times c, which saves a division.
    return may_be_transonic(roe[axis] * c, c * c, 1.5 * p.grav * (abs(slow) + abs(fast)))


def transonic(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Vector
) -> Vector:
    u, (c, slow, fast, _), outer = roe[axis], roe[-4:], speeds(q_l, aux_l, p, axis)[0]
    inner = plus(q_l, _gravity_waves(slow, 0.0, roe, axis))
    first, third = entropy_fix(outer, u - c, speeds(inner, aux_l, p, axis)[0]), 0.0
    # Clawpack's two solvers stop looking at different points.
    if not (u > 0.0 if len(q_l) == 3 else outer >= 0.0 and u > c):
        inner = minus(q_r, _gravity_waves(0.0, fast, roe, axis))
        third = entropy_fix(speeds(inner, aux_r, p, axis)[1], u + c, speeds(q_r, aux_r, p, axis)[1])
    return _gravity_waves(first * slow, third * fast, roe, axis)


def einfeldt_speeds(h_l: float, h_r: float, u_l: float, u_r: float, p: Any) -> Vector:
    """The outermost of each side's own wave and Roe's."""
    c_l, c_r, c = sqrt(p.grav * h_l), sqrt(p.grav * h_r), sqrt(0.5 * p.grav * (h_l + h_r))
    u = (c_l * u_l + c_r * u_r) / greater(1e-300, c_l + c_r)
    return lesser(u_l - c_l, u - c), greater(u_r + c_r, u + c)


def hlle_waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
    return fan(*einfeldt_speeds(q_l[0], q_r[0], velocity_of(q_l)[axis], velocity_of(q_r)[axis], p))


_hll_flux = hll_flux(flux)


def hllc_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, waves: Vector
) -> Any:
    """HLL's, but the velocity along the face goes with the water that crosses it."""
    through, speed = _hll_flux(q_l, q_r, aux_l, aux_r, p, axis, waves)
    carried = scaled(through[0], velocity_of(either(through[0] > 0.0, q_l, q_r)))
    return through[:1] + replaced(carried, axis, through[1 + axis]), speed


def basis_at(q: Vector, p: Any) -> Any:
    """The velocities, c and 1 / 2c."""
    c = sqrt(p.grav * q[0])
    return velocity_of(q) + (c, 0.5 / c)


def split(jump: Vector, basis: Any, axis: int) -> Vector:
    """c Δh ∓ h Δu, around the shear if there is one."""
    velocity, c = basis[:-2], basis[-2]
    slip = minus(jump[1:], scaled(jump[0], velocity))
    shear = replaced(slip, 0, slip[axis - 1])[:-1]
    return (c * jump[0] - slip[axis],) + shear + (c * jump[0] + slip[axis],)


def join(waves: Vector, basis: Any, axis: int) -> Vector:
    velocity, half_inverse_c = basis[:-2], basis[-1]
    rise = half_inverse_c * (waves[-1] + waves[0])
    slip = replaced(filled(velocity, waves[1]), axis, 0.5 * (waves[-1] - waves[0]))
    return (rise,) + plus(slip, scaled(rise, velocity))


def is_physical(q: Vector) -> bool:
    return q[0] > 0.0


def limit(mean: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> tuple[Vector, Vector]:
    """Water no deeper than ``p.dry_depth_`` stays where it is until more arrives."""
    if mean[0] <= p.dry_depth_:
        return filled(mean, 0.0), filled(mean, 0.0)
    return _limited(mean, minus(low, mean), p), _limited(mean, minus(high, mean), p)


def _limited(mean: Vector, offset: Vector, p: Any) -> Vector:
    h, rise = mean[0], offset[0]
    slip = plus(offset[1:], scaled(-rise / h, mean[1:]))
    # The depth needed to carry that slip must fit in the edge, and in the interior.
    needed = greater(abs(slip[0]), abs(slip[-1])) / (_VELOCITY_RANGE * sqrt(p.grav * h))
    loss = greater(needed - rise, _INTERIOR * (needed + rise))
    return plus(mean, scaled((1.0 - _KEPT) * h / greater(loss, (1.0 - _KEPT) * h), offset))


def friction(num_dim: int) -> tuple[Function, Function]:
    """The q' for which q' = q + weight * (Manning's friction at q'), a quadratic in |h u|; and
    whether the water is at rest, so that this is q.
    """
    end = 1 + num_dim

    def slowed(q: Vector, n: float, p: Any, weight: float) -> Vector:
        h, momentum = q[0], q[1:end]
        drag = weight * p.grav * n * n * sqrt(dot(momentum, momentum))
        share = 2.0 / (1.0 + sqrt(1.0 + 4.0 * drag * exp(-7.0 / 3.0 * log(greater(h, 1e-130)))))
        return (h,) + scaled(share, momentum) + q[end:]

    return slowed, lambda q: sum_of_abs(q[1:end]) == 0.0


def _entry(plain: Law) -> Entry:
    fields = Fields(plain.num_eqn, basis_at, plain.num_eqn + 1, split, join, is_physical)
    bounded = hll(plain.num_eqn, flux, enclosing(speeds))._replace(
        positive=depth, promise="a depth that is not negative", limit=limit, fields=fields
    )
    return Entry(plain._replace(fields=fields), bounded, bounded._replace(face_flux=hllc_flux))


def roe(num_dim: int, tracer: bool = False) -> Entry:
    stage = roe_waves, num_dim + 4
    entry = _entry(Law(num_dim + 1, roe_flux, first_stage=stage, fix=(is_suspect, transonic)))
    if tracer:
        return Entry(*(with_tracer(law, law is not entry.plain) for law in filter(None, entry)))
    return entry


def hlle(num_dim: int) -> Entry:
    return _entry(hll(num_dim + 1, flux, hlle_waves))
