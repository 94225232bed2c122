"""From rows of fluxes to f, which has a cell's values adjacent."""

from typing import Any, NamedTuple

from .._jit.pointers import Pointer, at, no_overlap, read, read_like, write
from .._jit.tuples import Vector, dot, either, filled, greater, minus, placed, plus, scaled
from .._types import Function
from .rows import ABSENT, ROW, Layout
from .shapes import Shape


class Work(NamedTuple):
    """What one pass has to store."""

    #: Whether it has fluxes along the rows, and across them.
    along: bool
    across: bool
    #: Whether another pass comes before it, or after it.
    follows: bool
    precedes: bool
    #: Whether a row's cells are adjacent in f.
    adjacent: bool


def store_loop(work: Work, layout: Layout, shape: Shape, law: Any, pattern: Any) -> Function:
    """Flux differences to f. The first row of ``tallies`` turns NaN wherever the state or f is not
    finite. The second keeps the greatest sum, over a cell's axes, of speed over width.
    """
    along, across, follows, precedes, adjacent = work
    num_eqn, has_capacity = layout.num_eqn, layout.capacity >= 0
    entering = (1 + (law is None or law.face_flux is None) * num_eqn) * ROW
    capacity, is_shaped = (num_eqn + layout.capacity) * ROW, shape.size > 0
    cell_at = shape.reader(layout.values, 0) if is_shaped else ABSENT
    is_pushed = shape.has_push and law.traits.pressure is not None and not follows
    push_on, pattern = (
        (_push(law.traits, layout, shape.num_dim), pattern) if is_pushed else (ABSENT, ())
    )

    def gain(lower: Pointer, upper: Pointer) -> Vector:
        return minus(read(at(lower, entering), ROW, num_eqn), read(at(upper, ROW), ROW, num_eqn))

    def store_row(
        cells: Pointer,
        x: Pointer,
        below: Pointer,
        above: Pointer,
        f: Pointer,
        sums: Pointer,
        distance: int,
        tallies: Pointer,
        n: int,
        scale: Vector,
        given: Pointer,
    ) -> None:
        no_overlap()
        step, p = 1 if adjacent else distance, read_like(given, pattern)
        for i in range(n):
            q = read(at(cells, i), ROW, num_eqn)
            rate, swept, place = filled(q, -0.0), -0.0, at(f, i * step * num_eqn)
            if along:
                rate = scaled(scale[0], gain(at(x, i), at(x, i + 1)))
                swept = scale[0] * greater(x[i], x[i + 1])
            if across:
                rate = plus(rate, scaled(scale[1], gain(at(below, i), at(above, i))))
                swept += scale[1] * greater(below[i], above[i])
            if has_capacity:
                rate = scaled(1.0 / cells[capacity + i], rate)
            if is_shaped:
                cell = cell_at(at(cells, i))
                rate = scaled(cell.inverse_volume, rate)
                if is_pushed:
                    rate = plus(rate, push_on(at(cells, i), cell.push, p))
                rate, q = (
                    either(cell.kind, rate, filled(q, 0.0)),
                    either(cell.kind, q, filled(q, 0.0)),
                )
                swept *= cell.kind * cell.inverse_volume
            if follows:
                rate, swept = plus(rate, read(place, 1, num_eqn)), swept + sums[i * step]
            write(place, 1, rate)
            tallies[i] += dot(scaled(0.0, q), rate)
            if precedes:
                sums[i * step] = swept
            else:
                tallies[ROW + i] = greater(swept, tallies[ROW + i])

    return store_row


def _push(traits: Any, layout: Layout, num_dim: int) -> Function:
    """The force of the walls that a cross-section implies."""
    pressure, momenta, (num_eqn, num_aux, _) = traits.pressure, traits.vectors[0][:num_dim], layout

    def push_on(cell: Pointer, push: Vector, p: Any) -> Vector:
        q, aux = read(cell, ROW, num_eqn), read(at(cell, num_eqn * ROW), ROW, num_aux)
        return placed(filled(q, -0.0), momenta, scaled(pressure(q, aux, p), push))

    return push_on
