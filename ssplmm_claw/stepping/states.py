"""New states from old ones: by a multistep formula, or by the stages of a Runge–Kutta step."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from .._types import Array
from ..formulas.method import Step
from ..formulas.runge_kutta import RungeKutta
from .point import Point, RightHandSide
from .update import combine

#: Stands for an array that a point no longer has.
RECYCLED = np.zeros(0)

#: Evaluates a stage. Returns None if the step may go on from it, else a better size.
StageCheck = Callable[[Point], float | None]


class States:
    """With ``recycle``, a released point's arrays are used again, so steps allocate nothing."""

    def __init__(self, rhs: RightHandSide, size: int, recycle: bool) -> None:
        self.threads = 1
        self._rhs, self._recycle = rhs, recycle
        self._spare: list[Array] = []
        self._size = size

    def copy_of(self, t: float, h: float, u: Array) -> Point:
        """With a copy of ``u``, flattened in Fortran order."""
        point = Point(t, h, self._take(), self._take())
        point.u.reshape(u.shape, order="F")[...] = u
        return point

    def by_formula(self, past: list[Point], t: float, formula: Step) -> Point:
        h, _, which, alpha, h_beta = formula
        rhs, new = self._rhs, Point(t, h, self._take(), self._take(), past[-1].notes)
        if rhs.flow is None:
            combine(new.u, past, which, alpha, h_beta, self.threads)
        else:
            self._carry_forward(new, past, formula, rhs.flow)
        if rhs.implicit is not None:
            rhs.implicit(sum(h_beta), new.u)
        return new

    def by_stages(
        self, method: RungeKutta, old: Point, t: float, h: float, check: StageCheck
    ) -> tuple[Point, float | None]:
        """The new state and None; or a stage that shows h is too long, and a better size."""
        flow, stages, retry = self._rhs.flow, [old], None
        if flow is not None:  # Strang's splitting
            stages = [self.copy_of(old.t, h, old.u)]
            stages[0].notes = old.notes
            flow(old.t, 0.5 * h, stages[0].u)
            retry = check(stages[0])
        for row, finished in zip(method.rows, _finished_stages(method), strict=True):
            if retry is not None:
                break
            stage = Point(min(t, old.t + row.c * h), h, self._take(), RECYCLED, stages[-1].notes)
            h_beta = tuple([h * beta for beta in row.beta])
            self._combine(stage.u, stages, row.stages, row.alpha, h_beta)
            for used in finished:
                if stages[used] is not old:
                    self.release(stages[used])
            stage.f = self._take()
            stages.append(stage)
            if row is not method.rows[-1]:
                retry = check(stage)
        for earlier in stages[:-1]:
            if earlier is not old:
                self.release(earlier)
        if retry is None:
            stages[-1].t = t
            if flow is not None:
                flow(old.t + 0.5 * h, 0.5 * h, stages[-1].u)
        return stages[-1], retry

    def release(self, point: Point) -> None:
        if self._recycle:
            u, f = point.u, point.f
            point.u = point.f = RECYCLED
            if f is not RECYCLED:
                self._spare.append(f)
            if u is not RECYCLED:
                self._spare.append(u)

    def release_rate(self, point: Point) -> None:
        if self._recycle and point.f is not RECYCLED:
            f, point.f = point.f, RECYCLED
            self._spare.append(f)

    def _combine(
        self,
        out: Array,
        points: Sequence[Point],
        which: tuple[int, ...],
        alpha: tuple[float, ...],
        h_beta: tuple[float, ...],
    ) -> None:
        combine(out, points, which, alpha, h_beta, self.threads)
        if self._rhs.implicit is not None:
            self._rhs.implicit(sum(h_beta), out)

    def _carry_forward(
        self,
        new: Point,
        past: list[Point],
        formula: Step,
        flow: Callable[[float, float, Array], None],
    ) -> None:
        """The mean of forward Euler steps, each carried to the new time by the source's flow.

        Splitting around the whole step would be inconsistent, since the past states miss it.
        """
        h, _, which, alpha, h_beta = formula
        terms = [Point(0.0, 0.0, array, array) for array in (new.u, new.f)]
        so_far = 0.0
        for state, weight, rate_weight in zip(which, alpha, h_beta, strict=True):
            if weight == 0.0:
                continue
            term = new.f if so_far else new.u
            if rate_weight:
                combine(term, past, (state,), (1.0,), (rate_weight / weight,), self.threads)
            else:
                term[:] = past[state].u
            flow(past[state].t, h + sum(later.h for later in past[:state:-1]), term)
            if so_far:
                share = weight / (so_far + weight)
                combine(new.u, terms, (0, 1), (1.0 - share, share), (0.0, 0.0), self.threads)
            so_far += weight

    def _take(self) -> Array:
        return self._spare.pop() if self._spare else np.empty(self._size)


@cache
def _finished_stages(method: RungeKutta) -> list[list[int]]:
    """For each row, the stages that it is the last to use."""
    last = {stage: row for row in method.rows for stage in row.stages}
    return [[stage for stage in row.stages if last[stage] is row] for row in method.rows]
