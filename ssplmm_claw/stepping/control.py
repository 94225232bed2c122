"""How long a step is, and whether it stands."""

from dataclasses import dataclass
from math import inf

from ..formulas.method import ROUND_OFF, Method, Step
from .errors import FixedStepError
from .point import Limit, Point
from .tolerance import Tolerance

SAFETY = 0.9  # the paper's gamma, for starting steps
_STARTING_GROWTH = 2.0
# mu is held to this multiple of what the past steps suggest. Where h_FE leaps up or is infinite,
# steps then grow by a bounded factor, and the formulae stay away from their unstable limits.
_MU_GROWTH = 4.0
# A step this many times what the state it reached would allow has leapt over something.
_FAR_TOO_LONG = 2.0
# Where the waves become this much faster within one step, something has been switched on.
_ONSET = 4.0
# Of h_FE. Halving until h_FE changes slowly would never end at a jump.
_SHORTEST_HALVED = 1.0 / 64.0
_RETRY = Limit.RETRY  # looking a member up is slow before Python 3.12

#: The step's size, its multistep formula (None for a starting step), and what set the size.
Plan = tuple[float, Step | None, Limit]


@dataclass(slots=True)
class StepControl:
    """Greedy steps within the SSP bound and the user's limits. ``past`` is oldest first."""

    method: Method
    h_first: float = inf
    h_max: float = inf
    cfl_max: float = inf
    #: The same for ``Point.mean_rate``.
    mean_cfl_max: float = inf
    h_fixed: float | None = None
    tolerance: Tolerance | None = None
    #: The share of their bound that Runge–Kutta steps aim for.
    safety: float = SAFETY
    #: Enforce the two extra conditions of the paper's third-order algorithm.
    check_conditions: bool = False
    #: Whether no step has been taken since the run began, or began anew.
    is_fresh: bool = True

    def plan(self, past: list[Point], longest: float = inf) -> Plan:
        """The next step; after a rejection, at most ``longest``."""
        newest, method, limit = past[-1], self.method, _RETRY
        if self.h_fixed is not None and longest == inf:
            self.check_fixed_step(past)
            return self.h_fixed, self.formula(past, self.h_fixed), Limit.FIXED
        if self.h_max < longest:
            longest, limit = self.h_max, Limit.MAX_STEP
        if newest.cfl_rate * longest > self.cfl_max:
            longest, limit = self.cfl_max / newest.cfl_rate, Limit.CFL
        if newest.mean_rate * longest > self.mean_cfl_max:
            longest, limit = self.mean_cfl_max / newest.mean_rate, Limit.CFL
        if newest.h_tolerated < longest:
            longest, limit = newest.h_tolerated, Limit.TOLERANCE
        if len(past) == method.steps > 1:
            steps, mu, cause = self.steps_and_mu(past)
            step = method.greedy_step(steps, mu)
            if step is not None and step[0] <= longest:
                return step[0], step, cause
            if step is not None or limit is Limit.TOLERANCE:
                step = method.step_of_size(steps, mu, longest, self.tolerance is not None)
            if step is not None:
                return longest, step, limit
        grown = _STARTING_GROWTH * newest.h, Limit.GROWTH
        if self.is_fresh:
            grown = self.h_first, Limit.FIRST_STEP
        h, limit = min((self.starting_size(newest), newest.limit), grown, (longest, limit))
        return h, None, limit

    def formula(self, past: list[Point], h: float) -> Step | None:
        """For a step of size h, which is no longer than the planned one."""
        if not len(past) == self.method.steps > 1:
            return None
        steps, mu, _ = self.steps_and_mu(past)
        return self.method.step_of_size(steps, mu, h, self.tolerance is not None)

    def starting_size(self, point: Point) -> float:
        return self.safety * self.method.rho * point.h_fe

    def stage_retry(self, h: float, stage: Point) -> float | None:
        """None if a starting step may go on from this stage, else the size to redo it with."""
        if h <= self.method.starter.ssp_coefficient * stage.h_fe * (1.0 + ROUND_OFF):
            return None
        return max(0.5 * h, min(min(self.safety, 0.99) * h, self.starting_size(stage)))

    def retry(self, old: Point, new: Point, starting: bool, output: bool) -> float | None:
        """None if the step from ``old`` to ``new`` stands, else the size to redo it with."""
        h = new.h
        if h > _FAR_TOO_LONG * self.method.ssp_coefficient * new.h_fe:
            return 0.5 * h
        if self.h_fixed is not None:
            return None
        if new.cfl_rate > _ONSET * old.cfl_rate and h > _SHORTEST_HALVED * new.h_fe:
            return 0.5 * h
        rho_fe = self.method.rho_fe
        if not self.check_conditions or rho_fe is None or output:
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
        tightest = min(points, key=lambda point: point.h_fe)
        largest = self.method.ssp_coefficient * tightest.h_fe
        limit = f"the {'SSP' if self.method.steps > 1 else 'CFL'} bound of {self.method.name}"
        if tightest.limit is Limit.STIFF_SOURCE:
            limit += " for a stiff source, which solver.step_source would lift"
        if points[-1].cfl_rate * largest > self.cfl_max:
            largest, limit = self.cfl_max / points[-1].cfl_rate, f"CFL number {self.cfl_max:.3g}"
        if self.h_fixed > largest * (1.0 + 0.5 * ROUND_OFF):
            raise FixedStepError(
                f"At t = {points[-1].t:.8g} the fixed step {self.h_fixed:.6g} exceeds {limit}. "
                f"The largest step allowed is {largest!r}: use at most that, or variable steps."
            )

    def steps_and_mu(self, past: list[Point]) -> tuple[list[float], float, Limit]:
        """The past steps, the mu that a formula may use, and what set it."""
        steps, tightest, span, mu = [], past[0], 0.0, past[0].h_fe
        for point in past[1:]:
            steps.append(point.h)
            span += point.h
            if point.h_fe < mu:
                tightest, mu = point, point.h_fe
        suggested = _MU_GROWTH * span / (len(steps) * self.method.ssp_coefficient)
        if mu < suggested:
            return steps, mu, tightest.limit
        return steps, suggested, Limit.GROWTH
