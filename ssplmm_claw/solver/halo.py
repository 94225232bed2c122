"""Ghost cells by PyClaw's own boundary code, in ``solver.qbc`` and ``solver.auxbc``."""

from collections.abc import Callable
from typing import Any


class Halo:
    def __init__(self, solver: Any, state: Any) -> None:
        # PyClaw fills ghost cells from ghost cells if the grid is narrower than the stencil.
        self._extra_passes = max(0, solver.num_ghost - min(state.grid.num_cells))
        self._allocated = False

    def allocate(self, solver: Any, state: Any) -> None:
        if not self._allocated:
            solver._allocate_bc_arrays(state)
            self._allocated = True

    def around(self, function: Callable[[Any], Any], solver: Any, state: Any) -> Any:
        """``function(state)``, which calls ``solver._apply_bcs``."""
        self.allocate(solver, state)
        for _ in range(self._extra_passes):
            solver._apply_bcs(state)
        return function(state)

    def forget(self) -> None:
        """The state may have changed in any way."""
