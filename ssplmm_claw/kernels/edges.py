"""The loops that make a row's edge values, and the stages that they run.

A stage is a plain function ``(q, aux, low, high, p, axis) -> (low, high)``. It gets the q and the
aux of five cells, and the middle one's edge values as earlier stages have left them.
"""

from typing import Any, NamedTuple

import numpy as np

from .._jit.pointers import Pointer, at, no_overlap, on_the_stack, read, read_like, write
from .._jit.tuples import Vector
from .._types import Function
from .rows import ROW, Layout

Stencil = tuple[Vector, Vector, Vector, Vector, Vector]


class Stage(NamedTuple):
    function: Function
    #: The first edge value that it replaces.
    first: int = 0
    #: How many components and edge values it gets, if not all.
    seen: int = 0
    #: Whether it is that one component's ``offsets``. All equations then share its kernel.
    is_alone: bool = False


def of_component(offsets: Function, component: int) -> Stage:
    return Stage(offsets, component, is_alone=True)


def of_whole_cells(whole: Function, seen: int) -> Stage:
    """For ``whole(five cells' q, their aux, p, axis) -> (low, high)``."""
    return Stage(lambda q, aux, low, high, p, axis: whole(q, aux, p, axis), seen=seen)


def limited_by(limit: Function, seen: int) -> Stage:
    """For ``limit(mean, low, high, aux, p) -> (low, high)``."""
    return Stage(lambda q, aux, low, high, p, axis: limit(q[2], low, high, aux[2], p), seen=seen)


def edge_loop(stage: Stage, layout: Layout, width: int, direction: int, pattern: Any) -> Function:
    """The row kernel. An edge has ``width`` values; those that a stage ignores cost nothing."""
    if stage.is_alone:
        return _component_loop(stage.function)
    function, first, (num_eqn, num_aux, _) = stage.function, stage.first * ROW, layout
    count, width, media = stage.seen or num_eqn, stage.seen or width, num_eqn * ROW

    def cell_at(cells: Pointer, i: int) -> tuple[Vector, Vector]:
        return read(at(cells, i), ROW, count), read(at(cells, media + i), ROW, num_aux)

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
        p, axis = read_like(given, pattern), np.intp(direction)
        for i in range(n):
            (q0, aux0), (q1, aux1), (q2, aux2) = cell_at(a, i), cell_at(b, i), cell_at(c, i)
            (q3, aux3), (q4, aux4) = cell_at(d, i), cell_at(e, i)
            q, aux = (q0, q1, q2, q3, q4), (aux0, aux1, aux2, aux3, aux4)
            below, above = read(at(low, i), ROW, width), read(at(high, i), ROW, width)
            below, above = function(q, aux, below, above, p, axis)
            write(at(low, first + i), ROW, below)
            write(at(high, first + i), ROW, above)

    return edge_row


def _component_loop(offsets: Function) -> Function:
    """In two short loops, the processor overlaps more cells than in one long one."""
    whole = (lambda *differences: (0.0,) * 3), (lambda _, *differences: offsets(*differences))
    (first, second), room = getattr(offsets, "halves", whole), 3 * ROW

    def component_row(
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
        kept = on_the_stack(room)
        for i in range(n):
            write(at(kept, i), ROW, first(b[i] - a[i], c[i] - b[i], d[i] - c[i], e[i] - d[i]))
        for i in range(n):
            found = read(at(kept, i), ROW, 3)
            down, up = second(found, b[i] - a[i], c[i] - b[i], d[i] - c[i], e[i] - d[i])
            low[i], high[i] = c[i] + down, c[i] + up

    return component_row
