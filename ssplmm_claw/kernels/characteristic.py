"""Characteristic-wise reconstruction for the 1D Euler equations.

Both values at an interface come from that interface's Roe eigenvectors. One call does all
three components.
"""

from functools import cache
from typing import Any

from .._jit import inline
from .reconstruction import limited_slope, weno5_offsets
from .riemann.euler import gas_at, roe_average
from .rows import ROW, Rows

WENO5 = 0
_FLAT = 1e-14  # SharpClaw gives smaller differences no slope


@inline
def _amplitudes(cells: Rows, i: int, roe: Any, gamma: float) -> tuple[float, float, float]:
    """The three waves in the jump from cell i to cell i + 1."""
    u, _, enthalpy, _, inverse_c = roe
    mass = cells[i + 1] - cells[i]
    momentum = cells[ROW + i + 1] - cells[ROW + i]
    energy = cells[2 * ROW + i + 1] - cells[2 * ROW + i]
    entropy = (enthalpy - u * u) * mass + u * momentum - energy
    entropy *= (gamma - 1.0) * inverse_c * inverse_c
    sound = (momentum - u * mass) * inverse_c
    return 0.5 * (mass - entropy - sound), entropy, 0.5 * (mass - entropy + sound)


@inline
def _offsets(jumps: Any, field: int, scheme: int) -> tuple[float, float]:
    """One field's offsets from the means on the left and on the right of the middle jump."""
    d0, d1, d2 = jumps[0][field], jumps[1][field], jumps[2][field]
    d3, d4 = jumps[3][field], jumps[4][field]
    if scheme == WENO5:
        return weno5_offsets(d0, d1, d2, d3)[1], weno5_offsets(d1, d2, d3, d4)[0]
    left = 0.5 * limited_slope(d1, d2, scheme) if abs(d1) > _FLAT else 0.0
    right = -0.5 * limited_slope(d2, d3, scheme) if abs(d2) > _FLAT else 0.0
    return left, right


@inline
def _add_waves(edge: Rows, k: int, cells: Rows, i: int, waves: Any, roe: Any) -> None:
    slow, entropy, fast = waves
    u, _, enthalpy, c, _ = roe
    mass = slow + entropy + fast
    edge[k] = cells[i] + mass
    edge[ROW + k] = cells[ROW + i] + (u * mass + c * (fast - slow))
    energy = enthalpy * (slow + fast) + u * c * (fast - slow) + 0.5 * u * u * entropy
    edge[2 * ROW + k] = cells[2 * ROW + i] + energy


@cache
def euler_characteristic(first: int, second: int, third: int) -> Any:
    """For each field, a TVD limiter's number or ``WENO5``."""

    def characteristic_row(
        q: Rows, b: Rows, c: Rows, d: Rows, e: Rows, low: Rows, high: Rows, n: int, parameters: Rows
    ) -> None:
        gamma = parameters[0]
        for i in range(n):
            roe = roe_average(gas_at(q, i + 2, 1), gas_at(q, i + 3, 1), gamma)
            jumps = (
                _amplitudes(q, i, roe, gamma),
                _amplitudes(q, i + 1, roe, gamma),
                _amplitudes(q, i + 2, roe, gamma),
                _amplitudes(q, i + 3, roe, gamma),
                _amplitudes(q, i + 4, roe, gamma),
            )
            slow = _offsets(jumps, 0, first)
            entropy = _offsets(jumps, 1, second)
            fast = _offsets(jumps, 2, third)
            _add_waves(high, i, q, i + 2, (slow[0], entropy[0], fast[0]), roe)
            _add_waves(low, i + 1, q, i + 3, (slow[1], entropy[1], fast[1]), roe)

    return characteristic_row
