"""``solver.manning``. Its stiff part is implicit, so it needs no short step."""

from math import inf

import numpy as np

from ..._types import Array
from ...equations.friction import manning
from ...kernels.cell_loops import CellLoop, source_loop, update_loop
from ...kernels.rows import Layout
from ...stepping.point import Point
from ..backends.fortran.routines import is_water
from ..context import Context
from .term import Term


class Friction(Term):
    option = "manning"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        state = context.state
        if not is_water(context.options.rp):
            raise ValueError(
                "solver.manning needs one of Clawpack's shallow-water solvers on a plane. "
                "For another equation, give the friction as solver.source or solver.step_source."
            )
        context.data.own.setdefault("dry_depth_", 0.0)
        # All of it is implicit until a start. A checkpoint of an earlier release goes on so, since
        # its past rates hold no friction.
        context.data.own.setdefault("cell_width_", inf)
        law, count, centres = manning(state.num_dim), state.num_eqn, context.cells.centres()
        given = context.data.for_kernel("friction", [law.explicit, law.implicit], state)
        add = source_loop(law.explicit, Layout(count, 1, -1), state.num_dim, given.pattern)
        update = update_loop(law.implicit, law.is_at_rest, count, given.pattern)
        self._add = CellLoop(add, centres, given.values, 2 * count)
        self._update = CellLoop(update, centres, given.values, 0)

    def refresh(self) -> None:
        given, cells = self.context.options.manning, self.context.cells
        n, shape = np.asarray(given), cells.shape[1:]
        if n.shape == tuple(self.context.state.patch.num_cells_global):
            n = n[tuple(slice(a, a + count) for a, count in zip(cells.offset, shape, strict=True))]
        if n.dtype.kind not in "iuf" or n.shape not in ((), shape):
            found = f"an array of shape {n.shape}" if n.shape else repr(given)
            raise ValueError(
                f"solver.manning must be a number or an array of shape {shape}, not {found}."
            )
        self._n = np.broadcast_to(n, shape).astype(float, order="F").ravel(order="F")
        if (bad := ~((self._n >= 0.0) & (self._n < np.inf))).any():
            raise ValueError(
                f"solver.manning is {self._n[bad][0]} in {cells.describe(int(bad.argmax()))}. "
                "It must be finite and not negative."
            )

    def start(self) -> None:
        context, state = self.context, self.context.state
        # A capacity slows the waves, and so lengthens the steps.
        capacity = state.aux[state.index_capa].max() if state.index_capa >= 0 else 1.0
        (width,) = context.ranks.maximum([float(capacity) * min(state.patch.delta)])
        context.data.own["cell_width_"] = width
        context.data.update(state)

    def evaluate(self, point: Point) -> None:
        self._add(point.u, self._n, point.f, point.t, self.context.threads)

    def implicit(self, weight: float, u: Array) -> None:
        self._update(u, self._n, u, weight, self.context.threads)
