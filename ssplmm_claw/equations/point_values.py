"""The flux correction that gives order 4 on nonlinear flow, when q holds values at the centres.

Differences of fluxes give F_x exactly if each flux is F - Δx² F_xx / 24 + O(Δx⁴). The edges are
q - Δx² q_xx / 24, so their flux lacks only the part -Δx² F''(q_x, q_x) / 24. A second difference
of F supplies it. Its step is the rise from cell to cell less the jump between the edges, so that
it fades at a shock.
"""

from math import inf
from typing import Any

from .._jit.tuples import Vector, either, greater, lesser, minus, plus, plus_at, scaled, sum_of_abs
from .law import Function, Law
from .tracers import EMPTY

# With bounds, both cells must bear this many times what the correction moves at a CFL number of 1.
# Forward Euler is then a convex combination of the plain step and of states within the bounds.
_MARGIN = 4.0


def with_correction(law: Law, positive: Function | None) -> Law:
    """``positive(q, aux, p)`` gives what must not turn negative."""
    flux: Any = law.traits.flux
    kept: Any = positive or (lambda q, aux, p: (0.0,))

    def is_inside(q: Vector, aux: Vector, p: Any) -> bool:
        values, inside = kept(q, aux, p), True
        for k in range(len(values)):
            inside &= values[k] >= 0.0
        return inside

    def corrected(through: Vector, speed: float, a: Vector, b: Vector, face: Any) -> Vector:
        q_l, q_r, aux_l, aux_r, p, axis = face[:6]
        middle, aux = scaled(0.5, plus(a, b)), scaled(0.5, plus(aux_l, aux_r))
        step = scaled(0.5, minus(minus(b, a), minus(q_r, q_l)))
        outer = plus(
            flux(plus(middle, step), aux, p, axis), flux(minus(middle, step), aux, p, axis)
        )
        correction = scaled(1.0 / 6.0, minus(scaled(2.0, flux(middle, aux, p, axis)), outer))
        moved = scaled(_MARGIN / speed, correction)
        stands = is_inside(minus(a, moved), aux_l, p) & is_inside(plus(b, moved), aux_r, p)
        return either(stands & (sum_of_abs(moved) < inf), plus(through, correction), through)

    return law._replace(corrected=corrected)


def with_corrected_tracers(law: Law, carrier: Law, intervals: Any) -> Law:
    """Tracers ride on the corrected mass flux. Their own correction is then -ρ Δu Δc / 12."""
    size, lows, highs = carrier.num_eqn, *zip(*intervals, strict=True)
    flux: Any = carrier.traits.flux
    of_carrier: Any = carrier.corrected

    def corrected(through: Vector, speed: float, a: Vector, b: Vector, face: Any) -> Vector:
        q_l, q_r, aux_l, aux_r, p, axis = face[:6]
        own = (q_l[:size], q_r[:size], aux_l, aux_r, p, axis)
        carried = of_carrier(through[:size], speed, a[:size], b[:size], own)
        mass, least = carried[0], lesser(a[0], b[0])
        per_a, per_b = 1.0 / greater(a[0], EMPTY), 1.0 / greater(b[0], EMPTY)
        u_a = flux(a[:size], aux_l, p, axis)[0] * per_a
        u_b = flux(b[:size], aux_r, p, axis)[0] * per_b
        loads = scaled(mass, either(mass > 0.0, q_l[size:], q_r[size:]))
        for k in range(len(lows)):
            c_a, c_b = a[size + k] * per_a, b[size + k] * per_b
            rise = (c_b - c_a) - (q_r[size + k] - q_l[size + k])
            own_part = (u_a - u_b) * rise * (a[0] + b[0]) * (1.0 / 24.0)
            room = lesser(lesser(c_a, c_b) - lows[k], highs[k] - greater(c_a, c_b))
            most = greater(room * least * speed * (1.0 / _MARGIN), 0.0)
            loads = plus_at(
                loads, k, greater(-most, lesser(most, own_part)) if least > EMPTY else 0.0
            )
        return carried + loads

    return law._replace(corrected=corrected)
