"""The well-balanced reconstruction, in deep water and at a shore."""

from math import sqrt
from typing import Any

from ..._jit.tuples import (
    Vector,
    either,
    filled,
    greater,
    lesser,
    minus,
    plus,
    plus_at,
    scaled,
    sum_of_abs,
)
from ..law import Function

# Where depths in a stencil differ by more than this factor, WENO would read land as surface;
# unless the surface varies by less than the least depth over this factor.
_SHORE = 5.0
_MOST_CHANGE = 0.9  # of the depth, from a mean to an edge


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
        d_surface, velocity = plus(d_depth, d_bed), _moving(mean, p)
        level = of_depth(*d_surface)
        depth = minus(level, of_depth(*d_bed))
        first = of_first(*minus(component(q, 1), scaled(velocity[0], d_depth)))
        last = of_last(*minus(component(q, len(mean) - 1), scaled(velocity[-1], d_depth)))
        first, last = (
            plus(first, scaled(velocity[0], depth)),
            plus(last, scaled(velocity[-1], depth)),
        )
        low = (depth[0],) + _momenta(mean, first[0], last[0]) + (0.0, level[0])
        high = (depth[1],) + _momenta(mean, first[1], last[1]) + (0.0, level[1])
        flat = mean + (0.0, mean[0])
        low, high = plus(flat, low), plus(flat, high)
        least = lesser(lesser(lesser(q[0][0], q[1][0]), lesser(q[3][0], q[4][0])), mean[0])
        most = greater(greater(greater(q[0][0], q[1][0]), greater(q[3][0], q[4][0])), mean[0])
        is_deep = (_SHORE * least > most) | (_SHORE * sum_of_abs(d_surface) < least)
        is_deep &= least > p.dry_depth_
        is_deep &= greater(abs(depth[0]), abs(depth[1])) < _MOST_CHANGE * mean[0]
        # Both are computed, since a branch would keep the loop scalar.
        below, above = _shore_edges(q[1], mean, q[3], d_bed[1:3], p, axis)
        return either(is_deep, low, below), either(is_deep, high, above)

    return edges


def _momenta(q: Vector, first: float, last: float) -> Vector:
    """As many of the two as q has momenta."""
    return plus_at(plus_at(filled(q[1:], -0.0), 0, first), 1, last)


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
    rise = 0.5 * wet * _minmod(_minmod(*plus(d_depth, d_bed)), dh + _minmod(*d_bed))
    echo = _echo(h, velocity[axis], d_bed, p)
    h_low, h_high = h - 0.5 * dh, h + 0.5 * dh
    # The two edges' momenta average to the cell's, or a draining cell would be left with the rest.
    spread = scaled(0.5 * h_low * h_high / greater(h, p.dry_depth_), _momenta(q, first, last))
    low = (h_low,) + minus(scaled(h_low, velocity), spread) + (echo, q[0] - rise)
    high = (h_high,) + plus(spread, scaled(h_high, velocity)) + (echo, q[0] + rise)
    return low, high


def _echo(h: float, u: float, d_bed: Vector, p: Any) -> float:
    """The speed of the waves between the sides of a hollow, times the share of its water that they
    enclose, less the share that is free. They stop it, as walls would: no flux reaches that water,
    which would run on for ever. A flood up a narrow gully is mostly free, and must not be slowed.
    """
    enclosed = lesser(greater(lesser(-d_bed[0], d_bed[1]), 0.0), h)
    return greater(2.0 * enclosed - h, 0.0) / greater(h, p.dry_depth_) * (abs(u) + sqrt(p.grav * h))


def _moving(q: Vector, p: Any) -> Vector:
    return scaled(1.0 / q[0] if q[0] > p.dry_depth_ else 0.0, q[1:])


def _minmod(a: float, b: float) -> float:
    return greater(lesser(a, b), lesser(greater(a, b), 0.0))
