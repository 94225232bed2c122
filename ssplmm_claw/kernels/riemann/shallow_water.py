"""Shallow water: Roe's solver with the entropy fix.

The fix needs four more square roots and seldom applies. So the vector loop only marks the
interfaces that may be transonic, and a scalar loop mends those.
"""

from functools import cache
from math import sqrt
from typing import Any

from ..._jit import inline
from ..rows import MARKS, ROW, Rows, greater, lesser
from .roe import entropy_fix, may_be_transonic, roe_weight

#: Depth, normal momentum, tangential momentum.
Water = tuple[float, float, float]


@inline
def water_at(rows: Rows, i: int, num_dim: int) -> Water:
    return rows[i], rows[ROW + i], rows[2 * ROW + i] if num_dim == 2 else 0.0


@inline
def put_water(rows: Rows, i: int, num_dim: int, values: Water) -> None:
    rows[i], rows[ROW + i] = values[0], values[1]
    if num_dim == 2:
        rows[2 * ROW + i] = values[2]


@inline
def _waves(left: Water, right: Water, gravity: float) -> Any:
    """Roe's velocities and wave speed, the three amplitudes, and the left normal velocity."""
    inverse = 1.0 / (left[0] * right[0])
    u_left, v_left = left[1] * right[0] * inverse, left[2] * right[0] * inverse
    share = roe_weight(left[0], right[0])
    u = u_left + share * (right[1] * left[0] * inverse - u_left)
    v = v_left + share * (right[2] * left[0] * inverse - v_left)
    c = sqrt(0.5 * gravity * (left[0] + right[0]))
    rise = right[0] - left[0]
    imbalance = (right[1] - left[1] - u * rise) / c
    shear = right[2] - left[2] - v * rise
    return u, v, c, 0.5 * (rise - imbalance), shear, 0.5 * (rise + imbalance), u_left


@inline
def _wave_speed(depth: float, momentum: float, gravity: float, sign: float) -> float:
    return momentum / depth + sign * sqrt(gravity * depth)


@cache
def shallow_water_roe(num_dim: int) -> Any:
    def shallow_water_flux(
        left: Rows, right: Rows, _: Rows, flux: Rows, speed: Rows, n: int, given: Rows
    ) -> None:
        g = given[0]
        marked = 0
        for i in range(n):
            a, b = water_at(left, i, num_dim), water_at(right, i, num_dim)
            u, v, c, slow, shear, fast, u_left = _waves(a, b, g)
            first, third = lesser(u - c, 0.0) * slow, lesser(u + c, 0.0) * fast
            normal = a[1] * u_left + 0.5 * g * a[0] * a[0] + first * (u - c) + third * (u + c)
            tangential = a[2] * u_left + v * (first + third) + lesser(u, 0.0) * shear
            put_water(flux, i, num_dim, (a[1] + first + third, normal, tangential))
            speed[i] = greater(abs(u) + c, speed[i])
            # All three speeds times c, which saves a division.
            mark = may_be_transonic(u * c, c * c, 1.5 * g * (abs(slow) + abs(fast)))
            flux[MARKS + i] = 1.0 if mark else 0.0
            marked += mark

        for i in range(n if marked else 0):
            if flux[MARKS + i] == 0.0:
                continue
            a, b = water_at(left, i, num_dim), water_at(right, i, num_dim)
            u, v, c, slow, shear, fast, u_left = _waves(a, b, g)
            outer = _wave_speed(a[0], a[1], g, -1.0)
            inner = _wave_speed(a[0] + slow, a[1] + slow * (u - c), g, -1.0)
            first, third = slow * entropy_fix(outer, u - c, inner), 0.0
            # Clawpack's two solvers stop looking at different points.
            if not (u > 0.0 if num_dim == 2 else outer >= 0.0 and u > c):
                inner = _wave_speed(b[0] - fast, b[1] - fast * (u + c), g, 1.0)
                third = fast * entropy_fix(inner, u + c, _wave_speed(b[0], b[1], g, 1.0))
            flux[i] += first + third
            flux[ROW + i] += first * (u - c) + third * (u + c)
            if num_dim == 2:
                flux[2 * ROW + i] += v * (first + third)

    return shallow_water_flux
