"""A PyClaw problem as the stepper sees it: given (t, u), f and h_FE."""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any
from weakref import proxy

from .._checks import positive
from .._types import Array
from ..equations.user import Equation, functions_of
from ..stepping.control import StepControl
from ..stepping.errors import NotFiniteError, StepError
from ..stepping.point import Limit, Point
from ..stepping.tolerance import tolerance_from
from .backends.choice import choose_backend
from .backends.laws import can_keep_positive
from .context import Context
from .errors import breakdown, user_code
from .errors.every_cell import check_inverses
from .errors.mapping import warn_of_mapping
from .options import Options
from .options.combinations import check_boundaries
from .options.edits import BeforeStep
from .options.limits import Limits, step_limits
from .options.reading import Follower
from .terms import terms_for
from .terms.term import Term

_SHORTEST_DT = 1e-100  # PyClaw's callbacks return dt times f, which must not underflow
_WAVES = Limit.WAVES  # looking a member up is slow before Python 3.12


class Problem:
    """The back end gives the waves' part. Then each term has its turn."""

    limits: Limits
    flow: Callable[[float, float, Array], None] | None
    implicit: Callable[[float, Array], None] | None

    def __init__(self, context: Context, control: StepControl) -> None:
        self.context, self.control = context, control
        self.before_step = BeforeStep(context.data.blocks.live)
        self.restart = context.restart
        #: The CFL number of the last step. A back end uses ``solver.cfl`` for its own ends.
        self.cfl = 0.0
        self._follow = Follower()
        self._arranged_for: object = None
        rp, state = self.follow_options().rp, context.state
        kind = choose_backend(context, control.method)
        functions = functions_of(rp) if isinstance(rp, Equation) else {}
        user_code.try_out(functions, context)
        with user_code.compiling(functions, state):
            self.terms: list[Term] = []
            self.backend = kind(context)
            self.refresh()
            if "primitive" in functions:
                check_inverses(context, functions["primitive"], functions["conserved"])

    def follow_options(self) -> Options:
        self.context.options = self._follow(self.context.options, self.context.solver)
        return self.context.options

    def refresh(self, within_call: bool = False) -> None:
        """Catch up with what the user may have set."""
        context, control = self.context, self.control
        options = self.follow_options()
        threads = context.threads if within_call else self.backend.thread_count()
        if options is not self._arranged_for or threads != context.threads:
            self._arranged_for, context.threads = None, threads
            self._arrange()
            self._arranged_for = options
        control.h_max, control.cfl_max, control.mean_cfl_max, control.safety = self.limits[:4]
        context.data.follow(context.state)

    def start(self) -> None:
        self.context.cells.choose_filler(self.context.state)
        self.context.rim.follow(self.context.state)
        self.context.ghosts.forget()
        for term in self.terms:
            term.start()

    def evaluate(self, point: Point, stage: bool) -> None:
        if self._show is not None:
            self._show(self.context.state, point.t, point.u)
            # PyClaw's __setattr__ is slow.
            self.context.solver.__dict__["dt"] = point.h if point.h > _SHORTEST_DT else _SHORTEST_DT
        try:
            self._measure(point, stage)
            for term in self.terms:
                term.conclude(point)
        except NotFiniteError as error:
            if self.restart.is_due:  # an edit may not be repeatable, so this step cannot be redone
                raise StepError(str(error)) from None
            raise
        if self.restart.is_due and not stage:
            point.edited = self.restart.take()

    def mean(self, total: float, count: int) -> float:
        total, count = self.context.ranks.gather([total, count]).sum(axis=0).tolist()
        return total / count

    def remedy_for_tiny_steps(self, point: Point) -> str:
        for explanation in filter(None, (term.explain_tiny_steps(point) for term in self.terms)):
            return explanation
        return breakdown.tiny_steps(self.context.options, point, self._usual_remedy())

    def attempt(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Call the user's code. Its exception may wait for ``settle`` or the next evaluation."""
        function(*arguments)

    def settle(self) -> None:
        """Raise any exception that is waiting."""

    def _arrange(self) -> None:
        options = self.context.options
        check_boundaries(options, self.context.state)
        self.limits = step_limits(options, self.control.method, self.context.cells.shape[0])
        self.control.check_conditions = options.check_lmm_cond
        tolerance = tolerance_from(options.rtol, options.atol, self.context.cells.shape[:1])
        # Error control needs past rates, which are dropped without it.
        self.restart.is_due |= (tolerance is None) != (self.control.tolerance is None)
        self.control.tolerance = tolerance
        self.terms = terms_for(self.context, self.terms)
        warn_of_mapping(self.context)
        self._flowing: list[Term] = [term for term in self.terms if term.flow]
        self._implicit_steps = [term.implicit for term in self.terms if term.implicit]
        # Weakly, so that a dropped solver is freed at once.
        self.flow = partial(Problem._flow, proxy(self)) if self._flowing else None
        self.implicit = partial(Problem._implicit, proxy(self)) if self._implicit_steps else None
        backend, cells = self.backend, self.context.cells
        backend.refresh(any(term.reads_ghosts for term in self.terms))
        for term in self.terms:
            term.refresh()
        show = cells.show if backend.exposes_state else cells.lend
        self._show = show if options.before_step is not None or backend.reads_state else None

    def _measure(self, point: Point, stage: bool) -> None:
        if self.context.options.before_step is not None:
            self._call_before_step(point, stage)
        self._rates(point)

    def _rates(self, point: Point) -> None:
        rate, mean = self.backend.rates(point.t, point.u, point.f)
        if not rate < inf:
            cells = self.context.cells
            raise breakdown.not_finite(cells, point, "the right-hand side", self._usual_remedy())
        point.cfl_rate, point.mean_rate, point.limit = rate, mean, _WAVES
        bounding = mean if self.limits.is_of_mean else rate
        point.h_fe = self.limits.cfl_fe / bounding if bounding else inf
        for term in self.terms:
            term.evaluate(point)

    def _call_before_step(self, point: Point, stage: bool) -> None:
        context = self.context
        solver, state, cells, dt = context.solver, context.state, context.cells, context.solver.dt
        ghosts = context.ghosts
        ghosts.are_offered = context.is_compiled
        solver.cfl.set_global_max(self.cfl)
        try:
            if not self.before_step.call(context.options, solver, state, point, stage):
                return
        finally:
            ghosts.are_offered = False
        if ghosts.were_asked_for and not ghosts.are_stored:
            self._arranged_for = None
        self.refresh(within_call=True)
        if context.options.dt_variable:
            self.control.h_fixed = None
        elif solver.dt != dt or self.control.h_fixed is None:
            self.control.h_fixed = positive("solver.dt", solver.dt)
        if not cells.shows(state, point.u) and cells.first_not_finite(point.u) is None:
            point.u[:] = cells.flat(state.q)
            self.restart.is_due = True
            self._check("before_step", point.t, point.u)

    def _flow(self, t: float, dt: float, u: Array) -> None:
        for term in self._flowing:
            assert term.flow is not None
            self.attempt(term.flow, t, dt, u)
            self.attempt(self._check, term.option, t, u)

    def _implicit(self, weight: float, u: Array) -> None:
        for step in self._implicit_steps:
            step(weight, u)

    def _check(self, callback: str, t: float, u: Array) -> None:
        for term in self.terms:
            term.check(callback, t, u)

    def _usual_remedy(self) -> str:
        options = self.context.options
        return breakdown.usual_remedy(options, self.backend.name, can_keep_positive(options.rp))
