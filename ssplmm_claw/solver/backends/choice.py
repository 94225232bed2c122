"""The choice of back end, and what the user is told about it."""

import logging

import numpy as np

from ... import _jit
from ...equations.law import Law
from ...equations.user import Equation
from ...formulas.method import Method
from ...kernels.rows import GHOST
from ..context import Context
from ..options import KERNELS, Options
from ..options.limits import is_slower_than_ssp104
from ..options.reading import RATE_METHODS
from . import laws
from .backend import Backend
from .compiled import CompiledBackend
from .fortran import routines
from .fortran.backend import ClawpackBackend, RoutineBackend
from .shaping import shaped_law

_log = logging.getLogger("pyclaw.solver")
_NOT_BUILT_IN = (
    "this Riemann solver is not built in, and its Fortran takes most of the time",
    "write it as an ssplmm_claw.Equation, or choose SSP104 with solver.backend = 'compiled'",
)


def choose_backend(context: Context, method: Method) -> type[Backend]:
    """Also sets ``context.law`` and ``context.is_compiled``."""
    options = context.options
    laws.check_laws(options, context.state)
    law = laws.law_of(options, context.state)
    if obstacle := _obstacle(options, law):
        _refuse_or_report(context, method, *obstacle)
        return ClawpackBackend
    context.is_compiled = True
    if law is not None:
        context.law = shaped_law(law, context)
        return CompiledBackend
    for name in ("bounds", "flux"):
        if getattr(options, name) is not None:
            raise ValueError(
                f"solver.{name} needs this Riemann solver's own num_eqn, and no solver.tfluct of "
                f"yours. Change that, or set solver.{name} = None. For further components, set "
                "solver.tracers."
            )
    for name in set(options.in_use(KERNELS)) & {"point_values", "solid", "cross_section", "mapped"}:
        raise ValueError(
            f"solver.{name} needs an Equation, or a built-in Riemann solver with its own num_eqn "
            "(and over a bed, solver.bounds = 'positive')."
        )
    if not context.traits.has_bed:  # their one notice is check_bed's, if the bed is uneven
        _warn_if_slower(context, method, "may", *_NOT_BUILT_IN, "compiled")
    return RoutineBackend


def check_bed(context: Context) -> None:
    """Refuses a bed that is not finite, and names the switch for one that is not flat."""
    state, cells = context.state, context.cells
    if not context.traits.has_bed or not state.num_aux:
        return
    with context.ranks.together():
        bed = cells.aux(state)[:: state.num_aux]
        if place := context.geometry.first_of(~np.isfinite(bed)):
            raise ValueError(f"The bed, aux[0], is NaN or infinite in {place}. Fill the gap.")
    is_fluid = np.ravel(context.geometry.is_fluid, "F")
    extremes = [each.max(where=is_fluid, initial=-np.inf) for each in (bed, -bed)]
    highest, minus_lowest = context.ranks.maximum(extremes)
    if context.options.bounds is None and highest != -minus_lowest:
        context.warn(
            "The bed is not flat, and in SharpClaw this Riemann solver does not keep a lake at "
            "rest. Set solver.bounds = 'positive' for the well-balanced scheme, with shores."
        )


def _obstacle(options: Options, law: Law | None) -> tuple[str, str] | None:
    """Why the compiled kernels cannot serve, and what to change; None if they can."""
    if options.backend == "clawpack":
        return "solver.backend says so", "set it to 'auto'"
    if _jit.is_disabled():
        return "NUMBA_DISABLE_JIT is set", "unset it"
    for method in filter(options.overridden.__contains__, RATE_METHODS):
        return f"{method} is overridden", "give its terms as solver.source or dq_src"
    if isinstance(options.rp, Equation):
        return None
    if options.kernel_language != "Fortran":
        remedy = "write the Riemann solver as an ssplmm_claw.Equation"
        return f"kernel_language is {options.kernel_language!r}", remedy
    is_euler = law is not None and routines.riemann_name(options.rp) == "euler_with_efix_1D"
    modules = [f"sharpclaw{options.num_dim}", *["euler_sharpclaw1"] * is_euler]
    if options.fmod not in map(routines.sharpclaw_module, modules):
        return "solver.fmod is not a module that they know", "leave it unset"
    if options.lim_type == 2 and options.weno_order != 5:
        return f"they have no weno_order {options.weno_order}", "use weno_order = 5"
    has_fields = law is not None and law.fields is not None
    if laws.has_own_eigenvectors(options) and options.num_ghost < GHOST:
        has_fields = False
    if options.lim_type != 3 and options.char_decomp not in ((0, 2) if has_fields else (0,)):
        reason = f"they have no char_decomp {options.char_decomp} for this scheme"
        return reason, "use char_decomp = 0"
    if law is None and (name := routines.unusual_routine(options)):
        remedy = "give it Clawpack's arguments, in double precision"
        return f"the routine {name} does not have the usual signature", remedy
    return None


def _refuse_or_report(context: Context, method: Method, reason: str, remedy: str) -> None:
    options = context.options
    needs = [f"solver.{name}" for name in options.in_use(KERNELS)]
    needs += ["A named side"] * options.has_named_sides
    needs += ["An Equation"] * isinstance(options.rp, Equation)
    needs += ["solver.backend = 'compiled'"] * (options.backend == "compiled")
    if needs:
        raise ValueError(
            f"{needs[0]} needs the compiled kernels, which cannot serve: {reason}. "
            f"To go on, {remedy}."
        )
    if options.backend == "auto" and context.ranks.rank == 0:
        _log.info(f"Using Clawpack's kernels, not the compiled ones: {reason}.")
    reason = f"the compiled kernels cannot serve: {reason}"
    _warn_if_slower(context, method, "will", reason, remedy, "clawpack")


def _warn_if_slower(
    context: Context, method: Method, verb: str, reason: str, remedy: str, backend: str
) -> None:
    options = context.options
    if options.backend == "auto" and is_slower_than_ssp104(options, method, context.state.num_eqn):
        context.warn(
            f"{method.name} {verb} be slower than PyClaw's SSP104 here, because {reason}. "
            f"For speed, {remedy}. To keep things as they are without this notice, set "
            f"solver.backend = {backend!r}."
        )
