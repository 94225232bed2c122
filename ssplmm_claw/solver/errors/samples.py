"""A few telling cells, and a user's plain functions on them, without compiling anything."""

from collections.abc import Callable, Iterable
from math import nan
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._types import Array, Function
from ..context import Context
from .user_code import arguments_of


def rows_of(context: Context, u: Array) -> tuple[Array, Array]:
    """q and aux, with a row for each cell."""
    q = u.reshape(-1, context.state.num_eqn)
    return q, context.cells.aux(context.state).reshape(len(q), context.state.num_aux)


def greatest(values: Array) -> list[int]:
    """For each column, the row with its greatest finite value."""
    return [int(np.where(np.isfinite(each), each, -np.inf).argmax()) for each in values.T]


def telling_cells(q: Array, aux: Array, spread: int) -> set[int]:
    """Where each field is least and greatest, and ``spread`` more from all over the grid."""
    # Multiples of the golden ratio fall in step with no row, and with no period of the data.
    cells = {int(k * 0.618034 % 1.0 * len(q)) for k in range(spread)}
    return cells.union(*(greatest(each) for each in (q, -q, aux, -aux)))


def neighbours(
    cells: set[int], fields: Iterable[Array], shape: tuple[int, ...], axis: int
) -> list[tuple[int, int]]:
    """These cells and those at each field's sharpest jump, each with a neighbour along the axis."""
    stride, count = int(np.prod(shape[:axis])), shape[axis]
    if count == 1:
        return []
    is_last = np.arange(np.prod(shape) - stride) // stride % count == count - 1
    for each in fields:
        below, above = each[:-stride], each[stride:]
        jumps = np.abs(above - below) / (np.abs(above) + np.abs(below))
        jumps[is_last] = 0.0
        cells = cells.union(greatest(jumps))
    return [(k, k + stride if k // stride % count < count - 1 else k - stride) for k in cells]


def sizes_of(q: Array) -> Array:
    """A scale for each component. One that is zero throughout borrows the greatest."""
    sizes = np.abs(q[greatest(np.abs(q)), range(q.shape[1])])
    return np.where(sizes > 0.0, sizes, sizes.max() or 1.0)


def scales_at(q: Array, sizes: Array) -> Array:
    """What a move in each component of one cell is small against: less in a nearly empty cell."""
    return np.maximum(np.abs(q), 1e-2 * sizes * ((np.abs(q) / sizes).max() or 1.0))


def plain_caller(context: Context, zero: float = 0.0) -> Callable[..., Array]:
    """``call(function, arguments before p, arguments after p)``. It gives NaN for an exception.
    A parameter that is 0 has the value ``zero``.
    """
    values = arguments_of(context.data.available(context.state))
    values = {name: np.where(v == 0.0, zero, v) for name, v in values.items()}
    p = SimpleNamespace(**{name: tuple(v) if v.ndim else v[()] for name, v in values.items()})

    def call(function: Function, before: tuple[Any, ...], *after: Any) -> Array:
        try:
            return np.array(function(*map(tuple, before), p, *after), dtype=float)
        except Exception:  # the kernels report it, if the run ever meets that state
            return np.array([nan])

    return call
