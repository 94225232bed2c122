"""Edge values from cell means, one component at a time."""

from functools import cache
from math import copysign
from typing import Any

from .._jit import inline
from .rows import Rows, greater, lesser

#: SharpClaw's numbers for its TVD limiters.
LIMITERS = {1: "minmod", 2: "superbee", 3: "van Leer", 4: "MC", 5: "Cada-Torrilhon"}

_EPSILON = 4e-36  # SharpClaw's 1e-36, for indicators that are four times Jiang and Shu's


@inline
def limited_slope(behind: float, ahead: float, limiter: int) -> float:
    """``phi(ahead / behind) * behind``, without the division that fails on flat data."""
    sign = copysign(1.0, behind)
    a, b = sign * behind, sign * ahead
    if limiter == 1:
        slope = lesser(a, b)
    elif limiter == 2:
        slope = greater(lesser(a, 2.0 * b), lesser(2.0 * a, b))
    elif limiter == 3:
        slope = 2.0 * a * (b / (a + b)) if b > 0.0 else 0.0
    elif limiter == 4:
        slope = lesser(0.5 * (a + b), 2.0 * lesser(a, b))
    else:
        parabola = (2.0 * a + b) * (1.0 / 3.0)
        slope = lesser(parabola, greater(b * (-1.0 / 3.0), 2.0 * lesser(a, b)))
    return sign * greater(slope, 0.0)


@inline
def _roughness(curvature: float, slope: float) -> float:
    indicator = (13.0 / 3.0) * curvature * curvature + (slope * slope + _EPSILON)
    return indicator * indicator


@inline
def weno5_offsets(d1: float, d2: float, d3: float, d4: float) -> tuple[float, float]:
    """The low and high edge values less the mean, from the four differences around a cell."""
    behind = _roughness(d2 - d1, 3.0 * d2 - d1)
    centred = _roughness(d3 - d2, d2 + d3)
    ahead = _roughness(d4 - d3, 3.0 * d3 - d4)
    # The weights over their common denominator: two divisions in place of eight.
    w0, w1, w2 = centred * ahead, 6.0 * behind * ahead, behind * centred
    low = 3.0 * w0 * (d1 - 4.0 * d2) - w1 * (d3 + 2.0 * d2) + w2 * (2.0 * d4 - 5.0 * d3)
    high = w0 * (5.0 * d2 - 2.0 * d1) + w1 * (d2 + 2.0 * d3) + 3.0 * w2 * (4.0 * d3 - d4)
    return low / (6.0 * (3.0 * w0 + w1 + w2)), high / (6.0 * (w0 + w1 + 3.0 * w2))


def weno5(
    a: Rows, b: Rows, c: Rows, d: Rows, e: Rows, low: Rows, high: Rows, n: int, _: Rows
) -> None:
    for i in range(n):
        mean = c[i]
        down, up = weno5_offsets(b[i] - a[i], mean - b[i], d[i] - mean, e[i] - d[i])
        low[i], high[i] = mean + down, mean + up


@cache
def tvd(limiter: int) -> Any:
    def tvd_row(
        a: Rows, b: Rows, c: Rows, d: Rows, e: Rows, low: Rows, high: Rows, n: int, _: Rows
    ) -> None:
        for i in range(n):
            mean = c[i]
            offset = 0.5 * limited_slope(mean - b[i], d[i] - mean, limiter)
            low[i], high[i] = mean - offset, mean + offset

    return tvd_row
