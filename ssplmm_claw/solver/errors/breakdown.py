"""What to tell a user whose run has broken down."""

import numpy as np

from ...equations.user import Equation
from ...stepping.errors import NotFiniteError, StepError
from ...stepping.point import Limit, Point
from ..grid.cells import Cells
from ..options import Options

STIFF = (
    "Give that term as solver.step_source, which takes steps of the usual length; "
    "or to state its bound yourself, set solver.dt_fe_limit."
)


def not_finite(cells: Cells, point: Point, culprit: str, remedy: str) -> StepError:
    where = cells.first_not_finite(point.u)
    if where is not None:
        culprit, remedy = "q", "Check the initial data, and whatever sets q."
    where = where or cells.first_not_finite(point.f) or "a ghost cell"
    return NotFiniteError(
        f"At t = {point.t:.8g}, {culprit} is NaN or infinite in {where}. {remedy}"
    )


def usual_remedy(options: Options, backend: str, can_keep_positive: bool) -> str:
    if backend == "clawpack" and options.lim_type == 1 and 3 in np.ravel(options.limiters):
        return "Clawpack's van Leer limiter divides by zero on flat data: try solver.limiters = 4."
    general = "the initial and boundary data, lower solver.cfl_fe, or set solver.dt_fe_limit."
    if options.dq_src is not None or options.source is not None:
        general += " If the source term is stiff, give it as solver.step_source."
    if isinstance(options.rp, Equation):
        general += " An exception in one of the Equation's functions shows as NaN, too."
    if options.bounds is None and can_keep_positive:
        return (
            "Density, pressure or depth has probably gone negative: set solver.bounds = "
            f"'positive'. Otherwise check {general}"
        )
    return f"Check {general}"


def tiny_steps(options: Options, point: Point, usual: str) -> str:
    if point.limit is Limit.STIFF_SOURCE:
        return f"A source term is stiff, or makes the solution blow up. {STIFF}"
    if point.h_tolerated < point.h_fe:
        return "The tolerance cannot be met: raise solver.rtol or solver.atol."
    cause = " or a source term drives it out of solver.bounds" if options.bounds is not None else ""
    return f"The solution probably blows up{cause}. {usual}"


def too_many_steps(point: Point, steps: int, t_start: float) -> StepError:
    message = (
        f"At t = {point.t:.8g} the run has taken solver.max_steps = {steps} steps since "
        f"t = {t_start:.8g}. Raise it, or set it to None."
    )
    if point.limit is Limit.STIFF_SOURCE:
        message += f" A stiff source term sets the steps. {STIFF}"
    return StepError(message)
