"""What only looks at a run: the gauges and ``after_step``."""

from math import inf
from operator import attrgetter

from clawpack.pyclaw.solver import default_compute_gauge_values

from ..stepping.point import Point
from .evaluation import Problem
from .grid.gauges import Batch, Gauges, lacks_first_row
from .options import DECLARED, checks
from .options.edits import Copy
from .options.reading import is_overridden
from .protocols import Solution

_settings_of = attrgetter(*DECLARED)
_callbacks_of = attrgetter(*(k for k, each in DECLARED.items() if each.check is checks.callback))


class Observers:
    """They see accepted steps and outputs, in increasing time.

    A step that is shortened after an output may end before it. That one they do not see.
    """

    def __init__(self, problem: Problem, gauges: Gauges) -> None:
        self.last_time = -inf
        self._problem, self._context, self._gauges = problem, problem.context, gauges
        self._batch: Batch | None = None
        self._before = Copy(None)

    def are_present(self) -> bool:
        """On this rank."""
        context = self._context
        return context.options.after_step is not None or bool(context.state.grid.gauges)

    def open(self, solution: Solution) -> None:
        """At the start of a call."""
        context, solver, state = self._context, self._context.solver, self._context.state
        if not state.grid.gauges or is_overridden(solver, "write_gauge_values"):
            return
        if lacks_first_row(state):
            self._problem.attempt(solver.write_gauge_values, solution)
        is_plain = solver.compute_gauge_values is default_compute_gauge_values
        solid = context.geometry.solid
        if solid is not None and any(solid[*index] for index in state.grid.gauges):
            return  # the stepper does not have the q of solid cells
        if is_plain and not any(_callbacks_of(context.options)):  # they may read gauge_data
            self._batch = Batch(self._gauges, state, context.cells)

    def see(self, solution: Solution, point: Point) -> None:
        if point.t <= self.last_time:
            return
        self.last_time, context, attempt = point.t, self._context, self._problem.attempt
        if self._batch is not None:
            return attempt(self._batch.add, point.t, point.u)
        if context.state.grid.gauges:
            context.cells.show(context.state, point.t, point.u)
            attempt(context.solver.write_gauge_values, solution)
        if context.options.after_step is not None:
            attempt(self._call_after_step, point)

    def close(self) -> None:
        batch, self._batch = self._batch, None
        if batch is not None:
            self._problem.attempt(batch.write)

    def _call_after_step(self, point: Point) -> None:
        """Changes are found by comparing. A read-only flag would not reach PetClaw's arrays."""
        context, t, h = self._context, point.t, point.h
        solver, state, cells = context.solver, context.state, context.cells
        assert context.options.after_step is not None
        cells.show(state, t, point.u)
        solver.__dict__["dt"] = h  # PyClaw's __setattr__ is slow
        self._before.follow(self._all_but_q())
        context.options.after_step(solver, state)
        if not (self._before.equals(self._all_but_q()) and (state.t, solver.dt) == (t, h)):
            context.restart.is_due = True
            raise ValueError(
                f"At t = {t:.8g} after_step changed t, aux, problem_data, cparam or the solver, "
                "but it may only read. Make the change in before_step, or between calls."
            )
        if not cells.shows(state, point.u):
            raise ValueError(
                f"At t = {t:.8g} after_step changed state.q, but it may only read. The change is "
                "undone. Work on a copy, or change q in before_step or step_source."
            )

    def _all_but_q(self) -> object:
        context, state = self._context, self._context.state
        numbers = state.problem_data, [each.tobytes() for each in context.data.blocks.live.values()]
        return state.aux, numbers, _settings_of(context.solver), context.restart.is_due
