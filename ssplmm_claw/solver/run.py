"""``evolve_to_time`` over the one time loop."""

from dataclasses import dataclass
from math import inf, isfinite, prod
from time import monotonic
from typing import Any

import numpy as np

from .._checks import positive
from .._types import Array
from ..stepping.point import Point
from ..stepping.stepper import Stepper
from ..stepping.tolerance import tolerance_from
from . import failures
from .edits import Snapshot
from .interrupts import interruptible
from .limits import stable_cfl
from .options import check_capacity
from .problem import Problem
from .progress import Progress

_NO_DT_MAX = 1e99  # PyClaw's default
_EDITS_IN_A_ROW = 20


@dataclass
class Notebook:
    """What a solver remembers from one set-up to the next."""

    #: ``solver.dt`` and ``solver.dt_initial`` as the last call left them.
    dt: float
    dt_initial: float
    #: ``solver.max_steps``, once the user has set it.
    max_steps: int | None = None
    #: The number of the frame that the solution stands at, if each call makes one.
    frame: int | None = None


class Run:
    """The stepper of one solver, and what the user's solution showed when it last returned."""

    def __init__(
        self, solver: Any, problem: Problem, notebook: Notebook, beginning: dict[str, Any]
    ) -> None:
        self.problem, self.share, self.control = problem, problem.share, problem.control
        self.stepper = Stepper(
            problem, problem.control, solver.step_history, prod(self.share.cells.shape)
        )
        self.notebook = notebook
        #: What the script had set before the first step, for checkpoints.
        self.beginning = beginning
        self.last_gauge_time = -inf
        self._blocks = problem.numbers.blocks
        self._progress = Progress()
        self._shown: Array | None = None
        self._snapshot: Snapshot | None = None
        self._any_gauges = False

    @property
    def is_stepping(self) -> bool:
        return self.problem.solver is not None

    def evolve(self, solver: Any, solution: Any, tend: float | None) -> None:
        """To ``tend``, or without it by one step. Always leaves a good state."""
        problem, stepper, state = self.problem, self.stepper, solution.states[0]
        problem.solver, problem.state = solver, state
        first_row = len(stepper.history)
        try:
            self._resume(solver, state)
            t_start = float(state.t)
            wanted = solver.progress if tend is not None and self.share.ranks.rank == 0 else False
            self._progress.open(wanted, t_start, tend or 0.0)
            point = None
            try:
                point = interruptible(self._step_until, solver, solution, t_start, tend)
            finally:
                self._show(solver, solution, point or stepper.furthest(t_start))
                self._progress.close()
                self._update_status(solver, first_row)
            if self._any_gauges:
                problem.settle()
            self._warn_of_risks(solver, first_row)
        finally:
            problem.solver = problem.state = None

    def increment(self, solver: Any, state: Any) -> Array:
        """``dq_hyperbolic`` on the compiled back end."""
        cells = self.share.cells
        self.problem.refresh(solver, state)
        u = cells.flat(state.q)
        f = np.empty_like(u)
        solver.cfl.update_global_max(solver.dt * self.problem.backend.rate(solver, state, u, f))
        f *= solver.dt
        return cells.shaped(f)

    def was_edited(self, solver: Any, state: Any) -> bool:
        """Whether the past steps no longer lead to this state, on this rank."""
        if not isfinite(state.t):
            raise ValueError(f"solution.t must be finite, not {state.t!r}.")
        self.share.cells.flat(state.q)
        return (
            self._shown is None
            or self._snapshot is None
            or self.problem.forget
            or self._blocks.edited
            or not self._snapshot.matches(solver, state)
            or not self.share.cells.shows(state, self._shown)
        )

    def remember(self, solver: Any, state: Any, u: Array | None) -> None:
        """The past steps lead to the solution as it is now, whose q equals ``u``; or none do."""
        self._shown, self._snapshot = u, Snapshot(solver, state)
        self.problem.forget = self._blocks.edited = False

    def read_tolerance(self, solver: Any) -> None:
        self.control.tolerance = tolerance_from(
            solver.rtol, solver.atol, self.share.cells.shape[:1]
        )

    def _resume(self, solver: Any, state: Any) -> None:
        """Go on from the past steps if they led to this state, else start afresh from it."""
        problem, control = self.problem, self.control
        limits = control.h_max, control.cfl_max, control.safety, control.h_fixed
        edited, h, t, failure = True, inf, 0.0, None
        try:
            if self._snapshot and not self._snapshot.is_of(state) and not self._blocks.edited:
                # What before_step wrote to cparam belongs to the other solution.
                self._blocks.follow(state.problem_data, everything=True)
            problem.refresh(solver, state)
            edited, h, t = self.was_edited(solver, state), self._requested_step(solver), state.t
            if edited:
                check_capacity(state, self.share.cells)
        except Exception as error:
            failure = error
        own = [edited, len(state.grid.gauges), t, -t, -h, -control.h_max, -control.cfl_max]
        restart, gauges, latest, *negated = self.share.ranks.maximum(own, failure)
        earliest, h, control.h_max, control.cfl_max = (-value for value in negated)
        if latest != earliest:
            raise ValueError("solution.t differs between ranks: set it to one value on all.")
        self._any_gauges, control.h_fixed = gauges > 0, None if solver.dt_variable else h
        if limits != (control.h_max, control.cfl_max, control.safety, control.h_fixed):
            self.stepper.plan = None
        self.stepper.states.threads = problem.backend.threads
        if restart:
            self._restart(solver, state, h)

    def _restart(self, solver: Any, state: Any, h: float) -> None:
        self._shown, self.last_gauge_time = None, state.t
        self.problem.forget = self._blocks.edited = False
        self.read_tolerance(solver)
        self.share.halo.forget()
        if self.problem.bounds is not None:
            self.problem.bounds.start(state)
        self.control.h_first, dt = h, solver.dt
        try:
            interruptible(self.stepper.start, float(state.t), state.q, min(h, 1.0))
        finally:
            solver.dt = dt

    def _requested_step(self, solver: Any) -> float:
        """The first or the fixed step. PyClaw takes it from ``dt_initial`` or from ``dt``."""
        dt_initial = positive("solver.dt_initial", solver.dt_initial)
        changed = solver.dt != self.notebook.dt
        if solver.dt_variable:
            return min(dt_initial, positive("solver.dt", solver.dt)) if changed else dt_initial
        if solver.rtol is not None or solver.atol is not None:
            raise ValueError("A tolerance needs variable steps: set solver.dt_variable = True.")
        if not changed and dt_initial != self.notebook.dt_initial:
            return dt_initial
        return positive("solver.dt", solver.dt)

    def _step_until(self, solver: Any, solution: Any, t_start: float, tend: float | None) -> Point:
        stepper, progress, status = self.stepper, self._progress, solver.status
        t_out = inf if tend is None else tend
        most_steps = inf if self.notebook.max_steps is None else self.notebook.max_steps
        has_gauges = bool(solution.states[0].grid.gauges)
        steps = edits = 0
        while True:
            if steps >= most_steps:
                raise failures.too_many_steps(stepper.newest, steps, t_start)
            point = stepper.advance(t_out)
            steps += 1
            t = point.t
            if t < t_out or point is stepper.newest:
                status["numsteps"] += 1
            edits = edits + 1 if point.edited else 0
            if edits == _EDITS_IN_A_ROW and self.control.method.steps > 1:
                self.problem.warn(
                    "before_step changes q at every step, so only Runge-Kutta starting steps are "
                    "taken. Express the change as dq_src, step_source or solver.bounds."
                )
            if has_gauges and t > self.last_gauge_time:
                self.share.cells.show(solution.states[0], t, point.u)
                self.last_gauge_time = t
                self.problem.attempt(solver.write_gauge_values, solution)
            if t >= t_out or (tend is None and t > t_start):
                return point
            stepper.watch_for_stall(t_out)
            if monotonic() >= progress.due:
                progress.update(t)

    def _show(self, solver: Any, solution: Any, point: Point) -> None:
        state, newest = solution.states[0], self.stepper.newest
        self.share.cells.show(state, point.t, point.u)
        solution.t = point.t
        solver.dt = self.control.h_fixed or newest.h
        self.notebook.dt, self.notebook.dt_initial = solver.dt, solver.dt_initial
        solver.cfl.set_global_max(newest.h * newest.cfl_rate)
        self._shown, self._snapshot = point.u, Snapshot(solver, state)

    def _update_status(self, solver: Any, first_row: int) -> None:
        history, status = self.stepper.history, solver.status
        if len(history) > first_row:
            h = history._since(first_row, "h")
            status["dtmin"] = min(status["dtmin"], min(h))
            status["dtmax"] = max(status["dtmax"], max(h))
            status["cflmax"] = max(status["cflmax"], max(history._since(first_row, "cfl")))

    def _warn_of_risks(self, solver: Any, first_row: int) -> None:
        control, cfl = self.control, self.stepper.history._since(first_row, "cfl")
        if control.h_fixed is not None:
            stable = stable_cfl(solver, control.method)
            if max(cfl, default=0.0) > stable:
                self.problem.warn(
                    f"{control.method.name} with WENO is unstable above CFL number {stable:.3g}, "
                    "which the fixed step exceeds. Shorten it, or use SSPMSV43 or lim_type = 1."
                )
        elif solver.dq_src or solver.source:
            is_limited = control.h_max < _NO_DT_MAX or control.tolerance or solver.dt_fe_limit
            if 0.0 in cfl and not is_limited:
                self.problem.warn(
                    "With no wave speed, nothing keeps the steps short enough for the source "
                    "term. Set solver.rtol, solver.dt_max or solver.dt_fe_limit."
                )
