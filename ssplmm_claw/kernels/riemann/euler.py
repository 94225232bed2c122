"""The Euler equations of an ideal gas: Roe's solver with the entropy fix.

As for shallow water, the vector loop marks the interfaces that may be transonic, and a scalar
loop mends those.
"""

from functools import cache
from math import sqrt
from typing import Any

from ..._jit import inline
from ..rows import MARKS, ROW, TRACER_ABOVE, Rows, greater, lesser
from .roe import entropy_fix, may_be_transonic, roe_weight

#: Density, normal momentum, tangential momentum, energy.
Gas = tuple[float, float, float, float]

TRACER = 4


@inline
def gas_at(rows: Rows, i: int, num_dim: int) -> Gas:
    tangential = rows[2 * ROW + i] if num_dim == 2 else 0.0
    return rows[i], rows[ROW + i], tangential, rows[(num_dim + 1) * ROW + i]


@inline
def put_gas(rows: Rows, i: int, num_dim: int, q: Gas) -> None:
    rows[i], rows[ROW + i], rows[(num_dim + 1) * ROW + i] = q[0], q[1], q[3]
    if num_dim == 2:
        rows[2 * ROW + i] = q[2]


@inline
def plus(q: Gas, factor: float, r: Gas) -> Gas:
    return q[0] + factor * r[0], q[1] + factor * r[1], q[2] + factor * r[2], q[3] + factor * r[3]


@inline
def primitive(q: Gas, gamma: float) -> Gas:
    """The two velocities, the pressure and 1 / density."""
    volume = 1.0 / q[0]
    u, v = q[1] * volume, q[2] * volume
    return u, v, (gamma - 1.0) * (q[3] - 0.5 * (u * q[1] + v * q[2])), volume


@inline
def roe_average(left: Gas, right: Gas, gamma: float) -> Any:
    """The two velocities, the enthalpy, the sound speed and its inverse."""
    u, v, pressure, volume = primitive(left, gamma)
    u_right, v_right, pressure_right, volume_right = primitive(right, gamma)
    share = roe_weight(left[0], right[0])
    enthalpy = (left[3] + pressure) * volume
    enthalpy += share * ((right[3] + pressure_right) * volume_right - enthalpy)
    u += share * (u_right - u)
    v += share * (v_right - v)
    c = sqrt((gamma - 1.0) * (enthalpy - 0.5 * (u * u + v * v)))
    return u, v, enthalpy, c, 1.0 / c


@inline
def _waves(left: Gas, right: Gas, roe: Any, gamma: float) -> Any:
    """Roe's u and c, the jumps that move at u - c, u and u + c, and their size as a momentum."""
    u, v, enthalpy, c, inverse_c = roe
    jump = plus(right, -1.0, left)
    square = u * u + v * v
    entropy = (enthalpy - square) * jump[0] + u * jump[1] + v * jump[2] - jump[3]
    entropy *= (gamma - 1.0) * inverse_c * inverse_c
    shear = jump[2] - v * jump[0]
    sound = (jump[1] - u * jump[0]) * inverse_c
    a, b = 0.5 * (jump[0] - entropy - sound), 0.5 * (jump[0] - entropy + sound)
    slow = (a, a * (u - c), a * v, a * (enthalpy - u * c))
    contact = (entropy, entropy * u, entropy * v + shear, 0.5 * entropy * square + shear * v)
    fast = (b, b * (u + c), b * v, b * (enthalpy + u * c))
    return u, c, slow, contact, fast, c * (abs(a) + abs(entropy) + abs(b)) + abs(shear)


@inline
def _wave_speed(q: Gas, gamma: float, sign: float) -> float:
    u, _, pressure, volume = primitive(q, gamma)
    return u + sign * sqrt(gamma * pressure * volume)


@inline
def put_tracer(left: Rows, right: Rows, far: Rows, flux: Rows, i: int, u: float) -> None:
    """The tracer obeys q_t + u q_x = 0, so the two cells see different fluxes."""
    row = TRACER * ROW + i
    near_u, far_u = right[ROW + i] / right[i], far[ROW + i] / far[i]
    inside = near_u + roe_weight(right[i], far[i]) * (far_u - near_u)
    jump = right[row] - left[row]
    flux[row] = lesser(u, 0.0) * jump
    flux[TRACER_ABOVE + i] = -greater(u, 0.0) * jump - inside * (far[row] - right[row])


@cache
def euler_roe(num_dim: int, with_tracer: bool) -> Any:
    def euler_flux(
        left: Rows, right: Rows, far: Rows, flux: Rows, speed: Rows, n: int, given: Rows
    ) -> None:
        gamma = given[0]
        marked = 0
        # In a loop of their own, the divisions and roots of many interfaces overlap.
        for i in range(n):
            roe = roe_average(gas_at(left, i, num_dim), gas_at(right, i, num_dim), gamma)
            flux[i], flux[ROW + i], flux[2 * ROW + i], flux[3 * ROW + i], flux[MARKS + i] = roe
        for i in range(n):
            a, b = gas_at(left, i, num_dim), gas_at(right, i, num_dim)
            roe = flux[i], flux[ROW + i], flux[2 * ROW + i], flux[3 * ROW + i], flux[MARKS + i]
            u, c, slow, contact, fast, strength = _waves(a, b, roe, gamma)
            u_left, _, pressure, volume = primitive(a, gamma)
            total = (a[1], a[1] * u_left + pressure, a[2] * u_left, (a[3] + pressure) * u_left)
            total = plus(plus(total, lesser(u - c, 0.0), slow), lesser(u, 0.0), contact)
            put_gas(flux, i, num_dim, plus(total, lesser(u + c, 0.0), fast))
            if with_tracer:
                put_tracer(left, right, far, flux, i, u)
            speed[i] = greater(abs(u) + c, speed[i])
            mark = may_be_transonic(u, c, (1.0 + gamma) * strength * volume)
            flux[MARKS + i] = 1.0 if mark else 0.0
            marked += mark

        for i in range(n if marked else 0):
            if flux[MARKS + i] == 0.0:
                continue
            a, b = gas_at(left, i, num_dim), gas_at(right, i, num_dim)
            u, c, slow, contact, fast, strength = _waves(a, b, roe_average(a, b, gamma), gamma)
            inner = _wave_speed(plus(a, 1.0, slow), gamma, -1.0)
            extra = entropy_fix(_wave_speed(a, gamma, -1.0), u - c, inner)
            total = plus(gas_at(flux, i, num_dim), extra, slow)
            if u < 0.0:
                inner = _wave_speed(plus(b, -1.0, fast), gamma, 1.0)
                total = plus(total, entropy_fix(inner, u + c, _wave_speed(b, gamma, 1.0)), fast)
            put_gas(flux, i, num_dim, total)

    return euler_flux
