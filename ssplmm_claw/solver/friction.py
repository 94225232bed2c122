"""``solver.manning``. Taken implicitly, it balances the slope and needs no short step."""

from typing import Any

import numpy as np

from .._types import Array
from ..equations import water
from ..kernels.cell_loops import CellLoop, update_loop
from .fortran.routines import riemann_name
from .run_numbers import Numbers
from .share import Share


class Friction:
    def __init__(self, solver: Any, state: Any, share: Share, numbers: Numbers) -> None:
        name = str(riemann_name(solver))
        if not name.startswith(("shallow", "sw_aug")) or "sphere" in name:
            raise ValueError(
                "solver.manning needs one of Clawpack's shallow-water solvers on a plane. "
                "For another equation, give the friction as solver.source or solver.step_source."
            )
        update = water.friction(solver.num_dim)
        given = numbers.for_kernel("friction", [update], state)
        loop = update_loop(update, state.num_eqn, given.pattern)
        self._cells, self._whole = share.cells, tuple(state.patch.num_cells_global)
        self._loop = CellLoop(loop, share.cells.centres(), given.values, 0)
        self._number: object = None

    def refresh(self, manning: Any) -> None:
        if np.isscalar(manning) and manning == self._number:
            return
        cells, n = self._cells, np.asarray(manning)
        shape = cells.shape[1:]
        if n.shape == self._whole:
            n = n[tuple(slice(a, a + count) for a, count in zip(cells.offset, shape, strict=True))]
        if n.dtype.kind not in "iuf" or n.shape not in ((), shape):
            found = f"an array of shape {n.shape}" if n.shape else repr(manning)
            raise ValueError(
                f"solver.manning must be a number or an array of shape {shape}, not {found}."
            )
        n = np.broadcast_to(n, shape).astype(float, order="F").ravel(order="F")
        if (bad := ~((n >= 0.0) & (n < np.inf))).any():
            raise ValueError(
                f"solver.manning is {n[bad][0]} in {cells.describe(int(bad.argmax()))}. "
                "It must be finite and not negative."
            )
        self._n, self._number = n, manning if np.isscalar(manning) else None

    def apply(self, weight: float, u: Array, threads: int) -> None:
        self._loop(u, self._n, u, weight, threads)
