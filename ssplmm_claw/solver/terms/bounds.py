"""``solver.bounds`` and ``solver.tracers``: the sets that the state is kept in."""

import numpy as np

from ..._jit import compiled
from ...kernels import bounds as kernels
from ...kernels.rows import Layout
from ...kernels.tracer_bounds import ratio_search, ratio_step
from ..context import Context
from .admissible import Admissible

# Water below this share of the greatest initial depth counts as dry: on a flat bed, and over one.
_DRY, _DRY_OVER_A_BED = 1e-12, 1e-5
_TINY = 1e-100


class Bounds(Admissible):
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
            self.promise, positive = f"the interval [{low}, {high}]", kernels.in_interval
            given = data.for_kernel("bounds", [positive], state)
            step = kernels.interval_step(given.pattern)
        else:
            assert law.positive is not None
            data.own["dry_depth_"] = _TINY
            self.promise, positive = law.promise, law.positive
            given = data.for_kernel("bounds", [positive], state)
            step = kernels.positive_step(positive, layout, given.pattern, law.may_vanish)
        search = kernels.search(positive, law.may_vanish, layout, given.pattern)
        self.step, self.search = compiled(step, kernels.STEP), compiled(search, kernels.SEARCH)
        self.given = given.values
        if self._has_bed:
            self.check_initial_data()

    def start(self) -> None:
        super().start()
        ranks, state, own = self.context.ranks, self.context.state, self.context.data.own
        if "dry_depth_" in own:
            (deepest,) = ranks.maximum([float(np.nan_to_num(state.q[0]).max())])
            own["dry_depth_"] = _DRY * deepest + _TINY
            if self._has_bed:
                tolerance = float(state.problem_data.get("dry_tolerance", np.inf))
                thin = min(tolerance, _DRY_OVER_A_BED * deepest or tolerance)
                own["dry_depth_"] = max(own["dry_depth_"], thin if thin < np.inf else 0.0)
        self.context.data.update(state)


class Tracers(Admissible):
    option = "tracers"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        intervals, num_eqn = context.options.tracers, context.state.num_eqn
        assert intervals is not None
        self.given, sizes = np.ravel(intervals), (num_eqn, len(intervals))
        self.promise = " and ".join(
            f"q[{k}]/q[0] within [{low}, {high}]"
            for k, (low, high) in enumerate(intervals, num_eqn - len(intervals))
        )
        self.step = compiled(ratio_step(*sizes), kernels.STEP)
        self.search = compiled(ratio_search(*sizes), kernels.SEARCH)
        self.check_initial_data()

    def describe(self, q: list[float]) -> str:
        ratios = [load / q[0] for load in q[-self.context.options.num_tracers :] if q[0]]
        return f"q = {q}" + f", so concentrations of {ratios}," * bool(ratios)
