"""The two terms that are just a callback: ``solver.dt_fe_limit`` and ``solver.step_source``."""

from ..._checks import positive
from ..._types import Array
from ...stepping.errors import NotFiniteError
from ...stepping.point import Limit, Point
from ..options.edits import Copy
from .term import Term

_CALLS_PER_LOOK = 7  # a prime, so that each of the calls in a step has its turn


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
    _calls = 0

    def flow(self, t: float, dt: float, u: Array) -> None:
        context, state = self.context, self.context.state
        assert context.options.step_source is not None
        context.cells.show(state, t, u)
        vars(context.solver)["dt"] = dt
        before = None if self._calls % _CALLS_PER_LOOK else Copy((state.aux, state.problem_data))
        self._calls += 1
        context.options.step_source(context.solver, state, dt)
        if before and not before.equals((state.aux, state.problem_data)):
            context.warn(
                "solver.step_source changes aux or problem_data. Its calls overlap in time, so "
                "anything that it advances there is wrong. Make that a component of q, or change "
                "it in before_step."
            )
        if (where := context.cells.take(state, u)) is not None:
            raise NotFiniteError(
                f"At t = {t:.8g}, solver.step_source has left NaN or infinity in {where}. Check it."
            )
