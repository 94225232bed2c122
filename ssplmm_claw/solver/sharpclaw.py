"""SharpClaw solvers that accept the names of the multistep methods."""

import warnings
from collections.abc import Callable
from math import isfinite
from os import PathLike
from typing import Any

from clawpack.pyclaw.cfl import CFL
from clawpack.pyclaw.sharpclaw import solver as stock

from ..equations.user import Equation
from ..formulas.method import Method
from ..stepping.control import StepControl
from ..stepping.history import StepHistory
from . import checkpoint, gauges, options, parallel
from .choice import check_bed, choose_backend
from .edits import grid_of, scheme_of
from .fortran import routines
from .fortran.backend import warn_of_units
from .fortran.turn import Turn
from .interrupts import interruptible
from .limits import default_cfl_fe
from .physics import entry_of, has_bed
from .run import Notebook, Run
from .run_numbers import Numbers
from .share import Share
from .sources import CompiledSource

_STOCK_MAX_STEPS = 10000
_STOCK_STEPPING = ("step", "get_dt", "get_dt_new", "accept_reject_step")


class _Multistep(stock.SharpClawSolver):
    """PyClaw's SharpClaw solver, with SSP multistep methods.

    Parameters
    ----------
    riemann_solver, claw_package
        As in PyClaw. An :class:`Equation` may stand for the Riemann solver.
    time_integrator : str
        ``"SSPMSV<steps><order>"``, by default ``"SSPMSV43"``. One of PyClaw's own names gives
        PyClaw's own results, unless ``backend`` is ``"compiled"``.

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
        An interval for a scalar law, or positivity for gas, water and an Equation's ``positive``.
    weno_weights : {"js", "z"}
        Jiang and Shu's weights, as in SharpClaw, or WENO-Z.
    source : callable or None
        ``source(q, aux, p, x, t)``: a source term as a rate, for one cell. It is compiled.
    step_source : callable or None
        ``(solver, state, dt)``: advances ``state.q`` in place by a source alone, as for Classic.
    source_split, dimensional_split, transverse_waves, order
        Accepted for the sake of Classic's scripts. They have no effect.
    manning : float, array or None
        Manning's n for shallow water, in SI units.
    rtol, atol : float, array or None
        Error control, as for :func:`solve`. An array has one entry for each component.
    progress : bool or None
        Show a progress bar. By default only on a terminal, after two seconds.
    step_history : StepHistory
        One row for each step that this solver has taken.
    """

    fmod: Any
    num_waves: Any
    fwave: Any
    _default_integrator = "SSPMSV43"
    #: Set by the script runner, which overrules the script's settings at each set-up.
    _overrule: Callable[[Any], None] | None = None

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
        self.weno_weights = "js"
        self.source: Callable[..., Any] | None = None
        self.step_source: Callable[[Any, Any, float], Any] | None = None
        self.source_split, self.dimensional_split, self.transverse_waves, self.order = 1, True, 1, 2
        self.manning: Any = None
        self.rtol: Any = None
        self.atol: Any = None
        self.progress: bool | None = None
        self.step_history = StepHistory()
        self._notebook = Notebook(0.0, 0.0)
        self._run: Run | None = None
        self._turn: Any = None
        self._stock_source: CompiledSource | None = None
        self._set_up_for: tuple[object, object] = (None, None)
        super().__init__(riemann_solver, claw_package or "clawpack.pyclaw")
        self.cfl_fe = default_cfl_fe(self.num_dim)
        self._notebook = Notebook(self.dt, self.dt_initial)
        # PyClaw's tables lack an Equation, and some of Clawpack's own solvers.
        for law in filter(None, entry_of(self)):
            if self.num_waves is None:
                self.num_eqn = self.num_waves = law.num_eqn
            if self.fwave is None:
                self.fwave = has_bed(self)
        self.time_integrator = self._default_integrator
        if time_integrator is not None:
            options.chosen_method(time_integrator)
            self.time_integrator = time_integrator

    def __del__(self) -> None:
        """Nothing to free: the Fortran workspace is only ever borrowed."""

    @property
    def max_steps(self) -> int:
        """The most steps in one call. The multistep methods heed it only once it has been set."""
        return _STOCK_MAX_STEPS if self._notebook.max_steps is None else self._notebook.max_steps

    @max_steps.setter
    def max_steps(self, value: int | None) -> None:
        self._notebook.max_steps = value

    def reset(self) -> None:
        """Forget the past steps, so that the run goes on with starting steps."""
        if self._run is not None:
            self._run.problem.forget = True

    def setup(self, solution: Any) -> None:
        """Check the options, choose the back end, and compile what the run needs."""
        self._is_set_up, self._run, self._stock_source = False, None, None
        if _Multistep._overrule is not None:
            _Multistep._overrule(self)
        options.require_choice("backend", self.backend, ("auto", "compiled", "clawpack"))
        method, state = options.method_of(self), solution.states[0]
        options.check_scheme(self, state)
        is_fortran = self.kernel_language == "Fortran" and not isinstance(self.rp, Equation)
        if is_fortran and self.fmod is None:
            self.fmod = routines.sharpclaw_module(f"sharpclaw{self.num_dim}")
        if self.lim_type == 2:
            self.num_ghost = (self.weno_order + 1) // 2
        self._set_mthlim()
        self._turn, share = Turn(self, state), parallel.share_of(self, state)
        if method is None:
            self._turn(interruptible, self._set_up_stock, solution, share)
        else:
            self._turn(interruptible, self._set_up_run, state, method, share)
        if is_fortran and self.active_backend == "clawpack":
            self._turn.use_kernels(self, state, as_stock=method is None)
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
        notebook = self._notebook
        if self._run is None:
            max_steps = notebook.max_steps
            try:
                self._turn(interruptible, super().evolve_to_time, solution, tend)
            finally:
                notebook.max_steps = max_steps  # PyClaw overwrites it
        elif tend is not None and not isfinite(tend):
            raise ValueError(f"The time to evolve to must be finite, not {tend!r}.")
        elif tend is None or not tend <= solution.t:
            self._turn(self._run.evolve, self, solution, None if tend is None else float(tend))
            if tend is not None:
                last = solution.start_frame if notebook.frame is None else notebook.frame
                notebook.frame = last + 1
        return self.status

    def save_checkpoint(self, solution: Any, path: str | PathLike[str]) -> None:
        """Write the solution and all of the run's past to ``path``, atomically.

        The run itself is not changed. On PetClaw, all ranks call it with the same path.
        """
        self._with_checkpoint(checkpoint.save, solution, path)

    def load_checkpoint(self, solution: Any, path: str | PathLike[str]) -> None:
        """Go on from a checkpoint, with the same bits as if the run had never stopped.

        Make the solver and the solution as for the first run.

        Raises
        ------
        ValueError
            If the file is damaged, or from another problem. Nothing has then changed.
        """
        self._with_checkpoint(checkpoint.load, solution, path)

    def write_gauge_values(self, solution: Any) -> None:
        """As in PyClaw, and in 3D too."""
        if self.num_dim == 3:
            return gauges.write_in_3d(self, solution.states[0])
        super().write_gauge_values(solution)

    def dq(self, state: Any) -> Any:
        """As in PyClaw. Its own integrators get ``source`` this way too."""
        increment = super().dq(state)
        if self._stock_source is None:
            return increment
        return increment + self._stock_source.increment(state, self.dt)

    def dq_hyperbolic(self, state: Any) -> Any:
        """``dt`` times the right-hand side without its source, from the active back end."""
        run = self._run
        if not self._is_set_up:
            raise ValueError("Call solver.setup(solution) before evaluating dq.")
        if self._turn.blocks.installed and self.active_backend == "clawpack":
            return self._stock_increment(state)
        if run is None:
            return self._turn(self._stock_increment, state)
        run.share.halo.forget()
        if self.active_backend == "compiled":
            return self._turn(run.increment, self, state)
        return self._turn(run.share.halo.around, self._stock_increment, self, state)

    def _stock_increment(self, state: Any) -> Any:
        return self._turn.increment(super().dq_hyperbolic, self, state)

    def _with_checkpoint(self, action: Callable[..., None], solution: Any, path: Any) -> None:
        if self._run is not None and self._run.is_stepping:
            raise ValueError(
                "Save or load a checkpoint between calls of evolve_to_time, not in a callback."
            )
        was_set_up = self._is_set_up
        if self._needs_set_up(solution.states[0]):
            self.setup(solution)
        if self._run is None:
            raise ValueError(
                f"PyClaw's own {self.time_integrator!r} has no checkpoints. Choose a multistep "
                "method, or a Runge-Kutta method with solver.backend = 'compiled'."
            )
        try:
            self._turn(action, self, solution, self._run, path)
        finally:
            # Until there is a past, a Controller is to start this solver as it does any other.
            self._is_set_up = was_set_up or bool(self._run.stepper.past)

    def _needs_set_up(self, state: Any) -> bool:
        scheme, grid = self._set_up_for
        if not self._is_set_up or grid != grid_of(state):
            return True
        if parallel.has_other_stencil(state, self.num_ghost):
            return True
        if self._run is None and options.method_of(self) is None:
            # PyClaw ignores later changes to its own settings.
            return self.source is not (self._stock_source and self._stock_source.function)
        return scheme != scheme_of(self)

    def _set_up_stock(self, solution: Any, share: Share) -> None:
        state = solution.states[0]
        with share.ranks.together():
            routines.check_for_kernels(self, state)
            if self.source is not None:
                self._stock_source = CompiledSource(self, state, share, Numbers(self._turn.blocks))
        if state.index_capa >= 0 and self.kernel_language == "Fortran" and share.ranks.rank == 0:
            warnings.warn(
                f"PyClaw's {self.time_integrator} gives cells a neighbour's capacity, and so does "
                "not conserve mass. A multistep method, or solver.backend = 'compiled', does.",
                RuntimeWarning,
                stacklevel=1,
            )
        # PyClaw takes this class from the solver's package, and then ranks disagree on the step.
        self.cfl = (solution.claw_package.CFL if share.ranks.petsc else CFL)(self.cfl_desired)
        self.active_backend = "clawpack"
        super().setup(solution)

    def _set_up_run(self, state: Any, method: Method, share: Share) -> None:
        options.check_limiters(self)
        if replaced := options.overridden(self, *_STOCK_STEPPING):
            warnings.warn(f"{method.name} does not call your {replaced}().", stacklevel=3)
        self.cfl = CFL(0.0)  # the run has its own reduction over ranks
        self._registers = None
        numbers = Numbers(self._turn.blocks)
        check_bed(self, state, share)
        with share.ranks.together():
            options.check_capacity(state, share.cells)
            backend, bounds = choose_backend(self, state, method, share, numbers)
            problem = parallel.problem_class(share)(
                StepControl(method), share, numbers, backend, bounds
            )
            problem.refresh(self, state)
        if backend.name == "clawpack":
            warn_of_units(self, state, share)
        state.set_num_ghost(self.num_ghost)
        if (backend.reads_state or self.step_source) and share.ranks.size == 1:
            share.halo.allocate(self, state)  # callbacks may look at qbc and auxbc
        self._run = Run(self, problem, self._notebook, checkpoint.beginning_of(self, state))
        self.active_backend = backend.name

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
