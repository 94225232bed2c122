"""Linear acoustics, p_t + K div u = 0 and ρ u_t + grad p = 0, solved exactly. q is (p, u, ...)."""

from typing import Any

from .._jit.tuples import Vector, filled, plus_at
from .law import Entry, Function, Law, longitudinal, scalar_and_vector


def uniform(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """The sound speed is ``cc`` and the impedance ``zz``."""
    rightward, leftward = q_l[0] + p.zz * q_l[1 + axis], q_r[0] - p.zz * q_r[1 + axis]
    pressure = 0.5 * p.cc * (rightward - leftward)
    return _wave(q_l, axis, pressure, 0.5 * p.cc / p.zz * (rightward + leftward)), abs(p.cc)


def by_impedance(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """aux is the impedance and the sound speed."""
    return _fluctuations(q_l, q_r, aux_l[0], aux_r[0], aux_l[1], aux_r[1], axis)


def by_density(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    """aux is the density and the sound speed."""
    c_l, c_r = aux_l[1], aux_r[1]
    return _fluctuations(q_l, q_r, aux_l[0] * c_l, aux_r[0] * c_r, c_l, c_r, axis)


def _fluctuations(
    q_l: Vector, q_r: Vector, z_l: float, z_r: float, c_l: float, c_r: float, axis: int
) -> Any:
    rise, push, inverse = q_r[0] - q_l[0], q_r[1 + axis] - q_l[1 + axis], 1.0 / (z_l + z_r)
    leftward, rightward = c_l * inverse * (rise - z_r * push), c_r * inverse * (rise + z_l * push)
    amdq = _wave(q_l, axis, -z_l * leftward, leftward)
    apdq = _wave(q_l, axis, z_r * rightward, rightward)
    return amdq, apdq, max(abs(c_l), abs(c_r))


def _wave(q: Vector, axis: int, pressure: float, velocity: float) -> Vector:
    return (pressure,) + plus_at(filled(q[1:], -0.0), axis, velocity)


def homogeneous(num_dim: int) -> Entry:
    traits = scalar_and_vector("pressure", "velocity", num_dim)._replace(
        pressure=lambda q, aux, p: p.cc / p.zz * q[0], is_linear=True
    )
    return Entry.of(traits, Law(num_dim + 1, uniform, reads=longitudinal))


def variable(riemann: Function, num_dim: int) -> Entry:
    law = Law(num_dim + 1, riemann=riemann, reads=longitudinal, num_aux=2)
    return Entry.of(scalar_and_vector("pressure", "velocity", num_dim), law)
