"""Passes over flat arrays of one size that, unlike NumPy's, need no temporary."""

from numba import types

from .._jit import VECTOR, compiled
from .._types import Array


def differ(a: Array, b: Array) -> bool:
    """Whether any entries are unequal, or NaN."""
    return compiled(_count_unequal, (VECTOR, VECTOR))(a, b) > 0


def all_finite(a: Array, b: Array) -> bool:
    return compiled(_count_not_finite, (VECTOR, VECTOR))(a, b) == 0


def add_scaled(total: Array, factor: float, term: Array) -> bool:
    """``total += factor * term``. Returns whether the total is finite."""
    return compiled(_add_scaled, (VECTOR, types.float64, VECTOR))(total, factor, term) == 0


def _count_unequal(a: Array, b: Array) -> int:
    count = 0
    for i in range(a.size):
        count += a[i] != b[i]
    return count


def _count_not_finite(a: Array, b: Array) -> int:
    count = 0
    for i in range(a.size):
        count += 0.0 * a[i] + 0.0 * b[i] != 0.0
    return count


def _add_scaled(total: Array, factor: float, term: Array) -> int:
    count = 0
    for i in range(total.size):
        value = total[i] + factor * term[i]
        total[i] = value
        count += 0.0 * value != 0.0
    return count
