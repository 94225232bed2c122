"""Source terms that are part of f, ``solver.source`` and ``solver.dq_src``, and their stiffness."""

from functools import partial, reduce
from math import isfinite, prod

import numpy as np

from ..._checks import unmasked
from ..._types import Array, Function
from ...kernels import cell_loops
from ...kernels.cell_loops import CellLoop, Points
from ...kernels.rows import Layout
from ...stepping.point import Limit, Point
from ..context import Context
from ..errors import breakdown, user_code
from .stiffness import source_bound
from .term import Term

_REMEDY = "Check it, and if it is stiff, give it as solver.step_source."
_MUCH_SHORTER = 4.0


class Sources(Term):
    """Tallies the size of each component, then of each one's source; or -1 without sources."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.tallies = [-1.0] * (2 * context.cells.shape[0])
        self._compiled: CompiledSource | None = None
        self._parts: list[CompiledSource | CallbackSource] = []

    @classmethod
    def is_wanted(cls, context: Context) -> bool:
        """Another rank may have a source, and all take part in a probe."""
        options = context.options
        return options.source is not None or options.dq_src is not None or context.ranks.size > 1

    @property
    def reads_ghosts(self) -> bool:  # type: ignore[override]
        return self.context.options.dq_src is not None

    def refresh(self) -> None:
        options, self._parts = self.context.options, []
        if options.source is not None:
            if self._compiled is None or self._compiled.function is not options.source:
                self._compiled = CompiledSource(self.context, options.source)
            self._parts.append(self._compiled)
        if self.reads_ghosts and "dq" not in options.overridden:  # which would call it
            self._parts.append(CallbackSource(self.context))

    def evaluate(self, point: Point) -> None:
        sizes = None
        for part in self._parts:
            found = part.add(point)
            if not isfinite(sum(found)):
                raise breakdown.not_finite(self.context.cells, point, part.name, _REMEDY)
            sizes = list(map(max, sizes, found)) if sizes else found
        self.tallies = sizes or [-1.0] * len(self.tallies)

    def conclude(self, point: Point) -> None:
        options = self.context.options
        if self.tallies[0] < 0.0 or options.dt_fe_limit is not None:
            return
        h_fe = source_bound(point, self.tallies, partial(self._probe, point))
        is_stiff = point.shorten(h_fe, Limit.STIFF_SOURCE)
        if is_stiff and 0.0 < _MUCH_SHORTER * h_fe * point.cfl_rate < options.cfl_fe:
            self.context.warn(
                f"A source term is stiff, and makes the steps much shorter. {breakdown.STIFF}"
            )

    def _probe(self, point: Point, starts: Array, moves: Array) -> Array:
        ranks, changes = self.context.ranks, np.zeros((len(moves), len(moves)))
        with ranks.together():
            for part in self._parts:
                changes += part.changes(point, starts, moves)
        return np.reshape(ranks.maximum(changes.ravel().tolist()), changes.shape)


class CompiledSource:
    name = "solver.source"

    def __init__(self, context: Context, source: Function) -> None:
        self.function, self._context = source, context
        state, points, count = context.state, context.geometry.for_loops, context.state.num_eqn
        user_code.try_out({"source": source}, context)
        given = context.data.for_kernel("source", [source], state, lead=2 * count)
        recipe = source, Layout(count, state.num_aux, -1), points, given.pattern
        self._moves, values = given.values[: 2 * count], given.values[2 * count :]
        with user_code.compiling({"source": source}, state):
            add, probe = cell_loops.source_loop(*recipe), cell_loops.sensitivity_loop(*recipe)
            self._add = CellLoop(add, points, values, 2 * count)
            self._probe = CellLoop(probe, points, given.values, count**2)

    def add(self, point: Point) -> list[float]:
        """Returns the tallies."""
        return self._run(self._add, point)

    def changes(self, point: Point, starts: Array, moves: Array) -> Array:
        """The largest change in each source (columns) when each component (rows) moves."""
        self._moves[:] = *starts, *moves
        return np.reshape(self._run(self._probe, point), (len(moves), -1))

    def increment(self, dt: float) -> Array:
        """What a ``dq_src`` would return, for PyClaw's own integrators."""
        state, cells = self._context.state, self._context.cells
        self._context.data.update(state)
        point = Point(float(state.t), dt, u := cells.flat(state.q), np.zeros_like(u))
        if not isfinite(sum(self.add(point))):
            raise breakdown.not_finite(cells, point, self.name, _REMEDY)
        return dt * cells.shaped(point.f)

    def _run(self, loop: CellLoop, point: Point) -> list[float]:
        context = self._context
        return loop(point.u, context.cells.aux(context.state), point.f, point.t, context.threads)


