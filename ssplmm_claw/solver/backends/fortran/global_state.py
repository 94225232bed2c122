"""One solver's use of the Fortran's global state."""

import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ...._interrupts import shielded
from ...._types import Array
from ...options import Options
from ...protocols import Solver, State
from .common_blocks import CommonBlocks, forget_installed
from .guard import Guard, stop_test
from .workspace import Workspace

# The Fortran's parameters and workspace are global, so solvers in threads take turns.
_lock = threading.RLock()


def _free_in_child() -> None:
    global _lock
    if _lock.acquire(blocking=False):
        return _lock.release()
    _lock = threading.RLock()  # its owner was not forked
    forget_installed()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_in_child)


class GlobalState:
    """Calls a function with this solver's values in the globals, and without interrupts."""

    def __init__(self, options: Options, state: State) -> None:
        self.blocks = CommonBlocks(options, state)
        self._workspace: Workspace | None = None
        self._guard: Guard | None = None
        self._capacity = -1

    def __call__(self, function: Callable[..., Any], *arguments: Any) -> Any:
        def with_globals() -> Any:
            with self.blocks, self._workspace or nullcontext():
                return function(*arguments)

        with _lock:
            return shielded(with_globals)

    def use_kernels(self, options: Options, state: State, as_stock: bool) -> None:
        """Get ready for SharpClaw's Fortran: as PyClaw runs it, or with its faults mended."""
        self._workspace = Workspace(options, state, state.index_capa if as_stock else -1)
        if not as_stock:
            # Clawpack 5.14 gives each cell a neighbour's capacity, which loses mass.
            self._capacity = state.index_capa
            if self._capacity >= 0 or stop_test(options.rp, options.num_dim):
                self._guard = Guard(options.rp, options.num_dim, self._capacity)

    def increment(
        self, dq_hyperbolic: Callable[[State], Array], solver: Solver, state: State
    ) -> Any:
        """By PyClaw's own method, within a call."""
        if self._workspace is None:
            return dq_hyperbolic(state)
        if self._guard is None:
            return self._workspace.call(dq_hyperbolic, state)
        attributes = vars(solver)  # PyClaw's __setattr__ is slow
        given, attributes["rp"] = attributes["rp"], self._guard.module
        try:
            with self._guard:
                dq = self._workspace.call(dq_hyperbolic, state)
        finally:
            attributes["rp"] = given
        if self._capacity >= 0:
            rates = self._guard.speeds[: state.num_dim] / state.patch.delta
            solver.cfl.set_global_max(solver.dt * rates.max())
            dq /= state.aux[self._capacity]
        return dq
