"""Methods of order three and up with any number of steps."""

from collections.abc import Sequence

import numpy as np

from .._types import Array
from .cone import Cone
from .method import Method, Step
from .optimal import optimal_formula
from .runge_kutta import SSPRK22, SSPRK104

# A greedy step below this share of the usual one would only spoil the steps after it.
_WORTHWHILE = 0.25
# More states gain at most 5% in step size, and make the cone too thin to search quickly.
_MOST_STATES = 30


class AnyOrder(Method):
    """Solves the order conditions afresh for each step, starting from the last solution."""

    def __init__(self, steps: int, order: int) -> None:
        super().__init__(steps)
        self.order = order
        constant_steps = optimal_formula([1.0] * min(steps, _MOST_STATES), order)
        self.ssp_coefficient = self.rho = constant_steps.ssp_coefficient
        # Beyond some k the optimum ignores the oldest states, which would only slow the search.
        self._reach = len(constant_steps.alpha) - int(np.argmax(constant_steps.alpha > 1e-9))
        self.starter = SSPRK22 if order == 3 else SSPRK104

    def greedy_step(self, past: Sequence[float], mu: float) -> Step | None:
        past = self._within_reach(past, mu)
        if len(past) < self.order:
            return None
        cone = Cone(past, mu, self.order)
        span = sum(past)
        found = None
        if self.hint[:1] == (len(past),):
            found = cone.exit_through(np.array(self.hint[1:], dtype=np.intp), past[-1])
        if found is None:
            found = cone.longest_step(mu * span / (span + (self.order - 1) * mu))
        if found is None:
            return None
        h, weights = found
        if h < _WORTHWHILE * self.ssp_coefficient * mu:
            return None
        self.hint = (len(past), *weights.nonzero()[0].tolist())
        return _as_step(h, mu, weights)

    def step_of_size(
        self, past: Sequence[float], mu: float, h: float, accurate: bool = False
    ) -> Step | None:
        past = self._within_reach(past, mu)
        if len(past) < self.order:
            return None
        # A short step has many formulae. Those of a narrow cone are near the optimal one, and
        # so inherit its linear stability.
        narrow = 1.001 * h / self.ssp_coefficient
        for euler_step in (narrow, 1.2 * narrow, mu):
            if euler_step <= mu:
                cone = Cone(past, euler_step, self.order)
                # Most formulae of the widest cone lean on old states, however short the step.
                is_choosy = accurate and euler_step == mu
                weights = cone.accurate_weights(h) if is_choosy else cone.weights(h)
                if weights is not None:
                    return _as_step(h, euler_step, weights)
        return None

    def _within_reach(self, past: Sequence[float], mu: float) -> Sequence[float]:
        """Drop states so old that they would crowd the others together in the basis."""
        past = past[-self._reach :]
        while sum(past) > 2.0 * self._reach * mu:
            past = past[1:]
        return past


def _as_step(h: float, mu: float, weights: Array) -> Step:
    values = weights.tolist()
    count = len(values) // 2
    terms = [
        (delta + gamma, mu * gamma, state)
        for state, delta, gamma in zip(range(-count, 0), values, values[count:], strict=False)
        if delta or gamma
    ]
    alpha, h_beta, states = zip(*sorted(terms, reverse=True), strict=True)
    coefficient = min((h * a / b for a, b, _ in terms if b), default=h / mu)
    return h, coefficient, states, alpha, h_beta
