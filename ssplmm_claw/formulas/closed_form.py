"""The paper's methods, which use only the newest and the oldest state."""

from collections.abc import Sequence
from math import sqrt

from .method import ROUND_OFF, Method, Step

_LONGEST_SPAN = sqrt(8.0)


class SecondOrder(Method):
    """SSPMSVk2, which has an SSP step after any past."""

    order = 2
    rho = 1.0
    uses_past_rates = False

    def __init__(self, steps: int) -> None:
        super().__init__(steps)
        self.ssp_coefficient = (steps - 2) / (steps - 1)

    def greedy_step(self, past: Sequence[float], mu: float) -> Step | None:
        span = sum(past)
        return self.step_of_size(past, mu, mu * (span / (span + mu)))

    def step_of_size(
        self, past: Sequence[float], mu: float, h: float, accurate: bool = False
    ) -> Step | None:
        inverse_omega = h / sum(past)
        coefficient = 1.0 - inverse_omega
        if h > coefficient * mu * (1.0 + ROUND_OFF):
            return None
        oldest = inverse_omega * inverse_omega
        h_beta = h * (1.0 + inverse_omega)
        return h, coefficient, (-1, -self.steps), (1.0 - oldest, oldest), (h_beta, 0.0)


class ThirdOrder(Method):
    """SSPMSV43 and SSPMSV53."""

    order = 3

    def __init__(self, steps: int) -> None:
        super().__init__(steps)
        self.ssp_coefficient = (steps - 3) / (steps - 1)
        self.rho, self.rho_fe = {4: (0.6, 0.9), 5: (0.57, 0.962)}[steps]

    def greedy_step(self, past: Sequence[float], mu: float) -> Step | None:
        span = sum(past)
        if span > _LONGEST_SPAN * mu:
            return self.greedy_step(past[1:], mu) if len(past) > 3 else None
        return _third_order(len(past), span, mu, mu * (span / (span + 2.0 * mu)))

    def step_of_size(
        self, past: Sequence[float], mu: float, h: float, accurate: bool = False
    ) -> Step | None:
        span = sum(past)
        if span > _LONGEST_SPAN * mu:
            return self.step_of_size(past[1:], mu, h) if len(past) > 3 else None
        return _third_order(len(past), span, mu, h)


def _third_order(count: int, span: float, mu: float, h: float) -> Step | None:
    """After ``count`` steps, whose sum is ``span``."""
    x = h / span  # 1 / omega, which stays finite however short the step
    more, growth = 1.0 + x, 3.0 + 2.0 * x
    newest_ratio, oldest_ratio = 1.0 - 2.0 * x, x * growth / more
    coefficient = newest_ratio if newest_ratio < oldest_ratio else oldest_ratio
    if h > coefficient * mu * (1.0 + ROUND_OFF):
        return None
    oldest = x * x * growth
    return h, coefficient, (-1, -1 - count), (1.0 - oldest, oldest), (h * more * more, h * x * more)
