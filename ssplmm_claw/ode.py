"""The stepper for any ``u' = f(t, u)``: on its own, and as a method of SciPy's ``solve_ivp``."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import DenseOutput, OdeSolver

from ._checks import positive
from ._threads import thread_count
from ._types import Array
from .formulas.method import Method
from .formulas.names import method_named, method_with
from .stepping.control import StepControl
from .stepping.errors import StepError
from .stepping.history import StepHistory
from .stepping.point import Point
from .stepping.stepper import Stepper

Rate = Callable[[float, Any], ArrayLike]
EulerBound = float | Callable[[float, Any], float]

_FIRST_STEP_AT_REST = 1e-3  # of the time span, where an infinite h_fe gives no scale


@dataclass(frozen=True, eq=False)
class Result:
    """What :func:`solve` returns: times ``t``, states ``u`` (time first) and ``step_history``."""

    t: Array
    u: NDArray[Any]
    step_history: StepHistory


def solve(
    f: Rate,
    t_span: tuple[float, float],
    u0: ArrayLike,
    h_fe: EulerBound,
    method: str = "SSPMSV43",
    t_eval: ArrayLike | None = None,
    *,
    max_step: float = inf,
) -> Result:
    """Integrate ``u' = f(t, u)`` with the longest steps that are strong-stability-preserving.

    There is no error control: ``h_fe`` and ``max_step`` alone set the accuracy.

    Parameters
    ----------
    f : callable
        ``f(t, u)``, with the shape of ``u``. It may return the same buffer each time.
    t_span : (float, float)
        The first and the last time.
    u0 : array_like
        The initial state, real or complex, of any shape.
    h_fe : float or callable
        The longest forward Euler step that keeps the property of interest, or ``h_fe(t, u)``.
        It must be positive, and may be infinite.
    method : str
        ``"SSPMSV<steps><order>"``.
    t_eval : array_like, optional
        Sorted times at which to keep the solution; they do not change the steps.
        By default every step is kept.
    max_step : float
        A further bound on the step.

    Returns
    -------
    Result
        With ``t``, ``u`` and ``step_history``.

    Raises
    ------
    StepError
        If the solution stops being finite or the step collapses. Its ``result`` holds the
        solution so far, and ends with the last good state.
    """
    if np.shape(t_span) != (2,) or not np.all(np.isfinite(t_span)):
        raise ValueError(f"t_span must be two finite times, not {t_span!r}.")
    ode = _Ode(f, h_fe, np.asarray(u0), *t_span)
    stops = [ode.end] if t_eval is None else ode.checked_stops(t_eval)
    stepper = ode.stepper(method_named(method), max_step, recycle=True)
    times, states = [], []

    def keep(point: Point) -> None:
        times.append(ode.direction * point.t)
        states.append(ode.state(point))

    def result() -> Result:
        u = np.array(states).reshape(len(times), *ode.u0.shape)
        return Result(np.array(times), u, stepper.history)

    try:
        point = ode.start(stepper)
        if t_eval is None:
            keep(point)
        for stop in stops:
            while point.t < stop:
                stepper.check_reachable(stop)
                point = stepper.advance(stop)
                if t_eval is None:
                    keep(point)
            if t_eval is not None:
                keep(point)
    except StepError as error:
        if stepper.started and (not times or stepper.newest.t > ode.direction * times[-1]):
            keep(stepper.newest)
        error.result = result()
        raise
    return result()


class SSPMSV(OdeSolver):
    """SSP multistep methods for ``solve_ivp(f, span, y0, method=SSPMSV, h_fe=...)``.

    Dense output is a side step from the same past states, so it has the method's order and is
    SSP too. There is no error control, so ``rtol`` and ``atol`` have no effect.

    Parameters
    ----------
    h_fe : float or callable
        As for :func:`solve`. SciPy does not pass its ``args`` on to this function.
    steps, order : int
        The method; 4 and 3 by default.
    max_step, first_step : float, optional
        Bounds on every step, and on the first.

    Attributes
    ----------
    step_history : StepHistory
    """

    y: NDArray[Any]

    def __init__(
        self,
        fun: Rate,
        t0: float,
        y0: ArrayLike,
        t_bound: float,
        vectorized: bool = False,
        *,
        h_fe: EulerBound | None = None,
        steps: int = 4,
        order: int = 3,
        max_step: float = inf,
        first_step: float | None = None,
        **extraneous: Any,
    ) -> None:
        if extraneous:
            names = ", ".join(extraneous)
            warnings.warn(f"These arguments have no effect on SSPMSV: {names}.", stacklevel=3)
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        self._ode = _Ode(self.fun, h_fe, self.y, t0, t_bound)
        self._first_step = None if first_step is None else positive("first_step", first_step)
        # Dense output holds on to past states, so their arrays cannot be reused.
        self._stepper = self._ode.stepper(method_with(steps, order), max_step, recycle=False)
        self._before_step = self._stepper
        self.step_history = self._stepper.history

    def _step_impl(self) -> tuple[bool, str | None]:
        stepper = self._stepper
        try:
            if not stepper.started:
                self._ode.start(stepper, self._first_step)
            stepper.check_reachable(min(self._ode.end, stepper.newest.t + 1.0))
            self._before_step = stepper.fork()
            point = stepper.advance(self._ode.end)
        except StepError as error:
            return False, str(error)
        self.t, self.y = self._ode.direction * point.t, self._ode.state(point)
        return True, None

    def _dense_output_impl(self) -> DenseOutput:
        return _SideSteps(self.t_old, self.t, self.y, self._ode, self._before_step)


class _SideSteps(DenseOutput):
    """The solution within one step. Outside it, the value at its nearer end."""

    def __init__(self, t_old: float, t: float, y: Any, ode: "_Ode", before_step: Stepper) -> None:
        super().__init__(t_old, t)
        self._y, self._ode, self._before_step = y, ode, before_step

    def _call_impl(self, t: Array) -> NDArray[Any]:
        states = [self._at(float(time)) for time in t.ravel()]
        return np.array(states).T.reshape(len(self._y), *t.shape)

    def _at(self, t: float) -> NDArray[Any]:
        direction = self._ode.direction
        if direction * t >= direction * self.t:
            return self._y
        stepper = self._before_step.fork()
        point = stepper.newest
        while point.t < direction * t:
            point = stepper.advance(direction * t, look_ahead=False)
        return self._ode.state(point)


class _Ode:
    """The user's problem as the stepper sees it: flat real arrays, and time running forwards."""

    remedy_for_tiny_steps = "Check h_fe, and whether the solution blows up."

    def __init__(self, f: Rate, h_fe: Any, u0: NDArray[Any], t0: float, t1: float) -> None:
        self._f = f
        self._h_fe = h_fe if callable(h_fe) else positive("h_fe", h_fe)
        self.u0 = u0.astype(complex if np.iscomplexobj(u0) else float, order="C")
        self.direction = -1.0 if t1 < t0 else 1.0
        self.begin, self.end = self.direction * float(t0), self.direction * float(t1)

    def stepper(self, method: Method, max_step: float, recycle: bool) -> Stepper:
        control = StepControl(method, h_max=positive("max_step", max_step))
        stepper = Stepper(self, control, StepHistory(), recycle)
        stepper.threads = thread_count(self.u0.size)
        return stepper

    def start(self, stepper: Stepper, first_step: float | None = None) -> Point:
        point = stepper.start(self.begin, self.u0.reshape(-1).view(float), 0.0)
        if first_step is not None:
            stepper.control.h_first = first_step
        elif point.h_fe == inf:
            stepper.control.h_first = _FIRST_STEP_AT_REST * (self.end - self.begin)
        return point

    def checked_stops(self, t_eval: ArrayLike) -> list[float]:
        stops = self.direction * np.asarray(t_eval, dtype=float)
        if stops.ndim != 1 or not np.all(np.diff([self.begin, *stops, self.end]) >= 0.0):
            raise ValueError("t_eval must be a sequence of times within t_span, in its order.")
        return stops.tolist()

    def state(self, point: Point) -> NDArray[Any]:
        """A copy of the point's state, which user code may keep or change."""
        return self._shaped(point.u).copy()

    def evaluate(self, point: Point, stage: bool) -> None:
        t = self.direction * point.t
        self._require_finite("u", point.u, t)
        rate = np.asarray(self._f(t, self.state(point)))
        if rate.size != self.u0.size or (rate.size > 1 and rate.shape != self.u0.shape):
            raise ValueError(
                f"f(t, u) must have the shape of u, {self.u0.shape}, not {rate.shape}."
            )
        np.multiply(rate.reshape(self.u0.shape), self.direction, out=self._shaped(point.f))
        self._require_finite("f(t, u)", point.f, t)
        h_fe = self._h_fe
        if callable(h_fe):
            h_fe = h_fe(t, self.state(point))
            h_fe = positive(f"h_fe at t = {t:.8g}", h_fe)
        point.h_fe, point.cfl_rate = h_fe, 1.0 / h_fe

    def _shaped(self, flat: Array) -> NDArray[Any]:
        return flat.view(self.u0.dtype).reshape(self.u0.shape)

    def _require_finite(self, name: str, flat: Array, t: float) -> None:
        if not np.isfinite(flat).all():
            index = np.argwhere(~np.isfinite(np.atleast_1d(self._shaped(flat))))[0].tolist()
            raise StepError(
                f"At t = {t:.8g}, {name} is not finite at index {tuple(index)}. "
                "Check the initial data and f, or lower h_fe."
            )
