"""Bound-preserving schemes, after Zhang and Shu.

A *limiter* scales a cell's reconstruction towards its mean, until the edge values and the
interior value that they imply are admissible. With a monotone or positivity-preserving flux,
forward Euler then keeps the bounds up to a CFL number of 1/12. A *step* kernel finds how far it
really keeps them, which is usually much further.

An interval's ends are the parameters ``low_`` and ``high_``, and ``slack_`` is their round-off.
"""

from math import copysign, inf
from typing import Any

import numpy as np
from numba import types

from .._jit import VECTOR
from .._jit.pointers import (
    Pointer,
    at,
    bits_of,
    from_bits,
    no_overlap,
    read,
    read_like,
    start_of,
    write,
)
from .._jit.tuples import Vector, greater, lesser, minus, plus, size_of
from .._types import Array
from .faces import Layout
from .rows import ROW

#: ``(u, aux, f, longest step of interest, parameters) -> (h, cell)``: the longest step for which
#: ``u + h f`` is admissible, and the flat index of the cell that sets it, or -1.
STEP = (VECTOR, VECTOR, VECTOR, types.float64, VECTOR)
#: ``(u, aux, parameters) -> cell``: the first that is outside the bounds, or -1.
SEARCH = (VECTOR, VECTOR, VECTOR)

_ULP = float(np.finfo(float).eps)
#: How far outside an interval round-off may leave a mean, relative to the size of its ends.
ROUND_OFF = 4.0 * _ULP

# Of each edge in the four-point Gauss–Lobatto rule, which is exact for WENO5's polynomials.
_EDGE_WEIGHT = 1.0 / 12.0
_INTERIOR = -2.0 * _EDGE_WEIGHT / (1.0 - 2.0 * _EDGE_WEIGHT)
# The share of the mean's positive quantities that an edge keeps. A floor near zero would give a
# gas almost no density, hence a huge sound speed and tiny steps. Resolved flow never meets it.
_KEPT = 0.3
_SHARE = 0.95  # of the step to vacuum
_ROOM = 0.99  # of the way to an end, so that rounding in the update cannot cross one at zero
_UNDERFLOW, _HUGE = 1e-290, 1e300


def limit_loop(limit: Any, layout: Layout, pattern: Any) -> Any:
    """The row kernel for ``limit(mean, low, high, aux, p) -> (low, high)``."""
    num_eqn, num_aux, _ = layout

    def limit_row(cells: Pointer, low: Pointer, high: Pointer, n: int, given: Pointer) -> None:
        no_overlap()
        p = read_like(given, pattern)
        for i in range(n):
            mean = read(at(cells, i), ROW, num_eqn)
            aux = read(at(cells, num_eqn * ROW + i), ROW, num_aux)
            edges = read(at(low, i), ROW, num_eqn), read(at(high, i), ROW, num_eqn)
            below, above = limit(mean, edges[0], edges[1], aux, p)
            write(at(low, i), ROW, below)
            write(at(high, i), ROW, above)

    return limit_row


