"""Spares PetClaw the exchange of aux for as long as no rank changes it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..._types import Array
from ...kernels.vectors import differ
from ..grid.ghosts import Ghosts
from ..protocols import Solver, State


class SharedGhosts(Ghosts):
    _may_hold_aux = True
    _held_aux: Array | None = None

    def around(self, function: Callable[[State], Any], solver: Solver, state: State) -> Any:
        with self._without_exchange(state):
            return super().around(function, solver, state)

    def forget(self) -> None:
        super().forget()
        self._held_aux = None

    def hold_aux(self, state: State) -> None:
        """The ghost cells of aux are up to date, on all ranks."""
        if self._may_hold_aux and self._held_aux is None and state.num_aux:
            self._held_aux = state.aux.flatten(order="F")

    def aux_is_stale(self, state: State) -> bool:
        return self._held_aux is not None and differ(state.aux.ravel(order="F"), self._held_aux)

    def always_exchange_aux(self) -> None:
        self._held_aux, self._may_hold_aux = None, False

    def _fill(self, solver: Solver, state: State) -> None:
        with self._without_exchange(state):
            super()._fill(solver, state)

    @contextmanager
    def _without_exchange(self, state: State) -> Iterator[None]:
        if self._held_aux is not None:
            state.get_auxbc_from_aux = lambda num_ghost, auxbc: auxbc
        try:
            yield
        finally:
            vars(state).pop("get_auxbc_from_aux", None)
