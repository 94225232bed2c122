"""The one loop that makes a row's edge values, and the rules that it runs.

A rule is a plain function ``(q, aux, low, high, p, axis) -> (low, high)``. It gets the q and the
aux of five cells, and the middle one's edge values as earlier rules have left them.
"""

from typing import Any, NamedTuple

import numpy as np

from .._jit.pointers import Pointer, at, no_overlap, on_the_stack, read, read_like, write
from .._jit.tuples import Vector, flat, shaped_like
from .._types import Function
from .rows import ABSENT, ROW, Layout, count_of, whole_vectors

Stencil = tuple[Vector, Vector, Vector, Vector, Vector]


class EdgeRule(NamedTuple):
    function: Function
    #: The first edge value that it replaces.
    first: int = 0
    #: How many components and edge values it gets, if not all.
    seen: int = 0
    #: Whether it sees nothing but that one component. All equations then share its kernel.
    is_alone: bool = False
    #: ``(q, p) -> values``, and their pattern. The function gets them as a further argument. In two
    #: short loops, the processor overlaps more cells than in one long one.
    prelude: tuple[Function, Any] | None = None
    #: Whether it depends on the axis. If not, all axes share its kernel.
    has_axis: bool = True

    @property
    def functions(self) -> list[Function]:
        return [self.function, *([self.prelude[0]] if self.prelude else [])]


def of_component(offsets: Function, component: int) -> EdgeRule:
    whole = (lambda *differences: ()), (lambda _, *differences: offsets(*differences)), 0
    first, second, count = getattr(offsets, "halves", whole)

    def differences(q: Stencil) -> Vector:
        (a,), (b,), (mean,), (d,), (e,) = q
        return b - a, mean - b, d - mean, e - d

    def edges(q: Stencil, aux: Any, low: Any, high: Any, p: Any, axis: int, found: Any = ()) -> Any:
        down, up = second(found, *differences(q))
        return (q[2][0] + down,), (q[2][0] + up,)

    prelude = (lambda q, p: first(*differences(q))), (0.0,) * count
    return EdgeRule(edges, component, is_alone=True, prelude=prelude if count else None)


def of_whole_cells(whole: Function, seen: int) -> EdgeRule:
    """For ``whole(five cells' q, their aux, p, axis) -> (low, high)``."""
    return EdgeRule(lambda q, aux, low, high, p, axis: whole(q, aux, p, axis), seen=seen)


def after_a_prelude(prelude: tuple[Function, Any], rest: Function, seen: int) -> EdgeRule:
    """For ``rest(five cells' q, the prelude's values, axis) -> (low, high)``."""

    def edges(q: Stencil, aux: Any, low: Any, high: Any, p: Any, axis: int, found: Any) -> Any:
        return rest(q, found, axis)

    return EdgeRule(edges, seen=seen, prelude=prelude)


def limited_by(limit: Function, seen: int) -> EdgeRule:
    """For ``limit(mean, low, high, aux, p) -> (low, high)``."""
    return EdgeRule(
        lambda q, aux, low, high, p, axis: limit(q[2], low, high, aux[2], p),
        seen=seen,
        has_axis=False,
    )


def edge_loop(rule: EdgeRule, layout: Layout, width: int, direction: int, pattern: Any) -> Function:
    """The row kernel. An edge has ``width`` values; those that a rule ignores cost nothing."""
    function, first, (num_eqn, num_aux, _) = rule.function, rule.first * ROW, layout
    count, width, media = rule.seen or num_eqn, rule.seen or width, num_eqn * ROW
    direction *= rule.has_axis
    if rule.is_alone:
        first, count, width, media, num_aux, direction, pattern = 0, 1, 1, 0, 0, 0, ()
    prelude, found_like = rule.prelude or (ABSENT, ())
    kept = count_of(found_like)
    has_prelude, room = kept > 0, kept * ROW + 1

    q_at, aux_at = _stencil_reader(0, count), _stencil_reader(media, num_aux)

    def edge_row(
        a: Pointer,
        b: Pointer,
        c: Pointer,
        d: Pointer,
        e: Pointer,
        low: Pointer,
        high: Pointer,
        n: int,
        given: Pointer,
    ) -> None:
        no_overlap()
        p, axis, found = read_like(given, pattern), np.intp(direction), on_the_stack(room)
        lanes = whole_vectors(n)
        if has_prelude:
            for i in range(lanes):
                write(at(found, i), ROW, flat(prelude(q_at((a, b, c, d, e), i), p)))
        for i in range(lanes):
            q, aux = q_at((a, b, c, d, e), i), aux_at((a, b, c, d, e), i)
            cell = q, aux, read(at(low, i), ROW, width), read(at(high, i), ROW, width), p, axis
            if has_prelude:
                prepared = shaped_like(found_like, read(at(found, i), ROW, kept))
                below, above = function(*(cell + (prepared,)))
            else:
                below, above = function(*cell)
            write(at(low, first + i), ROW, below)
            write(at(high, first + i), ROW, above)

    return edge_row


def _stencil_reader(start: int, count: int) -> Function:
    def of_cell(row: Pointer, i: int) -> Vector:
        return read(at(row, start + i), ROW, count)

    def stencil_at(rows: Any, i: int) -> Stencil:
        a, b, c, d, e = rows
        return of_cell(a, i), of_cell(b, i), of_cell(c, i), of_cell(d, i), of_cell(e, i)

    return stencil_at
