"""Checks of users' plain functions that take every cell."""

from typing import Any

import numpy as np

from ..._jit.tuples import Vector, floats
from ..._types import Array, Function
from ...kernels.cell_loops import CellLoop, Points, source_loop
from ...kernels.parameters import Parameters
from ...kernels.rows import Layout
from ..context import Context

_TOLERANCE = 1e-9  # of a component's greatest size
_ROUND_OFF = 1e-14  # of any component's, for one that is zero throughout
_MOVE = 1e-3  # of q[0]


def values(context: Context, function: Function, u: Array) -> Array:
    """A row for each cell, of ``function(q, aux, p)``, which is as long as q."""
    state, cells, found = context.state, context.cells, np.zeros_like(u)
    given = Parameters([function], context.data.available(state))
    layout = Layout(state.num_eqn, state.num_aux, -1)
    points = Points([np.zeros(u.size // state.num_eqn)])
    loop = source_loop(lambda q, aux, p, x, t: function(q, aux, p), layout, points, given.pattern)
    CellLoop(loop, points, given.values, 2 * state.num_eqn)(u, cells.aux(state), found, 0.0, 1)
    return found.reshape(-1, state.num_eqn)


def check_inverses(context: Context, primitive: Function, conserved: Function) -> None:
    """On the initial data. If those are not finite, the sweep has a better message."""
    state, cells, count = context.state, context.cells, context.options.rp.num_eqn

    def there_and_back(q: Vector, aux: Vector, p: object) -> Vector:
        return floats(conserved(floats(primitive(q[:count], aux, p)), aux, p)) + q[count:]

    def first_misfit(u: Array, counts: Any) -> str | None:
        q = u.reshape(-1, state.num_eqn)[:, :count]
        back, sizes = values(context, there_and_back, u)[:, :count], np.abs(q).max(axis=0)
        is_good = (np.abs(back - q) <= _TOLERANCE * sizes + _ROUND_OFF * sizes.max()).all(axis=1)
        is_bad = ~is_good & counts(back)
        if not is_bad[cell := int(is_bad.argmax())]:
            return None
        hint = " In an empty cell, avoid 0/0." * bool(np.isnan(back[cell]).any())
        return (
            f"The Equation's conserved is not the inverse of its primitive: in "
            f"{cells.describe(cell)}, q = {q[cell].tolist()} comes back as {back[cell].tolist()}. "
            f"Correct one of the two.{hint}"
        )

    u = cells.flat(state.q)
    if not np.isfinite(u).all():
        return
    if misfit := first_misfit(u, lambda back: True):
        raise ValueError(misfit)
    # A fluid at rest hides a slip. But the moved state may meet a floor that no real one does.
    q = u.reshape(-1, state.num_eqn)
    moved, first = q + _MOVE * q[:, :1] * ~q.any(axis=0), np.abs(q[:, 0])
    is_full = first > _MOVE * first.max()
    if misfit := first_misfit(moved.ravel(), lambda back: is_full & np.isfinite(back).all(axis=1)):
        context.warn(f"With the components that are zero set in motion: {misfit}")
