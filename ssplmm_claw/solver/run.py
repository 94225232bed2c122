"""``evolve_to_time`` over the one time loop."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from math import inf, isfinite, prod
from operator import attrgetter
from time import monotonic
from typing import Any

import numpy as np

from .._checks import positive
from .._interrupts import interruptible
from .._progress import Progress
from .._types import Array
from ..stepping.point import Point
from ..stepping.stepper import Stepper
from .errors import breakdown
from .evaluation import Problem
from .grid.gauges import Gauges
from .grid.padding import CUSTOM
from .grid.rim import Rim
from .observers import Observers
from .options.edits import Copy
from .options.limits import stable_cfl
from .options.reading import set_up_values
from .protocols import Solution

_NO_DT_MAX = 1e99  # PyClaw's default
_EDITS_IN_A_ROW = 20
_SHORT_STEP = 0.1  # of a call's length
_limits_of = attrgetter("h_max", "cfl_max", "mean_cfl_max", "safety", "h_fixed")


@dataclass
class Carryover:
    """What a solver remembers from one set-up to the next."""

    #: ``solver.dt`` and ``solver.dt_initial`` as the last call left them.
    dt: float
    dt_initial: float
    #: ``solver.max_steps``, once the user has set it.
    max_steps: int | None = None
    #: The number of the frame that the solution stands at, if each call makes one.
    frame: int | None = None
    #: The ``beginning`` of a checkpoint that no step has followed yet.
    loaded: Any = None
    gauges: Gauges = field(default_factory=Gauges)
    rim: Rim = field(default_factory=Rim)


class Run:
    """The stepper of one solver, and what the user's solution showed when it last returned."""

    def __init__(self, problem: Problem, carryover: Carryover, beginning: Any) -> None:
        self.problem, self.context, self.control = problem, problem.context, problem.control
        history, size = self.context.solver.step_history, prod(self.context.cells.shape)
        self.stepper = Stepper(problem, problem.control, history, size)
        self.carryover = carryover
        #: What the script had set before the first step, for checkpoints.
        self.beginning = beginning
        self.observers = Observers(problem, carryover.gauges)
        self.is_stepping = False
        self._progress = Progress()
        #: The rows of the history that ``solver.status`` covers.
        self._counted = 0
        #: On any rank.
        self._is_observed = 0.0

    def evolve(
        self,
        solution: Solution,
        times: Sequence[float | None],
        at_output: Callable[[], None] | None = None,
    ) -> None:
        """To each of ``times``, where None stands for one step. Always leaves a good state."""
        tend = times[-1]
        context, stepper = self.context, self.stepper
        first_row, point = len(stepper.history), None
        scheme = context.options.before_step and Copy(set_up_values(context.solver))
        self.is_stepping, self._counted, self.carryover.loaded = True, first_row, None
        try:
            self._resume()
            t_start = t_shown = float(context.state.t)
            is_shown = tend is not None and context.ranks.rank == 0
            self._progress.open(is_shown and context.options.progress, t_start, tend or 0.0)
            try:
                self.observers.open(solution)
                for t in times:
                    point = None
                    point = interruptible(self._step_until, solution, t_shown, t)
                    t_shown = point.t
                    if at_output is not None:
                        context.cells.show(context.state, point.t, point.u)
                        at_output()
            finally:
                self._show(solution, point or stepper.furthest(t_shown))
                self._progress.close()
                self._update_status()
                self.observers.close()
            if self._is_observed:
                self.problem.settle()
            self._warn_of_risks(first_row, None if tend is None else tend - t_start)
            if scheme and not scheme.equals(set_up_values(context.solver)):
                context.warn(
                    "before_step has changed the scheme, which takes effect only at the next call. "
                    "Change it between calls instead."
                )
        finally:
            self.is_stepping = False

    def increment(self) -> Array:
        """``dq_hyperbolic`` on the compiled back end."""
        solver, cells = self.context.solver, self.context.cells
        self.problem.refresh()
        state = self.context.state
        u, rim = cells.flat(state.q), self.context.rim
        f = np.empty_like(u)
        if self.stepper.past:  # another state must not take the place of the run's initial data
            self.context.rim = copy(rim)
        try:
            self.context.rim.follow(state)
            rate, _ = self.problem.backend.rates(float(state.t), u, f)
        finally:
            self.context.rim = rim
            self.context.ghosts.forget()
        solver.cfl.update_global_max(solver.dt * rate)
        f *= solver.dt
        return cells.shaped(f)

    def must_restart(self) -> bool:
        """Whether the past steps no longer lead to the state, on this rank."""
        context, state = self.context, self.context.state
        if not isfinite(state.t):
            raise ValueError(f"solution.t must be finite, not {state.t!r}.")
        context.cells.flat(state.q)
        return not self.stepper.past or context.restart.is_needed(context.options, state)

    def _resume(self) -> None:
        """Go on from the past steps if they led to the state, else start afresh from it."""
        context, control, state = self.context, self.control, self.context.state
        limits = _limits_of(control)
        edited, h, t, failure = True, inf, 0.0, None
        try:
            if context.restart.has_cparam_of_another(state):
                # What before_step wrote to cparam belongs to the other solution.
                context.data.blocks.follow(state.problem_data, everything=True)
            self.problem.refresh()
            edited, h, t = self.must_restart(), self._requested_step(), state.t
            if edited:
                context.geometry.check_capacity(state)
        except Exception as error:
            failure = error
        observed = self.observers.are_present()
        own = [edited, observed, t, -t, -h, -control.h_max, -control.cfl_max]
        restart, self._is_observed, latest, *negated = context.ranks.maximum(own, failure)
        earliest, h, control.h_max, control.cfl_max = (-value for value in negated)
        if latest != earliest:
            raise ValueError("solution.t differs between ranks: set it to one value on all.")
        control.h_fixed = None if context.options.dt_variable else h
        if limits != _limits_of(control):
            self.stepper.plan = None
        self.stepper.states.threads = context.threads
        if restart:
            self._restart(h)

    def _restart(self, h: float) -> None:
        solver, state = self.context.solver, self.context.state
        self.stepper.forget()
        self.context.restart.take()
        self.observers.last_time = state.t
        self.problem.start()
        self.control.h_first, dt = h, solver.dt
        try:
            q = self.context.cells.flat(state.q)
            interruptible(self.stepper.start, float(state.t), q, min(h, 1.0))
        finally:
            solver.dt = dt

    def _requested_step(self) -> float:
        """The first or the fixed step. PyClaw takes it from ``dt_initial`` or from ``dt``."""
        options, dt = self.context.options, self.context.solver.dt
        dt_initial, changed = options.dt_initial, dt != self.carryover.dt
        if options.dt_variable:
            return min(dt_initial, positive("solver.dt", dt)) if changed else dt_initial
        if options.rtol is not None or options.atol is not None:
            raise ValueError("A tolerance needs variable steps: set solver.dt_variable = True.")
        if not changed and dt_initial != self.carryover.dt_initial:
            return dt_initial
        return positive("solver.dt", dt)

    def _step_until(self, solution: Solution, t_start: float, tend: float | None) -> Point:
        context, stepper, progress = self.context, self.stepper, self._progress
        t_out, status = inf if tend is None else tend, context.solver.status
        most_steps = inf if self.carryover.max_steps is None else self.carryover.max_steps
        has_callback = (context.options.before_step, context.options.after_step) != (None, None)
        steps = edits = 0
        while True:
            if steps >= most_steps:
                raise breakdown.too_many_steps(stepper.newest, steps, t_start)
            point = stepper.advance(t_out)
            steps += 1
            t = point.t
            if t < t_out or point is stepper.newest:
                status["numsteps"] += 1
                if has_callback:
                    self._update_status()
            edits = edits + 1 if point.edited else 0
            if edits == _EDITS_IN_A_ROW and self.control.method.steps > 1:
                context.warn(
                    "before_step changes q at every step, so only Runge-Kutta starting steps are "
                    "taken. Express the change as dq_src, step_source or solver.bounds."
                )
            if self._is_observed or has_callback:  # before_step may add an observer
                self.observers.see(solution, point)
            if monotonic() >= progress.due:
                progress.update(t)
            if t >= t_out or (tend is None and t > t_start):
                return point
            stepper.watch_for_stall(t_out)

    def _show(self, solution: Solution, point: Point) -> None:
        context, solver, newest = self.context, self.context.solver, self.stepper.newest
        context.cells.show(context.state, point.t, point.u)
        solution.t = point.t
        solver.dt = self.control.h_fixed or newest.h
        self.carryover.dt, self.carryover.dt_initial = solver.dt, context.options.dt_initial
        context.restart.remember(context.options, context.state, point.u)

    def _update_status(self) -> None:
        history, newest, solver = self.stepper.history, self.stepper.newest, self.context.solver
        self.problem.cfl = newest.h * newest.cfl_rate
        solver.cfl.set_global_max(self.problem.cfl)
        first, self._counted, status = self._counted, len(history), solver.status
        if h := history._since(first, "h"):
            status["dtmin"] = min(status["dtmin"], min(h))
            status["dtmax"] = max(status["dtmax"], max(h))
            status["cflmax"] = max(status["cflmax"], max(history._since(first, "cfl")))

    def _warn_of_risks(self, first_row: int, duration: float | None) -> None:
        control, options = self.control, self.context.options
        cfl = self.stepper.history._since(first_row, "cfl")
        if control.h_fixed is not None:
            stable = stable_cfl(options, control.method)
            if max(cfl, default=0.0) > stable:
                self.context.warn(
                    f"{control.method.name} with WENO is unstable above CFL number {stable:.3g}, "
                    "which the fixed step exceeds. Shorten it, or use SSPMSV43 or lim_type = 1."
                )
        elif options.dq_src or options.source or CUSTOM in (*options.bc_lower, *options.bc_upper):
            is_limited = control.h_max < _NO_DT_MAX or control.tolerance or options.dt_fe_limit
            # Diffusion may keep the steps short, but not where it is weak or vanishes.
            short = options.dt_initial if duration is None else _SHORT_STEP * duration
            longest = 0.0 if options.diffusion is None else short
            steps = zip(cfl, self.stepper.history._since(first_row, "h_fe"), strict=True)
            if not is_limited and any(c == 0.0 and h_fe > longest for c, h_fe in steps):
                self.context.warn(
                    "With no wave speed, nothing keeps the steps short enough for a source term "
                    "or a custom boundary, and a whole event may be missed. Set solver.dt_max or "
                    "solver.dt_fe_limit; for a smooth source, solver.rtol will do."
                )
