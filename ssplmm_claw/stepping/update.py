"""The new state as a convex combination of old ones, in one pass."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from numba import prange, types

from .._jit import VECTOR, compiled
from .._types import Array
from .point import Point

_MOST_TERMS = 6  # a formula of order p needs at most p + 1 states


def combine(
    out: Array,
    points: Sequence[Point],
    which: tuple[int, ...],
    alpha: tuple[float, ...],
    h_beta: tuple[float, ...],
    threads: int,
) -> None:
    """``out = sum(alpha u + h_beta f)`` over ``points[which]``.

    The sum is taken as the first state plus differences from it. Its alpha is then exactly one
    minus the others, so constants stay constant and totals do not drift.
    """
    first = points[which[0]]
    if len(which) <= 2:
        second = points[which[-1]]
        weight, rate_weight = (alpha[1], h_beta[1]) if len(which) == 2 else (0.0, 0.0)
        rate = second.f if rate_weight else first.f  # an unused f may have been recycled
        _two_terms(threads > 1)(
            out, first.u, first.f, h_beta[0], second.u, rate, weight, rate_weight
        )
        return
    padding = _MOST_TERMS - len(which)
    used = [points[j] for j in which] + [first] * padding
    states, rates = tuple([p.u for p in used]), tuple([p.f for p in used])
    zeros = (0.0,) * padding
    _many_terms(threads > 1)(out, states, rates, alpha + zeros, h_beta + zeros)


def _add_two(
    out: Array, u: Array, f: Array, h_beta: float, v: Array, g: Array, alpha: float, h_gamma: float
) -> None:
    for i in prange(out.size):
        out[i] = u[i] + (alpha * (v[i] - u[i]) + h_beta * f[i] + h_gamma * g[i])


def _add_many(out: Array, u: Any, f: Any, alpha: Any, h_beta: Any) -> None:
    u0, u1, u2, u3, u4, u5 = u
    f0, f1, f2, f3, f4, f5 = f
    _, a1, a2, a3, a4, a5 = alpha
    b0, b1, b2, b3, b4, b5 = h_beta
    for i in prange(out.size):
        base = u0[i]
        states = a1 * (u1[i] - base) + a2 * (u2[i] - base) + a3 * (u3[i] - base)
        states += a4 * (u4[i] - base) + a5 * (u5[i] - base)
        rates = b0 * f0[i] + b1 * f1[i] + b2 * f2[i] + b3 * f3[i] + b4 * f4[i] + b5 * f5[i]
        out[i] = base + (states + rates)


@cache
def _two_terms(parallel: bool) -> Any:
    real = types.float64
    signature = (VECTOR, VECTOR, VECTOR, real, VECTOR, VECTOR, real, real)
    return compiled(_add_two, signature, parallel)


@cache
def _many_terms(parallel: bool) -> Any:
    vectors = types.UniTuple(VECTOR, _MOST_TERMS)
    reals = types.UniTuple(types.float64, _MOST_TERMS)
    return compiled(_add_many, (VECTOR, vectors, vectors, reals, reals), parallel)
