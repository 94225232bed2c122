"""The right-hand side from the compiled kernels."""

from numbers import Integral
from typing import Any

import numpy as np

from .._threads import thread_count
from .._types import Array
from ..equations.law import Law
from ..kernels import reconstruction
from ..kernels.by_address import Routine
from ..kernels.faces import Layout
from ..kernels.ghost_cells import EXTRAPOLATE, GIVEN, PERIODIC, WALL, Axis
from ..kernels.scheme import Scheme
from .options import BOUNDARY_METHODS, limiter_per_component, overridden
from .physics import has_bed
from .run_numbers import Numbers
from .share import Share

_COPYING = (EXTRAPOLATE, PERIODIC, WALL)


class CompiledBackend:
    name = "compiled"
    includes_source = False
    exposes_state = True

    def __init__(
        self,
        solver: Any,
        state: Any,
        share: Share,
        numbers: Numbers,
        law: Law | Routine,
        limit: Any = None,
    ) -> None:
        components, edges, functions = _reconstructions(solver, state.num_eqn), None, [limit]
        if isinstance(law, Law):
            edges = law.edges and law.edges(tuple(each.offsets for each in components))
            functions += [edges, *law.functions]
        layout = Layout(state.num_eqn, state.num_aux, state.index_capa)
        parameters = numbers.for_kernel("sweep", functions, state)
        grid = share.cells.shape[1:], state.patch.delta
        self._scheme = Scheme(law, components, edges, limit, layout, grid, parameters)
        self.reads_state, self.threads = False, 1
        self._share, self._numbers = share, numbers
        self._size, self._num_aux = int(np.prod(share.cells.shape)), state.num_aux
        self._padded = tuple(n + 2 * solver.num_ghost for n in share.cells.shape[1:])
        self._own_boundaries = overridden(solver, *BOUNDARY_METHODS)
        # Unless the bed is mirrored too, water crosses a wall.
        self._mirrors_aux = solver.bounds is not None and has_bed(solver)
        self._arrangement: object = None

    def thread_count(self) -> int:
        return thread_count(self._size, self._share.ranks.sharing_cores)

    def refresh(self, solver: Any, state: Any) -> None:
        threads = self.thread_count()
        sides = [*solver.bc_lower, *solver.bc_upper]
        if self._num_aux:
            sides += [*solver.aux_bc_lower, *solver.aux_bc_upper]
        # A callback may look at solver.qbc, say for diffusion.
        has_source = solver.dq_src is not None or solver.dt_fe_limit is not None
        arrangement = (threads, has_source, *sides, *solver.reflect_index)
        if arrangement == self._arrangement:
            return
        self.threads, self._arrangement = threads, arrangement
        self.reads_state = (
            has_source
            or self._share.ranks.petsc
            or self._own_boundaries is not None
            or not all(side in _COPYING for side in sides)
            or not all(isinstance(c, Integral) and int(c) >= 0 for c in solver.reflect_index)
        )
        axes = [self._axes(solver, state, axis) for axis in range(solver.num_dim)]
        self._scheme.arrange([q for q, _ in axes], [aux for _, aux in axes], threads)

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        if not self.reads_state:
            return self._scheme.rate(u, self._share.cells.aux(state), f)
        self._share.halo.around(solver._apply_bcs, solver, state)
        self._numbers.update(state)
        q = self._flat("qbc", solver, state.num_eqn)
        aux = self._flat("auxbc", solver, self._num_aux)
        return self._scheme.rate(q, aux, f)

    def _flat(self, name: str, solver: Any, count: int) -> Array:
        array = getattr(solver, name)
        if array.shape != (count, *self._padded):
            raise ValueError(f"solver.{name} must keep its shape, {(count, *self._padded)}.")
        return np.asarray(array, dtype=float).ravel(order="F")

    def _axes(self, solver: Any, state: Any, axis: int) -> tuple[Axis, Axis]:
        """Where q and aux have their ghost cells."""
        lower, upper = solver.bc_lower[axis], solver.bc_upper[axis]
        q = aux = Axis(GIVEN, GIVEN, solver.num_ghost)
        if not self.reads_state:
            q = aux = Axis(lower, upper, 0, solver.reflect_index[axis])
            if self._num_aux:
                aux = Axis(solver.aux_bc_lower[axis], solver.aux_bc_upper[axis])
        if self._mirrors_aux and lower == WALL and state.grid.on_lower_boundary[axis]:
            aux = aux._replace(lower=WALL)
        if self._mirrors_aux and upper == WALL and state.grid.on_upper_boundary[axis]:
            aux = aux._replace(upper=WALL)
        return q, aux


def _reconstructions(solver: Any, num_eqn: int) -> list[reconstruction.Reconstruction]:
    if solver.lim_type == 1:
        return [
            reconstruction.tvd(int(limiter)) for limiter in limiter_per_component(solver, num_eqn)
        ]
    return [reconstruction.weno5(reconstruction.WENO_WEIGHTS[solver.weno_weights])] * num_eqn
