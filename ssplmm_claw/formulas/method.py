"""What the time loop needs to know about a multistep method."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from .runge_kutta import SSPRK22, RungeKutta

#: ``(h, ssp_coefficient, states, alpha, h_beta)``. ``states`` indexes the past from its end
#: (-1 is the newest) and lists only the states used. A plain tuple, as one is made per step.
Step = tuple[float, float, tuple[int, ...], tuple[float, ...], tuple[float, ...]]

#: Relative room in a comparison with the SSP bound, so that the bound itself passes.
ROUND_OFF = 1e-13


class Method(ABC):
    """A family of k-step formulae of one order. ``past`` is the last k-1 steps, oldest first."""

    order: int
    #: h / h_FE at constant steps.
    ssp_coefficient: float
    #: The paper's varrho: starting steps are at most this share of h_FE.
    rho: float
    #: The paper's varrho_FE, the least ratio of successive h_FE; None where it sets none.
    rho_fe: float | None = None
    starter: RungeKutta = SSPRK22
    #: Whether formulae use f of any state but the newest.
    uses_past_rates = True

    def __init__(self, steps: int) -> None:
        self.steps = steps
        #: Where the search for the next greedy step begins. It decides that step's last bits.
        self.hint: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return f"SSPMSV{self.steps}{self.order}"

    @property
    def storage(self) -> int:
        """Vectors of the solution's size that a multistep step holds, its result included."""
        return self.steps + (self.steps if self.uses_past_rates else 1) + 2

    def at_constant_steps(self) -> Step:
        """The formula for a step of length 1, after others like it."""
        step = self.step_of_size([1.0] * (self.steps - 1), (1.0 + 1e-9) / self.ssp_coefficient, 1.0)
        assert step is not None
        return step

    @abstractmethod
    def greedy_step(self, past: Sequence[float], mu: float) -> Step | None:
        """The longest SSP step, or None if a starting step has to serve."""

    @abstractmethod
    def step_of_size(
        self, past: Sequence[float], mu: float, h: float, accurate: bool = False
    ) -> Step | None:
        """An SSP step of size h, or None if there is none.

        Where there is a choice, ``accurate`` asks for a formula whose error vanishes with h.
        """
