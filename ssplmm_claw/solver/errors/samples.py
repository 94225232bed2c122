"""A few telling cells, and a user's plain functions on them, without compiling anything."""

from collections.abc import Callable, Sequence
from math import nan
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._types import Array, Function
from ..context import Context
from .user_code import arguments_of


def rows_of(context: Context, u: Array) -> tuple[Array, Array]:
    """q and aux, with a row for each cell. That of a solid cell is NaN, and is never chosen."""
    q, solid = u.reshape(-1, context.state.num_eqn), context.geometry.solid
    aux = context.cells.aux(context.state).reshape(len(q), context.state.num_aux)
    if solid is None:
        return q, aux
    is_solid = solid.ravel("F")[:, None]
    return np.where(is_solid, nan, q), np.where(is_solid, nan, aux)


def greatest(values: Array) -> list[int]:
    """For each column, the row with its greatest finite value."""
    return [int(np.where(np.isfinite(each), each, -np.inf).argmax()) for each in values.T]


def telling_cells(q: Array, aux: Array, spread: int) -> set[int]:
    """Where each field is least and greatest, and ``spread`` more from all over the grid."""
    # Multiples of the golden ratio fall in step with no row, and with no period of the data.
    known = np.flatnonzero(~np.isnan(q[:, 0]))
    cells = {int(known[int(k * 0.618034 % 1.0 * known.size)]) for k in range(spread) if known.size}
    cells = cells.union(*(greatest(each) for each in (q, -q, aux, -aux)))
    return {cell for cell in cells if not np.isnan(q[cell, 0])}


def neighbours(
    cells: set[int], fields: Sequence[Array], shape: tuple[int, ...], axis: int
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
    pairs = []
    for cell in cells:
        place = cell // stride % count
        others = [cell + step * stride for step in (1, -1) if 0 <= place + step < count]
        pairs += [(cell, k) for k in others if not np.isnan(fields[0][[cell, k], 0]).any()][:1]
    return pairs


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
