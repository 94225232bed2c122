"""SharpClaw's Fortran workspace, which is global: one solver at a time may borrow it.

The Fortran runtime kills the process when an array is allocated or freed twice. So a solver of
ours holds the workspace only while it works, and then puts back what it found.
"""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._interrupts import shielded
from ...options import Options
from ...protocols import State

_OPTIONS = ("lim_type", "weno_order", "char_decomp", "tfluct_solver", "fwave", "num_waves")
_GRID = ("num_dim", "index_capa")
_ARRAYS = ("xlower", "xupper", "dx", "mthlim")


@dataclass(frozen=True)
class _Contents:
    """Enough to allocate a workspace. ``parameters`` are those of the module ``clawparams``."""

    parameters: dict[str, Any]
    longest_side: int
    num_ghost: int
    num_eqn: int
    eigenvectors: bool


class Workspace:
    """A context, which may be entered again from within. Shield it from interrupts."""

    def __init__(self, options: Options, state: State, capacity: int) -> None:
        self._module = options.fmod
        grid = state.grid
        parameters = {name: getattr(options, name) for name in _OPTIONS}
        parameters.update(num_dim=grid.num_dim, index_capa=capacity + 1)
        parameters.update(xlower=grid.lower, xupper=grid.upper, dx=state.patch.delta)
        parameters.update(mthlim=options.limiter_of_each(max(state.num_eqn, options.num_waves)))
        # With eigenvectors always there, a stock solver's destructor finds all that it may free.
        self._own = _Contents(
            parameters, max(grid.num_cells), options.num_ghost, state.num_eqn, True
        )
        self._found: _Contents | None = None
        self._depth, self._seeded = 0, False

    def __enter__(self) -> None:
        if self._depth == 0:
            self._found, self._seeded = _read(self._module), False
            _install(self._module, self._own)
        self._depth += 1

    def __exit__(self, *exception: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            _install(self._module, self._found if self._module.workspace.work_alloc else None)

    def _prepare(self, state: State) -> None:
        workspace = self._module.workspace
        if not workspace.work_alloc:
            self._found = None
            _install(self._module, self._own)
        # No reconstruction sets the outermost edges, yet a Riemann solver may stop over them.
        cell = state.q[(slice(None), *[0] * (state.q.ndim - 1), None)]
        workspace.ql[...] = workspace.qr[...] = cell
        # Some Riemann solvers leave a speed or a fluctuation unset, which SharpClaw then uses.
        for name in ("s", "wave", "amdq", "apdq", "amdq2", "apdq2"):
            getattr(workspace, name)[...] = 0.0
        self._seeded = True

    def call(self, function: Callable[[Any], Any], state: State) -> Any:
        """``function(state)``, safe from the destructor of a stock solver."""
        if self._seeded and self._found is None:
            return function(state)
        collecting = gc.isenabled()
        try:
            gc.disable()
            if not (self._seeded and self._module.workspace.work_alloc):
                shielded(self._prepare, state)
            return function(state)
        finally:
            if collecting:
                gc.enable()


def _read(module: Any) -> _Contents | None:
    if not module.workspace.work_alloc:
        return None
    values = {
        name: np.array(getattr(module.clawparams, name)) for name in _OPTIONS + _GRID + _ARRAYS
    }
    longest_side = round(((values["xupper"] - values["xlower"]) / values["dx"]).max())
    num_eqn, length = module.workspace.ql.shape
    num_ghost = (length - longest_side) // 4
    return _Contents(values, longest_side, num_ghost, num_eqn, module.workspace.evl is not None)


def _install(module: Any, contents: _Contents | None) -> None:
    _free(module)
    if contents is None:
        return
    values = contents.parameters
    for name, value in values.items():
        setattr(module.clawparams, name, value)
    padded = contents.longest_side + 2 * contents.num_ghost
    sizes = padded, contents.num_ghost, contents.num_eqn, int(values["num_waves"])
    module.reconstruct.alloc_recon_workspace(*sizes, values["lim_type"], values["char_decomp"])
    module.workspace.alloc_workspace(*sizes, 2 if contents.eigenvectors else 0)


def _free(module: Any) -> None:
    parameters, workspace, reconstruct = module.clawparams, module.workspace, module.reconstruct
    if workspace.work_alloc:
        workspace.dealloc_workspace(0)
        reconstruct.dealloc_recon_workspace(parameters.lim_type, parameters.char_decomp)
    workspace.evl = workspace.evr = None
    if reconstruct.dq1m is not None:  # Clawpack frees nothing for lim_type 3
        reconstruct.dealloc_recon_workspace(2, 0)
    parameters.dealloc_clawparams()
