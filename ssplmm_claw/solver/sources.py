"""Source terms that are part of f: ``solver.source`` and ``solver.dq_src``."""

from math import isfinite
from typing import Any

import numpy as np

from .._types import Array
from ..equations.user import plain_function
from ..kernels import cell_loops
from ..kernels.cell_loops import CellLoop
from ..kernels.faces import Layout
from ..stepping.point import Point
from . import mistakes
from .failures import not_finite
from .run_numbers import Numbers
from .share import Share

_REMEDY = "Check it, and if it is stiff, give it as solver.step_source."


class CompiledSource:
    """``add`` returns the largest size of each component, and then of each one's source."""

    def __init__(self, solver: Any, state: Any, share: Share, numbers: Numbers) -> None:
        self.function, self._cells, self._numbers = solver.source, share.cells, numbers
        source, count = plain_function("solver.source", solver.source), state.num_eqn
        mistakes.try_out({"source": source}, numbers.available(state), state, share.cells)
        given = numbers.for_kernel("source", [source], state, lead=2 * count)
        recipe = source, Layout(count, state.num_aux, -1), solver.num_dim, given.pattern
        self._moves, centres = given.values[: 2 * count], share.cells.centres()
        with mistakes.compiling({"source": source}, state):
            values = given.values[2 * count :]
            self._add = CellLoop(cell_loops.source_loop(*recipe), centres, values, 2 * count)
            self._probe = CellLoop(
                cell_loops.sensitivity_loop(*recipe), centres, given.values, count**2
            )

    def add(self, solver: Any, state: Any, point: Point, threads: int) -> list[float]:
        sizes = self._add(point.u, self._cells.aux(state), point.f, point.t, threads)
        if not isfinite(sum(sizes)):
            raise not_finite(self._cells, point, "solver.source", _REMEDY)
        return sizes

    def increment(self, state: Any, dt: float) -> Array:
        """What a ``dq_src`` would return."""
        u = self._cells.flat(state.q)
        self._numbers.update(state)
        self.add(None, state, point := Point(float(state.t), dt, u, np.zeros_like(u)), 1)
        return dt * self._cells.shaped(point.f)

    def changes(
        self, solver: Any, state: Any, point: Point, starts: Array, moves: Array, threads: int
    ) -> Array:
        """The largest change in each source (columns) when each component (rows) moves."""
        self._moves[:] = *starts, *moves
        found = self._probe(point.u, self._cells.aux(state), point.f, point.t, threads)
        return np.reshape(found, (len(moves), -1))


class CallbackSource:
    """The same for ``dq_src``."""

    def __init__(self, state: Any, share: Share) -> None:
        self._cells, count = share.cells, state.num_eqn
        loop = cell_loops.source_loop(cell_loops.given_rate, Layout(count, count, -1), 1, ())
        self._add = CellLoop(
            loop, [np.zeros(int(np.prod(share.cells.shape[1:])))], np.zeros(0), 2 * count
        )
        self._buffer: Array | None = None

    def add(self, solver: Any, state: Any, point: Point, threads: int) -> list[float]:
        dq = self._increment(solver, state).ravel(order="F")
        sizes = self._add(point.u, dq, point.f, 1.0 / solver.dt, threads)
        if not isfinite(sum(sizes)):
            raise not_finite(self._cells, point, "solver.dq_src", _REMEDY)
        return sizes

    def changes(
        self, solver: Any, state: Any, point: Point, starts: Array, moves: Array, threads: int
    ) -> Array:
        """Neighbours move by 1 and by 3 times as much, so that a diffusion shows its stiffness."""
        cells, ghosts, count = self._cells, solver.num_ghost, len(moves)
        axes = [
            first + np.arange(-ghosts, n + ghosts)
            for first, n in zip(cells.offset, cells.shape[1:], strict=True)
        ]
        padded = np.asfortranarray(1 + 2 * (sum(np.ix_(*axes)) % 2), dtype=np.int8)
        pattern = padded[(slice(ghosts, -ghosts),) * len(axes)]
        found, before = np.zeros((count, count)), np.empty(cells.shape, order="F")

        def after_moving(component: int, amount: float) -> Array:
            if not amount:
                return self._increment(solver, state)
            ghosted = solver.qbc[component].copy(order="F")
            try:
                state.q[component] += amount * pattern
                solver.qbc[component] += amount * padded
                return self._increment(solver, state)
            finally:
                solver.qbc[component] = ghosted
                cells.show(state, point.t, point.u)

        with np.errstate(all="ignore"):
            for moved in range(count):
                if starts[moved] or not moved:
                    before[...] = after_moving(moved, starts[moved])
                after = after_moving(moved, starts[moved] + moves[moved])
                for k in range(count):
                    change = np.abs(after[k] - before[k]) / pattern
                    found[moved, k] = change.max(where=change < np.inf, initial=0.0)
        return found / solver.dt

    def _increment(self, solver: Any, state: Any) -> Array:
        shape, dq = self._cells.shape, solver.dq_src(solver, state, solver.dt)
        if dq is None:
            raise ValueError(f"solver.dq_src must return the increment of q, of shape {shape}.")
        if (
            np.shape(dq) == shape
            and (dq := np.asarray(dq)).flags.f_contiguous
            and dq.dtype == float
        ):
            return dq
        if self._buffer is None:
            self._buffer = np.empty(shape, order="F")
        self._buffer[...] = dq
        return self._buffer
