"""The time loop."""

from copy import copy
from math import inf, ulp

import numpy as np

from .._types import Array
from .control import Plan, StepControl
from .errors import StepError
from .history import StepHistory
from .point import Point, RightHandSide
from .update import combine

_RECYCLED = np.zeros(0)
_FIXED_STEP_SNAP = 1e-7  # in steps: how far round-off may carry fixed steps from an output time


class Stepper:
    """Takes SSP steps, and reaches output times by side steps that the run does not go on from.

    Nothing changes until a step is accepted, so after any exception the run can continue.
    With ``recycle``, the arrays of a point are reused once the stepper has moved past it.
    """

    def __init__(
        self, rhs: RightHandSide, control: StepControl, history: StepHistory, recycle: bool = True
    ) -> None:
        self.rhs = rhs
        self.control = control
        self.history = history
        self.threads = 1
        self._recycle = recycle
        self._past: list[Point] = []
        self._plan: Plan | None = None
        self._output: Point | None = None
        self._spare: list[Array] = []
        self._size = 0

    @property
    def started(self) -> bool:
        return bool(self._past)

    @property
    def newest(self) -> Point:
        """The last accepted state."""
        return self._past[-1]

    def start(self, t: float, u: Array, h: float) -> Point:
        """Forget the past, and go on from a copy of ``u`` (flattened in Fortran order)."""
        self._release_output()
        past, self._past, self._plan = self._past, [], None
        for old in past:
            self._release(old)
        if u.size != self._size:
            self._size, self._spare = u.size, []
        point = Point(t, h, self._take(), self._take())
        point.u.reshape(u.shape, order="F")[...] = u
        self._evaluate(point, False)
        self._past = [point]
        return point

    def replan(self) -> None:
        """Choose the next step afresh, because the control's limits have changed."""
        self._plan = None

    def advance(self, t_out: float = inf, look_ahead: bool = True) -> Point:
        """Take the next step, or if that would pass ``t_out``, the side step to it.

        Without ``look_ahead`` a side step is neither evaluated nor checked. That suits a time
        inside a step that has already been accepted.
        """
        if self._output is not None:
            self._release_output()
        control, past = self.control, self._past
        old = past[-1]
        while True:
            if self._plan is None:
                self._plan = control.plan(past)
            h, formula = self._plan
            t = old.t + h
            if t == old.t or t == inf:
                raise self.collapse(h)
            if control.h_fixed is not None and abs(t - t_out) < _FIXED_STEP_SNAP * h:
                t = t_out
            output = t > t_out
            if output:
                t = t_out
                h, formula = control.of_size(past, t - old.t)

            retry = None
            if formula is None:
                new, retry = self._runge_kutta(t, h)
                coefficient = control.method.starter.ssp_coefficient
            else:
                new = Point(t, h, self._take(), self._take())
                _, coefficient, which, alpha, h_beta = formula
                combine(new.u, past, which, alpha, h_beta, self.threads)
            if retry is None and (look_ahead or not output):
                self._evaluate(new, False)
                # An edit may not be repeatable, so the state that holds it is never thrown away.
                if not new.edited:
                    if new.redo:
                        self._release(new)
                        continue
                    retry = control.retry(old, new, formula is None, output)
            if retry is None:
                row = (t, h, old.h_fe, h * old.cfl_rate, coefficient, formula is None)
                return self._accept(new, row, output)
            self._reject(new, retry, output)

    def furthest(self, t_shown: float) -> Point:
        """After a failure: the newest state, or the side step to ``t_shown`` if that is later."""
        if self._output is not None:
            return self._output
        newest = self.newest
        if t_shown > newest.t:
            h, formula = self.control.of_size(self._past, t_shown - newest.t)
            if formula is not None:
                self._output = Point(t_shown, h, self._take(), _RECYCLED)
                combine(self._output.u, self._past, *formula[2:], self.threads)
                return self._output
        return newest

    def fork(self) -> "Stepper":
        """A stepper with the same past and a record of its own. Needs ``recycle=False``."""
        twin = copy(self)
        twin.history = StepHistory()
        return twin

    def collapse(self, h: float) -> StepError:
        t = self.newest.t
        if t + h == inf:
            return StepError(f"At t = {t:.8g} nothing bounds the step. Set a largest step size.")
        return StepError(
            f"At t = {t:.8g} the step has shrunk to {h:.3g}, which is too small to advance t. "
            + self.rhs.remedy_for_tiny_steps
        )

    def check_reachable(self, t_out: float) -> None:
        """Raise if steps of the present size would stall in round-off before ``t_out``."""
        h = min(self.newest.h_fe, self.control.h_max)
        if h < 0.5 * ulp(t_out) < inf:
            raise self.collapse(h)

    def _runge_kutta(self, t: float, h: float) -> tuple[Point, float | None]:
        """The new state and None; or a stage that shows h is too long, and a better size."""
        stages = [self._past[-1]]
        rows = self.control.method.starter.rows
        for number, row in enumerate(rows, start=1):
            stage = Point(min(t, stages[0].t + row.c * h), h, self._take(), _RECYCLED)
            h_beta = tuple([h * beta for beta in row.beta])
            combine(stage.u, stages, row.stages, row.alpha, h_beta, self.threads)
            for used in row.stages:
                if used and not any(used in later.stages for later in rows[number:]):
                    self._release(stages[used])
            stage.f = self._take()
            if number == len(rows):
                break
            self._evaluate(stage, True)
            retry = self.control.stage_retry(h, stage)
            if retry is not None:
                for earlier in stages[1:]:
                    self._release(earlier)
                return stage, retry
            stages.append(stage)
        stage.t = t
        return stage, None

    def _accept(self, new: Point, row: tuple[float, ...], output: bool) -> Point:
        past = self._past
        if new.edited:
            kept, dropped = [new], past
        elif output:
            self._release_rate(new)
            self._output = new
            self.history.outputs._add_row(row)
            return new
        elif len(past) == self.control.method.steps:
            kept, dropped = past[1:], past[:1]
            kept.append(new)
        else:
            kept, dropped = [*past, new], []
        self._past, self._plan = kept, None
        self.history._add_row(row)
        if new.edited:
            self.control.h_first = max(self.control.h_first, 2.0 * new.h)
        if not self.control.method.uses_past_rates:
            self._release_rate(past[-1])
        for point in dropped:
            self._release(point)
        return new

    def _reject(self, new: Point, retry: float, output: bool) -> None:
        self.history.rejected += 1
        self._release(new)
        self.control.check_fixed_step([new])
        if output:
            # Halve the planned step, as a run without this output would have done.
            assert self._plan is not None
            retry = self._plan[0]
            while retry >= new.h:
                retry *= 0.5
        self._plan = self.control.plan(self._past, retry)

    def _evaluate(self, point: Point, stage: bool) -> None:
        self.history.rhs_evaluations += 1
        self.rhs.evaluate(point, stage)

    def _take(self) -> Array:
        return self._spare.pop() if self._spare else np.empty(self._size)

    def _release(self, point: Point) -> None:
        if self._recycle:
            u, f = point.u, point.f
            point.u = point.f = _RECYCLED
            if f is not _RECYCLED:
                self._spare.append(f)
            if u is not _RECYCLED:
                self._spare.append(u)

    def _release_rate(self, point: Point) -> None:
        if self._recycle and point.f is not _RECYCLED:
            f, point.f = point.f, _RECYCLED
            self._spare.append(f)

    def _release_output(self) -> None:
        output, self._output = self._output, None
        if output is not None:
            self._release(output)
