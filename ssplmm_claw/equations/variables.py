"""Reconstruction in other variables than q: characteristic fields, or a user's primitive ones.

Each function here gets the ``offsets(d1, d2, d3, d4)`` of each variable, and makes what gives a
cell's two edges.
"""

from collections.abc import Sequence
from math import nan
from typing import Any

from .._jit.tuples import Vector, dot, either, floats, minus, or_else, plus, scaled
from .law import Fields, Function, Prepared

# Of the mean's density and pressure. A thinner edge would magnify its pressure's round-off.
_KEPT = 0.01


def in_fields(fields: Fields, offsets: Sequence[Function], is_limited: bool) -> Any:
    """The eigenvectors are the cell's own, so one decomposition serves both edges.

    Near vacuum they are ill-conditioned. Unless a limiter follows, such a cell is left flat.
    Returns what finds them, and what then makes the edges.
    """
    _, (basis_at, pattern), split, join, is_physical = fields
    of_each = _together(offsets)

    def edges(q: Any, basis: Any, axis: int) -> tuple[Vector, Vector]:
        mean = q[2]
        d1, d2 = split(minus(q[1], q[0]), basis, axis), split(minus(mean, q[1]), basis, axis)
        d3, d4 = split(minus(q[3], mean), basis, axis), split(minus(q[4], q[3]), basis, axis)
        down, up = of_each(d1, d2, d3, d4)
        low, high = plus(mean, join(down, basis, axis)), plus(mean, join(up, basis, axis))
        room_l, room_h = minus(low, scaled(_KEPT, mean)), minus(high, scaled(_KEPT, mean))
        stands = is_limited or is_physical(room_l) & is_physical(room_h)
        return either(stands, low, mean), either(stands, high, mean)

    return Prepared(lambda q, p: basis_at(q[2], p), pattern), edges


def in_primitives(
    primitive: Function, conserved: Function, offsets: Sequence[Function]
) -> Function:
    """A cell is left flat if an edge overshoots the domain of ``conserved``."""
    unknown, of_each = (nan,) * len(offsets), _together(offsets)
    forth = or_else(lambda q, aux, p: floats(primitive(q, aux, p)), unknown)
    back = or_else(lambda w, aux, p: floats(conserved(w, aux, p)), unknown)

    def edges(q: Any, aux: Any, p: Any, axis: int) -> tuple[Vector, Vector]:
        a, b, mean = forth((q[0], aux[0], p)), forth((q[1], aux[1], p)), forth((q[2], aux[2], p))
        d, e = forth((q[3], aux[3], p)), forth((q[4], aux[4], p))
        down, up = of_each(minus(b, a), minus(mean, b), minus(d, mean), minus(e, d))
        low, high = back((plus(mean, down), aux[2], p)), back((plus(mean, up), aux[2], p))
        stands = dot(scaled(0.0, low), high) == 0.0
        return either(stands, low, q[2]), either(stands, high, q[2])

    return edges


def _together(offsets: Sequence[Function]) -> Function:
    """``offsets`` for tuples. Each entry has its own function, so no loop can call them."""
    if not offsets:
        return lambda d1, d2, d3, d4: ((), ())
    first, others = offsets[0], _together(offsets[1:])

    def of_each(d1: Vector, d2: Vector, d3: Vector, d4: Vector) -> tuple[Vector, Vector]:
        down, up = first(d1[0], d2[0], d3[0], d4[0])
        downs, ups = others(d1[1:], d2[1:], d3[1:], d4[1:])
        return (down,) + downs, (up,) + ups

    return of_each
