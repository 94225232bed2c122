"""``solver.manning``. Taken implicitly, it balances the slope and needs no short step."""

import numpy as np

from ..._types import Array
from ...equations import water
from ...kernels.cell_loops import CellLoop, update_loop
from ..backends.fortran.routines import is_water
from ..context import Context
from .term import Term


class Friction(Term):
    option = "manning"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        state = context.state
        if not is_water(context.options.rp):
            raise ValueError(
                "solver.manning needs one of Clawpack's shallow-water solvers on a plane. "
                "For another equation, give the friction as solver.source or solver.step_source."
            )
        update, is_still = water.friction(state.num_dim)
        given = context.data.for_kernel("friction", [update], state)
        loop = update_loop(update, is_still, state.num_eqn, given.pattern)
        self._loop = CellLoop(loop, context.cells.centres(), given.values, 0)

    def refresh(self) -> None:
        manning, cells = self.context.options.manning, self.context.cells
        n, shape = np.asarray(manning), cells.shape[1:]
        if n.shape == tuple(self.context.state.patch.num_cells_global):
            n = n[tuple(slice(a, a + count) for a, count in zip(cells.offset, shape, strict=True))]
        if n.dtype.kind not in "iuf" or n.shape not in ((), shape):
            found = f"an array of shape {n.shape}" if n.shape else repr(manning)
            raise ValueError(
                f"solver.manning must be a number or an array of shape {shape}, not {found}."
            )
        self._n = np.broadcast_to(n, shape).astype(float, order="F").ravel(order="F")
        if (bad := ~((self._n >= 0.0) & (self._n < np.inf))).any():
            raise ValueError(
                f"solver.manning is {self._n[bad][0]} in {cells.describe(int(bad.argmax()))}. "
                "It must be finite and not negative."
            )

    def implicit(self, weight: float, u: Array) -> None:
        self._loop(u, self._n, u, weight, self.context.threads)
