"""The choice of back end, and what the user is told about it."""

import logging
import warnings
from typing import Any

import numpy as np

from ..equations.user import Equation, functions_of
from ..formulas.method import Method
from . import mistakes, physics
from .backend import Backend
from .bounds import Bounds, check_bounds
from .compiled_backend import CompiledBackend
from .fortran.backend import ClawpackBackend, RoutineBackend
from .fortran.routines import check_for_kernels
from .limits import is_slower_than_ssp104
from .run_numbers import Numbers
from .share import Share

_log = logging.getLogger("pyclaw.solver")
_NOT_BUILT_IN = (
    "this Riemann solver is not built in, and its Fortran takes most of the time",
    "write it as an ssplmm_claw.Equation, or choose SSP104 with solver.backend = 'compiled'",
)


def choose_backend(
    solver: Any, state: Any, method: Method, share: Share, numbers: Numbers
) -> tuple[Backend, Bounds | None]:
    """Compiles what it needs."""
    physics.check_sizes_of_state(solver, state)
    if solver.bounds is not None:
        check_bounds(solver)
    obstacle = physics.obstacle(solver, state)
    if solver.backend == "clawpack":
        obstacle = "solver.backend says so", "set it to 'auto'"
    if obstacle is not None:
        _refuse_or_report(solver, method, share, *obstacle)
        check_for_kernels(solver, state)
        return ClawpackBackend(solver, share), None
    law = physics.law_of(solver, state)
    if law is None:
        if solver.bounds is not None:
            raise ValueError(
                "solver.bounds needs this Riemann solver's own num_eqn, and no solver.tfluct of "
                "yours. Change that, or set solver.bounds = None."
            )
        if not physics.has_bed(solver):  # their one notice is check_bed's, if the bed is uneven
            _warn_if_slower(solver, method, share, "may", *_NOT_BUILT_IN, "compiled")
        return RoutineBackend(solver, state, share, numbers), None
    functions = functions_of(solver.rp) if isinstance(solver.rp, Equation) else {}
    mistakes.try_out(functions, numbers.available(state), state, share.cells)
    with mistakes.compiling(functions, state):
        bounds = None if solver.bounds is None else Bounds(solver, state, law, share, numbers)
        return CompiledBackend(solver, state, share, numbers, law, bounds and bounds.limit), bounds


def check_bed(solver: Any, state: Any, share: Share) -> None:
    """Refuses a bed that is not finite, and names the switch for one that is not flat."""
    if not physics.has_bed(solver) or not state.num_aux:
        return
    bed = share.cells.aux(state)[:: state.num_aux]
    with share.ranks.together():
        if (bad := ~np.isfinite(bed)).any():
            place = share.cells.describe(int(bad.argmax()))
            raise ValueError(f"The bed, aux[0], is NaN or infinite in {place}. Fill the gap.")
    highest, minus_lowest = share.ranks.maximum([bed.max(), -bed.min()])
    if solver.bounds is None and highest != -minus_lowest and share.ranks.rank == 0:
        warnings.warn(
            "The bed is not flat, and in SharpClaw this Riemann solver does not keep a lake at "
            "rest. Set solver.bounds = 'positive' for the well-balanced scheme, with shores.",
            RuntimeWarning,
            stacklevel=1,
        )


def _refuse_or_report(solver: Any, method: Method, share: Share, reason: str, remedy: str) -> None:
    needs = {
        "solver.bounds": solver.bounds is not None,
        "solver.weno_weights": solver.weno_weights != "js" and solver.lim_type != 1,
        "An Equation": isinstance(solver.rp, Equation),
        "solver.backend = 'compiled'": solver.backend == "compiled",
    }
    for name, is_needed in needs.items():
        if is_needed:
            raise ValueError(
                f"{name} needs the compiled kernels, which cannot serve: {reason}. "
                f"Do without it, or {remedy}."
            )
    if solver.backend == "auto" and share.ranks.rank == 0:
        _log.info(f"Using Clawpack's kernels, not the compiled ones: {reason}.")
    reason = f"the compiled kernels cannot serve: {reason}"
    _warn_if_slower(solver, method, share, "will", reason, remedy, "clawpack")


def _warn_if_slower(
    solver: Any, method: Method, share: Share, verb: str, reason: str, remedy: str, backend: str
) -> None:
    if solver.backend == "auto" and share.ranks.rank == 0 and is_slower_than_ssp104(solver, method):
        warnings.warn(
            f"{method.name} {verb} be slower than PyClaw's SSP104 here, because {reason}. "
            f"For speed, {remedy}. To keep things as they are without this notice, set "
            f"solver.backend = {backend!r}.",
            RuntimeWarning,
            stacklevel=1,
        )
