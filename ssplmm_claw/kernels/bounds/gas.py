"""Positive density and pressure for the Euler equations."""

from functools import cache
from math import sqrt
from typing import Any

from ..._jit import inline
from ..._types import Array
from ..riemann.euler import Gas, gas_at, plus, primitive, put_gas, put_tracer
from ..riemann.roe import roe_weight
from ..rows import ROW, Rows, greater, lesser
from . import INTERIOR, OWN

# The share of the mean's density and pressure that an edge keeps. A floor near zero would give
# edges almost no density, hence a huge sound speed and tiny steps. Resolved flow never meets it.
_KEPT = 0.3
_SHARE = 0.95  # of the step to vacuum


@inline
def _internal_energy(q: Gas) -> float:
    return q[3] - 0.5 * (q[1] * q[1] + q[2] * q[2]) / q[0]


@inline
def _fraction(mean: float, lowest: float) -> float:
    """How much of the way from the mean to the lowest value keeps enough of the mean."""
    return (1.0 - _KEPT) * mean / greater(mean - lowest, (1.0 - _KEPT) * mean)


@inline
def _admissible_share(mean: Gas, offset: Gas) -> float:
    theta = _fraction(mean[0], mean[0] + lesser(offset[0], INTERIOR * offset[0]))
    outer, inner = plus(mean, theta, offset), plus(mean, INTERIOR * theta, offset)
    # Internal energy is concave, so its chord is a safe guide.
    lowest = lesser(_internal_energy(outer), _internal_energy(inner))
    return theta * _fraction(_internal_energy(mean), lowest)


@cache
def limit_gas(num_dim: int) -> Any:
    def limit_gas_row(cells: Rows, normal: int, low: Rows, high: Rows, n: int, given: Rows) -> None:
        # Flattening both edges alike keeps a hot, thin cell from emptying and setting the step.
        # A characteristic-wise reconstruction lacks the far edge of the last ghost cell.
        alike = given[OWN] != 0.0
        for i in range(n):
            tangential = cells[3 * ROW - normal + i] if num_dim == 2 else 0.0
            mean = (cells[i], cells[normal + i], tangential, cells[(num_dim + 1) * ROW + i])
            down = plus(gas_at(low, i, num_dim), -1.0, mean)
            up = plus(gas_at(high, i, num_dim), -1.0, mean)
            below, above = _admissible_share(mean, down), _admissible_share(mean, up)
            both = lesser(below, above)
            put_gas(low, i, num_dim, plus(mean, both if alike else below, down))
            put_gas(high, i, num_dim, plus(mean, both if alike else above, up))

    return limit_gas_row


@cache
def gas_hll(num_dim: int, with_tracer: bool) -> Any:
    """The HLL flux, with speeds that enclose the sound waves of both states."""

    def gas_hll_flux(
        left: Rows, right: Rows, far: Rows, flux: Rows, speed: Rows, n: int, given: Rows
    ) -> None:
        gamma = given[0]
        for i in range(n):
            a, b = gas_at(left, i, num_dim), gas_at(right, i, num_dim)
            u_a, _, p_a, volume_a = primitive(a, gamma)
            u_b, _, p_b, volume_b = primitive(b, gamma)
            c_a, c_b = sqrt(gamma * p_a * volume_a), sqrt(gamma * p_b * volume_b)
            slowest = lesser(0.0, lesser(u_a - c_a, u_b - c_b))
            fastest = greater(0.0, greater(u_a + c_a, u_b + c_b))
            # One term for each side, so that round-off in dense gas cannot drain a vacuum.
            width = 1.0 / (fastest - slowest) + 0.0 * c_a
            share_a, share_b = fastest * width, -slowest * width
            work = share_a * p_a * u_a + share_b * p_b * u_b
            total = (0.0, share_a * p_a + share_b * p_b, 0.0, work)
            total = plus(plus(total, share_a * (u_a - slowest), a), share_b * (u_b - fastest), b)
            put_gas(flux, i, num_dim, total)
            if with_tracer:
                put_tracer(left, right, far, flux, i, u_a + roe_weight(a[0], b[0]) * (u_b - u_a))
            speed[i] = greater(greater(fastest, -slowest), speed[i])

    return gas_hll_flux


@inline
def _cell(values: Array, start: int, num_dim: int) -> Gas:
    tangential = values[start + 2] if num_dim == 2 else 0.0
    return values[start], values[start + 1], tangential, values[start + num_dim + 1]


@inline
def _product(q: Gas, r: Gas) -> float:
    """The symmetric form whose square is density times internal energy."""
    return 0.5 * (q[0] * r[3] + q[3] * r[0] - q[1] * r[1] - q[2] * r[2])


@cache
def gas_step(num_dim: int, components: int) -> Any:
    def gas_step_size(u: Array, f: Array, longest: float, _: Array) -> tuple[float, int]:
        h, cell = longest / _SHARE, -1
        for i in range(u.size // components):
            q, rate = _cell(u, i * components, num_dim), _cell(f, i * components, num_dim)
            end = plus(q, h, rate)
            if end[0] > 0.0 and _product(end, end) > 0.0:
                continue
            # The first root of a quadratic in h. Pressure fails no later than density does.
            c, b, a = _product(q, q), _product(q, rate), _product(rate, rate)
            root = sqrt(max(b * b - a * c, 0.0))
            if b < 0.0:
                limit = c / (root - b)
            elif a < 0.0:
                limit = (root + b) / -a
            else:
                continue
            if limit < h:
                h, cell = max(limit, 0.0), i
        return (_SHARE * h if cell >= 0 else longest), cell

    return gas_step_size
