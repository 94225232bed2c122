"""``solver.manning``. Its stiff part is implicit, so it needs no short step."""

from math import inf

import numpy as np

from ..._types import Array
from ...equations.friction import manning
from ...equations.law import Fluid
from ...kernels.cell_loops import CellLoop, source_loop, update_loop
from ...kernels.rows import Layout
from ...stepping.point import Point
from ..context import Context
from .term import Term


class Friction(Term):
    option = "manning"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        state = context.state
        if context.traits.fluid is not Fluid.WATER:
            raise ValueError(
                "solver.manning needs one of Clawpack's shallow-water solvers on a plane. "
                "For another equation, give the friction as solver.source or solver.step_source."
            )
        context.data.own.setdefault("dry_depth_", 0.0)
        # All of it is implicit until a start. A checkpoint of an earlier release goes on so, since
        # its past rates hold no friction.
        context.data.own.setdefault("cell_width_", inf)
        law, count = manning(state.num_dim), state.num_eqn
        points = context.geometry.for_loops._replace(mapped=None)
        given = context.data.for_kernel("friction", [law.explicit, law.implicit], state)
        add = source_loop(law.explicit, Layout(count, 1, -1), points, given.pattern)
        update = update_loop(law.implicit, law.is_at_rest, count, given.pattern)
        self._add = CellLoop(add, points, given.values, 2 * count)
        self._update = CellLoop(update, points, given.values, 0)

    def refresh(self) -> None:
        given, geometry = self.context.options.manning, self.context.geometry
        n, shape = geometry.own_part(np.asarray(given)), geometry.num_cells
        if n.dtype.kind not in "iuf" or n.shape not in ((), shape):
            found = f"an array of shape {n.shape}" if n.shape else repr(given)
            raise ValueError(
                f"solver.manning must be a number or an array of shape {shape}, not {found}."
            )
        self._n = np.broadcast_to(n, shape).astype(float, order="F").ravel(order="F")
        if place := geometry.first_of(bad := ~((self._n >= 0.0) & (self._n < np.inf))):
            raise ValueError(
                f"solver.manning is {self._n[bad][0]} in {place}. "
                "It must be finite and not negative."
            )

    def start(self) -> None:
        context, state = self.context, self.context.state
        (width,) = context.ranks.maximum([context.geometry.greatest_width(state)])
        context.data.own["cell_width_"] = width
        context.data.update(state)

    def evaluate(self, point: Point) -> None:
        self._add(point.u, self._n, point.f, point.t, self.context.threads)

    def implicit(self, weight: float, u: Array) -> None:
        self._update(u, self._n, u, weight, self.context.threads)
