"""Row kernels between PyClaw's layout, components adjacent, and the sweep's rows."""

from functools import cache
from typing import Any

from .._jit import inline
from .rows import ROW, TRACER_ABOVE, Rows


@cache
def load(components: int) -> Any:
    def load_row(source: Rows, cells: Rows, n: int) -> None:
        for i in range(n):
            for c in range(components):
                cells[c * ROW + i] = source[i * components + c]

    return load_row


@inline
def normal_first(component: int, components: int) -> int:
    """Where a component lies in the y-sweep, which swaps the two parts of the vector."""
    return 3 - component if components > 2 and 1 <= component <= 2 else component


@cache
def store(components: int, num_dim: int, tracer: int) -> Any:
    """Flux differences to f. ``check`` turns NaN wherever the state or f is not finite."""

    def store_row(
        cells: Rows, x: Rows, below: Rows, above: Rows, f: Rows, check: Rows, n: int, scale: Rows
    ) -> None:
        x_scale, y_scale = scale[0], scale[1]
        for i in range(n):
            total = 0.0
            for c in range(components):
                inflow = TRACER_ABOVE if c == tracer else c * ROW
                rate = x_scale * (x[inflow + i] - x[c * ROW + i + 1])
                if num_dim == 2:
                    row = normal_first(c, components) * ROW
                    inflow = TRACER_ABOVE if c == tracer else row
                    rate += y_scale * (below[inflow + i] - above[row + i])
                f[i * components + c] = rate
                total += rate + cells[c * ROW + i]
            check[i] += 0.0 * total

    return store_row
