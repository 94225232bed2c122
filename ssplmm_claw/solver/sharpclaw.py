"""SharpClaw solvers that accept the names of the multistep methods."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any

from clawpack.pyclaw.cfl import CFL
from clawpack.pyclaw.sharpclaw import solver as stock

from .._interrupts import interruptible
from ..equations.user import Equation
from ..formulas.method import Method
from ..stepping.control import StepControl
from ..stepping.history import StepHistory
from . import checkpoint, parallel
from .backends.choice import check_bed
from .backends.fortran import routines
from .backends.fortran.backend import warn_of_units
from .backends.fortran.global_state import GlobalState
from .backends.shaping import is_isotropic
from .context import Context
from .errors.convexity import warn_if_not_convex
from .errors.fractions import warn_if_fractions_drift
from .errors.mapping import warn_of_mapping
from .errors.shapes import check_traits, warn_of_cross_section
from .errors.speeds import warn_of_wrong_speeds
from .grid import gauges
from .grid.ghosts import OnDemand
from .grid.locating import place_gauges, warn_of_lost_gauges
from .grid.problem_data import ProblemData
from .options import Options, combinations, reading
from .options.edits import Copy, grid_of
from .protocols import State
from .run import Carryover, Run
from .terms.sources import CompiledSource

_STOCK_MAX_STEPS = 10000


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
    after_step : callable or None
        ``(solver, state)``: called for each accepted step and each output, in order of time. It
        may only read.
    check_lmm_cond : bool
        Enforce the two extra conditions of the paper's third-order algorithm.
    backend : {"auto", "compiled", "clawpack"}
        Whose kernels evaluate the right-hand side.
    active_backend : {"compiled", "clawpack"} or None
        The choice made at set-up.
    bounds : None, (float, float) or "positive"
        An interval for a scalar law, or positivity for gas, water and an Equation's ``positive``.
    tracers : list of (float, float), or None
        An interval for the concentration of each tracer. They are the last components of q.
    reconstruction : {None, "mp5"}
        MP5, on characteristic fields where the law has them. It overrules ``lim_type``.
    flux : {None, "hllc"}
        The HLLC flux for gas and water, in place of the Riemann solver's own.
    point_values : bool
        Whether q holds values at the cells' centres. The order in space is then at least 4.
    solid : array of bool, callable or None
        The cells that are solid, or ``solid(x)``. Their faces are walls, and their q is left alone.
    cross_section : callable or None
        ``cross_section(x)``: the size of what the grid leaves out, such as r² for a sphere.
    mapped : bool
        Whether the cells are those of ``grid.mapc2p``. q keeps its Cartesian components.
    weno_weights : {"js", "z"}
        Jiang and Shu's weights, as in SharpClaw, or WENO-Z.
    source : callable or None
        ``source(q, aux, p, x, t)``: a source term as a rate, for one cell. It is compiled.
    step_source : callable or None
        ``(solver, state, dt)``: advances ``state.q`` in place by a source alone, as for Classic.
    source_split, dimensional_split, transverse_waves, order
        Accepted for the sake of Classic's scripts. They have no effect.
    diffusion : float, list of floats, Diffusion or None
        A diffusivity, one for each component, a :class:`Diffusion` or :class:`NavierStokes`.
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
    fwave: Any
    num_ghost: int
    num_waves: Any
    qbc, auxbc = OnDemand(), OnDemand()
    _num_dim: int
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
        reading.write(self, reading.defaults(self._num_dim))
        self.active_backend: str | None = None
        self.step_history = StepHistory()
        self._carryover = Carryover(0.0, 0.0)
        self._context: Any = None
        self._globals: Any = None
        self._run: Run | None = None
        self._stock_source: CompiledSource | None = None
        self._grid: object = None
        self._scheme = Copy(None)
        super().__init__(riemann_solver, claw_package or "clawpack.pyclaw")
        self._carryover = Carryover(self.dt, self.dt_initial)
        # PyClaw's tables lack an Equation, and some of Clawpack's own solvers.
        for law in routines.entry_of(self.rp).laws:
            if self.num_waves is None:
                self.num_eqn = self.num_waves = law.num_eqn
            if self.fwave is None:
                self.fwave = law.traits.has_bed
        self.time_integrator = self._default_integrator
        if time_integrator is not None:
            combinations.chosen_method(time_integrator)
            self.time_integrator = time_integrator

    def __del__(self) -> None:
        """Nothing to free: the Fortran workspace is only ever borrowed."""

    @property
    def cfl_fe(self) -> float:
        """Once it is set, it bounds the CFL number along each axis, and not their mean."""
        return self._cfl_fe

    @cfl_fe.setter
    def cfl_fe(self, value: float) -> None:
        self._cfl_fe, self._has_cfl_fe = value, True

    @property
    def max_steps(self) -> int:
        """The most steps in one call. The multistep methods heed it only once it has been set."""
        most = self._carryover.max_steps
        return _STOCK_MAX_STEPS if most is None else most

    @max_steps.setter
    def max_steps(self, value: int | None) -> None:
        self._carryover.max_steps = value

    def reset(self) -> None:
        """Forget the past steps, so that the run goes on with starting steps."""
        if self._run is not None:
            self._context.restart.is_due = True

    def setup(self, solution: Any) -> None:
        """Check the options, choose the back end, and compile what the run needs."""
        self._is_set_up, self._run, self._stock_source = False, None, None
        if _Multistep._overrule is not None:
            _Multistep._overrule(self)
        options, state = reading.read(self), solution.states[0]
        method = combinations.method_of(options)
        combinations.check_scheme(options, state)
        options = self._completed(options)
        self._globals = GlobalState(options, state)
        data = ProblemData(self._globals.blocks)
        self._context = parallel.context_for(options, state, data, self._carryover.rim)
        if method is None:
            self._call(state, interruptible, self._set_up_stock, self._context, solution)
        else:
            self._call(state, interruptible, self._set_up_run, self._context, method)
        if self.active_backend == "clawpack" and options.kernel_language == "Fortran":
            self._globals.use_kernels(options, state, as_stock=method is None)
        self._scheme, self._grid = Copy(reading.scheme_of(self)), grid_of(state, options.mapped)
        self._is_set_up = True

    def evolve_to_time(self, solution: Any, tend: float | None = None) -> dict[str, Any]:
        """Advance the solution to ``tend``, or without it by one step. Returns ``status``.

        Raises
        ------
        StepError
            If the run cannot go on. The solution then holds the last good state.
        """
        state, carryover = solution.states[0], self._carryover
        self._prepared_for(solution)
        if self._run is None:
            max_steps = carryover.max_steps
            if gauges.lacks_first_row(state) and not reading.is_overridden(
                self, "write_gauge_values"
            ):
                self.write_gauge_values(solution)
            try:
                self._call(state, interruptible, super().evolve_to_time, solution, tend)
            finally:
                carryover.max_steps = max_steps  # PyClaw overwrites it
            combinations.method_of(reading.read(self))  # before_step may have set what it ignores
        elif tend is not None and not isfinite(tend):
            raise ValueError(f"The time to evolve to must be finite, not {tend!r}.")
        elif tend is None:
            self._call(state, self._run.evolve, solution, [None])
        elif not tend <= state.t:
            self._evolve_through(solution, [float(tend)])
        return self.status

    def step(self, solution: Any, *arguments: Any, **named: Any) -> Any:
        """A part of PyClaw's own loop. To take one step, call ``evolve_to_time(solution)``."""
        is_stock = self._is_set_up and self._run is None
        if not is_stock and (method := combinations.method_of(reading.read(self))):
            raise ValueError(
                f"solver.step belongs to PyClaw's own time loop, which {method.name} does not "
                "use here. To take one step, call solver.evolve_to_time(solution)."
            )
        return super().step(solution, *arguments, **named)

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
        """As in PyClaw, and also in 3D and without a Controller."""
        self._carryover.gauges.write(self.compute_gauge_values, solution.states[0])

    def dq(self, state: Any) -> Any:
        """As in PyClaw. Its own integrators get ``source`` this way too."""
        increment = super().dq(state)
        if self._stock_source is None:
            return increment
        with self._context.during_call(self, state):
            return increment + self._stock_source.increment(self.dt)

    def dq_hyperbolic(self, state: Any) -> Any:
        """``dt`` times the right-hand side without its source, from the active back end."""
        if not self._is_set_up:
            raise ValueError("Call solver.setup(solution) before evaluating dq.")
        if self._globals.blocks.installed and self.active_backend == "clawpack":
            return self._stock_increment(state)
        if self._run is None:
            return self._call(state, self._stock_increment, state)
        self._context.ghosts.forget()
        if self.active_backend == "compiled":
            return self._call(state, self._run.increment)
        return self._call(state, self._context.ghosts.around, self._stock_increment, self, state)

    def _prepared_for(self, solution: Any) -> Context:
        if self._needs_set_up(solution.states[0]):
            self.setup(solution)
        return self._context

    def _evolve_through(
        self, solution: Any, times: list[float], at_output: Callable[[], None] | None = None
    ) -> None:
        """Our loop serves all the times in one call, and so looks for edits only once."""
        carryover = self._carryover
        if self._run is None:
            for t in times:
                self.evolve_to_time(solution, t)
                if at_output is not None:
                    at_output()
        elif times:
            self._call(solution.states[0], self._run.evolve, solution, times, at_output)
            last = solution.start_frame if carryover.frame is None else carryover.frame
            carryover.frame = last + len(times)

    def _call(self, state: State, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._context.during_call(self, state):
            return self._globals(function, *arguments)

    def _stock_increment(self, state: State) -> Any:
        return self._globals.increment(super().dq_hyperbolic, self, state)

    def _with_checkpoint(self, action: Callable[..., None], solution: Any, path: Any) -> None:
        if self._run is not None and self._run.is_stepping:
            raise ValueError(
                "Save or load a checkpoint between calls of evolve_to_time, not in a callback."
            )
        was_set_up = self._is_set_up
        self._prepared_for(solution)
        if self._run is None:
            raise ValueError(
                f"PyClaw's own {self.time_integrator!r} has no checkpoints. Choose a multistep "
                "method, or a Runge-Kutta method with solver.backend = 'compiled'."
            )
        try:
            self._call(solution.states[0], action, self._run, solution, Path(path).expanduser())
        finally:
            # Until there is a past, a Controller is to start this solver as it does any other.
            self._is_set_up = was_set_up or bool(self._run.stepper.past)

    def _needs_set_up(self, state: State) -> bool:
        if not self._is_set_up or self._grid != grid_of(state, self._context.options.mapped):
            return True
        if parallel.has_other_stencil(state, self.num_ghost):
            return True
        if self._run is None and combinations.method_of(now := reading.read(self)) is None:
            # PyClaw ignores later changes to its own settings.
            return now.source is not self._context.options.source
        has_changed = not self._scheme.equals(reading.scheme_of(self))
        if self._context.geometry.solid is not None:  # a rank may change its own part alone
            return bool(self._context.ranks.maximum([has_changed])[0])
        return has_changed

    def _completed(self, options: Options) -> Options:
        """With what follows from the scheme, on the solver too, as PyClaw's set-up has it."""
        is_equation = isinstance(options.rp, Equation)
        if options.kernel_language == "Fortran" and not is_equation and self.fmod is None:
            self.fmod = routines.sharpclaw_module(f"sharpclaw{self.num_dim}")
        if options.lim_type == 2:
            self.num_ghost = (options.weno_order + 1) // 2
        elif is_equation:
            self.num_ghost = max(options.num_ghost, 2 if options.lim_type == 1 else 3)
        self._set_mthlim()
        num_waves = routines.waves_of(options)
        return replace(options, fmod=self.fmod, num_ghost=self.num_ghost, num_waves=num_waves)

    def _set_up_stock(self, context: Context, solution: Any) -> None:
        options, state = context.options, context.state
        with context.ranks.together():
            routines.check_for_kernels(options, state)
            if options.source is not None:
                self._stock_source = CompiledSource(context, options.source)
        if state.index_capa >= 0 and options.kernel_language == "Fortran":
            context.warn(
                f"PyClaw's {self.time_integrator} gives cells a neighbour's capacity, and so does "
                "not conserve mass. A multistep method, or solver.backend = 'compiled', does."
            )
        # PyClaw takes this class from the solver's package, and then ranks disagree on the step.
        self.cfl = (solution.claw_package.CFL if context.ranks.petsc else CFL)(self.cfl_desired)
        self.active_backend = "clawpack"
        super().setup(solution)
        warn_of_mapping(context)

    def _set_up_run(self, context: Context, method: Method) -> None:
        options, state = context.options, context.state
        combinations.check_limiters(options)
        for name in [each for each in reading.STEPPING_METHODS if each in options.overridden][:1]:
            warnings.warn(f"{method.name} does not call your {name}().", stacklevel=3)
        if method.name == "Euler" and options.lim_type != 1 and options.reconstruction is None:
            context.warn("Euler with WENO is unstable at any step. Use SSP33, or lim_type = 1.")
        self.cfl = CFL(0.0)  # the run has its own reduction over ranks
        self._registers = None
        check_bed(context)
        if options.mapped:
            place_gauges(state)
        elif context.ranks.size == 1:
            warn_of_lost_gauges(state)
        context.is_isotropic = is_isotropic(context)
        with context.ranks.together():
            context.geometry.check_capacity(state)
            problem = parallel.problem_class(context.ranks)(context, StepControl(method))
            if context.is_compiled:
                check_traits(context)
                warn_of_cross_section(context)
        if problem.backend.name == "clawpack":
            warn_of_units(context)
        warn_of_wrong_speeds(context, context.cells.flat(state.q))
        warn_if_not_convex(context)
        warn_if_fractions_drift(context)
        state.set_num_ghost(self.num_ghost)
        if (problem.backend.reads_state or options.step_source) and context.ranks.size == 1:
            context.ghosts.allocate(self, state)  # callbacks may look at qbc and auxbc
        beginning = self._carryover.loaded or checkpoint.Beginning(context)
        self._run = Run(problem, self._carryover, beginning)
        self.active_backend = problem.backend.name

    def _set_fortran_parameters(self, *unused: Any) -> None:
        """``Workspace`` does this, for each call."""


class SharpClawSolver1D(_Multistep, stock.SharpClawSolver1D):
    __doc__ = _Multistep.__doc__
    _num_dim = 1


class SharpClawSolver2D(_Multistep, stock.SharpClawSolver2D):
    __doc__ = _Multistep.__doc__
    _num_dim = 2


class SharpClawSolver3D(_Multistep, stock.SharpClawSolver3D):
    __doc__ = _Multistep.__doc__
    _num_dim = 3

    def teardown(self) -> None:
        """Nothing to free: the Fortran workspace is only ever borrowed."""
