"""SharpClaw solvers that accept the names of the multistep methods."""

import threading
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from math import isfinite
from typing import Any

from clawpack.pyclaw.cfl import CFL
from clawpack.pyclaw.sharpclaw import solver as stock

from ..formulas.method import Method
from ..stepping.history import StepHistory
from . import options
from .bounds import check_bounds
from .edits import grid_of, scheme_of
from .interrupts import interruptible, shielded
from .limits import default_cfl_fe
from .parameters import Parameters
from .ranks import Ranks
from .run import Run
from .workspace import Workspace

_STOCK_MAX_STEPS = 10000
_STOCK_STEPPING = ("step", "get_dt", "get_dt_new", "accept_reject_step")

# The Fortran's parameters and workspace are global, so solvers in threads take turns.
_turn = threading.RLock()


class _Multistep(stock.SharpClawSolver):
    """PyClaw's SharpClaw solver, with SSP multistep methods.

    Parameters
    ----------
    riemann_solver, claw_package
        As in PyClaw.
    time_integrator : str
        ``"SSPMSV<steps><order>"``, by default ``"SSPMSV43"``. One of PyClaw's own names gives
        PyClaw's own results.

    Attributes
    ----------
    cfl_fe : float
        The CFL number up to which forward Euler is monotone; ``1 / (2 * num_dim)`` by default.
    dt_fe_limit : callable or None
        ``(solver, state) -> float``: a further bound on the forward Euler step.
    check_lmm_cond : bool
        Enforce the two extra conditions of the paper's third-order algorithm.
    backend : {"auto", "compiled", "clawpack"}
        Whose kernels evaluate the right-hand side.
    active_backend : {"compiled", "clawpack"} or None
        The choice made at set-up.
    bounds : None, (float, float) or "positive"
        An interval for a scalar law, or positivity for Euler and shallow water.
    progress : bool or None
        Show a progress bar. By default only on a terminal, after two seconds.
    step_history : StepHistory
        One row for each step that this solver has taken.
    """

    fmod: Any
    _default_integrator = "SSPMSV43"
    #: Set by the script runner: gives the name that overrules the script's.
    _forced_integrator: Callable[[], str] | None = None

    def __init__(
        self,
        riemann_solver: Any = None,
        claw_package: str | None = None,
        *,
        time_integrator: str | None = None,
    ) -> None:
        # PyClaw refuses new attributes once its own constructor has run.
        self.cfl_fe = 0.0
        self.dt_fe_limit: Callable[[Any, Any], float] | None = None
        self.backend = "auto"
        self.active_backend: str | None = None
        self.bounds: tuple[float, float] | str | None = None
        self.progress: bool | None = None
        self.step_history = StepHistory()
        self._max_steps: int | None = None
        self._steps_left = (0.0, 0.0)
        self._run: Run | None = None
        self._parameters: Any = None
        self._workspace: Workspace | None = None
        self._set_up_for: tuple[object, object] = (None, None)
        super().__init__(riemann_solver, claw_package or "clawpack.pyclaw")
        self.cfl_fe = default_cfl_fe(self.num_dim)
        self._max_steps = None
        self._steps_left = (self.dt, self.dt_initial)
        self.time_integrator = self._default_integrator
        if time_integrator is not None:
            options.chosen_method(time_integrator)
            self.time_integrator = time_integrator

    def __del__(self) -> None:
        """Nothing to free: the Fortran workspace is only ever borrowed."""

    @property
    def max_steps(self) -> int:
        """The most steps in one call. The multistep methods heed it only once it has been set."""
        return _STOCK_MAX_STEPS if self._max_steps is None else self._max_steps

    @max_steps.setter
    def max_steps(self, value: int | None) -> None:
        self._max_steps = value

    def reset(self) -> None:
        """Forget the past steps, so that the run goes on with starting steps."""
        if self._run is not None:
            self._run.problem.forget = True

    def setup(self, solution: Any) -> None:
        """Check the options, choose the back end, and compile what the run needs."""
        self._is_set_up, self._run, self._workspace = False, None, None
        if _Multistep._forced_integrator is not None:
            self.time_integrator = _Multistep._forced_integrator()
        method = options.chosen_method(self.time_integrator)
        options.require_choice("backend", self.backend, ("auto", "compiled", "clawpack"))
        state = solution.states[0]
        options.check_scheme(self, state)
        if self.kernel_language == "Fortran" and self.fmod is None:
            self.fmod = options.sharpclaw_module(f"sharpclaw{self.num_dim}")
        if self.lim_type == 2:
            self.num_ghost = (self.weno_order + 1) // 2
        self._set_mthlim()
        self._parameters = Parameters(self, state)
        if method is None:
            self._in_turn(interruptible, self._set_up_stock, solution)
        else:
            self._in_turn(interruptible, self._set_up_multistep, state, method)
        if self.kernel_language == "Fortran" and self.active_backend == "clawpack":
            self._workspace = Workspace(self, state)
        self._set_up_for = scheme_of(self), grid_of(state)
        self._is_set_up = True

    def evolve_to_time(self, solution: Any, tend: float | None = None) -> dict[str, Any]:
        """Advance the solution to ``tend``, or without it by one step. Returns ``status``.

        Raises
        ------
        StepError
            If the run cannot go on. The solution then holds the last good state.
        """
        if self._needs_set_up(solution.states[0]):
            self.setup(solution)
        if self._run is None:
            max_steps = self._max_steps
            try:
                self._in_turn(interruptible, super().evolve_to_time, solution, tend)
            finally:
                self._max_steps = max_steps  # PyClaw overwrites it
        elif tend is not None and not isfinite(tend):
            raise ValueError(f"The time to evolve to must be finite, not {tend!r}.")
        elif tend is None or not tend <= solution.t:
            self._in_turn(self._run.evolve, self, solution, None if tend is None else float(tend))
        return self.status

    def dq_hyperbolic(self, state: Any) -> Any:
        """``dt`` times the right-hand side without its source, from the active back end."""
        run = self._run
        if not self._is_set_up:
            raise ValueError("Call solver.setup(solution) before evaluating dq.")
        if self._parameters.installed and self.active_backend == "clawpack":
            return self._stock_increment(state)
        if run is None:
            return self._in_turn(self._stock_increment, state)
        if self.active_backend == "compiled":
            return self._in_turn(run.increment, self, state)
        run.problem.halo.release_aux(for_good=False)
        return self._in_turn(run.problem.halo.around, self._stock_increment, self, state)

    def _in_turn(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call ``function`` with this solver's values in the Fortran's globals."""

        def with_globals() -> Any:
            with self._parameters, self._workspace or nullcontext():
                return function(*arguments)

        with _turn:
            return shielded(with_globals)

    def _stock_increment(self, state: Any) -> Any:
        if self._workspace is None:
            return super().dq_hyperbolic(state)
        return self._workspace.call(super().dq_hyperbolic, state)

    def _needs_set_up(self, state: Any) -> bool:
        scheme, grid = self._set_up_for
        if not self._is_set_up or grid != grid_of(state):
            return True
        if hasattr(state, "q_da") and state.q_da.stencil_width != self.num_ghost:
            return True
        if self._run is None and self.time_integrator in options.STOCK_INTEGRATORS:
            return False  # PyClaw ignores later changes
        return scheme != scheme_of(self)

    def _set_up_stock(self, solution: Any) -> None:
        if self.bounds is not None or self.backend == "compiled":
            raise ValueError(
                "solver.bounds and the compiled back end need a multistep method, such as "
                f"time_integrator = 'SSPMSV43', not PyClaw's {self.time_integrator!r}."
            )
        state = solution.states[0]
        ranks = Ranks(state)
        with ranks.together():
            options.check_fortran_sizes(self, state)
        # PyClaw takes this class from the solver's package, and then ranks disagree on the step.
        self.cfl = (solution.claw_package.CFL if ranks.petsc else CFL)(self.cfl_desired)
        self.active_backend = "clawpack"
        super().setup(solution)

    def _set_up_multistep(self, state: Any, method: Method) -> None:
        options.check_limiters(self)
        if self.bounds is not None:
            check_bounds(self)
        if replaced := options.overridden(self, *_STOCK_STEPPING):
            warnings.warn(f"{method.name} does not call your {replaced}().", stacklevel=3)
        self.cfl = CFL(0.0)  # the run has its own reduction over ranks
        self._registers = None
        ranks = Ranks(state)
        with ranks.together():
            if ranks.petsc and min(state.grid.num_cells) < self.num_ghost:
                raise ValueError(f"Each rank needs {self.num_ghost} cells a side: use fewer ranks.")
            run = Run(self, state, method, ranks, self._parameters)
        state.set_num_ghost(self.num_ghost)
        if run.problem.backend.reads_state and ranks.size == 1:
            run.problem.halo.allocate(self, state)  # before_step may look at qbc and auxbc
        self._run, self.active_backend = run, run.problem.backend.name

    def _set_fortran_parameters(self, *unused: Any) -> None:
        """``Workspace`` does this, for each call."""


class SharpClawSolver1D(_Multistep, stock.SharpClawSolver1D):
    __doc__ = _Multistep.__doc__


class SharpClawSolver2D(_Multistep, stock.SharpClawSolver2D):
    __doc__ = _Multistep.__doc__


class SharpClawSolver3D(_Multistep, stock.SharpClawSolver3D):
    __doc__ = _Multistep.__doc__

    def teardown(self) -> None:
        """Nothing to free: the Fortran workspace is only ever borrowed."""
