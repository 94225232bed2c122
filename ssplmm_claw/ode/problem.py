"""The user's ``u' = f(t, u)`` as the stepper sees it: flat real arrays, and time going forwards."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import positive
from .._threads import thread_count
from .._types import Array
from ..formulas.method import Method
from ..stepping.control import StepControl
from ..stepping.errors import NotFiniteError
from ..stepping.history import StepHistory
from ..stepping.point import Point
from ..stepping.stepper import Stepper
from ..stepping.tolerance import tolerance_from

Rate = Callable[[float, Any], ArrayLike]
EulerBound = float | Callable[[float, Any], float]

_FIRST_STEP_AT_REST = 1e-3  # of the time span, where an infinite h_fe gives no scale
_PATIENCE = 1 << 24  # values updated between two looks for a stall, counting 1024 for a step


class Ode:
    flow: Any = None
    implicit: Any = None

    def __init__(self, f: Rate, h_fe: Any, u0: NDArray[Any], t0: float, t1: float) -> None:
        self._f = f
        self._h_fe = h_fe if callable(h_fe) else positive("h_fe", h_fe)
        self._has_tolerance = False
        self.u0 = u0.astype(complex if np.iscomplexobj(u0) else float, order="C")
        self.direction = -1.0 if t1 < t0 else 1.0
        self.begin, self.end = self.direction * float(t0), self.direction * float(t1)

    def stepper(
        self, method: Method, max_step: float, rtol: Any, atol: Any, recycle: bool
    ) -> Stepper:
        tolerance = tolerance_from(rtol, atol, self.u0.shape, 1 + np.iscomplexobj(self.u0))
        self._has_tolerance = tolerance is not None
        control = StepControl(method, h_max=positive("max_step", max_step), tolerance=tolerance)
        stepper = Stepper(self, control, StepHistory(), self.u0.nbytes // 8, recycle)
        stepper.states.threads = thread_count(self.u0.size)
        stepper.patience = max(stepper.patience, _PATIENCE // (1024 + self.u0.size))
        return stepper

    def start(self, stepper: Stepper, first_step: float | None = None) -> Point:
        point = stepper.start(self.begin, self.u0.reshape(-1).view(float), 0.0)
        if first_step is not None:
            stepper.control.h_first, point.h_tolerated = first_step, inf
        elif point.h_fe == inf:
            stepper.control.h_first = _FIRST_STEP_AT_REST * (self.end - self.begin)
        return point

    def move_start(self, u: NDArray[Any], t0: float, t1: float) -> None:
        if u.shape != self.u0.shape or not np.can_cast(u.dtype, self.u0.dtype, "same_kind"):
            raise ValueError(
                f"y must remain an array of {self.u0.dtype} with the shape {self.u0.shape}, "
                f"not of {u.dtype} with {u.shape}."
            )
        self.u0 = u.astype(self.u0.dtype, order="C")
        self.begin, self.end = self.direction * float(t0), self.direction * float(t1)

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
            if self._has_tolerance and _is_nan(h_fe):
                raise NotFiniteError(f"At t = {t:.8g}, h_fe is NaN. It must be a positive number.")
            h_fe = positive(f"h_fe at t = {t:.8g}", h_fe)
        point.h_fe, point.cfl_rate = h_fe, 1.0 / h_fe

    def mean(self, total: float, count: int) -> float:
        return total / max(count, 1)

    def remedy_for_tiny_steps(self, point: Point) -> str:
        return "Check h_fe and any tolerance, and whether the solution blows up."

    def _shaped(self, flat: Array) -> NDArray[Any]:
        return flat.view(self.u0.dtype).reshape(self.u0.shape)

    def _require_finite(self, name: str, flat: Array, t: float) -> None:
        if not np.isfinite(flat).all():
            index = np.argwhere(~np.isfinite(np.atleast_1d(self._shaped(flat))))[0].tolist()
            raise NotFiniteError(
                f"At t = {t:.8g}, {name} is not finite at index {tuple(index)}. "
                "Check the initial data and f, or lower h_fe."
            )


def _is_nan(value: Any) -> bool:
    array = np.asarray(value)
    return array.dtype.kind == "f" and bool(np.isnan(array).any())
