"""A PyClaw problem as the stepper sees it: given (t, u), f and h_FE."""

import logging
from math import inf
from typing import Any

import numpy as np

from .._checks import positive
from .._types import Array
from ..kernels.vectors import add_scaled
from ..stepping.control import StepControl
from ..stepping.errors import StepError
from ..stepping.point import Point
from .backend import Backend
from .bounds import Bounds, kind_of_bounds
from .cells import Cells
from .clawpack_backend import ClawpackBackend
from .compiled_backend import CompiledBackend, obstacle
from .edits import coefficients_of
from .halo import Halo
from .limits import checked_cfl_fe, step_limits
from .options import check_boundaries, check_fortran_sizes
from .parameters import Parameters
from .ranks import Ranks

_log = logging.getLogger("pyclaw.solver")

_SHORTEST_DT = 1e-100  # PyClaw's callbacks return dt times f, which must not underflow


class Problem:
    """``solver`` and ``state`` are set only during a call, so that a dropped solver is freed."""

    def __init__(
        self, solver: Any, state: Any, control: StepControl, ranks: Ranks, parameters: Parameters
    ) -> None:
        self.solver: Any = None
        self.state: Any = None
        self.ranks = ranks
        self.cells = Cells(state, ranks.petsc)
        self.halo = Halo(solver, state, ranks.size > 1)
        #: Whether the past no longer applies.
        self.forget = False
        #: An exception on this rank that the others have yet to hear of.
        self.failure: BaseException | None = None
        self.bounds: Bounds | None = None
        self.backend = self._choose_backend(solver, state, parameters)
        self._control, self._parameters = control, parameters
        self._alone = ranks.size == 1
        self._cfl_fe, self._limits = 0.0, (inf, inf)
        self._settings: object = None
        self._stages_skipped = self._coefficients_vary = False
        self._source: Array | None = None
        self._remedy = _remedy(solver, self.backend)
        cause = " or a source term drives it out of solver.bounds" if self.bounds else ""
        self.remedy_for_tiny_steps = f"The solution probably blows up{cause}. {self._remedy}"

    def refresh(self, solver: Any, state: Any) -> None:
        """Catch up with what the user may have set."""
        limits = solver.cfl_fe, solver.cfl_max, solver.cfl_desired, solver.dt_max
        settings = (*limits, solver.dt_variable, *solver.bc_lower, *solver.bc_upper)
        control = self._control
        if settings != self._settings:
            check_boundaries(solver, state)
            self._limits = step_limits(solver, control.method)
            self._cfl_fe, self._settings = checked_cfl_fe(solver), settings
        control.h_max, control.cfl_max = self._limits
        control.check_conditions = solver.check_lmm_cond
        self._parameters.follow(state.problem_data)
        self.backend.refresh(solver, state)

    def agree(self, values: list[float], failure: BaseException | None) -> list[float]:
        """Each value's maximum over the ranks, which also settle on the strictest limits."""
        h_max, cfl_max = self._limits
        *maxima, h_max, cfl_max = self.ranks.maximum([*values, -h_max, -cfl_max], failure)
        self._control.h_max, self._control.cfl_max = -h_max, -cfl_max
        return maxima

    def evaluate(self, point: Point, stage: bool) -> None:
        solver = self.solver
        if solver.before_step is not None or self.backend.reads_state:
            put = self.cells.show if self.backend.exposes_state else self.cells.lend
            put(self.state, point.t, point.u)
            solver.__dict__["dt"] = max(point.h, _SHORTEST_DT)  # PyClaw's __setattr__ is slow
        if self._alone:
            if solver.before_step is not None:
                self._before_step(point, stage)
            point.cfl_rate, point.h_fe = self._rates(point)
        else:
            point.cfl_rate, point.h_fe = self._on_all_ranks(point, stage)
        if self.forget and not stage:
            point.edited, self.forget = True, False

    def _on_all_ranks(self, point: Point, stage: bool) -> tuple[float, float]:
        """A rank that fails still joins the halo exchange and the reduction, so none hangs."""
        failure, self.failure = self.failure, None
        rate, h_fe, stale = 0.0, inf, False
        try:
            if self.solver.before_step is not None:
                self._before_step(point, stage)
            stale = self.halo.aux_is_stale(self.state)
        except BaseException as error:
            failure = failure or error
        while True:
            try:
                rate, h_fe = self._rates(point)
            except BaseException as error:
                failure = failure or (None if stale else error)
            rate, least, forget, redo, any_stale = self.agree(
                [rate, -h_fe, self.forget, point.redo, stale], failure
            )
            if not any_stale:
                break
            self.halo.release_aux(for_good=True)
            stale = False
        self.halo.hold_aux(self.state)
        self.forget, point.redo = bool(forget), bool(redo)
        self._coefficients_vary |= point.redo
        return rate, -least

    def _before_step(self, point: Point, stage: bool) -> None:
        solver, state = self.solver, self.state
        if stage and not (solver.call_before_step_each_stage or self._coefficients_vary):
            self._stages_skipped = True
            return
        dt, live = solver.dt, self._parameters.live
        before = coefficients_of(state, live) if self._stages_skipped else None
        solver.before_step(solver, state)
        if self._stages_skipped:
            # Stages with frozen coefficients would cap the order of the whole run at two.
            self._coefficients_vary = point.redo = before != coefficients_of(state, live)
            self._stages_skipped = False
        self.refresh(solver, state)
        if solver.dt_variable:
            self._control.h_fixed = None
        elif solver.dt != dt or self._control.h_fixed is None:
            self._control.h_fixed = positive("solver.dt", solver.dt)
        if not self.cells.shows(state, point.u) and self.cells.first_not_finite(point.u) is None:
            point.u[:] = self.cells.flat(state.q)
            self.forget = True
            if self.bounds is not None:
                self.bounds.check_edit(point)

    def _rates(self, point: Point) -> tuple[float, float]:
        """On this rank: the CFL number of a unit step, and h_FE."""
        solver, backend = self.solver, self.backend
        rate = backend.rate(solver, self.state, point.u, point.f)
        if not rate < inf:
            raise self._not_finite(point, "the right-hand side", self._remedy)
        if solver.dq_src is not None and not backend.includes_source:
            self._add_source(point)
        h_fe = self._cfl_fe / rate if rate else inf
        if solver.dt_fe_limit is not None:
            name = f"solver.dt_fe_limit at t = {point.t:.8g}"
            h_fe = min(h_fe, positive(name, solver.dt_fe_limit(solver, self.state)))
        if self.bounds is not None:
            h_fe = self.bounds.euler_step(point, h_fe)
        return rate, h_fe

    def _add_source(self, point: Point) -> None:
        solver, shape = self.solver, self.cells.shape
        dt = solver.dt
        dq = solver.dq_src(solver, self.state, dt)
        if dq is None:
            raise ValueError(f"solver.dq_src must return the increment of q, of shape {shape}.")
        if np.shape(dq) != shape or not np.isfortran(dq := np.asarray(dq)) or dq.dtype != float:
            if self._source is None:
                self._source = np.empty(shape, order="F")
            self._source[...] = dq
            dq = self._source
        if not add_scaled(point.f, 1.0 / dt, dq.ravel(order="F")):
            remedy = "Check it, and if it is stiff, bound the step with solver.dt_fe_limit."
            raise self._not_finite(point, "solver.dq_src", remedy)

    def _not_finite(self, point: Point, source: str, remedy: str) -> StepError:
        where = self.cells.first_not_finite(point.u)
        if where is not None:
            source, remedy = "q", "Check the initial data, and whatever sets q."
        where = where or self.cells.first_not_finite(point.f) or "a ghost cell"
        return StepError(f"At t = {point.t:.8g}, {source} is NaN or infinite in {where}. {remedy}")

    def _choose_backend(self, solver: Any, state: Any, parameters: Parameters) -> Backend:
        reason = (
            "solver.backend says so" if solver.backend == "clawpack" else obstacle(solver, state)
        )
        if reason is None:
            backend = CompiledBackend(
                solver, state, self.cells, self.halo, self.ranks, parameters.live
            )
            if solver.bounds is not None:
                self.bounds = Bounds(solver, backend.scheme, self.cells, self.ranks)
            return backend
        if solver.bounds is not None:
            raise ValueError(
                f"solver.bounds needs the compiled kernels, which are not in use: {reason}. "
                "Change that, or set solver.bounds = None."
            )
        if solver.backend == "compiled":
            raise ValueError(f"The compiled kernels cannot serve: {reason}. Set backend = 'auto'.")
        check_fortran_sizes(solver, state)
        if solver.backend == "auto" and self.ranks.rank == 0:
            _log.info(f"Using Clawpack's kernels, not the compiled ones: {reason}.")
        return ClawpackBackend(solver, self.cells, self.halo, self.ranks.petsc)


def _remedy(solver: Any, backend: Backend) -> str:
    if backend.name == "clawpack" and solver.lim_type == 1 and 3 in solver._mthlim:
        return "Clawpack's van Leer limiter divides by zero on flat data: try solver.limiters = 4."
    general = "the initial and boundary data, lower solver.cfl_fe, or set solver.dt_fe_limit."
    if solver.bounds is None and kind_of_bounds(solver) in ("gas", "water"):
        return (
            "Density, pressure or depth has probably gone negative: set solver.bounds = "
            f"'positive'. Otherwise check {general}"
        )
    return f"Check {general}"
