"""The two terms that are just a callback: ``solver.dt_fe_limit`` and ``solver.step_source``."""

from ..._checks import positive
from ..._types import Array
from ...stepping.errors import NotFiniteError
from ...stepping.point import Limit, Point
from .term import Term


class FeLimit(Term):
    option = "dt_fe_limit"
    reads_ghosts = True

    def evaluate(self, point: Point) -> None:
        context = self.context
        assert context.options.dt_fe_limit is not None
        given = context.options.dt_fe_limit(context.solver, context.state)
        if given != given and (
            context.options.rtol is not None or context.options.atol is not None
        ):
            raise NotFiniteError(f"At t = {point.t:.8g}, solver.dt_fe_limit is NaN. Check it.")
        point.shorten(
            positive(f"solver.dt_fe_limit at t = {point.t:.8g}", given), Limit.DT_FE_LIMIT
        )


class StepSource(Term):
    option = "step_source"

    def flow(self, t: float, dt: float, u: Array) -> None:
        context, state = self.context, self.context.state
        assert context.options.step_source is not None
        context.cells.show(state, t, u)
        vars(context.solver)["dt"] = dt
        context.options.step_source(context.solver, state, dt)
        if (where := context.cells.take(state, u)) is not None:
            raise NotFiniteError(
                f"At t = {t:.8g}, solver.step_source has left NaN or infinity in {where}. Check it."
            )
