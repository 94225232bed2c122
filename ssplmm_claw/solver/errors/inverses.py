"""The check that an Equation's ``conserved`` undoes its ``primitive``."""

import numpy as np

from ..._jit.tuples import Vector, floats
from ..._types import Function
from ...kernels.cell_loops import CellLoop, source_loop
from ...kernels.rows import Layout
from ..context import Context

_TOLERANCE = 1e-9  # of a component's greatest size
_ROUND_OFF = 1e-14  # of any component's, for one that is zero throughout


def check_inverses(context: Context, primitive: Function, conserved: Function) -> None:
    """On every cell of the initial data. One that is not finite is left to the sweep."""
    state, cells, count = context.state, context.cells, context.options.rp.num_eqn

    def there_and_back(q: Vector, aux: Vector, p: object, x: Vector, t: float) -> Vector:
        return floats(conserved(floats(primitive(q[:count], aux, p)), aux, p)) + q[count:]

    given = context.data.for_kernel("inverses", [there_and_back], state)
    layout = Layout(state.num_eqn, state.num_aux, -1)
    loop = source_loop(there_and_back, layout, state.num_dim, given.pattern)
    back = np.zeros_like(u := cells.flat(state.q))
    CellLoop(loop, cells.centres(), given.values, 2 * state.num_eqn)(
        u, cells.aux(state), back, 0.0, 1
    )
    q, back = u.reshape(-1, state.num_eqn)[:, :count], back.reshape(-1, state.num_eqn)[:, :count]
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
