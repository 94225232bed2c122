"""The right-hand side from Clawpack's kernels, or from the user's own ``dq``."""

from math import nan
from typing import Any

import numpy as np

from .._types import Array
from ..kernels.vectors import all_finite
from .cells import Cells
from .halo import Halo
from .options import overridden


class ClawpackBackend:
    name = "clawpack"
    reads_state = True
    threads = 1

    def __init__(self, solver: Any, cells: Cells, halo: Halo) -> None:
        self.includes_source = overridden(solver, "dq") is not None
        self._cells, self._halo = cells, halo

    def refresh(self, solver: Any, state: Any) -> None:
        """PyClaw reads all its options afresh for each evaluation."""

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        solver.cfl.set_global_max(0.0)
        increment = solver.dq if self.includes_source else solver.dq_hyperbolic
        dq = self._halo.around(increment, solver, state)
        np.multiply(dq, 1.0 / solver.dt, out=self._cells.shaped(f))
        return float(solver.cfl.get_cached_max()) / solver.dt if all_finite(u, f) else nan
