"""``solver.bounds`` and ``solver.tracers``: the sets that the state is kept in."""

import numpy as np

from ..._jit import compiled
from ...equations import water
from ...equations.law import Fluid
from ...kernels import bounds as kernels
from ...kernels.rows import Layout
from ...kernels.tracer_bounds import ratio_search, ratio_step
from ..context import Context
from .admissible import Admissible

_TINY = 1e-100
_ABSURD = 30.0  # times the fastest wave


class Bounds(Admissible):
    option = "bounds"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        law, bounds, state, data = context.law, context.options.bounds, context.state, context.data
        assert law is not None
        layout = Layout(state.num_eqn, state.num_aux, -1)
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
        if law.traits.has_bed:
            self.check_initial_data()
            if context.ranks.size == 1:  # else it waits for the start, where all ranks are together
                self._check_dry_cells(self._dry_depth())

    def start(self) -> None:
        super().start()
        context = self.context
        if not isinstance(context.options.bounds, tuple):
            context.data.own["dry_depth_"] = dry_depth = self._dry_depth()
            if context.traits.fluid is Fluid.WATER:
                self._check_dry_cells(dry_depth)
        context.data.update(context.state)

    def _dry_depth(self) -> float:
        context, state = self.context, self.context.state
        depths = context.cells.flat(state.q)[:: state.num_eqn]
        (deepest,) = context.ranks.maximum([float(np.nan_to_num(depths).max())])
        return (context.traits.dry_depth or water.dry_depth)(deepest, state.problem_data) + _TINY

    def _check_dry_cells(self, dry_depth: float) -> None:
        """Refuse momentum that would give the first water to arrive an absurd speed.

        A run leaves a little in its own dry cells, and its output must do as initial data.
        """
        context, state = self.context, self.context.state
        q = context.cells.flat(state.q).reshape(-1, state.num_eqn)
        h, discharge = q[:, 0], np.abs(q[:, 1 : 1 + state.num_dim]).max(axis=1)
        gravity = float(context.data.available(state).get("grav", 0.0))
        with np.errstate(all="ignore"):  # NaN is left to the first evaluation
            speeds = np.sqrt(gravity * h) + np.where(h > dry_depth, discharge / h, 0.0)
        (fastest,) = context.ranks.maximum([float(speeds.max(where=speeds < np.inf, initial=0.0))])
        bad = (h <= dry_depth) & (discharge > _ABSURD * fastest * dry_depth)
        with context.ranks.together():
            if bad.any():
                cell = int(bad.argmax())
                raise ValueError(
                    f"The initial data have momentum in cells that are dry: q = {q[cell].tolist()} "
                    f"in {context.cells.describe(cell)}. Water that reached them would get an "
                    "enormous speed. Set each momentum as the depth times a velocity."
                )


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
