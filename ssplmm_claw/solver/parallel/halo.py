"""Spares PetClaw the exchange of aux for as long as no rank changes it."""

from collections.abc import Callable
from typing import Any

from ..._types import Array
from ...kernels.vectors import differ
from ..halo import Halo


class SharedHalo(Halo):
    def __init__(self, solver: Any, state: Any) -> None:
        super().__init__(solver, state)
        self._may_hold_aux = state.num_aux > 0
        self._held_aux: Array | None = None

    def around(self, function: Callable[[Any], Any], solver: Any, state: Any) -> Any:
        if self._held_aux is None:
            return super().around(function, solver, state)
        state.get_auxbc_from_aux = lambda num_ghost, auxbc: auxbc
        try:
            return super().around(function, solver, state)
        finally:
            del state.get_auxbc_from_aux

    def forget(self) -> None:
        self._held_aux = None

    def hold_aux(self, state: Any) -> None:
        """The ghost cells of aux are up to date, on all ranks."""
        if self._may_hold_aux and self._held_aux is None:
            self._held_aux = state.aux.flatten(order="F")

    def aux_is_stale(self, state: Any) -> bool:
        return self._held_aux is not None and differ(state.aux.ravel(order="F"), self._held_aux)

    def always_exchange_aux(self) -> None:
        self._held_aux, self._may_hold_aux = None, False
