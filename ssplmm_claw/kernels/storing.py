"""From rows of fluxes to f, which has a cell's values adjacent."""

from .._jit.pointers import Pointer, at, no_overlap, read, write
from .._jit.tuples import Vector, dot, filled, minus, plus, scaled
from .._types import Function
from .rows import ROW, Layout


def store(
    layout: Layout, two_sided: bool, along: bool, across: bool, adds: bool, adjacent: bool
) -> Function:
    """Flux differences to f. ``check`` turns NaN wherever the state or f is not finite."""
    num_eqn, has_capacity = layout.num_eqn, layout.capacity >= 0
    entering, capacity = two_sided * num_eqn * ROW, (num_eqn + layout.capacity) * ROW

    def gain(lower: Pointer, upper: Pointer) -> Vector:
        return minus(read(at(lower, entering), ROW, num_eqn), read(upper, ROW, num_eqn))

    def store_row(
        cells: Pointer,
        x: Pointer,
        below: Pointer,
        above: Pointer,
        f: Pointer,
        distance: int,
        check: Pointer,
        n: int,
        scale: Pointer,
    ) -> None:
        no_overlap()
        step = num_eqn if adjacent else distance
        for i in range(n):
            q = read(at(cells, i), ROW, num_eqn)
            rate = filled(q, -0.0)
            if along:
                rate = scaled(scale[0], gain(at(x, i), at(x, i + 1)))
            if across:
                rate = plus(rate, scaled(scale[1], gain(at(below, i), at(above, i))))
            if has_capacity:
                rate = scaled(1.0 / cells[capacity + i], rate)
            if adds:
                rate = plus(rate, read(at(f, i * step), 1, num_eqn))
            write(at(f, i * step), 1, rate)
            check[i] += dot(scaled(0.0, q), rate)

    return store_row
