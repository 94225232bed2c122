"""Ghost cells: by maps into the state itself where that will do, else in ``qbc`` and ``auxbc``.

A custom side needs those, since its callback may read any cell of them.
"""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from ..._types import Array
from ...equations.sides import Side
from ...kernels.ghost_cells import GIVEN, PERIODIC, WALL, Axis, CellMap, Slab
from ...kernels.rows import GHOST
from ..options import Options
from ..options.reading import BOUNDARY_METHODS
from ..protocols import Solver, State
from .cells import Cells, flattened
from .geometry import Geometry
from .padding import CUSTOM, Fill, fills
from .sides import Sides, pairs_of


class Ghosts:
    sides: Sides
    #: For each axis and end: whether the ghost cells there are in the halo, on any rank.
    is_computed: list[list[bool]]
    #: How compiled code finds each cell: in ``q`` and ``aux`` if they are stored.
    cell_map: CellMap
    #: Where in the halo the sweep is to report the fluxes through a side.
    reports: dict[tuple[int, int], int]
    halo: Array
    q: Array = np.zeros(0)
    aux: Array = np.zeros(0)

    def __init__(
        self, options: Options, state: State, cells: Cells, geometry: Geometry, petsc: bool
    ) -> None:
        self._options, self._cells, self._geometry, self._petsc = options, cells, geometry, petsc
        self.num_eqn, self._num_aux = state.num_eqn, state.num_aux
        #: Whether the sides have yet to look at the state. It is the same on all ranks.
        self.is_new = True
        self._pairs: object = None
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

    def arrange(
        self,
        options: Options,
        state: State,
        walls: list[tuple[int, ...]],
        are_read: bool,
        over_a_bed: bool,
    ) -> None:
        """``walls`` has what they reverse. ``are_read`` is whether a callback sees ``qbc``."""
        pairs = pairs_of(options)
        axes = [
            _conditions(options, state, k, pair, walls[k], over_a_bed)
            for k, pair in enumerate(pairs)
        ]
        is_custom = any(CUSTOM in each[:2] for both in axes for each in both)
        are_stored = (
            are_read or self.were_asked_for or is_custom or self._petsc or self._is_overridden
        )
        self._options, self._filled = options, (None, None)
        if (pairs, axes, are_stored) == (self._pairs, self._axes, self.are_stored):
            return
        self.sides = Sides(options, self._geometry)
        self._pairs, self._axes, self.are_stored = pairs, axes, are_stored
        q_axes, aux_axes = map(list, zip(*axes, strict=True))
        is_outermost = list(
            zip(state.grid.on_lower_boundary, state.grid.on_upper_boundary, strict=True)
        )
        for axis, q in enumerate(list(q_axes) if are_stored else ()):
            q_axes[axis] = Axis(GIVEN, GIVEN, options.num_ghost)
            beds = [
                WALL if over_a_bed and q[k] == WALL and is_outermost[axis][k] else GIVEN
                for k in (0, 1)
            ]
            aux_axes[axis] = Axis(beds[0], beds[1], options.num_ghost)
        slabs = self._slabs(is_outermost, walls)
        self.cell_map = CellMap(self._geometry.num_cells, tuple(q_axes), tuple(aux_axes), slabs)
        size, self.reports = (self.num_eqn + self._num_aux) * self.cell_map.halo_cells, {}
        for side, axis, end, _ in self.sides.parts:
            if side.sets_flux and is_outermost[axis][end] and (axis, end) not in self.reports:
                self.reports[axis, end] = size
                size += self.num_eqn * prod(np.delete(self._geometry.num_cells, axis).tolist())
        self.halo = np.zeros(size)

    def arrays(self, u: Array, state: State) -> tuple[Array, Array]:
        """The q and aux that ``cell_map`` speaks of, after the back end has seen ``u``."""
        return (self.q, self.aux) if self.are_stored else (u, self._cells.aux(state))

    def show_halo(self) -> None:
        """Copy it to the stored arrays, for callbacks."""
        count, cells = self._options.num_ghost, self.cell_map.halo_cells
        padded = [n + 2 * count for n in self._geometry.num_cells]
        fields = (self.q, 0, self.num_eqn), (self.aux, self.num_eqn * cells, self._num_aux)
        for slab in self.cell_map.slabs:
            stored, in_slab = [], []
            for indices, size in zip(slab.indices, padded, strict=True):
                start, stop = max(indices.start, -count), min(indices.stop, size - count)
                stored.append(slice(start + count, stop + count))
                in_slab.append(slice(start - indices.start, stop - indices.start))
            for array, first, values in fields:
                own = self.halo[first + values * slab.start :][: values * prod(slab.shape)]
                own = own.reshape((values, *slab.shape), order="F")
                array.reshape((values, *padded), order="F")[:, *stored] = own[:, *in_slab]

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
        if self._allocated:
            return
        if self._options.has_named_sides:  # PyClaw's method would fill them too
            padded = [n + 2 * self._options.num_ghost for n in self._geometry.num_cells]
            solver.qbc = np.zeros((state.num_eqn, *padded), order="F")
            solver.auxbc = np.zeros((state.num_aux, *padded), order="F")
        else:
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
        self.is_new = True

    def _slabs(
        self, is_outermost: list[tuple[bool, bool]], walls: list[tuple[int, ...]]
    ) -> tuple[Slab, ...]:
        """A slab goes on into a neighbouring rank's part, as far as the stored arrays do."""
        count, sizes = self._options.num_ghost, self._geometry.num_cells
        is_curved = self._geometry.is_curved
        self.is_computed = [
            [s.is_computed or (s.is_wall and is_curved) for s in pair] for pair in self.sides.pairs
        ]
        ends, box = [], []
        for pair, outermost, reflected, n in zip(
            self.sides.pairs, is_outermost, walls, sizes, strict=True
        ):
            lower, upper = (
                side.image if (all(outermost) if side.image == PERIODIC else is_here) else GIVEN
                for side, is_here in zip(pair, outermost, strict=True)
            )
            ends.append(Axis(lower, upper, count, () if is_curved else reflected))
            box.append(range(-count * (lower == GIVEN), n + count * (upper == GIVEN)))
        slabs: list[Slab] = []
        for axis, n in enumerate(sizes):
            for end, layers in enumerate((range(-GHOST, 0), range(n, n + GHOST))):
                if self.is_computed[axis][end] and is_outermost[axis][end]:
                    start = sum(prod(slab.shape) for slab in slabs)
                    indices = (*box[:axis], layers, *box[axis + 1 :])
                    slabs.append(Slab(axis, start, indices, tuple(ends)))
        return tuple(slabs)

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


def _conditions(
    options: Options,
    state: State,
    axis: int,
    pair: tuple[Side, Side],
    reflected: tuple[int, ...],
    over_a_bed: bool,
) -> tuple[Axis, Axis]:
    """Of q and of aux. Unless a bed is continued as the water is, a lake does not stay at rest."""
    q = [CUSTOM if side.is_users else side.image for side in pair]
    aux = list(q)
    of_aux = (options.aux_bc_lower, options.aux_bc_upper) if state.num_aux else ()
    for end, given in enumerate(of_aux):
        if not (pair[end].is_named or (over_a_bed and CUSTOM not in (q[end], given[axis]))):
            aux[end] = given[axis]
    return Axis(q[0], q[1], 0, reflected), Axis(aux[0], aux[1])