class CallbackSource:
    """The same for ``dq_src``."""

    name = "solver.dq_src"

    def __init__(self, context: Context) -> None:
        self._context, (count, *sizes) = context, context.cells.shape
        points = Points([np.zeros(prod(sizes))], solid=context.geometry.solid)
        loop = cell_loops.source_loop(cell_loops.given_rate, Layout(count, count, -1), points, ())
        self._add = CellLoop(loop, points, np.zeros(0), 2 * count)
        self._buffer: Array | None = None

    def add(self, point: Point) -> list[float]:
        dq, context = self._increment().ravel("F"), self._context
        return self._add(point.u, dq, point.f, 1.0 / context.solver.dt, context.threads)

    def changes(self, point: Point, starts: Array, moves: Array) -> Array:
        """Neighbours move by 1 and by 3 times as much, so that a diffusion shows its stiffness."""
        context = self._context
        solver, state, cells = context.solver, context.state, context.cells
        ghosts, count = context.options.num_ghost, len(moves)
        axes = [
            first + np.arange(-ghosts, n + ghosts)
            for first, n in zip(cells.offset, cells.shape[1:], strict=True)
        ]
        padded: Array = np.asfortranarray(1 + 2 * (sum(np.ix_(*axes)) % 2), dtype=np.int8)
        inner = (slice(ghosts, -ghosts),) * len(axes)
        found, before = np.zeros((count, count)), np.empty(cells.shape, order="F")
        # The callback may use qbc as scratch. Other ranks would not join in a halo exchange.
        is_spoilt = context.ranks.size == 1 and not np.array_equal(solver.qbc[:, *inner], state.q)

        def after_moving(component: int, amount: float) -> Array:
            if is_spoilt:
                context.ghosts.fill(solver, state)
            if not amount:
                return self._increment()
            ghosted = solver.qbc[component].copy(order="F")
            try:
                state.q[component] += amount * padded[inner]
                solver.qbc[component] += amount * padded
                return self._increment()
            finally:
                solver.qbc[component] = ghosted
                cells.show(state, point.t, point.u)

        with np.errstate(all="ignore"):
            if starts.any():  # as in the compiled probe
                shares = (cell_loops.FULL * np.abs(solver.qbc[k]) / moves[k] for k in range(count))
                most = reduce(np.fmax, shares)
                padded = padded * np.where((most > 0.0) & (most < 1.0), most, 1.0)
            for moved in range(count):
                if starts[moved] or not moved:
                    before[...] = after_moving(moved, starts[moved])
                after = after_moving(moved, starts[moved] + moves[moved])
                for k in range(count):
                    change = np.abs(after[k] - before[k]) / padded[inner]
                    counts = (change < np.inf) & context.geometry.is_fluid
                    found[moved, k] = change.max(where=counts, initial=0.0)
        return found / solver.dt

    def _increment(self) -> Array:
        context, shape = self._context, self._context.cells.shape
        assert context.options.dq_src is not None
        dq = context.options.dq_src(context.solver, context.state, context.solver.dt)
        if dq is None:
            raise ValueError(f"solver.dq_src must return the increment of q, of shape {shape}.")
        is_ours = type(dq) is np.ndarray and dq.shape == shape and dq.dtype == float
        if is_ours and dq.flags.f_contiguous:
            return dq
        if self._buffer is None:
            self._buffer = np.empty(shape, order="F")
        self._buffer[...] = unmasked("The result of solver.dq_src", dq)
        return self._buffer