def limit_to_interval(q: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> Any:
    mean = q[0]
    down, up = low[0] - mean, high[0] - mean
    interior = 0.5 * _INTERIOR * (down + up)
    rise, drop = greater(greater(down, up), interior), -lesser(lesser(down, up), interior)
    theta = lesser((p.high_ - mean) / rise if rise > 0.0 else 1.0, 1.0)
    theta = greater(lesser((mean - p.low_) / drop if drop > 0.0 else 1.0, theta), 0.0)
    # Edges exactly within the bounds cannot push a cell at a bound over it. A ghost cell that is
    # really outside keeps its value, so that the run stops and says so.
    least = mean if mean < p.low_ - p.slack_ else p.low_
    most = mean if mean > p.high_ + p.slack_ else p.high_
    below, above = greater(least, mean + theta * down), greater(least, mean + theta * up)
    return (lesser(most, below),), (lesser(most, above),)


def in_interval(q: Vector, aux: Vector, p: Any) -> Vector:
    return q[0] - (p.low_ - p.slack_), (p.high_ + p.slack_) - q[0]


def interval_step(pattern: Any) -> Any:
    def step_within(u: Array, aux: Array, f: Array, longest: float, given: Array) -> Any:
        p = read_like(start_of(given), pattern)
        # Within an ulp or two of a bound f is round-off, which must not set the step.
        below, above = 2.0 * _ULP * abs(p.low_) + _UNDERFLOW, 2.0 * _ULP * abs(p.high_) + _UNDERFLOW
        h, cell = longest, -1
        for i in range(u.size):
            rising, speed = f[i] > 0.0, abs(f[i])
            room = p.high_ - u[i] if rising else u[i] - p.low_
            room = _ROOM * room + (above if rising else below) if room > 0.0 else 0.0
            if longest * speed > room:
                # So it is where the theory's CFL number fails: a rounded flux is not monotone.
                if 16.0 * room < longest * speed <= 16.0 * p.slack_:
                    f[i] = copysign(room / longest, f[i])
                elif h * speed > room:
                    h, cell = room / speed, i
        return h, cell

    return step_within


def limit_to_positive(positive: Any) -> Any:
    def share(mean: Vector, offset: Vector, aux: Vector, p: Any) -> float:
        theta, at_mean = 1.0, positive(mean, aux, p)
        for k in range(len(at_mean)):
            # The quantity is concave, so its chord is a safe guide.
            outer = positive(plus(mean, theta, offset), aux, p)[k]
            inner = positive(plus(mean, _INTERIOR * theta, offset), aux, p)[k]
            spare, loss = (1.0 - _KEPT) * at_mean[k], at_mean[k] - lesser(outer, inner)
            theta *= 1.0 if loss <= spare else greater(spare / loss, 0.0)
        return theta

    def limit(mean: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> Any:
        down, up = minus(low, mean), minus(high, mean)
        # Flattening both edges alike keeps a hot, thin cell from emptying and setting the step.
        try:
            theta = lesser(share(mean, down, aux, p), share(mean, up, aux, p))
        except Exception:
            theta = 0.0
        return plus(mean, theta, down), plus(mean, theta, up)

    return limit


def positive_step(positive: Any, layout: Layout, pattern: Any) -> Any:
    num_eqn, num_aux, _ = layout
    is_inside = _test(positive, True)

    def step_inside(u: Array, aux: Array, f: Array, longest: float, given: Array) -> Any:
        p = read_like(start_of(given), pattern)
        h, cell = min(longest / _SHARE, _HUGE), -1
        for i in range(u.size // num_eqn):
            q = read(at(start_of(u), i * num_eqn), 1, num_eqn)
            rate = read(at(start_of(f), i * num_eqn), 1, num_eqn)
            medium = read(at(start_of(aux), i * num_aux), 1, num_aux)
            if not is_inside(plus(q, h, rate), medium, p):
                # Bisecting the bits finds a step of any size, whichever cells came before.
                good, bad = 0, bits_of(_HUGE)
                while bad - good > 1:
                    middle = good + (bad - good) // 2
                    if from_bits(middle) < h and is_inside(
                        plus(q, from_bits(middle), rate), medium, p
                    ):
                        good = middle
                    else:
                        bad = middle
                h, cell = from_bits(good), i
        return (_SHARE * h if cell >= 0 else longest), cell

    return step_inside


def search(positive: Any, may_vanish: bool, layout: Layout, pattern: Any) -> Any:
    """A state that is not finite is left to the sweep, which has a better message for it."""
    num_eqn, num_aux, _ = layout
    is_inside = _test(positive, may_vanish)

    def first_outside(u: Array, aux: Array, given: Array) -> int:
        p = read_like(start_of(given), pattern)
        for i in range(u.size // num_eqn):
            q = read(at(start_of(u), i * num_eqn), 1, num_eqn)
            medium = read(at(start_of(aux), i * num_aux), 1, num_aux)
            if not is_inside(q, medium, p) and size_of(q) < inf:
                return i
        return -1

    return first_outside


def _test(positive: Any, may_vanish: bool) -> Any:
    def is_inside(q: Vector, aux: Vector, p: Any) -> bool:
        inside = True
        try:
            values = positive(q, aux, p)
            for k in range(len(values)):
                inside &= values[k] >= 0.0 if may_vanish else values[k] > 0.0
        except Exception:
            inside = False
        return inside

    return is_inside
