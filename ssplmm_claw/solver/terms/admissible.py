"""What the terms have in common that keep the state within a convex set."""

from math import ulp

from ..._types import Array, Function
from ...stepping.errors import StepError
from ...stepping.point import Limit, Point
from .term import Term

_FEWEST_ULPS = 1024.0  # of the time elapsed, in a step that still gets anywhere


class Admissible(Term):
    """Checks the state, and has a share in h_FE. The sweep limits the edges."""

    #: The set, in words.
    promise: str
    #: Kernels with the signatures ``STEP`` and ``SEARCH``, and their parameters.
    step: Function
    search: Function
    given: Array

    def start(self) -> None:
        """NaN is left to the first evaluation."""
        with self.context.ranks.together():
            self.check_initial_data()
        self.context.data.own["t_start_"] = float(self.context.state.t)

    def evaluate(self, point: Point) -> None:
        """Shorten h_FE to the longest forward Euler step from this state that stays inside."""
        cells, aux = self.context.cells, self.context.cells.aux(self.context.state)
        h, cell = self.step(point.u, aux, point.f, point.h_fe, self.given)
        if cell < 0:
            return
        if not h > _FEWEST_ULPS * ulp(point.t - self.context.data.own["t_start_"]):
            raise StepError(
                f"At t = {point.t:.8g} no step keeps {self.promise} in {cells.describe(cell)}. "
                + self._cause()
            )
        point.h_fe, point.limit = h, Limit.BOUNDS

    def check(self, callback: str, t: float, u: Array) -> None:
        cause = f"At t = {t:.8g}, {callback} has violated"
        self._require_inside(u, StepError, cause, "Correct it")

    def check_initial_data(self) -> None:
        u = self.context.cells.flat(self.context.state.q)
        self._require_inside(u, ValueError, "The initial data violate", "Correct them")

    def _cause(self) -> str:
        options = self.context.options
        if options.source is None and options.dq_src is None:
            return (
                "A boundary condition, or a flux that does not keep the bounds, drives the state "
                f"out: correct it, or change solver.{self.option}."
            )
        return (
            "A source term, perhaps a stiff one, or a boundary condition drives the state out: "
            f"correct it, or change solver.{self.option}. A sink that is to stop at the bound, "
            "such as infiltration, goes in solver.step_source, where it can take no more than "
            "there is."
        )

    def _require_inside(self, u: Array, error: type[Exception], cause: str, remedy: str) -> None:
        cells, name = self.context.cells, f"solver.{self.option}"
        cell = self.search(u, cells.aux(self.context.state), self.given)
        if cell >= 0:
            q = u.reshape(-1, cells.shape[0])[cell].tolist()
            raise error(
                f"{cause} {name} ({self.promise}): q = {q} in {cells.describe(cell)}. "
                f"{remedy}, or change {name}."
            )
