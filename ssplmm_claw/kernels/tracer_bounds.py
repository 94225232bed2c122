"""The kernels of ``bounds`` for tracers: the last components, as ratios to the first.

Their parameters are the two ends of each interval.
"""

from math import inf
from typing import Any

from .._jit.tuples import greater
from .._types import Array

# Of an end, as a ratio's round-off: in one step, in what flows in, and after a whole run.
_STEP_ERROR, _RUN_ERROR = 1e-13, 1e-11
_ROOM = 0.99  # of the way to an end, so that rounding in the update cannot cross one at zero
_UNDERFLOW = 1e-240
# In a steady cell, round-off has one sign at every step. This much is given back for each h_FE.
_REFUND = 4e-15


def ratio_step(num_eqn: int, count: int) -> Any:
    def step_within(u: Array, aux: Array, f: Array, longest: float, ends: Array) -> Any:
        h, cell = longest, -1
        for side in range(2 * count):
            end, sign, k = ends[side], 1.0 - 2.0 * (side % 2), num_eqn - count + side // 2
            for i in range(0, u.size if abs(end) < inf else 0, num_eqn):
                distance = sign * (u[i + k] - end * u[i])
                if distance < -_STEP_ERROR * abs(end) * u[i]:
                    f[i + k] += sign * _REFUND * abs(end) * u[i] / longest
                loss = sign * (end * f[i] - f[i + k])
                loss -= _RUN_ERROR * abs(end) * greater(f[i], 0.0)
                room = greater(_ROOM * distance, _STEP_ERROR * abs(end) * u[i] + _UNDERFLOW)
                if h * loss > room:
                    if _is_outside(distance, end, u[i]):
                        return 0.0, i // num_eqn  # rather than creep on by round-off's allowance
                    h, cell = room / loss, i // num_eqn
        return h, cell

    return step_within


def ratio_search(num_eqn: int, count: int) -> Any:
    def first_outside(u: Array, aux: Array, ends: Array) -> int:
        for i in range(0, u.size, num_eqn):
            for side in range(2 * count):
                end, sign, k = ends[side], 1.0 - 2.0 * (side % 2), num_eqn - count + side // 2
                if abs(end) < inf and _is_outside(sign * (u[i + k] - end * u[i]), end, u[i]):
                    return i // num_eqn
        return -1

    return first_outside


def _is_outside(distance: float, end: float, density: float) -> bool:
    return -distance > _RUN_ERROR * abs(end) * density + 1e3 * _UNDERFLOW
