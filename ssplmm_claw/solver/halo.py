"""Ghost cells by PyClaw's own boundary code, in ``solver.qbc`` and ``solver.auxbc``."""

from collections.abc import Callable
from typing import Any

from .._types import Array
from ..kernels.vectors import differ


class Halo:
    """Spares PetClaw the exchange of aux for as long as no rank changes it."""

    def __init__(self, solver: Any, state: Any, parallel: bool) -> None:
        # PyClaw fills ghost cells from ghost cells if the grid is narrower than the stencil.
        self._extra_passes = max(0, solver.num_ghost - min(state.grid.num_cells))
        self._may_hold_aux = parallel and state.num_aux > 0
        self._held_aux: Array | None = None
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
        if self._held_aux is None:
            return function(state)
        state.get_auxbc_from_aux = lambda num_ghost, auxbc: auxbc
        try:
            return function(state)
        finally:
            del state.get_auxbc_from_aux

    def hold_aux(self, state: Any) -> None:
        """The ghost cells of aux are up to date, on all ranks."""
        if self._may_hold_aux and self._held_aux is None:
            self._held_aux = state.aux.flatten(order="F")

    def aux_is_stale(self, state: Any) -> bool:
        return self._held_aux is not None and differ(state.aux.ravel(order="F"), self._held_aux)

    def release_aux(self, for_good: bool) -> None:
        self._held_aux = None
        self._may_hold_aux &= not for_good
