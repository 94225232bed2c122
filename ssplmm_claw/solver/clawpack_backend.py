"""The right-hand side from Clawpack's kernels, or from the user's own ``dq``."""

from math import nan
from typing import Any

import numpy as np

from .._types import Array
from ..kernels.vectors import all_finite
from .cells import Cells
from .edits import CALLBACKS
from .halo import Halo
from .options import BOUNDARY_METHODS, RATE_METHODS, overridden, riemann_name
from .stop_guard import GUARDED, guarded


class ClawpackBackend:
    name = "clawpack"
    reads_state = True
    threads = 1

    def __init__(self, solver: Any, cells: Cells, halo: Halo, petsc: bool) -> None:
        self.includes_source = overridden(solver, "dq") is not None
        self._cells, self._halo = cells, halo
        name = riemann_name(solver)
        self._guard = guarded(name) if name in GUARDED else None
        replaced = overridden(solver, *RATE_METHODS, *BOUNDARY_METHODS)
        self.exposes_state = self._always_exposes = petsc or replaced is not None

    def refresh(self, solver: Any, state: Any) -> None:
        self.exposes_state = self._always_exposes or any(getattr(solver, n) for n in CALLBACKS)

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        solver.cfl.set_global_max(0.0)
        increment = solver.dq if self.includes_source else solver.dq_hyperbolic
        attributes = vars(solver)  # PyClaw's __setattr__ is slow
        given, attributes["rp"] = solver.rp, self._guard or solver.rp
        try:
            dq = self._halo.around(increment, solver, state)
        finally:
            attributes["rp"] = given
        np.multiply(dq, 1.0 / solver.dt, out=self._cells.shaped(f))
        return float(solver.cfl.get_cached_max()) / solver.dt if all_finite(u, f) else nan
