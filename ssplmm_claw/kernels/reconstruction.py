"""Edge values from cell means. No scheme here depends on the units.

A reconstruction is a function ``offsets(d1, d2, d3, d4)``. From the four differences around a
cell, it gives that cell's low and high edge value, less its mean.
"""

from math import copysign

from .._jit.pointers import bits_of, from_bits
from .._jit.tuples import Vector, greater, lesser
from .._types import Function

#: SharpClaw's numbers for its TVD limiters.
LIMITERS = {1: "minmod", 2: "superbee", 3: "van Leer", 4: "MC", 5: "Cada-Torrilhon"}

_EPSILON = 1e-40  # relative to the roughest stencil, where SharpClaw's 1e-36 is absolute
_INVERSE = 2046 << 52  # less a float's bits, this is about its inverse, and finite for zero


def jiang_shu(behind: float, centred: float, ahead: float) -> Vector:
    """Like all weights here, over their common denominator: two divisions in place of eight."""
    behind, centred, ahead = behind * behind, centred * centred, ahead * ahead
    return centred * ahead, behind * ahead, behind * centred


def weno_z(behind: float, centred: float, ahead: float) -> Vector:
    """The weights of Borges, Carmona, Costa and Don."""
    tau, common = abs(behind - ahead), behind * centred * ahead
    return (
        common + tau * (centred * ahead),
        common + tau * (behind * ahead),
        common + tau * (behind * centred),
    )


WENO_WEIGHTS = {"js": jiang_shu, "z": weno_z}


def weno5(weights: Function) -> Function:
    def blend(roughness: Vector, d1: float, d2: float, d3: float, d4: float) -> Vector:
        return _blend(weights(*roughness), d1, d2, d3, d4)

    return _in_halves(_roughness, blend)


def _in_halves(first: Function, second: Function) -> Function:
    """``first`` gives three numbers, from which ``second`` goes on. A loop may run them apart."""

    def offsets(d1: float, d2: float, d3: float, d4: float) -> Vector:
        return second(first(d1, d2, d3, d4), d1, d2, d3, d4)

    offsets.__dict__["halves"] = first, second, 3
    return offsets


def _roughness(d1: float, d2: float, d3: float, d4: float) -> tuple[float, float, float]:
    """The three smoothness indicators, in units of about the greatest."""
    behind = _indicator(d2 - d1, 3.0 * d2 - d1)
    centred = _indicator(d3 - d2, d2 + d3)
    ahead = _indicator(d4 - d3, 3.0 * d3 - d4)
    scale = from_bits(_INVERSE - bits_of(behind + ahead))
    return scale * behind + _EPSILON, scale * centred + _EPSILON, scale * ahead + _EPSILON


def _indicator(curvature: float, slope: float) -> float:
    return (13.0 / 3.0) * curvature * curvature + slope * slope


def _blend(weights: Vector, d1: float, d2: float, d3: float, d4: float) -> Vector:
    """The three parabolas, weighted 3 w0 : 6 w1 : w2 at the low edge, reversed at the high."""
    w0, w1, w2 = weights
    first, middle, last = 1.5 * w0, 3.0 * w1, 1.5 * w2
    low = first * (4.0 * d2 - d1) + middle * (d3 + 2.0 * d2) + w2 * (2.5 * d3 - d4)
    high = w0 * (2.5 * d2 - d1) + middle * (d2 + 2.0 * d3) + last * (4.0 * d3 - d4)
    low, high = low / (w2 + 2.0 * (first + middle)), high / (w0 + 2.0 * (middle + last))
    return (-1.0 / 3.0) * low, (1.0 / 3.0) * high


def mp5(alpha: float) -> Function:
    """Suresh and Huynh's scheme, J. Comput. Phys. 136 (1997). With ``alpha`` of 2 or more, forward
    Euler keeps a scalar's monotone data monotone up to a CFL number of 1 / (1 + alpha).
    """

    def edge(d1: float, d2: float, d3: float, d4: float, behind: float, ahead: float) -> float:
        """The quartic's value, clipped to two intervals around zero. All are doubled meanwhile."""
        quartic = (-2.0 / 30.0) * d1 + (11.0 / 30.0) * d2 + (24.0 / 30.0) * d3 - (3.0 / 30.0) * d4
        a, b = d3 + d3, d3 - ahead
        c, d = 2.0 * alpha * d2, d2 + (8.0 / 3.0) * behind
        low = lesser(greater(lesser(a, b), lesser(c, d)), 0.0)
        high = greater(lesser(greater(a, b), greater(c, d)), 0.0)
        return greater(low, lesser(high, quartic))

    def mp5_offsets(d1: float, d2: float, d3: float, d4: float) -> Vector:
        below, above = _curvature(d3 - d2, d2 - d1), _curvature(d3 - d2, d4 - d3)
        # Mirrored, the differences change sign and the curvatures do not.
        return -0.5 * edge(d4, d3, d2, d1, -above, -below), 0.5 * edge(d1, d2, d3, d4, below, above)

    return mp5_offsets


def _curvature(own: float, other: float) -> float:
    """minmod(4 own - other, 4 other - own, own, other): zero unless the two are alike."""
    least, most = lesser(own, other), greater(own, other)
    return greater(
        lesser(least, 4.0 * least - most), lesser(greater(most, 4.0 * most - least), 0.0)
    )


def tvd(limiter: int) -> Function:
    def tvd_offsets(d1: float, behind: float, ahead: float, d4: float) -> Vector:
        # phi(ahead / behind) * behind, without the division that fails on flat data.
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
        offset = 0.5 * sign * greater(slope, 0.0)
        return -offset, offset

    return tvd_offsets
