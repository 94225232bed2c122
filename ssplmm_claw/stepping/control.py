"""How long a step is, and whether it stands."""

from dataclasses import dataclass
from math import inf

from ..formulas.method import ROUND_OFF, Method, Step
from .errors import FixedStepError
from .point import Point

_SAFETY = 0.9  # the paper's gamma, for starting steps
_STARTING_GROWTH = 2.0
# mu is held to this multiple of what the past steps suggest. Where h_FE leaps up or is infinite,
# steps then grow by a bounded factor, and the formulae stay away from their unstable limits.
_MU_GROWTH = 4.0
# A step this many times what the state it reached would allow has leapt over something.
_FAR_TOO_LONG = 2.0
# The paper halves until h_FE changes slowly, which at a jump it never does.
_SHORTEST_HALVED = 1.0 / 64.0

#: The step's size, and its multistep formula; None for a starting step.
Plan = tuple[float, Step | None]


@dataclass(slots=True)
class StepControl:
    """Greedy steps within the SSP bound and the user's limits. ``past`` is oldest first."""

    method: Method
    h_first: float = inf
    h_max: float = inf
    cfl_max: float = inf
    h_fixed: float | None = None
    #: Enforce the two extra conditions of the paper's third-order algorithm.
    check_conditions: bool = False

    def plan(self, past: list[Point], longest: float = inf) -> Plan:
        """The next step, at most ``longest``."""
        newest, method = past[-1], self.method
        if self.h_fixed is not None and longest == inf:
            self.check_fixed_step(past)
            return self.of_size(past, self.h_fixed)
        if self.h_max < longest:
            longest = self.h_max
        if newest.cfl_rate * longest > self.cfl_max:
            longest = self.cfl_max / newest.cfl_rate
        if len(past) == method.steps:
            steps, mu = self._steps_and_mu(past)
            step = method.greedy_step(steps, mu)
            if step is not None and step[0] > longest:
                step = method.step_of_size(steps, mu, longest)
            if step is not None:
                return step[0], step
        grown = _STARTING_GROWTH * newest.h if len(past) > 1 else self.h_first
        return min(self.starting_size(newest), grown, longest), None

    def of_size(self, past: list[Point], h: float) -> Plan:
        """A step of size h, which is no longer than the planned one."""
        if len(past) < self.method.steps:
            return h, None
        return h, self.method.step_of_size(*self._steps_and_mu(past), h)

    def starting_size(self, point: Point) -> float:
        return _SAFETY * self.method.rho * point.h_fe

    def stage_retry(self, h: float, stage: Point) -> float | None:
        """None if a starting step may go on from this stage, else the size to redo it with."""
        if h <= self.method.starter.ssp_coefficient * stage.h_fe:
            return None
        return max(0.5 * h, min(_SAFETY * h, self.starting_size(stage)))

    def retry(self, old: Point, new: Point, starting: bool, output: bool) -> float | None:
        """None if the step from ``old`` to ``new`` stands, else the size to redo it with."""
        h = new.h
        if h > _FAR_TOO_LONG * self.method.ssp_coefficient * new.h_fe:
            return 0.5 * h
        rho_fe = self.method.rho_fe
        if not self.check_conditions or rho_fe is None or output or self.h_fixed is not None:
            return None
        lesser, greater = sorted((old.h_fe, new.h_fe))
        if lesser < rho_fe * greater and h > _SHORTEST_HALVED * lesser:
            return 0.5 * h
        if starting and h > self.method.rho * new.h_fe:
            return self.starting_size(new)
        return None

    def check_fixed_step(self, points: list[Point]) -> None:
        """Raise if there is a fixed step and it is too long for one of these states."""
        if self.h_fixed is None:
            return
        largest = self.method.ssp_coefficient * min(point.h_fe for point in points)
        limit = f"the SSP bound of {self.method.name}"
        if points[-1].cfl_rate * largest > self.cfl_max:
            largest, limit = self.cfl_max / points[-1].cfl_rate, f"CFL number {self.cfl_max:.3g}"
        if self.h_fixed > largest * (1.0 + 0.5 * ROUND_OFF):
            raise FixedStepError(
                f"At t = {points[-1].t:.8g} the fixed step {self.h_fixed:.6g} exceeds {limit}. "
                f"The largest step allowed is {largest!r}: use at most that, or variable steps."
            )

    def _steps_and_mu(self, past: list[Point]) -> tuple[list[float], float]:
        steps, mu = [], past[0].h_fe
        for point in past[1:]:
            steps.append(point.h)
            if point.h_fe < mu:
                mu = point.h_fe
        suggested = _MU_GROWTH * sum(steps) / (len(steps) * self.method.ssp_coefficient)
        return steps, mu if mu < suggested else suggested
