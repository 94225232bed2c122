"""``solver.bounds``: its checks, and its share in h_FE."""

from math import ulp
from typing import Any

import numpy as np

from .._jit import compiled
from .._types import Array
from ..equations import BUILT_IN
from ..equations.law import Law
from ..kernels import bounds as kernels
from ..kernels.faces import Layout
from ..stepping.errors import StepError
from ..stepping.point import Limit, Point
from .physics import entry_of, has_bed
from .run_numbers import Numbers
from .share import Share

# Water below this share of the greatest initial depth counts as dry: on a flat bed, and over one.
_DRY, _DRY_OVER_A_BED = 1e-12, 1e-5
_TINY = 1e-100
_FEWEST_ULPS = 1024.0  # of the time elapsed, in a step that still gets anywhere


def can_keep_positive(solver: Any) -> bool:
    law = entry_of(solver).bounded
    return law is not None and law.positive is not None


def check_bounds(solver: Any) -> None:
    bounds, law = solver.bounds, entry_of(solver).bounded
    if isinstance(bounds, str):
        valid, supported = bounds == "positive", can_keep_positive(solver)
    else:
        valid, supported = _is_interval(bounds), law is not None and law.num_eqn == 1
    if not valid:
        raise ValueError(
            f"solver.bounds = {bounds!r} must be None, 'positive' or (low, high) with low < high."
        )
    if not supported:
        laws = {name: entry.bounded for name, entry in BUILT_IN.items() if entry.bounded}
        scalar = ", ".join(name for name in laws if laws[name].num_eqn == 1)
        systems = ", ".join(name for name in laws if laws[name].positive)
        raise ValueError(
            f"solver.bounds = {bounds!r} is not supported for this Riemann solver. (low, high) "
            f"works with a scalar Equation and with {scalar}; 'positive' works with an Equation "
            f"that has positive=, and with {systems}."
        )


class Bounds:
    def __init__(self, solver: Any, state: Any, law: Law, share: Share, numbers: Numbers) -> None:
        self._share, self._numbers, self._has_bed = share, numbers, has_bed(solver)
        layout = Layout(state.num_eqn, state.num_aux, -1)
        #: ``(mean, low, high, aux, p) -> (low, high)``; None if the law's own edges are limited.
        self.limit: Any
        if isinstance(solver.bounds, str):
            numbers.own["dry_depth"] = _TINY
            self._promise, positive = law.promise, law.positive
            self.limit = None if self._has_bed else law.limit or kernels.limit_to_positive(positive)
            self._given = numbers.for_kernel("bounds", [positive], state)
            step = kernels.positive_step(positive, layout, self._given.pattern)
        else:
            low, high = map(float, solver.bounds)
            size = max([abs(bound) for bound in (low, high) if np.isfinite(bound)], default=0.0)
            numbers.own.update(low_=low, high_=high, slack_=kernels.ROUND_OFF * size)
            self._promise, positive = f"the interval [{low}, {high}]", kernels.in_interval
            self.limit = kernels.limit_to_interval
            self._given = numbers.for_kernel("bounds", [positive], state)
            step = kernels.interval_step(self._given.pattern)
        self._step = compiled(step, kernels.STEP)
        search = kernels.search(positive, law.may_vanish, layout, self._given.pattern)
        self._search = compiled(search, kernels.SEARCH)
        if self._has_bed:
            self._check_initial_data(state)

    def start(self, state: Any) -> None:
        """Check the data that a run starts from. NaN is left to the first evaluation."""
        ranks, own = self._share.ranks, self._numbers.own
        with ranks.together():
            self._check_initial_data(state)
        own["t_start_"] = float(state.t)
        if "dry_depth" in own:
            (deepest,) = ranks.maximum([float(np.nan_to_num(state.q[0]).max())])
            own["dry_depth"] = _DRY * deepest + _TINY
            if self._has_bed:
                tolerance = float(state.problem_data.get("dry_tolerance", np.inf))
                thin = min(tolerance, _DRY_OVER_A_BED * deepest or tolerance)
                own["dry_depth"] = max(own["dry_depth"], thin if thin < np.inf else 0.0)
        self._numbers.update(state)

    def check_after(self, callback: str, t: float, u: Array, state: Any) -> None:
        cause = f"At t = {t:.8g}, {callback} has violated"
        self._require_inside(u, state, StepError, cause, "Correct it")

    def restrict(self, point: Point, state: Any) -> None:
        """Shorten h_FE to the longest forward Euler step from this state that keeps the bounds."""
        cells = self._share.cells
        h, cell = self._step(point.u, cells.aux(state), point.f, point.h_fe, self._given.values)
        if cell < 0:
            return
        if not h > _FEWEST_ULPS * ulp(point.t - self._numbers.own["t_start_"]):
            raise StepError(
                f"At t = {point.t:.8g} no step keeps {self._promise} in {cells.describe(cell)}. "
                "A source term, perhaps a stiff one, or a boundary condition drives the state "
                "out: correct it, or change solver.bounds."
            )
        point.h_fe, point.limit = h, Limit.BOUNDS

    def _check_initial_data(self, state: Any) -> None:
        u = self._share.cells.flat(state.q)
        self._require_inside(u, state, ValueError, "The initial data violate", "Correct them")

    def _require_inside(
        self, u: Array, state: Any, error: type[Exception], cause: str, remedy: str
    ) -> None:
        cells = self._share.cells
        cell = self._search(u, cells.aux(state), self._given.values)
        if cell >= 0:
            q = u.reshape(-1, cells.shape[0])[cell].tolist()
            raise error(
                f"{cause} solver.bounds ({self._promise}): q = {q} in {cells.describe(cell)}. "
                f"{remedy}, or change solver.bounds."
            )


def _is_interval(bounds: Any) -> bool:
    try:
        low, high = bounds
        return float(low) < float(high)
    except (TypeError, ValueError):
        return False
