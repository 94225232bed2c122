"""The stepper for any ``u' = f(t, u)``: on its own, and as a method of SciPy's ``solve_ivp``."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._types import Array
from ..formulas.names import method_named
from ..stepping.errors import StepError
from ..stepping.history import StepHistory
from ..stepping.point import Point
from .problem import EulerBound, Ode, Rate
from .scipy_method import SSPMSV

__all__ = ["SSPMSV", "Result", "solve"]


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
    rtol: ArrayLike | None = None,
    atol: ArrayLike | None = None,
) -> Result:
    """Integrate ``u' = f(t, u)`` with the longest steps that are strong-stability-preserving.

    Without a tolerance, ``h_fe`` and ``max_step`` alone set the accuracy.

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
    rtol, atol : float or array_like, optional
        Shorten the steps until the root mean square of each one's error, relative to
        ``atol + rtol * abs(u)``, is below 1. By default ``atol`` is ``rtol / 1000``.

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
    ode = Ode(f, h_fe, np.asarray(u0), *t_span)
    stops = [ode.end] if t_eval is None else ode.checked_stops(t_eval)
    stepper = ode.stepper(method_named(method), max_step, rtol, atol, recycle=True)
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
                point = stepper.advance(stop)
                if t_eval is None:
                    keep(point)
                stepper.watch_for_stall(stop)
            if t_eval is not None:
                keep(point)
    except StepError as error:
        if stepper.past and (not times or stepper.newest.t > ode.direction * times[-1]):
            keep(stepper.newest)
        error.result = result()
        raise
    return result()
