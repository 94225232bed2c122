"""The right-hand side from the compiled kernels."""

from math import prod

from ..._threads import thread_count
from ..._types import Array
from ...equations.law import Law
from ...kernels.by_address import Routine
from ...kernels.rows import Layout
from ...kernels.scheme import Scheme
from ..context import Context
from .backend import Backend
from .stages import edge_stages


class CompiledBackend(Backend):
    name = "compiled"

    def __init__(self, context: Context, routine: Routine | None = None) -> None:
        super().__init__(context)
        state, law = context.state, context.law or Law(context.state.num_eqn)
        stages = [edge_stages(context.options, law, axis) for axis in range(state.num_dim)]
        functions = [
            *law.functions,
            *(f for own in stages for stage in own for f in stage.functions),
        ]
        parameters = context.data.for_kernel("sweep", functions, state)
        layout = Layout(state.num_eqn, state.num_aux, state.index_capa)
        grid = context.cells.shape[1:], state.patch.delta
        self._scheme = Scheme(routine or law, stages, layout, grid, parameters)
        self._has_bed = law.has_bed

    def thread_count(self) -> int:
        return thread_count(prod(self.context.cells.shape), self.context.ranks.sharing_cores)

    def refresh(self, ghosts_are_read: bool) -> None:
        context, ghosts = self.context, self.context.ghosts
        ghosts.arrange(context.options, context.state, ghosts_are_read, self._has_bed)
        self.reads_state = ghosts.are_stored
        self._scheme.arrange(ghosts.sources, context.threads)

    def rate(self, u: Array, f: Array) -> float:
        context = self.context
        if not self.reads_state:
            return self._scheme.rate(u, context.cells.aux(context.state), f)
        context.ghosts.fill(context.solver, context.state)
        context.data.update(context.state)  # a boundary's callback may have changed a number
        return self._scheme.rate(context.ghosts.q, context.ghosts.aux, f)
