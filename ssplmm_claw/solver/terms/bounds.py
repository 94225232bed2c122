"""``solver.bounds``: its checks of the state, and its share in h_FE. The sweep limits the edges."""

from math import ulp

import numpy as np

from ..._jit import compiled
from ..._types import Array
from ...kernels import bounds as kernels
from ...kernels.rows import Layout
from ...stepping.errors import StepError
from ...stepping.point import Limit, Point
from ..context import Context
from .term import Term

# Water below this share of the greatest initial depth counts as dry: on a flat bed, and over one.
_DRY, _DRY_OVER_A_BED = 1e-12, 1e-5
_TINY = 1e-100
_FEWEST_ULPS = 1024.0  # of the time elapsed, in a step that still gets anywhere


class Bounds(Term):
    option = "bounds"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        law, bounds, state, data = context.law, context.options.bounds, context.state, context.data
        assert law is not None
        self._has_bed, layout = law.has_bed, Layout(state.num_eqn, state.num_aux, -1)
        if isinstance(bounds, tuple):
            low, high = bounds
            size = max([abs(bound) for bound in bounds if np.isfinite(bound)], default=0.0)
            data.own.update(low_=low, high_=high, slack_=kernels.ROUND_OFF * size)
            self._promise, positive = f"the interval [{low}, {high}]", kernels.in_interval
            self._given = data.for_kernel("bounds", [positive], state)
            step = kernels.interval_step(self._given.pattern)
        else:
            assert law.positive is not None
            data.own["dry_depth_"] = _TINY
            self._promise, positive = law.promise, law.positive
            self._given = data.for_kernel("bounds", [positive], state)
            step = kernels.positive_step(positive, layout, self._given.pattern, law.may_vanish)
        self._step = compiled(step, kernels.STEP)
        search = kernels.search(positive, law.may_vanish, layout, self._given.pattern)
        self._search = compiled(search, kernels.SEARCH)
        if self._has_bed:
            self._check_initial_data()

    def start(self) -> None:
        """NaN is left to the first evaluation."""
        ranks, state, own = self.context.ranks, self.context.state, self.context.data.own
        with ranks.together():
            self._check_initial_data()
        own["t_start_"] = float(state.t)
        if "dry_depth_" in own:
            (deepest,) = ranks.maximum([float(np.nan_to_num(state.q[0]).max())])
            own["dry_depth_"] = _DRY * deepest + _TINY
            if self._has_bed:
                tolerance = float(state.problem_data.get("dry_tolerance", np.inf))
                thin = min(tolerance, _DRY_OVER_A_BED * deepest or tolerance)
                own["dry_depth_"] = max(own["dry_depth_"], thin if thin < np.inf else 0.0)
        self.context.data.update(state)

    def evaluate(self, point: Point) -> None:
        """Shorten h_FE to the longest forward Euler step from this state that keeps the bounds."""
        cells, aux = self.context.cells, self.context.cells.aux(self.context.state)
        h, cell = self._step(point.u, aux, point.f, point.h_fe, self._given.values)
        if cell < 0:
            return
        if not h > _FEWEST_ULPS * ulp(point.t - self.context.data.own["t_start_"]):
            raise StepError(
                f"At t = {point.t:.8g} no step keeps {self._promise} in {cells.describe(cell)}. "
                + self._cause()
            )
        point.h_fe, point.limit = h, Limit.BOUNDS

    def check(self, callback: str, t: float, u: Array) -> None:
        cause = f"At t = {t:.8g}, {callback} has violated"
        self._require_inside(u, StepError, cause, "Correct it")

    def _cause(self) -> str:
        options = self.context.options
        if options.source is None and options.dq_src is None:
            return (
                "A boundary condition, or a flux that does not keep the bounds, drives the state "
                "out: correct it, or change solver.bounds."
            )
        return (
            "A source term, perhaps a stiff one, or a boundary condition drives the state out: "
            "correct it, or change solver.bounds. A sink that is to stop at the bound, such as "
            "infiltration, goes in solver.step_source, where it can take no more than there is."
        )

    def _check_initial_data(self) -> None:
        u = self.context.cells.flat(self.context.state.q)
        self._require_inside(u, ValueError, "The initial data violate", "Correct them")

    def _require_inside(self, u: Array, error: type[Exception], cause: str, remedy: str) -> None:
        cells = self.context.cells
        cell = self._search(u, cells.aux(self.context.state), self._given.values)
        if cell >= 0:
            q = u.reshape(-1, cells.shape[0])[cell].tolist()
            raise error(
                f"{cause} solver.bounds ({self._promise}): q = {q} in {cells.describe(cell)}. "
                f"{remedy}, or change solver.bounds."
            )
