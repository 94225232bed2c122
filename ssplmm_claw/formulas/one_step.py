"""A Runge–Kutta method on its own: a method all of whose steps are starting steps."""

from collections.abc import Sequence

from .method import Method, Step
from .runge_kutta import FORWARD_EULER, SSPRK33, SSPRK104

#: Under PyClaw's names.
RUNGE_KUTTA = {"Euler": FORWARD_EULER, "SSP33": SSPRK33, "SSP104": SSPRK104}


class OneStep(Method):
    uses_past_rates = False

    def __init__(self, name: str) -> None:
        super().__init__(1)
        self._name, self.starter = name, RUNGE_KUTTA[name]
        self.order = self.starter.order
        self.ssp_coefficient = self.rho = self.starter.ssp_coefficient

    @property
    def name(self) -> str:
        return self._name

    def greedy_step(self, past: Sequence[float], mu: float) -> Step | None:
        return None

    def step_of_size(
        self, past: Sequence[float], mu: float, h: float, accurate: bool = False
    ) -> Step | None:
        return None
