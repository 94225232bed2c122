"""``evolve_to_time`` over the one time loop."""

import warnings
from math import inf, isfinite
from time import monotonic
from typing import Any

import numpy as np

from .._checks import positive
from .._types import Array
from ..formulas.method import Method
from ..stepping.control import StepControl
from ..stepping.errors import StepError
from ..stepping.point import Point
from ..stepping.stepper import Stepper
from .edits import Snapshot
from .interrupts import interruptible
from .limits import stable_cfl
from .parameters import Parameters
from .problem import Problem
from .progress import Progress
from .ranks import Ranks

_NO_DT_MAX = 1e99  # PyClaw's default
_EDITS_IN_A_ROW = 20


class Run:
    """The stepper of one solver, and what the user's solution showed when it last returned."""

    def __init__(
        self, solver: Any, state: Any, method: Method, ranks: Ranks, parameters: Parameters
    ) -> None:
        self._control = StepControl(method)
        self.problem = Problem(solver, state, self._control, ranks, parameters)
        self.problem.refresh(solver, state)
        self._stepper = Stepper(self.problem, self._control, solver.step_history)
        self._ranks, self._parameters = ranks, parameters
        self._progress = Progress()
        self._shown: Point | None = None
        self._snapshot: Snapshot | None = None
        self._any_gauges = False
        self._last_gauge_time = -inf
        self._warned: set[str] = set()

    def evolve(self, solver: Any, solution: Any, tend: float | None) -> None:
        """To ``tend``, or without it by one step. Always leaves a good state."""
        problem, stepper, state = self.problem, self._stepper, solution.states[0]
        problem.solver, problem.state = solver, state
        first_row = len(stepper.history)
        try:
            self._resume(solver, state)
            t_start = float(state.t)
            wanted = solver.progress if tend is not None and self._ranks.rank == 0 else False
            self._progress.open(wanted, t_start, tend or 0.0)
            point = None
            try:
                point = interruptible(self._step_until, solver, solution, t_start, tend)
            finally:
                self._show(solver, solution, point or stepper.furthest(t_start))
                self._progress.close()
                self._update_status(solver, first_row)
            if self._any_gauges:
                failure, problem.failure = problem.failure, None
                self._ranks.maximum([], failure)
            self._warn_of_risks(solver, first_row)
        finally:
            problem.solver = problem.state = None

    def increment(self, solver: Any, state: Any) -> Array:
        """``dq_hyperbolic`` on the compiled back end."""
        problem = self.problem
        problem.refresh(solver, state)
        u = problem.cells.flat(state.q)
        f = np.empty_like(u)
        solver.cfl.update_global_max(solver.dt * problem.backend.rate(solver, state, u, f))
        f *= solver.dt
        return problem.cells.shaped(f)

    def _resume(self, solver: Any, state: Any) -> None:
        """Go on from the past steps if they led to this state, else start afresh from it."""
        problem, stepper, control = self.problem, self._stepper, self._control
        limits = control.h_max, control.cfl_max, control.h_fixed
        edited, h, t, failure = True, inf, 0.0, None
        try:
            if self._snapshot and not self._snapshot.is_of(state) and not self._parameters.edited:
                # What before_step wrote to cparam belongs to the other solution.
                self._parameters.follow(state.problem_data, everything=True)
            problem.refresh(solver, state)
            edited, h, t = self._was_edited(solver, state), self._requested_step(solver), state.t
        except Exception as error:
            failure = error
        own = [edited, len(state.grid.gauges), -h, t, -t]
        restart, gauges, minus_h, latest, minus_earliest = problem.agree(own, failure)
        if latest != -minus_earliest:
            raise ValueError("solution.t differs between ranks: set it to one value on all.")
        self._any_gauges, h = gauges > 0, -minus_h
        control.h_fixed = None if solver.dt_variable else h
        if limits != (control.h_max, control.cfl_max, control.h_fixed):
            stepper.replan()
        stepper.threads = problem.backend.threads
        if not restart:
            return
        self._shown, self._last_gauge_time = None, state.t
        problem.forget = self._parameters.edited = False
        problem.halo.release_aux(for_good=False)
        if problem.bounds is not None:
            problem.bounds.start(problem.cells.flat(state.q))
        control.h_first, dt = h, solver.dt
        try:
            interruptible(stepper.start, float(state.t), state.q, min(h, 1.0))
        finally:
            solver.dt = dt

    def _was_edited(self, solver: Any, state: Any) -> bool:
        if not isfinite(state.t):
            raise ValueError(f"solution.t must be finite, not {state.t!r}.")
        self.problem.cells.flat(state.q)
        return (
            self._shown is None
            or self._snapshot is None
            or self.problem.forget
            or self._parameters.edited
            or not self._snapshot.matches(solver, state)
            or not self.problem.cells.shows(state, self._shown.u)
        )

    def _requested_step(self, solver: Any) -> float:
        """The first or the fixed step. PyClaw takes it from ``dt_initial`` or from ``dt``."""
        dt_left, dt_initial_left = solver._steps_left
        dt_initial = positive("solver.dt_initial", solver.dt_initial)
        if solver.dt_variable:
            changed = solver.dt != dt_left
            return min(dt_initial, positive("solver.dt", solver.dt)) if changed else dt_initial
        if solver.dt == dt_left and dt_initial != dt_initial_left:
            return dt_initial
        return positive("solver.dt", solver.dt)

    def _step_until(self, solver: Any, solution: Any, t_start: float, tend: float | None) -> Point:
        stepper, progress, status = self._stepper, self._progress, solver.status
        t_out = inf if tend is None else tend
        most_steps = inf if solver._max_steps is None else solver._max_steps
        has_gauges = bool(solution.states[0].grid.gauges)
        steps = edits = 0
        stepper.check_reachable(t_out)
        while True:
            if steps >= most_steps:
                raise StepError(
                    f"At t = {stepper.newest.t:.8g} the run has taken solver.max_steps = "
                    f"{most_steps} steps since t = {t_start:.8g}. Raise it, or set it to None."
                )
            point = stepper.advance(t_out)
            steps += 1
            t = point.t
            if t < t_out or point is stepper.newest:
                status["numsteps"] += 1
            edits = edits + 1 if point.edited else 0
            if edits == _EDITS_IN_A_ROW:
                self._warn(
                    "before_step changes q at every step, so only Runge-Kutta starting steps are "
                    "taken. Express the change as dq_src or solver.bounds."
                )
            if has_gauges and t > self._last_gauge_time:
                self._write_gauges(solver, solution, point)
            if t >= t_out or (tend is None and t > t_start):
                return point
            if not steps & 1023:
                stepper.check_reachable(t_out)
            if monotonic() >= progress.due:
                progress.update(t)

    def _write_gauges(self, solver: Any, solution: Any, point: Point) -> None:
        self.problem.cells.show(solution.states[0], point.t, point.u)
        self._last_gauge_time = point.t
        try:
            solver.write_gauge_values(solution)
        except Exception as error:
            if self._ranks.size == 1:
                raise
            self.problem.failure = error

    def _show(self, solver: Any, solution: Any, point: Point) -> None:
        state, newest = solution.states[0], self._stepper.newest
        self.problem.cells.show(state, point.t, point.u)
        solution.t = point.t
        solver.dt = self._control.h_fixed or newest.h
        solver._steps_left = solver.dt, solver.dt_initial
        solver.cfl.set_global_max(newest.h * newest.cfl_rate)
        self._shown, self._snapshot = point, Snapshot(solver, state)

    def _update_status(self, solver: Any, first_row: int) -> None:
        history, status = self._stepper.history, solver.status
        if len(history) > first_row:
            h = history._since(first_row, "h")
            status["dtmin"] = min(status["dtmin"], min(h))
            status["dtmax"] = max(status["dtmax"], max(h))
            status["cflmax"] = max(status["cflmax"], max(history._since(first_row, "cfl")))

    def _warn_of_risks(self, solver: Any, first_row: int) -> None:
        control, history = self._control, self._stepper.history
        if control.h_fixed is not None:
            stable = stable_cfl(solver, control.method)
            if max(history._since(first_row, "cfl"), default=0.0) > stable:
                self._warn(
                    f"{control.method.name} with WENO is unstable above CFL number {stable:.3g}, "
                    "which the fixed step exceeds. Shorten it, or use SSPMSV43 or lim_type = 1."
                )
        elif (
            solver.dq_src
            and control.h_max >= _NO_DT_MAX
            and inf in history._since(first_row, "h_fe")
        ):
            self._warn(
                "With no wave speed, nothing limits the steps taken with dq_src. "
                "Set solver.dt_max or solver.dt_fe_limit."
            )

    def _warn(self, message: str) -> None:
        if message not in self._warned and self._ranks.rank == 0:
            self._warned.add(message)
            warnings.warn(message, RuntimeWarning, stacklevel=1)
