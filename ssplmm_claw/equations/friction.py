"""Manning's friction: the momenta decay at the rate r = g n² |u| / h^(4/3).

As much of r as a step can take explicitly goes into f, and has the method's order. Only the rest
is implicit, and of first order. The split depends on a cell's own state alone, so the two parts
add up to r whatever the steps, and a balance with the slope is kept exactly.
"""

from math import sqrt
from typing import Any, NamedTuple

from .._jit.elementary import exp, log
from .._jit.tuples import Vector, dot, filled, greater, lesser, scaled, sum_of_abs
from .._types import Function

_THINNEST = 1e-130  # a depth whose power -7/3 is still finite


class Manning(NamedTuple):
    #: ``(q, (n,), p, x, t)``: the part that is a source in f.
    explicit: Function
    #: ``(q, n, p, weight)``: the q' for which q' = q + weight * (the rest, at q').
    implicit: Function
    #: ``(q)``: whether there is no friction.
    is_at_rest: Function


def manning(num_dim: int) -> Manning:
    end = 1 + num_dim

    def explicit(q: Vector, n: Vector, p: Any, x: Vector, t: float) -> Vector:
        h, momenta = q[0], q[1:end]
        rate = lesser(_rate(h, momenta, n[0], p), _explicit_limit(h, p))
        return (0.0,) + scaled(-rate, momenta) + filled(q[end:], 0.0)

    def implicit(q: Vector, n: float, p: Any, weight: float) -> Vector:
        """The share s of the momenta that is left solves s (1 + weight (s r - limit)) = 1."""
        h, momenta = q[0], q[1:end]
        rate, limit = _rate(h, momenta, n, p), _explicit_limit(h, p)
        b = 1.0 - weight * limit
        share = 2.0 / (b + sqrt(b * b + 4.0 * weight * rate)) if rate > limit else 1.0
        return (h,) + scaled(share, momenta) + q[end:]

    return Manning(explicit, implicit, lambda q: sum_of_abs(q[1:end]) == 0.0)


def _rate(h: float, momenta: Vector, n: float, p: Any) -> float:
    discharge = sqrt(dot(momenta, momenta))
    return p.grav * n * n * discharge * exp(-7.0 / 3.0 * log(greater(h, _THINNEST)))


def _explicit_limit(h: float, p: Any) -> float:
    """The rate at which a small wave crosses a cell. So within the waves' h_FE, the explicit part
    takes at most half of the momenta. Dry cells have no waves to bound the step.
    """
    return sqrt(p.grav * h) / p.cell_width_ if h > p.dry_depth_ else 0.0
