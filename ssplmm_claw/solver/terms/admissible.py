"""What the terms have in common that keep the state within a convex set."""

from math import ulp

from ..._types import Array, Function
from ...equations.user import Equation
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
    #: The last bound that it set on h_FE, and the cell that asked for it.
    _tightest = 0.0, 0

    def start(self) -> None:
        """NaN is left to the first evaluation."""
        with self.context.ranks.together():
            self.check_initial_data()
        self.context.data.own["t_start_"] = float(self.context.state.t)

    def evaluate(self, point: Point) -> None:
        """Shorten h_FE to the longest forward Euler step from this state that stays inside."""
        aux = self.context.cells.aux(self.context.state)
        h, cell = self.step(point.u, aux, point.f, point.h_fe, self.given)
        if cell < 0:
            return
        if not h > _FEWEST_ULPS * ulp(point.t - self.context.data.own["t_start_"]):
            raise StepError(f"At t = {point.t:.8g} no step keeps {self._failure_in(cell)}")
        point.h_fe, point.limit, self._tightest = h, Limit.BOUNDS, (h, cell)

    def explain_tiny_steps(self, point: Point) -> str | None:
        h, cell = self._tightest
        is_ours = point.limit is Limit.BOUNDS and h == point.h_fe
        return f"No longer step keeps {self._failure_in(cell)}" if is_ours else None

    def check(self, callback: str, t: float, u: Array) -> None:
        cause = f"At t = {t:.8g}, {callback} has violated"
        self._require_inside(u, StepError, cause, "Correct it")

    def check_initial_data(self) -> None:
        u = self.context.cells.flat(self.context.state.q)
        remedy = "Correct them (clip them, if a text file or float32 has rounded them)"
        self._require_inside(u, ValueError, "The initial data violate", remedy)

    def describe(self, q: list[float]) -> str:
        return f"q = {q}"

    def _failure_in(self, cell: int) -> str:
        options = self.context.options
        culprits, hints = "A boundary condition, or a flux that does not keep the bounds,", ""
        if options.source is not None or options.dq_src is not None:
            culprits = "A source term, perhaps a stiff one, or a boundary condition"
            hints += (
                " A sink that is to stop at the bound, such as infiltration, goes in "
                "solver.step_source, where it can take no more than there is."
            )
        if options.diffusion is not None:
            hints += (
                " solver.diffusion can do that too: by mixed derivatives, at an empty cell, or "
                "with numbers that differ between the components of a gas."
            )
        rp = options.rp
        if isinstance(rp, Equation) and rp.num_eqn > 1 and rp.primitive is None:
            hints += " Near vacuum, it helps to give the Equation primitive and conserved."
        return (
            f"{self.promise} in {self.context.cells.describe(cell)}. {culprits} drives the state "
            f"out: correct it, or change solver.{self.option}.{hints}"
        )

    def _require_inside(self, u: Array, error: type[Exception], cause: str, remedy: str) -> None:
        cells, name = self.context.cells, f"solver.{self.option}"
        cell = self.search(u, cells.aux(self.context.state), self.given)
        if cell >= 0:
            q = u.reshape(-1, cells.shape[0])[cell].tolist()
            raise error(
                f"{cause} {name} ({self.promise}): {self.describe(q)} in {cells.describe(cell)}. "
                f"{remedy}, or change {name}."
            )
