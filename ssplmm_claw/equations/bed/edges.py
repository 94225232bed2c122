"""The well-balanced reconstruction: of high order in deep water over a smooth bed, else linear."""

from typing import Any

from ..._jit.tuples import (
    Vector,
    either,
    filled,
    flat,
    greater,
    lesser,
    minus,
    plus,
    plus_at,
    scaled,
    sum_of_abs,
)
from ..law import Function
from .edge import Edge, ramp
from .linear import linear_edges, wet_velocity

# Where depths in a stencil differ by more than this factor, WENO would read land as surface;
# unless the surface varies by less than the least depth over this factor.
_SHORE = 5.0
_MOST_CHANGE = 0.9  # of the depth, from a mean to an edge
# Of the depth. The bed is smooth while its third differences are less, and rough from twice this.
_SMOOTH = 0.025


def balanced_edges(offsets: tuple[Function, ...]) -> Function:
    """Reconstructs the surface, the bed and the relative momenta.

    The depth follows from the first two. Were it reconstructed itself, its ripples would make steps
    in the bed, on which fast flow down a slope is unstable.

    A relative momentum is seen from the cell's own water, h (u - u_cell). Weights taken from the
    momentum itself would depend on the frame, and make fast flow unstable too.
    """
    of_depth, of_first, of_last = offsets[0], offsets[1], offsets[-1]

    def high_order_edges(q: Any, d_bed: Vector, p: Any) -> tuple[Edge, Edge]:
        mean, d_depth = q[2], _differences(q, 0)
        h, momenta, velocity = mean[0], mean[1:], wet_velocity(mean, p)
        level = of_depth(*plus(d_depth, d_bed))
        depth = minus(level, of_depth(*d_bed))
        first = of_first(*minus(_differences(q, 1), scaled(velocity[0], d_depth)))
        last = of_last(*minus(_differences(q, len(momenta)), scaled(velocity[-1], d_depth)))
        low = plus(_vector_like(momenta, first[0], last[0]), scaled(depth[0], velocity))
        high = plus(_vector_like(momenta, first[1], last[1]), scaled(depth[1], velocity))
        return (
            Edge(h + depth[0], plus(momenta, low), 0.0, h + level[0]),
            Edge(h + depth[1], plus(momenta, high), 0.0, h + level[1]),
        )

    def edges(q: Any, aux: Any, p: Any, axis: int) -> tuple[Vector, Vector]:
        h, d_bed = q[2][0], _differences(aux, 0)
        roughness = _roughness(d_bed, greater(h, p.dry_depth_))
        # Both are computed, since a branch would keep the loop scalar.
        low, high = high_order_edges(q, d_bed, p)
        is_deep = _is_off_shore(q, d_bed, p)
        is_deep &= greater(abs(low.h - h), abs(high.h - h)) < _MOST_CHANGE * h
        # Minmod serves only at a shore: its share in a smooth current would feed or drain that.
        share, as_steps = (1.0 - roughness, 1.0) if is_deep else (0.0, roughness)
        linear_low, linear_high = linear_edges(q[1], q[2], q[3], d_bed[1:3], as_steps, p, axis)
        return _blend(share, low, linear_low), _blend(share, high, linear_high)

    return edges


def _differences(cells: Any, k: int) -> Vector:
    """Of component k, from each of five cells to the next."""
    a, b, c, d, e = cells
    return b[k] - a[k], c[k] - b[k], d[k] - c[k], e[k] - d[k]


def _vector_like(pattern: Vector, first: float, last: float) -> Vector:
    """As many of the two as the pattern has entries."""
    return plus_at(plus_at(filled(pattern, -0.0), 0, first), 1, last)


def _roughness(d_bed: Vector, h: float) -> float:
    """0 where the grid resolves the bed, and 1 where the stencil holds a jump."""
    d1, d2, d3, d4 = d_bed
    third = greater(abs((d1 + d3) - 2.0 * d2), abs((d2 + d4) - 2.0 * d3))
    return ramp(third / (_SMOOTH * h) - 1.0)


def _is_off_shore(q: Any, d_bed: Vector, p: Any) -> bool:
    least = lesser(lesser(lesser(q[0][0], q[1][0]), lesser(q[3][0], q[4][0])), q[2][0])
    most = greater(greater(greater(q[0][0], q[1][0]), greater(q[3][0], q[4][0])), q[2][0])
    is_level = _SHORE * sum_of_abs(plus(_differences(q, 0), d_bed)) < least
    return bool((least > p.dry_depth_) & (is_level | (_SHORE * least > most)))


def _blend(share: float, high_order: Edge, linear: Edge) -> Vector:
    mean = plus(scaled(share, flat(high_order)), scaled(1.0 - share, flat(linear)))
    return either(share > 0.0, mean, flat(linear))
