"""A PyClaw problem as the stepper sees it: given (t, u), f and h_FE."""

import warnings
from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from .._checks import positive
from .._types import Array
from ..stepping.control import StepControl
from ..stepping.errors import StepError
from ..stepping.point import Limit, Point
from . import failures
from .backend import Backend
from .before_step import Watcher
from .bounds import Bounds, can_keep_positive
from .friction import Friction
from .limits import Limits, step_limits
from .options import check_boundaries
from .run_numbers import Numbers
from .share import Share
from .sources import CallbackSource, CompiledSource
from .stiffness import source_bound

_SHORTEST_DT = 1e-100  # PyClaw's callbacks return dt times f, which must not underflow
_MUCH_SHORTER = 4.0


class Problem:
    """``solver`` and ``state`` are set only during a call, so that a dropped solver is freed."""

    def __init__(
        self,
        control: StepControl,
        share: Share,
        numbers: Numbers,
        backend: Backend,
        bounds: Bounds | None,
    ) -> None:
        self.solver: Any = None
        self.state: Any = None
        self.control, self.share, self.numbers = control, share, numbers
        self.backend, self.bounds = backend, bounds
        self.watcher = Watcher(numbers.blocks.live)
        #: Whether the past no longer applies.
        self.forget = False
        self.limits = Limits(inf, inf, 0.0, 0.0)
        self._settings: object = None
        self._compiled: CompiledSource | None = None
        self._callback: CallbackSource | None = None
        self._friction: Friction | None = None
        self._sources: list[CompiledSource | CallbackSource] = []
        self._warned: set[str] = set()

    def refresh(self, solver: Any, state: Any) -> None:
        """Catch up with what the user may have set."""
        limits = solver.cfl_fe, solver.cfl_max, solver.cfl_desired, solver.dt_max
        terms = solver.source, solver.dq_src, solver.manning is None
        settings = (*limits, *terms, solver.dt_variable, *solver.bc_lower, *solver.bc_upper)
        control = self.control
        if settings != self._settings:
            check_boundaries(solver, state)
            self.limits = step_limits(solver, control.method)
            self._prepare_terms(solver, state)
            self._settings = settings
        control.h_max, control.cfl_max, _, control.safety = self.limits
        control.check_conditions = solver.check_lmm_cond
        if self._friction is not None:
            self._friction.refresh(solver.manning)
        self.numbers.follow(state)
        self.backend.refresh(solver, state)

    def evaluate(self, point: Point, stage: bool) -> None:
        solver = self.solver
        if solver.before_step is not None or self.backend.reads_state:
            cells = self.share.cells
            (cells.show if self.backend.exposes_state else cells.lend)(self.state, point.t, point.u)
            solver.__dict__["dt"] = max(point.h, _SHORTEST_DT)  # PyClaw's __setattr__ is slow
        sizes = self._measure(point, stage)
        if sizes and solver.dt_fe_limit is None:
            self._heed_stiffness(point, sizes)
        if self.forget and not stage:
            point.edited, self.forget = True, False

    @property
    def flow(self) -> Callable[[float, float, Array], None] | None:
        if self.solver.step_source is None:
            return None
        return lambda t, dt, u: self.attempt(self._step_source, t, dt, u)

    @property
    def implicit(self) -> Callable[[float, Array], None] | None:
        if (friction := self._friction) is None:
            return None
        return lambda weight, u: friction.apply(weight, u, self.backend.threads)

    def mean(self, total: float, count: int) -> float:
        total, count = self.share.ranks.gather([total, count]).sum(axis=0).tolist()
        return total / count

    def remedy_for_tiny_steps(self, point: Point) -> str:
        return failures.tiny_steps(self.solver, point, self._usual_remedy())

    def attempt(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Call the user's code. Its exception may wait for ``settle`` or the next evaluation."""
        function(*arguments)

    def settle(self) -> None:
        """Raise any exception that is waiting."""

    def warn(self, message: str) -> None:
        """Once in a run."""
        if message not in self._warned and self.share.ranks.rank == 0:
            self._warned.add(message)
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _prepare_terms(self, solver: Any, state: Any) -> None:
        if solver.source is None:
            self._compiled = None
        elif self._compiled is None or self._compiled.function is not solver.source:
            self._compiled = CompiledSource(solver, state, self.share, self.numbers)
        if solver.dq_src is None or self.backend.includes_source:
            self._callback = None
        elif self._callback is None:
            self._callback = CallbackSource(state, self.share)
        self._sources = [source for source in (self._compiled, self._callback) if source]
        if solver.manning is None:
            self._friction = None
        elif self._friction is None:
            self._friction = Friction(solver, state, self.share, self.numbers)

    def _measure(self, point: Point, stage: bool) -> list[float]:
        if self.solver.before_step is not None:
            self._before_step(point, stage)
        return self._rates(point)

    def _before_step(self, point: Point, stage: bool) -> None:
        solver, state, cells, dt = self.solver, self.state, self.share.cells, self.solver.dt
        if not self.watcher.call(solver, state, point, stage):
            return
        self.refresh(solver, state)
        if solver.dt_variable:
            self.control.h_fixed = None
        elif solver.dt != dt or self.control.h_fixed is None:
            self.control.h_fixed = positive("solver.dt", solver.dt)
        if not cells.shows(state, point.u) and cells.first_not_finite(point.u) is None:
            point.u[:] = cells.flat(state.q)
            self.forget = True
            if self.bounds is not None:
                self.bounds.check_after("before_step", point.t, point.u, state)

    def _rates(self, point: Point) -> list[float]:
        """Fills in the point. Returns the sizes of the components and of their sources, if any."""
        solver, state = self.solver, self.state
        sizes: list[float] = []
        rate = self.backend.rate(solver, state, point.u, point.f)
        if not rate < inf:
            raise failures.not_finite(
                self.share.cells, point, "the right-hand side", self._usual_remedy()
            )
        for source in self._sources:
            found = source.add(solver, state, point, self.backend.threads)
            sizes = list(map(max, sizes, found)) if sizes else found
        point.cfl_rate, point.limit = rate, Limit.WAVES
        point.h_fe = self.limits.cfl_fe / rate if rate else inf
        if solver.dt_fe_limit is not None:
            h_fe = positive(
                f"solver.dt_fe_limit at t = {point.t:.8g}", solver.dt_fe_limit(solver, state)
            )
            if h_fe < point.h_fe:
                point.h_fe, point.limit = h_fe, Limit.DT_FE_LIMIT
        if self.bounds is not None:
            self.bounds.restrict(point, state)
        return sizes

    def _heed_stiffness(self, point: Point, sizes: list[float]) -> None:
        def probe(starts: Array, moves: Array) -> Array:
            changes = np.zeros((len(moves), len(moves)))
            with self.share.ranks.together():
                for source in self._sources:
                    changes += source.changes(
                        self.solver, self.state, point, starts, moves, self.backend.threads
                    )
            return np.reshape(self.share.ranks.maximum(changes.ravel().tolist()), changes.shape)

        h_fe = source_bound(point, sizes, probe)
        if h_fe < point.h_fe:
            point.h_fe, point.limit = h_fe, Limit.STIFF_SOURCE
            if 0.0 < _MUCH_SHORTER * h_fe * point.cfl_rate < self.limits.cfl_fe:
                self.warn(
                    f"A source term is stiff, and makes the steps much shorter. {failures.STIFF}"
                )

    def _step_source(self, t: float, dt: float, u: Array) -> None:
        solver, state, cells = self.solver, self.state, self.share.cells
        cells.show(state, t, u)
        solver.__dict__["dt"] = dt
        solver.step_source(solver, state, dt)
        if (where := cells.take(state, u)) is not None:
            raise StepError(
                f"At t = {t:.8g}, solver.step_source has left NaN or infinity in {where}. Check it."
            )
        if self.bounds is not None:
            self.bounds.check_after("step_source", t, u, state)

    def _usual_remedy(self) -> str:
        return failures.usual_remedy(self.solver, self.backend.name, can_keep_positive(self.solver))
