"""The right-hand side from Clawpack's kernels or the user's own ``dq``, or a Fortran routine."""

from contextlib import nullcontext
from math import nan

import numpy as np

from ...._types import Array
from ....kernels.by_address import Routine
from ....kernels.vectors import all_finite
from ...context import Context
from ...options import DECLARED, checks
from ...options.reading import STEPPING_METHODS
from ..backend import Backend
from ..compiled import CompiledBackend
from .guard import Guard, stop_test
from .routines import address_in, check_for_kernels, routine_name, warn_of_faults

_CALLBACKS = [name for name, each in DECLARED.items() if each.check is checks.callback]
# Clawpack's WENO has an epsilon of 1e-36 and fourth powers, and its TVD limiters a cut at 1e-14.
_SMALLEST, _LARGEST = 1e-12, 1e60


class ClawpackBackend(Backend):
    name = "clawpack"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        check_for_kernels(context.options, context.state)

    def refresh(self, ghosts_are_read: bool) -> None:
        options = self.context.options
        if options.has_named_sides:
            raise ValueError("A named side needs the compiled kernels. Call solver.setup again.")
        theirs = [*options.overridden.difference(STEPPING_METHODS)]
        theirs += [name for name in _CALLBACKS if getattr(options, name) is not None]
        self.exposes_state = self.context.ranks.petsc or bool(theirs)

    def rates(self, t: float, u: Array, f: Array) -> tuple[float, float]:
        context, solver = self.context, self.context.solver
        solver.cfl.set_global_max(0.0)
        increment = solver.dq if "dq" in context.options.overridden else solver.dq_hyperbolic
        dq = context.ghosts.around(increment, solver, context.state)
        np.multiply(dq, 1.0 / solver.dt, out=context.cells.shaped(f))
        rate = float(solver.cfl.get_cached_max()) / solver.dt if all_finite(u, f) else nan
        return rate, rate


class RoutineBackend(CompiledBackend):
    """Our sweep around a Fortran Riemann solver, which it calls by address."""

    def __init__(self, context: Context) -> None:
        options = context.options
        warn_of_faults(options)
        module, num_dim = options.rp, options.num_dim
        self._guard = Guard(module, num_dim) if stop_test(module, num_dim) else None
        address, tfluct = address_in(getattr(module, routine_name(num_dim))), 0
        if self._guard is not None:
            address = self._guard.address
        if options.tfluct_solver:
            tfluct = address_in(getattr(options.tfluct, f"tfluct{num_dim}"))
        super().__init__(context, Routine(address, tfluct, options.num_waves))

    def thread_count(self) -> int:
        """The routine may keep static arrays, or write to common blocks."""
        return 1

    def rates(self, t: float, u: Array, f: Array) -> tuple[float, float]:
        with self._guard or nullcontext():
            return super().rates(t, u, f)


def warn_of_units(context: Context) -> None:
    """Where a component's size makes Clawpack's reconstruction oscillate or overflow."""
    options = context.options
    if options.lim_type == -1 or (options.lim_type == 1 and options.char_decomp == 0):
        return
    sizes = [float(max(values.max(), -values.min())) for values in context.state.q]
    for component, size in enumerate(context.ranks.maximum(sizes)):
        if 0.0 < size < _SMALLEST or _LARGEST < size < np.inf:
            return context.warn(
                f"q[{component}] has a size of {size:.3g}. Clawpack's reconstruction has a fixed "
                f"epsilon, and may oscillate or overflow outside {_SMALLEST:g} to {_LARGEST:g}. "
                "Rescale the units, or use the compiled back end, which does not depend on them."
            )
