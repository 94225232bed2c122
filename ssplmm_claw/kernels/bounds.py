"""Bound-preserving schemes, after Zhang and Shu.

A *limiter* scales a cell's reconstruction towards its mean, until the edge values and the
interior value that they imply are admissible. With a monotone or positivity-preserving flux,
forward Euler then keeps the bounds up to a CFL number of 1/12. A *step* kernel finds how far it
really keeps them, which is usually much further.

An interval's ends are the parameters ``low_`` and ``high_``, and ``slack_`` is their round-off.
A positive quantity that may vanish has a round-off too, if it is a difference like q[0] - q[2].
"""

from math import copysign, inf
from typing import Any

import numpy as np
from numba import types

from .._jit import VECTOR
from .._jit.pointers import at, bits_of, from_bits, read, read_like, start_of, write
from .._jit.tuples import Vector, filled, greater, lesser, minus, plus, plus_at, scaled, sum_of_abs
from .._types import Array
from .rows import Layout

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
_SHORT = 1.0 / 16.0  # of the step of interest: theory promises more, unless there is a source
# The relative errors in q that count as round-off: in an edge, after a step, and after a run.
_EDGE_ERROR, _STEP_ERROR, _RUN_ERROR = 32.0 * _ULP, 256.0 * _ULP, 4096.0 * _ULP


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


