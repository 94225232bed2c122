"""Scalar laws: q_t + f(q)_x = 0 with Godunov's flux, and q_t + u(x) q_x = 0 upwind.

All are monotone as they stand, so ``bounds=(low, high)`` needs no other flux.
"""

from math import cos, sin
from typing import Any

from .._jit.tuples import Vector, greater, lesser
from .law import Entry, Function, Law, Traits


def advection_1d(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    return (p.u * (q_l[0] if p.u > 0.0 else q_r[0]),), abs(p.u)


def advection_2d(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    u = p.u if axis == 0 else p.v
    return (u * (q_l[0] if u > 0.0 else q_r[0]),), abs(u)


def burgers(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """f = q² / 2 along every axis."""
    return _quadratic(1.0, q_l[0], q_r[0])


def burgers_3d(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    return _quadratic(p.coeff[axis], q_l[0], q_r[0])


def _quadratic(factor: float, a: float, b: float) -> tuple[Vector, float]:
    incoming = greater(0.0, greater(a, -b) if factor > 0.0 else greater(-a, b))
    return (0.5 * factor * incoming * incoming,), 0.5 * abs(factor * (a + b))


def traffic(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """f = umax q (1 - q)."""
    a, b = q_l[0], q_r[0]
    speed = p.umax * (1.0 - (a + b))
    transonic = p.umax * (0.5 - a) < 0.0 < p.umax * (0.5 - b)
    q = 0.5 if transonic else a if speed > 0.0 else b
    return (p.umax * q * (1.0 - q),), abs(speed)


def cubic(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """f = q³, whose waves all go right."""
    a, b = q_l[0], q_r[0]
    return (a * a * a,), a * a + a * b + b * b


def colour(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """aux[0] is the velocity in the cell."""
    leftward, rightward, jump = lesser(0.0, aux_l[0]), greater(0.0, aux_r[0]), q_r[0] - q_l[0]
    return (leftward * jump,), (rightward * jump,), abs(leftward + rightward)


def velocity_field(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int
) -> Any:
    """aux[axis] is the velocity at the cell's lower face."""
    u, jump = aux_r[axis], q_r[0] - q_l[0]
    return (lesser(0.0, u) * jump,), (greater(0.0, u) * jump,), abs(u)


def conserved(face_flux: Function, slope: Function, **traits: Any) -> Entry:
    """``slope(q, p, axis)`` is f'(q)."""

    def flux(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
        return face_flux(q, q, aux, aux, p, axis)[0]

    def speeds(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
        return slope(q[0], p, axis), slope(q[0], p, axis)

    law = Law(1, face_flux)
    return Entry.of(Traits(("q",), (), flux=flux, speeds=speeds, **traits), law, law)


def advected(riemann: Function, num_aux: int) -> Entry:
    law = Law(1, riemann=riemann, num_aux=num_aux)
    return Entry.of(Traits(("q",), ()), law, law)


ADVECTION_1D = conserved(advection_1d, lambda q, p, axis: p.u, is_linear=True)
ADVECTION_2D = conserved(advection_2d, lambda q, p, axis: (p.u, p.v)[axis], is_linear=True)
BURGERS = conserved(burgers, lambda q, p, axis: q)
BURGERS_3D = conserved(burgers_3d, lambda q, p, axis: p.coeff[axis] * q)
TRAFFIC = conserved(traffic, lambda q, p, axis: p.umax * (1.0 - 2.0 * q))
CUBIC = conserved(cubic, lambda q, p, axis: 3.0 * q * q, is_convex=False)
KPP = Traits(("q",), (), flux=lambda q, aux, p, axis: ((sin, cos)[axis](q[0]),), is_convex=False)
