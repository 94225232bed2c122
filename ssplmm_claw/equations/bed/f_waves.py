"""Clawpack's f-wave solver for a bed, which serves without ``bounds``."""

from math import nan
from typing import Any

from ..._jit.tuples import Vector, filled, greater, minus, plus, plus_at, scaled
from .. import water


def outer_speeds(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
    (h_l, v_l, _), (h_r, v_r, _) = _wet_state(q_l, p, axis), _wet_state(q_r, p, axis)
    slowest, fastest = water.einfeldt_speeds(h_l, h_r, v_l[axis], v_r[axis], p)
    return slowest, fastest, 1.0 / (fastest - slowest) if h_l + h_r > 0.0 else nan


def f_waves(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, outer: Vector
) -> Any:
    """Clawpack's solver, which is not well balanced in SharpClaw and has no dry interfaces."""
    (h_l, v_l, f_l), (h_r, v_r, f_r) = _wet_state(q_l, p, axis), _wet_state(q_r, p, axis)
    slowest, fastest, inverse = outer
    jump = plus_at(minus(f_r, f_l), 1 + axis, 0.5 * p.grav * (h_l + h_r) * (aux_r[0] - aux_l[0]))
    slow = _f_wave((fastest * jump[0] - jump[1 + axis]) * inverse, slowest, v_l, axis)
    fast = _f_wave((jump[1 + axis] - slowest * jump[0]) * inverse, fastest, v_r, axis)
    shear = minus(minus(jump, slow), fast)
    amdq = plus(scaled(_leftward(slowest), slow), scaled(_leftward(fastest), fast))
    amdq = plus(amdq, scaled(_leftward(slowest + fastest), shear))
    return amdq, minus(jump, amdq), greater(-slowest, fastest)


def flux_difference(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
    return minus(_wet_state(high, p, axis)[2], _wet_state(low, p, axis)[2])


def _wet_state(q: Vector, p: Any, axis: int) -> Any:
    """The depth, velocity and flux. In 2D, Clawpack also drops the depth of a dry state."""
    wet = q if q[0] > p.dry_tolerance else filled(q, 0.0)
    velocity = water.velocity_of(wet)
    return (wet if len(q) == 3 else q)[0], velocity, water.flux_at(wet, velocity[axis], p, axis)


def _f_wave(strength: float, speed: float, velocity: Vector, axis: int) -> Vector:
    return scaled(strength, (1.0,) + plus_at(velocity, axis, speed - velocity[axis]))


def _leftward(speed: float) -> float:
    return 1.0 if speed < 0.0 else 0.0 if speed > 0.0 else 0.5