def limit_to_positive(positive: Any, may_vanish: bool) -> Any:
    round_off = _round_off(positive, may_vanish, _EDGE_ERROR)

    def share(mean: Vector, offset: Vector, aux: Vector, p: Any) -> float:
        theta, at_mean = 1.0, positive(mean, aux, p)
        for k in range(len(at_mean)):
            # The quantity is concave, so its chord is a safe guide.
            outer = positive(plus(mean, scaled(theta, offset)), aux, p)[k]
            inner = positive(plus(mean, scaled(_INTERIOR * theta, offset)), aux, p)[k]
            spare, loss = (1.0 - _KEPT) * at_mean[k], at_mean[k] - lesser(outer, inner)
            # To flatten a cell for round-off would cost the order wherever a bound is met.
            harmless = greater(round_off(mean, aux, p, k), spare)
            theta *= 1.0 if loss <= harmless else greater(spare / loss, 0.0)
        return theta

    def limit(mean: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> Any:
        down, up = minus(low, mean), minus(high, mean)
        # Flattening both edges alike keeps a hot, thin cell from emptying and setting the step.
        try:
            theta = lesser(share(mean, down, aux, p), share(mean, up, aux, p))
        except Exception:
            theta = 0.0
        return plus(mean, scaled(theta, down)), plus(mean, scaled(theta, up))

    return limit


def positive_step(positive: Any, layout: Layout, pattern: Any, may_vanish: bool) -> Any:
    num_eqn, num_aux, _ = layout
    is_inside, stays_inside = (
        _test_of_state(positive, may_vanish),
        _test_of_step(positive, may_vanish),
    )

    def longest_below(h: float, q: Vector, rate: Vector, aux: Vector, p: Any) -> float:
        """Bisecting the bits finds a step of any size, whichever cells came before."""
        good, bad = 0, bits_of(_HUGE)
        while bad - good > 1:
            middle = good + (bad - good) // 2
            if from_bits(middle) < h and stays_inside(q, from_bits(middle), rate, aux, p):
                good = middle
            else:
                bad = middle
        return from_bits(good)

    def step_inside(u: Array, aux: Array, f: Array, longest: float, given: Array) -> Any:
        p = read_like(start_of(given), pattern)
        h, cell = min(longest / _SHARE, _HUGE), -1
        short, sizes = _SHORT * h, filled(read(start_of(u), 1, num_eqn), -1.0)
        for i in range(u.size // num_eqn):
            q = read(at(start_of(u), i * num_eqn), 1, num_eqn)
            rate = read(at(start_of(f), i * num_eqn), 1, num_eqn)
            medium = read(at(start_of(aux), i * num_aux), 1, num_aux)
            if stays_inside(q, greater(h, short), rate, medium, p):
                continue
            if not stays_inside(q, short, rate, medium, p):
                if not is_inside(q, medium, p):
                    return 0.0, i  # rather than creep on outwards by round-off's allowance
                # A rounded flux is not monotone: it can drain an empty cell beside a full one.
                sizes = _greatest_sizes(u, q) if sizes[0] < 0.0 else sizes
                rate = _without_round_off(rate, sizes, short)
                write(at(start_of(f), i * num_eqn), 1, rate)
            if not stays_inside(q, h, rate, medium, p):
                h, cell = longest_below(h, q, rate, medium, p), i
        return (_SHARE * h if cell >= 0 else longest), cell

    return step_inside


def _greatest_sizes(u: Array, like: Vector) -> Vector:
    sizes = filled(like, 0.0)
    for k in range(len(like)):
        size = 0.0
        for i in range(k, u.size, len(like)):
            size = greater(abs(u[i]), size)
        sizes = plus_at(sizes, k, size)
    return sizes


def _without_round_off(rate: Vector, sizes: Vector, h: float) -> Vector:
    for k in range(len(rate)):
        if h * abs(rate[k]) <= _ULP * sizes[k] + _UNDERFLOW:
            rate = plus_at(rate, k, -rate[k])
    return rate


def search(positive: Any, may_vanish: bool, layout: Layout, pattern: Any) -> Any:
    """A state that is not finite is left to the sweep, which has a better message for it."""
    num_eqn, num_aux, _ = layout
    is_inside = _test_of_state(positive, may_vanish)

    def first_outside(u: Array, aux: Array, given: Array) -> int:
        p = read_like(start_of(given), pattern)
        for i in range(u.size // num_eqn):
            q = read(at(start_of(u), i * num_eqn), 1, num_eqn)
            medium = read(at(start_of(aux), i * num_aux), 1, num_aux)
            if not is_inside(q, medium, p) and sum_of_abs(q) < inf:
                return i
        return -1

    return first_outside


def _test_of_state(positive: Any, may_vanish: bool) -> Any:
    round_off = _round_off(positive, may_vanish, _RUN_ERROR)

    def is_inside(q: Vector, aux: Vector, p: Any) -> bool:
        inside = True
        try:
            values = positive(q, aux, p)
            for k in range(len(values)):
                if not values[k] > 0.0:
                    inside &= may_vanish and -values[k] <= greater(round_off(q, aux, p, k), 0.0)
        except Exception:
            inside = False
        return inside

    return is_inside


def _test_of_step(positive: Any, may_vanish: bool) -> Any:
    """Only a quantity that is zero already, but for round-off, may end below zero."""
    round_off = _round_off(positive, may_vanish, _STEP_ERROR)

    def stays_inside(q: Vector, h: float, rate: Vector, aux: Vector, p: Any) -> bool:
        inside, later = True, plus(q, scaled(h, rate))
        try:
            values = positive(later, aux, p)
            for k in range(len(values)):
                if not values[k] >= 0.0:
                    now, slack = positive(q, aux, p)[k], round_off(later, aux, p, k)
                    inside &= may_vanish and now <= slack and lesser(now, 0.0) - values[k] <= slack
        except Exception:
            inside = False
        return inside

    return stays_inside


def _round_off(positive: Any, may_vanish: bool, error: float) -> Any:
    """How far a relative error in q moves quantity k. One that may not vanish is allowed none."""

    def round_off(q: Vector, aux: Vector, p: Any, k: int) -> float:
        total = 0.0
        if may_vanish:
            for j in range(len(q)):
                moved = positive(plus_at(q, j, error * q[j]), aux, p)
                total += abs(moved[k] - positive(q, aux, p)[k])
        return total

    return round_off
