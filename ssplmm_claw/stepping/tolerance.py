"""Error control, from the states and rates that the stepper holds anyway.

A divided difference of the last p + 1 rates, the new one included, estimates the derivative of
order p + 1. With the formula's error constant, that gives the local error. The next step is the
one at which constant steps would meet the tolerance. It follows the derivative alone, not the
past steps, and so changes as smoothly as the solution does.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from math import inf, prod, sqrt
from typing import Any

import numpy as np
from numba import types

from .._jit import VECTOR, compiled
from .._types import Array
from ..formulas.method import Method, Step
from ..formulas.names import method_with
from .point import Point

_LEAST_RTOL = 100.0 * float(np.finfo(float).eps)  # as in SciPy
_ATOL_PER_RTOL = 1e-3  # the ratio of SciPy's defaults
_AIM = 0.5  # of the tolerance
# In tolerances. Rejecting a side step shortens the planned step, which must be sure to fail too.
_SIDE_STEP_ERROR = 4.0
_GROWTH, _SHRINKAGE = 1.5, 0.2
_FIRST_CHANGE, _BLIND_FIRST_STEP = 0.01, 1e-6  # as in Hairer, Nørsett and Wanner's first guess
_MOST_RATES = 6

Mean = Callable[[float, int], float]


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
        real, vectors = types.float64, types.UniTuple(VECTOR, _MOST_RATES)
        signature = (vectors, types.UniTuple(real, _MOST_RATES), VECTOR, VECTOR, VECTOR, VECTOR)
        self._sum_of_squares = compiled(_sum_of_squares, signature)

    def first_step(self, point: Point, mean: Mean) -> float:
        """Short enough for the estimate to mean something."""
        size, rate = (self._norm([v], [1.0], point.u, point.u, mean) for v in (point.u, point.f))
        if 0.0 < rate < inf:
            return _FIRST_CHANGE * max(size, 1.0) / rate
        return _BLIND_FIRST_STEP * point.h_fe if point.h_fe < inf else _BLIND_FIRST_STEP

    def retry(
        self,
        method: Method,
        past: list[Point],
        new: Point,
        formula: Step | None,
        output: bool,
        mean: Mean,
    ) -> float | None:
        """Sets ``new.h_tolerated``. None if the step stands, else the size to redo it with."""
        h, ages = new.h, [1.0]  # of the past states, newest first, in units of h
        for point in past[:0:-1]:
            ages.append(ages[-1] + point.h / h)
        order = min(len(past), method.starter.order) if formula is None else method.order
        nodes = [0.0, *ages[:order]]
        weights = [h / prod(b - a for b in nodes if b != a) for a in nodes]
        rates = [point.f for point in (new, *past[: -order - 1 : -1])]
        derivative = self._norm(rates, weights, past[-1].u, new.u, mean)
        # About the error of an Adams step from these rates, which exceeds Runge–Kutta's.
        error = usual = derivative * prod([age - 0.5 for age in nodes[1:]])
        if formula is not None:
            # A formula's own constant may vanish by chance, and would then hide a jump in f.
            error = max(error, derivative * _error_constant(formula, ages, order))
            usual = derivative * _usual_constant(method.steps, order)
        growth = (_AIM / usual) ** (1.0 / (order + 1)) if usual else inf
        new.h_tolerated = h * max(_SHRINKAGE, min(growth, inf if formula is None else _GROWTH))
        # Halved whatever the error, so that a failed side step leads to the same sizes.
        return None if error <= (_SIDE_STEP_ERROR if output else 1.0) else 0.5 * h

    def _norm(
        self, vectors: list[Array], weights: list[float], old: Array, new: Array, mean: Mean
    ) -> float:
        padding = _MOST_RATES - len(vectors)
        terms = (*vectors, *vectors[:1] * padding), (*weights, *[0.0] * padding)
        return sqrt(mean(self._sum_of_squares(*terms, old, new, self._rtol, self._atol), new.size))


def _error_constant(formula: Step, ages: Sequence[float], order: int) -> float:
    """The formula's error for the polynomial whose rates have a divided difference of one."""
    h, _, states, alpha, h_beta = formula
    terms = zip([ages[-1 - state] for state in states], alpha, h_beta, strict=True)
    return abs(sum(age**order * (a * age / (order + 1) - b / h) for age, a, b in terms))


@cache
def _usual_constant(steps: int, order: int) -> float:
    """The error constant at constant steps."""
    return _error_constant(
        method_with(steps, order).at_constant_steps(), range(1, steps + 1), order
    )


def _sum_of_squares(f: Any, c: Any, old: Array, new: Array, rtol: Array, atol: Array) -> float:
    f0, f1, f2, f3, f4, f5 = f
    total, k = 0.0, 0
    for i in range(new.size):
        error = (
            c[0] * f0[i] + c[1] * f1[i] + c[2] * f2[i] + c[3] * f3[i] + c[4] * f4[i] + c[5] * f5[i]
        )
        scale = atol[k] + rtol[k] * max(abs(old[i]), abs(new[i]))
        if scale > 0.0:
            total += (error / scale) ** 2
        k = k + 1 if k + 1 < atol.size else 0
    return total
