"""Error control, from the states and rates that the stepper holds anyway.

A divided difference of the last p + 1 rates, the new one included, estimates the derivative of
order p + 1. The next step is the one at which constant steps would meet the tolerance. It follows
the derivative alone, not the past steps, and so changes as smoothly as the solution does.

A formula also uses states older than those rates. So a step stands only if it agrees with the
rates' integral as well. Every estimate vanishes with the step, however long the past ones were.
"""

import warnings
from functools import cache
from math import inf, prod, sqrt
from typing import Any

import numpy as np
from numba import types

from .._jit import VECTOR, compiled
from .._types import Array
from ..formulas.method import Method
from ..formulas.names import method_with
from .point import Point, RightHandSide

_LEAST_RTOL = 100.0 * float(np.finfo(float).eps)  # as in SciPy
_ATOL_PER_RTOL = 1e-3  # the ratio of SciPy's defaults
_AIM = 0.5  # of the tolerance
_GROWTH, _SHRINKAGE = 1.5, 0.2
_FIRST_CHANGE, _BLIND_FIRST_STEP = 0.01, 1e-6  # as in Hairer, Nørsett and Wanner's first guess
_MOST_RATES = 6
# Points and weights on [0, 1], exact for the interpolant of that many rates.
_GAUSS = ((0.5 - sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + sqrt(0.15), 5 / 18))


def tolerance_from(
    rtol: Any, atol: Any, shape: tuple[int, ...], repeats: int = 1
) -> "Tolerance | None":
    """Checks the user's values. An array has that shape; each entry serves ``repeats`` reals."""
    if rtol is None and atol is None:
        return None
    relative = _checked("rtol", _LEAST_RTOL if rtol is None else rtol, shape)
    if relative.min() < _LEAST_RTOL:
        warnings.warn(f"rtol is below round-off, and is raised to {_LEAST_RTOL:.3g}.", stacklevel=4)
        relative = np.maximum(relative, _LEAST_RTOL)
    absolute = _ATOL_PER_RTOL * relative if atol is None else _checked("atol", atol, shape)
    return Tolerance(
        *(np.repeat(each, repeats) for each in np.broadcast_arrays(relative, absolute))
    )


def _checked(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    array = np.asarray(value)
    is_valid = array.dtype.kind in "iuf" and array.shape in ((), shape) and array.size > 0
    if not is_valid or not np.all((array >= 0) & (array < inf)):
        raise ValueError(
            f"{name} must be finite and not negative: one number, or an array of shape {shape}. "
            f"It is {value!r}."
        )
    return array.astype(float).ravel()


class Tolerance:
    """Bounds the root mean square of ``error / (atol + rtol |u|)``. Both arrays repeat along u."""

    def __init__(self, rtol: Array, atol: Array) -> None:
        self._rtol, self._atol = rtol, atol

    def first_step(self, point: Point, rhs: RightHandSide) -> float:
        """Short enough for the estimate to mean something."""
        size, rate = (self._norm([v], [1.0], point, point, rhs) for v in (point.u, point.f))
        if 0.0 < rate < inf:
            return _FIRST_CHANGE * max(size, 1.0) / rate
        return _BLIND_FIRST_STEP * point.h_fe if point.h_fe < inf else _BLIND_FIRST_STEP

    def error(
        self, method: Method, past: list[Point], new: Point, starting: bool, rhs: RightHandSide
    ) -> float:
        """The step's error, in units of the tolerance. Sets ``new.h_tolerated``."""
        h, old = new.h, past[-1]
        order = min(len(past), method.starter.order) if starting else method.order
        rates = [point.f for point in (new, *past[: -order - 1 : -1])]
        ages = [0.0, 1.0]  # of the rates, in units of h
        for point in past[:-order:-1]:
            ages.append(ages[-1] + point.h / h)
        weights = [h / prod([b - a for b in ages if b != a]) for a in ages]
        derivative = self._norm(rates, weights, old, new, rhs)
        # About the error of an Adams step from these rates, which exceeds Runge–Kutta's.
        error = usual = derivative * prod([age - 0.5 for age in ages[1:]])
        if not starting:
            usual = derivative * _error_constant(method.steps, order)
            error = max(error, usual)
            if rhs.flow is None and rhs.implicit is None:  # else the rates lack a source
                integral = _integral_weights(ages, weights)
                error = max(error, self._norm(rates, integral, old, new, rhs, of_change=-1.0))
        growth = (_AIM / usual) ** (1.0 / (order + 1)) if usual else inf
        new.h_tolerated = h * max(_SHRINKAGE, min(growth, inf if starting else _GROWTH))
        return error

    def _norm(
        self,
        vectors: list[Array],
        weights: list[float],
        old: Point,
        new: Point,
        rhs: RightHandSide,
        of_change: float = 0.0,
    ) -> float:
        """Of the weighted sum of the vectors, plus ``of_change`` times the step's change in u."""
        padding = _MOST_RATES - len(vectors)
        terms = (*vectors, *vectors[:1] * padding), (*weights, *[0.0] * padding), of_change
        total = _kernel()(*terms, old.u, new.u, self._rtol, self._atol)
        return sqrt(rhs.mean(total, new.u.size))


def _integral_weights(ages: list[float], weights: list[float]) -> list[float]:
    """From a divided difference's weights, those of the interpolant's integral over the step."""
    points = [(x, share * prod([age - x for age in ages])) for x, share in _GAUSS]
    return [
        weight * sum([value / (age - x) for x, value in points])
        for age, weight in zip(ages, weights, strict=True)
    ]


@cache
def _error_constant(steps: int, order: int) -> float:
    """At constant steps, the error for a polynomial whose rates have a divided difference of 1."""
    _, _, states, alpha, beta = method_with(steps, order).at_constant_steps()
    terms = zip([-state for state in states], alpha, beta, strict=True)
    return abs(sum(age**order * (a * age / (order + 1) - b) for age, a, b in terms))


@cache
def _kernel() -> Any:
    """Kept out of a Tolerance, which is pickled with dense output."""
    real, vectors = types.float64, types.UniTuple(VECTOR, _MOST_RATES)
    signature = (vectors, types.UniTuple(real, _MOST_RATES), real, *[VECTOR] * 4)
    return compiled(_sum_of_squares, signature)


def _sum_of_squares(
    f: Any, c: Any, of_change: float, old: Array, new: Array, rtol: Array, atol: Array
) -> float:
    f0, f1, f2, f3, f4, f5 = f
    total, k = 0.0, 0
    for i in range(new.size):
        error = (
            c[0] * f0[i] + c[1] * f1[i] + c[2] * f2[i] + c[3] * f3[i] + c[4] * f4[i] + c[5] * f5[i]
        )
        error += of_change * (new[i] - old[i])
        scale = atol[k] + rtol[k] * max(abs(old[i]), abs(new[i]))
        if scale > 0.0:
            total += (error / scale) ** 2
        k = k + 1 if k + 1 < atol.size else 0
    return total
