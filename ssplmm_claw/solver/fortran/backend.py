"""The right-hand side from Clawpack's kernels or the user's own ``dq``, or a Fortran routine."""

import warnings
from contextlib import nullcontext
from math import nan
from typing import Any

import numpy as np

from ..._types import Array
from ...kernels.by_address import Routine
from ...kernels.vectors import all_finite
from ..compiled_backend import CompiledBackend
from ..edits import CALLBACKS
from ..options import BOUNDARY_METHODS, RATE_METHODS, overridden
from ..run_numbers import Numbers
from ..share import Share
from .guard import Guard, stop_test
from .routines import address_in, routine_name, warn_of_faults

# Clawpack's WENO has an epsilon of 1e-36 and fourth powers, and its TVD limiters a cut at 1e-14.
_SMALLEST, _LARGEST = 1e-12, 1e60


class ClawpackBackend:
    name = "clawpack"
    reads_state = True
    threads = 1

    def __init__(self, solver: Any, share: Share) -> None:
        self.includes_source = overridden(solver, "dq") is not None
        self._cells, self._halo = share.cells, share.halo
        replaced = overridden(solver, *RATE_METHODS, *BOUNDARY_METHODS)
        self.exposes_state = self._always_exposes = share.ranks.petsc or replaced is not None

    def refresh(self, solver: Any, state: Any) -> None:
        self.exposes_state = self._always_exposes or any(getattr(solver, n) for n in CALLBACKS)

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        solver.cfl.set_global_max(0.0)
        increment = solver.dq if self.includes_source else solver.dq_hyperbolic
        dq = self._halo.around(increment, solver, state)
        np.multiply(dq, 1.0 / solver.dt, out=self._cells.shaped(f))
        return float(solver.cfl.get_cached_max()) / solver.dt if all_finite(u, f) else nan


class RoutineBackend(CompiledBackend):
    """Our sweep around a Fortran Riemann solver, which it calls by address."""

    def __init__(self, solver: Any, state: Any, share: Share, numbers: Numbers) -> None:
        warn_of_faults(solver)
        module, num_dim = solver.rp, solver.num_dim
        self._guard = Guard(module, num_dim) if stop_test(module, num_dim) else None
        address, tfluct = address_in(getattr(module, routine_name(num_dim))), 0
        if self._guard is not None:
            address = self._guard.address
        if solver.tfluct_solver:
            tfluct = address_in(getattr(solver.tfluct, f"tfluct{num_dim}"))
        super().__init__(solver, state, share, numbers, Routine(address, tfluct, solver.num_waves))

    def thread_count(self) -> int:
        """The routine may keep static arrays, or write to common blocks."""
        return 1

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        with self._guard or nullcontext():
            return super().rate(solver, state, u, f)


def warn_of_units(solver: Any, state: Any, share: Share) -> None:
    """Where a component's size makes Clawpack's reconstruction oscillate or overflow."""
    if solver.lim_type == -1 or (solver.lim_type == 1 and solver.char_decomp == 0):
        return
    sizes = share.ranks.maximum([float(max(values.max(), -values.min())) for values in state.q])
    for component, size in enumerate(sizes):
        if (0.0 < size < _SMALLEST or _LARGEST < size < np.inf) and share.ranks.rank == 0:
            warnings.warn(
                f"q[{component}] has a size of {size:.3g}. Clawpack's reconstruction has a fixed "
                f"epsilon, and may oscillate or overflow outside {_SMALLEST:g} to {_LARGEST:g}. "
                "Rescale the units, or use the compiled back end, which does not depend on them.",
                RuntimeWarning,
                stacklevel=1,
            )
            return
