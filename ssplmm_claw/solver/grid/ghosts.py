"""Ghost cells: by maps into the state itself where that will do, else in ``qbc`` and ``auxbc``."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._types import Array
from ...kernels.ghost_cells import GIVEN, WALL, Axis
from ...kernels.loading import Sources
from ...kernels.rows import Layout
from ..options import Options
from ..options.combinations import reflected
from ..options.reading import BOUNDARY_METHODS
from ..protocols import Solver, State
from .cells import Cells, flattened
from .sides import CUSTOM, Fill, fills


class Ghosts:
    #: How compiled code finds each cell: in ``q`` and ``aux`` if they are stored.
    sources: Sources
    #: The conditions of q on this rank's sides.
    sides: list[Axis]
    q: Array = np.zeros(0)
    aux: Array = np.zeros(0)

    def __init__(self, options: Options, state: State, cells: Cells, petsc: bool) -> None:
        self._options, self._cells, self._petsc = options, cells, petsc
        # Ghost cells are filled from ghost cells if the grid is narrower than the stencil.
        self._extra_passes = max(0, options.num_ghost - min(state.grid.num_cells))
        self._has_aux = state.num_aux > 0
        self._is_overridden = not options.overridden.isdisjoint(BOUNDARY_METHODS)
        #: Whether they are filled from ``state.q`` into the solver's arrays.
        self.are_stored = self._allocated = False
        #: Whether ``before_step`` is running, and whether it has ever looked at those arrays.
        self.are_offered = self.were_asked_for = False
        self._axes: list[tuple[Axis, Axis]] = []
        self._fills: list[Fill] = []
        self._filled: tuple[object, object] = None, None

    def arrange(self, options: Options, state: State, are_read: bool, over_a_bed: bool) -> None:
        """``are_read`` says whether a callback may look at ``qbc``."""
        axes = [_conditions(options, state, axis, over_a_bed) for axis in range(state.num_dim)]
        is_custom = any(CUSTOM in each[:2] for both in axes for each in both)
        are_stored = (
            are_read or self.were_asked_for or is_custom or self._petsc or self._is_overridden
        )
        self._options, self._filled = options, (None, None)
        if (axes, are_stored) == (self._axes, self.are_stored):
            return
        self._axes, self.are_stored = axes, are_stored
        q_axes, aux_axes = map(list, zip(*axes, strict=True))
        ends = zip(q_axes, state.grid.on_lower_boundary, state.grid.on_upper_boundary, strict=True)
        self.sides = [
            q._replace(lower=q.lower if is_first else GIVEN, upper=q.upper if is_last else GIVEN)
            for q, is_first, is_last in ends
        ]
        for axis, q in enumerate(self.sides if are_stored else ()):
            q_axes[axis] = aux_axes[axis] = Axis(GIVEN, GIVEN, options.num_ghost)
            for side in ("lower", "upper") if over_a_bed else ():
                if getattr(q, side) == WALL:
                    aux_axes[axis] = aux_axes[axis]._replace(**{side: WALL})
        layout = Layout(state.num_eqn, state.num_aux, state.index_capa)
        self.sources = Sources(layout, (*self._cells.shape[1:], 1, 1)[:3], q_axes, aux_axes)

    def fill(self, solver: Solver, state: State) -> None:
        """Store the state's cells and their ghosts in ``q`` and ``aux``."""
        if not self._allocated:
            self.allocate(solver, state)
        if self._is_overridden or solver._use_old_bc_sig:
            self.around(solver._apply_bcs, solver, state)
            return self._use_arrays(solver, state)
        for _ in range(1 + self._extra_passes):
            self._fill(solver, state)

    def allocate(self, solver: Solver, state: State) -> None:
        if not self._allocated:
            solver._allocate_bc_arrays(state)
            self._allocated = True

    def around(self, function: Callable[[State], Any], solver: Solver, state: State) -> Any:
        """``function(state)``, which calls PyClaw's own ``_apply_bcs``."""
        self.allocate(solver, state)
        for _ in range(self._extra_passes):
            solver._apply_bcs(state)
        return function(state)

    def forget(self) -> None:
        """The state may have changed in any way."""

    def _fill(self, solver: Solver, state: State) -> None:
        count, arrays = self._options.num_ghost, solver.__dict__  # PyClaw's __setattr__ is slow
        qbc = arrays["qbc"] = state.get_qbc_from_q(count, arrays["qbc"])
        auxbc = arrays["auxbc"]
        if self._has_aux:
            auxbc = arrays["auxbc"] = state.get_auxbc_from_aux(count, auxbc)
        if qbc is not self._filled[0] or auxbc is not self._filled[1]:
            self._use_arrays(solver, state)
            self._fills = list(fills(self._options, state, self._axes, qbc, auxbc))
        for function, dimension in self._fills:
            if dimension is None:
                function()
            else:
                function(state, dimension, state.t, qbc, auxbc, count)
        if self._filled[0] is None:  # they are not laid out like ours, so we have copies
            self._use_arrays(solver, state)

    def _use_arrays(self, solver: Solver, state: State) -> None:
        padded = [n + 2 * self._options.num_ghost for n in self._cells.shape[1:]]
        self.q = flattened("solver.qbc", solver.qbc, (state.num_eqn, *padded))
        self.aux = flattened("solver.auxbc", solver.auxbc, (state.num_aux, *padded))
        are_views = np.may_share_memory(self.q, solver.qbc) and (
            not state.num_aux or np.may_share_memory(self.aux, solver.auxbc)
        )
        self._filled = (solver.qbc, solver.auxbc) if are_views else (None, None)


class OnDemand:
    """The solver's ``qbc`` and ``auxbc``. Few ``before_step`` need them, so they must ask."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, solver: Any, value: Any) -> None:
        solver.__dict__[self._name] = value

    def __get__(self, solver: Any, owner: type) -> Any:
        if solver is None:
            return self
        context = solver.__dict__.get("_context")
        if context and context.ghosts.are_offered and not context.ghosts.are_stored:
            context.ghosts.are_offered, context.ghosts.were_asked_for = False, True
            context.ghosts.fill(solver, context.state)
        return solver.__dict__.get(self._name)


def _conditions(options: Options, state: State, axis: int, over_a_bed: bool) -> tuple[Axis, Axis]:
    """Of q and of aux. Unless a bed is continued as the water is, a lake does not stay at rest."""
    q = aux = options.bc_lower[axis], options.bc_upper[axis]
    if state.num_aux:
        aux = options.aux_bc_lower[axis], options.aux_bc_upper[axis]
    if over_a_bed:
        lower, upper = (b if CUSTOM in (a, b) else a for a, b in zip(q, aux, strict=True))
        aux = lower, upper
    return Axis(*q, 0, reflected(options, axis, state.num_eqn) if WALL in q else ()), Axis(*aux)
