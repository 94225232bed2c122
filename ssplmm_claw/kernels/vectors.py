"""Passes over flat arrays of one size that, unlike NumPy's, need no temporary."""

from functools import cache
from typing import Any

from .._jit import VECTOR, compiled
from .._types import Array


def differ(a: Array, b: Array) -> bool:
    """Whether any entries are unequal, or NaN."""
    return _kernel(_count_unequal)(a, b) > 0


def all_finite(a: Array, b: Array) -> bool:
    return _kernel(_count_not_finite)(a, b) == 0


@cache
def _kernel(function: Any) -> Any:
    return compiled(function, (VECTOR, VECTOR))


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
