"""The right-hand side from the compiled kernels."""

from functools import partial
from math import prod

import numpy as np

from ..._threads import thread_count
from ..._types import Array
from ...equations.law import Law
from ...equations.sides import Physics
from ...kernels.by_address import Routine
from ...kernels.rows import Layout
from ...kernels.scheme import Scheme
from ..context import Context
from ..grid import geometry_rows
from ..grid.halo import Halo
from . import shaping
from .backend import Backend
from .edge_rules import edge_rules
from .laws import check_sides


class CompiledBackend(Backend):
    name = "compiled"

    def __init__(self, context: Context, routine: Routine | None = None) -> None:
        super().__init__(context)
        self._routine = routine
        self._walls: object = None
        self._arrangement: object = None

    def thread_count(self) -> int:
        return thread_count(prod(self.context.cells.shape), self.context.ranks.sharing_cores)

    def refresh(self, ghosts_are_read: bool) -> None:
        context, ghosts, geometry = self.context, self.context.ghosts, self.context.geometry
        options, state, walls = context.options, context.state, shaping.reversed_at_walls(context)
        over_a_bed = context.law is not None and context.law.edges_are_limited
        ghosts.arrange(options, state, walls, ghosts_are_read, over_a_bed)
        check_sides(context)
        self.reads_state = ghosts.are_stored
        if self._walls is None or (walls != self._walls and self._shape.size):
            self._compile()
        if (arrangement := (ghosts.sides, ghosts.cell_map, walls)) != self._arrangement:
            kinds = None
            if self._shape.has_kinds:
                kinds = geometry_rows.kinds_of(geometry, ghosts.sides, 0.0, lambda s: not s.is_wall)
            self._geometry = geometry_rows.rows_for(self._shape, geometry, ghosts.sides, kinds)
            context.halo, ghosts.is_new = None, True
            if any(map(any, ghosts.is_computed)):
                mirror = partial(shaping.mirror_for, context)
                physics = Physics(
                    context.traits, state.num_dim, state.num_eqn, options.tracers or (), mirror
                )
                context.halo = Halo(physics, geometry, ghosts, context.data, context.ranks, state)
        self._walls, self._arrangement = walls, arrangement
        self._scheme.arrange(ghosts.cell_map, ghosts.reports, context.threads)

    def rates(self, t: float, u: Array, f: Array) -> tuple[float, float]:
        context, ghosts, halo = self.context, self.context.ghosts, self.context.halo
        if self.reads_state:
            try:
                ghosts.fill(context.solver, context.state)
                context.data.update(context.state)  # a boundary's callback may have changed it
            finally:  # other ranks may be waiting
                if halo and ghosts.q.size:
                    self._fill_halo(halo, t, ghosts.q, ghosts.aux)
            q, aux = ghosts.q, ghosts.aux
            if halo:
                ghosts.show_halo()
        else:
            q, aux = u, context.cells.aux(context.state)
            if halo:
                self._fill_halo(halo, t, q, aux)
        fastest, summed = self._scheme.rates(q, aux, ghosts.halo, self._geometry, f)
        if halo:
            halo.set_fluxes(q, aux, f)
        return fastest, mean if (mean := summed / self._shape.num_dim) < fastest else fastest

    def _fill_halo(self, halo: Halo, t: float, q: Array, aux: Array) -> None:
        context = self.context
        if context.ghosts.is_new:
            bed = (
                context.state.aux[0]
                if context.traits.has_bed
                else np.zeros(context.geometry.num_cells)
            )
            halo.start(context.rim, q, aux, bed, context.options.manning)
            context.ghosts.is_new = False
        halo.fill(t, q, aux)

    def _compile(self) -> None:
        context, state = self.context, self.context.state
        law, self._shape = context.law or Law(state.num_eqn), shaping.shape_for(context)
        rules = [edge_rules(context.options, law, axis) for axis in range(state.num_dim)]
        functions = [*law.functions, *(f for own in rules for rule in own for f in rule.functions)]
        functions += [law.traits.pressure] * self._shape.has_push
        parameters = context.data.for_kernel("sweep", functions, state)
        layout = Layout(state.num_eqn, state.num_aux, state.index_capa)
        self._scheme = Scheme(self._routine or law, rules, layout, self._shape, parameters)
