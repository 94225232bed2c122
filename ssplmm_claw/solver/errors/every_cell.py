"""Checks of users' plain functions that take every cell."""

import numpy as np

from ..._jit.tuples import Vector, floats
from ..._types import Array, Function
from ...kernels.cell_loops import CellLoop, source_loop
from ...kernels.parameters import Parameters
from ...kernels.rows import Layout
from ..context import Context

_TOLERANCE = 1e-9  # of a component's greatest size
_ROUND_OFF = 1e-14  # of any component's, for one that is zero throughout


def values(context: Context, function: Function, u: Array) -> Array:
    """A row for each cell, of ``function(q, aux, p)``, which is as long as q."""
    state, cells, found = context.state, context.cells, np.zeros_like(u)
    given = Parameters([function], context.data.available(state))
    layout = Layout(state.num_eqn, state.num_aux, -1)
    loop = source_loop(lambda q, aux, p, x, t: function(q, aux, p), layout, 1, given.pattern)
    CellLoop(loop, cells.centres(), given.values, 2 * state.num_eqn)(
        u, cells.aux(state), found, 0.0, 1
    )
    return found.reshape(-1, state.num_eqn)


def check_inverses(context: Context, primitive: Function, conserved: Function) -> None:
    """On the initial data. If those are not finite, the sweep has a better message."""
    state, cells, count = context.state, context.cells, context.options.rp.num_eqn

    def there_and_back(q: Vector, aux: Vector, p: object) -> Vector:
        return floats(conserved(floats(primitive(q[:count], aux, p)), aux, p)) + q[count:]

    u = cells.flat(state.q)
    q, back = u.reshape(-1, state.num_eqn)[:, :count], values(context, there_and_back, u)[:, :count]
    if not np.isfinite(q).all():
        return
    sizes = np.abs(q).max(axis=0)
    is_good = (np.abs(back - q) <= _TOLERANCE * sizes + _ROUND_OFF * sizes.max()).all(axis=1)
    if not is_good[cell := int(is_good.argmin())]:
        raise ValueError(
            f"The Equation's conserved is not the inverse of its primitive: in "
            f"{cells.describe(cell)}, q = {q[cell].tolist()} comes back as {back[cell].tolist()}. "
            "Correct one of the two."
        )
