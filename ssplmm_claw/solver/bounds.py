"""``solver.bounds``: its checks, and its share in h_FE."""

from math import ulp
from typing import Any

import numpy as np

from .._types import Array
from ..kernels.bounds import interval, water
from ..kernels.equations import EQUATIONS
from ..kernels.scheme import Scheme
from ..stepping.errors import StepError
from ..stepping.point import Point
from .cells import Cells
from .options import riemann_name
from .ranks import Ranks

_TINY = 1e-100
_FEWEST_ULPS = 1024.0  # of t, in a step that still gets anywhere
_PROMISES = {"gas": "positive density and pressure", "water": "a depth that is not negative"}


def kind_of_bounds(solver: Any) -> str | None:
    """Which bounds the solver's equation can keep: "interval", "gas", "water" or none."""
    equation = EQUATIONS.get(str(riemann_name(solver)))
    return equation.bounded.kind if equation and equation.bounded else None


def check_bounds(solver: Any) -> None:
    bounds, kind = solver.bounds, kind_of_bounds(solver)
    if isinstance(bounds, str):
        valid, supported = bounds == "positive", kind in _PROMISES
    else:
        valid, supported = _is_interval(bounds), kind == "interval"
    if not valid:
        raise ValueError(
            f"solver.bounds = {bounds!r} must be None, 'positive' or (low, high) with low < high."
        )
    if not supported:
        kinds = {name: law.bounded.kind for name, law in EQUATIONS.items() if law.bounded}
        scalar = ", ".join(name for name in kinds if kinds[name] == "interval")
        systems = ", ".join(name for name in kinds if kinds[name] != "interval")
        raise ValueError(
            f"solver.bounds = {bounds!r} is not supported for this Riemann solver. "
            f"(low, high) works with {scalar}; 'positive' works with {systems}."
        )


class Bounds:
    def __init__(self, solver: Any, scheme: Scheme, cells: Cells, ranks: Ranks) -> None:
        self._kind = str(kind_of_bounds(solver))
        self._scheme, self._cells, self._ranks = scheme, cells, ranks
        self._slack = 0.0
        if self._kind == "interval":
            self._low, self._high = map(float, solver.bounds)
            sizes = [abs(bound) for bound in (self._low, self._high) if np.isfinite(bound)]
            self._slack = interval.ROUND_OFF * max(sizes, default=0.0)
            scheme.set_bounds(self._low, self._high, self._slack)
        elif self._kind == "gas":
            scheme.set_bounds(solver.char_decomp == 0)
        self._promise = _PROMISES.get(self._kind) or f"the interval [{self._low}, {self._high}]"

    def start(self, u: Array) -> None:
        """Check the data that a run starts from. NaN is left to the first evaluation."""
        with self._ranks.together():
            self._require_inside(u, ValueError, "The initial data violate", "Correct them")
        if self._kind == "water":
            depth = self._cells.shaped(u)[0]
            (deepest,) = self._ranks.maximum([float(np.nan_to_num(depth).max())])
            self._scheme.set_bounds(water.DRY * deepest + _TINY)

    def check_edit(self, point: Point) -> None:
        cause = f"At t = {point.t:.8g}, before_step has violated"
        self._require_inside(point.u, StepError, cause, "Correct it")

    def euler_step(self, point: Point, longest: float) -> float:
        """The longest forward Euler step from this state that keeps the bounds."""
        h, cell = self._scheme.admissible_step(point.u, point.f, longest)
        if cell >= 0 and not h > _FEWEST_ULPS * ulp(point.t):
            raise StepError(
                f"At t = {point.t:.8g} no step keeps {self._promise} in "
                f"{self._cells.describe(cell)}. A source term or a boundary condition drives the "
                "state out: correct it, or change solver.bounds."
            )
        return h

    def _require_inside(self, u: Array, error: type[Exception], cause: str, remedy: str) -> None:
        q = u.reshape(-1, self._cells.shape[0]).T
        if self._kind == "interval":
            outside = (q[0] < self._low - self._slack) | (q[0] > self._high + self._slack)
        elif self._kind == "water":
            outside = q[0] < 0.0
        else:
            energy = len(self._cells.shape)
            outside = (q[0] <= 0.0) | (2.0 * q[0] * q[energy] <= (q[1:energy] ** 2).sum(axis=0))
        if outside.any():
            cell = int(outside.argmax())
            raise error(
                f"{cause} solver.bounds ({self._promise}): q = {q[:, cell].tolist()} in "
                f"{self._cells.describe(cell)}. {remedy}, or change solver.bounds."
            )


def _is_interval(bounds: Any) -> bool:
    try:
        low, high = bounds
        return float(low) < float(high)
    except (TypeError, ValueError):
        return False
