"""The time loop."""

from math import inf, nextafter, ulp

from .._types import Array
from .control import Plan, StepControl
from .errors import NotFiniteError, StepError
from .history import StepHistory, packed_row
from .point import Limit, Point, RightHandSide
from .states import States
from .tolerance import Tolerance

_FIXED_STEP_SNAP = 1e-7  # in steps: how far round-off may carry fixed steps from an output time
_NEGLIGIBLE = 1e-12  # in steps: how far a step may pass an output time that its clock shows
_LEAST_GROWTH = 1.001  # of steps that are not stalled, from one look to the next
_MOST_STIFF_STEPS = 1e9
# In tolerances. Rejecting a side step shortens the planned step, which must be sure to fail too.
_SIDE_STEP_ERROR = 4.0
_FEWEST_ULPS = 16.0  # of t, in a step whose NaN a shorter one may yet avoid


class Stepper:
    """Takes SSP steps, and reaches output times by side steps that the run does not go on from.

    Nothing changes until a step is accepted, so after any exception the run can continue.
    A state has ``size`` values. With ``recycle``, the arrays of a point are reused once the
    stepper has moved past it.
    """

    def __init__(
        self,
        rhs: RightHandSide,
        control: StepControl,
        history: StepHistory,
        size: int,
        recycle: bool = True,
    ) -> None:
        self.rhs = rhs
        self.control = control
        self.history = history
        self.states = States(rhs, size, recycle)
        #: The accepted states that are still needed, oldest first.
        self.past: list[Point] = []
        #: The next step, once chosen.
        self.plan: Plan | None = None
        #: How many steps pass between two looks for a stall.
        self.patience = 1024
        self._output: Point | None = None
        self._steps_unwatched, self._h_watched = 0, 0.0

    @property
    def newest(self) -> Point:
        """The last accepted state."""
        return self.past[-1]

    @property
    def shown(self) -> Point:
        """What the last step returned."""
        return self._output or self.past[-1]

    def forget(self) -> None:
        self._release_output()
        past, self.past, self.plan = self.past, [], None
        for old in past:
            self.states.release(old)

    def start(self, t: float, u: Array, h: float) -> Point:
        """Forget the past, and go on from a copy of ``u`` (flattened in Fortran order)."""
        self.forget()
        point = self.states.copy_of(t, h, u)
        self._evaluate(point, False)
        if self.control.tolerance is not None:
            point.h_tolerated = self.control.tolerance.first_step(point, self.rhs)
        self.past, self.control.is_fresh = [point], True
        return point

    def advance(self, t_out: float = inf) -> Point:
        """Take the next step, or if that would pass ``t_out``, the side step to it."""
        if self._output is not None:
            self._release_output()
        control, past = self.control, self.past
        old = past[-1]
        while True:
            h, formula, limit = self.plan = self.plan or control.plan(past)
            t, lag = self._time_after(old, h)
            output = t + h >= t_out
            if output:  # or at least near one
                remaining = (t_out - old.t) - old.lag
                if control.h_fixed is not None and abs(remaining - h) < _FIXED_STEP_SNAP * h:
                    t, lag = t_out, 0.0
                output = t > t_out or (t == t_out and lag > _NEGLIGIBLE * h)
            if output:
                # By round-off, the lag can reach an output time one tick of the clock away.
                h = remaining if remaining > 0.0 else t_out - old.t
                t, lag, limit = t_out, 0.0, Limit.OUTPUT
                formula = control.formula(past, h)

            try:
                if formula is None:
                    starter = control.method.starter
                    new, retry = self.states.by_stages(starter, old, t, h, self._check_stage)
                    coefficient = starter.ssp_coefficient
                else:
                    new, retry = self.states.by_formula(past, t, formula), None
                    coefficient = formula[1]
                if retry is None:
                    new.lag = lag
                    self.history.rhs_evaluations += 1
                    self.rhs.evaluate(new, False)
            except NotFiniteError:
                if control.tolerance is None or h < _FEWEST_ULPS * ulp(old.t):
                    raise
                self._plan_again(h, 0.5 * h, output)
                continue

            # An edit may not be repeatable, so the state that holds it is never thrown away.
            if retry is None and not new.edited:
                if new.redo:
                    self.states.release(new)
                    continue
                retry = control.retry(old, new, formula is None, output)
                if retry is None and control.tolerance is not None:
                    retry = self._check_error(control.tolerance, new, formula is None, output)
            if retry is None:
                cfl = h * old.cfl_rate
                row = packed_row(t, h, old.h_fe, cfl, coefficient, formula is None, limit)
                return self._accept(new, row, output)
            self.states.release(new)
            control.check_fixed_step([new])
            self._plan_again(h, retry, output)

    def watch_for_stall(self, t_out: float) -> None:
        """Call after each step. Raises if steps are too short for ``t_out``, and not growing."""
        self._steps_unwatched += 1
        if self._steps_unwatched < self.patience:
            return
        newest, before = self.newest, self._h_watched
        self._steps_unwatched, self._h_watched = 0, newest.h
        shortest = 0.5 * ulp(t_out)
        if newest.limit is Limit.STIFF_SOURCE:
            shortest = (t_out - newest.t) / _MOST_STIFF_STEPS
        if newest.h < min(shortest, _LEAST_GROWTH * before) and t_out < inf:
            raise self._collapse(newest.h)

    def furthest(self, t_shown: float) -> Point:
        """After a failure: the newest state, or the side step to ``t_shown`` if that is later."""
        newest = self.newest
        if self._output is None and t_shown > newest.t and self.rhs.flow is None:
            formula = self.control.formula(self.past, (t_shown - newest.t) - newest.lag)
            if formula is not None:
                self._output = self.states.by_formula(self.past, t_shown, formula)
        return self.shown

    def _time_after(self, old: Point, h: float) -> tuple[float, float]:
        """The clock, rounded down, and its lag."""
        elapsed = old.lag + h
        t = old.t + elapsed
        if t - old.t > elapsed and t < inf:
            t = nextafter(t, -inf)
        if h < ulp(old.t) or t == inf:
            raise self._collapse(h)
        return t, elapsed - (t - old.t)

    def _collapse(self, h: float) -> StepError:
        t = self.newest.t
        if t + h == inf:
            return StepError(f"At t = {t:.8g} nothing bounds the step. Set a largest step size.")
        return StepError(
            f"At t = {t:.8g} the step has shrunk to {h:.3g}, which is too small to advance t. "
            + self.rhs.remedy_for_tiny_steps(self.newest)
        )

    def _check_stage(self, stage: Point) -> float | None:
        self._evaluate(stage, True)
        return self.control.stage_retry(stage.h, stage)

    def _check_error(
        self, tolerance: Tolerance, new: Point, starting: bool, output: bool
    ) -> float | None:
        error = tolerance.error(self.control.method, self.past, new, starting, self.rhs)
        # Halved whatever the error, so that a failed side step leads to the same sizes.
        return None if error <= (_SIDE_STEP_ERROR if output else 1.0) else 0.5 * new.h

    def _accept(self, new: Point, row: bytes, output: bool) -> Point:
        past, control = self.past, self.control
        if output and not new.edited:
            self.states.release_rate(new)
            self._output = new
            self.history.outputs._add_row(row)
            return new
        method, has_tolerance = control.method, control.tolerance is not None
        is_full = len(past) >= (max(method.steps, method.order) if has_tolerance else method.steps)
        kept = [new] if new.edited else past[is_full:] + [new]
        self.past, self.plan, control.is_fresh = kept, None, new.edited
        self.history._add_row(row)
        if not (method.uses_past_rates or has_tolerance):
            self.states.release_rate(past[-1])
        if new.edited:
            control.h_first = max(control.h_first, 2.0 * new.h)
            for point in past:
                self.states.release(point)
        elif is_full:
            self.states.release(past[0])
        return new

    def _plan_again(self, rejected: float, retry: float, output: bool) -> None:
        self.history.rejected += 1
        if output:
            # Halve the planned step, as a run without this output would have done.
            assert self.plan is not None
            retry = self.plan[0]
            while retry >= rejected:
                retry *= 0.5
        self.plan = self.control.plan(self.past, retry)

    def _evaluate(self, point: Point, stage: bool) -> None:
        self.history.rhs_evaluations += 1
        self.rhs.evaluate(point, stage)

    def _release_output(self) -> None:
        output, self._output = self._output, None
        if output is not None:
            self.states.release(output)
