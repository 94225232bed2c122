"""Non-negative depth for shallow water, dry cells included."""

from functools import cache
from math import sqrt
from typing import Any

from ..._jit import inline
from ..._types import Array
from ..riemann.shallow_water import Water, put_water, water_at
from ..rows import ROW, Rows, greater, lesser
from . import INTERIOR, OWN

#: Water below this share of the greatest initial depth stays where it is until more arrives.
DRY = 1e-12

_KEPT = 0.01  # the share of the mean depth that an edge keeps
# In thin water, momentum over depth can be anything, and would set the step. So an edge's
# velocity stays within this many wave speeds of the cell's, as it does across a rarefaction.
_VELOCITY_RANGE = 2.0
_SHARE = 0.9  # of the step that would empty a cell


@inline
def _limit_edge(mean: Water, edge: Rows, i: int, num_dim: int, g: float, dry: float) -> None:
    depth = mean[0]
    value = water_at(edge, i, num_dim)
    rise, push, drift = value[0] - depth, value[1] - mean[1], value[2] - mean[2]
    inverse = 1.0 / depth
    slip = greater(abs(push - mean[1] * inverse * rise), abs(drift - mean[2] * inverse * rise))
    # The depth needed to carry that slip must fit in the edge, and in the interior.
    needed = slip / (_VELOCITY_RANGE * sqrt(g * depth))
    loss = greater(needed - rise, -INTERIOR * (needed + rise))
    theta = (1.0 - _KEPT) * depth / greater(loss, (1.0 - _KEPT) * depth)
    limited = (depth + theta * rise, mean[1] + theta * push, mean[2] + theta * drift)
    put_water(edge, i, num_dim, (0.0, 0.0, 0.0) if depth <= dry else limited)


@cache
def limit_water(num_dim: int) -> Any:
    def limit_water_row(
        cells: Rows, normal: int, low: Rows, high: Rows, n: int, given: Rows
    ) -> None:
        g, dry = given[0], given[OWN]
        for i in range(n):
            tangential = cells[3 * ROW - normal + i] if num_dim == 2 else 0.0
            mean = (cells[i], cells[normal + i], tangential)
            _limit_edge(mean, low, i, num_dim, g, dry)
            _limit_edge(mean, high, i, num_dim, g, dry)

    return limit_water_row


@cache
def water_hll(num_dim: int) -> Any:
    """The HLL flux, with speeds that enclose the gravity waves of both states."""

    def water_hll_flux(
        left: Rows, right: Rows, _: Rows, flux: Rows, speed: Rows, n: int, given: Rows
    ) -> None:
        g = given[0]
        for i in range(n):
            a, b = water_at(left, i, num_dim), water_at(right, i, num_dim)
            u_a, u_b = a[1] / greater(a[0], 1e-300), b[1] / greater(b[0], 1e-300)
            c_a, c_b = sqrt(g * a[0]), sqrt(g * b[0])
            slowest = lesser(0.0, lesser(u_a - c_a, u_b - c_b))
            fastest = greater(0.0, greater(u_a + c_a, u_b + c_b))
            width = 1.0 / greater(fastest - slowest, 1e-300)
            share_a, share_b = fastest * width, -slowest * width
            from_a, from_b = share_a * (u_a - slowest), share_b * (u_b - fastest)
            pressure = 0.5 * g * (share_a * a[0] * a[0] + share_b * b[0] * b[0])
            normal = from_a * a[1] + from_b * b[1] + pressure
            total = (from_a * a[0] + from_b * b[0], normal, from_a * a[2] + from_b * b[2])
            put_water(flux, i, num_dim, total)
            speed[i] = greater(greater(fastest, -slowest), speed[i])

    return water_hll_flux


@cache
def water_step(components: int) -> Any:
    def water_step_size(u: Array, f: Array, longest: float, _: Array) -> tuple[float, int]:
        h, cell = longest, -1
        for i in range(u.size // components):
            room, loss = _SHARE * u[i * components], -f[i * components]
            if h * loss > room:
                h, cell = room / loss, i
        return h, cell

    return water_step_size
