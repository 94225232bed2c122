"""The p-system, ε_t - div u = 0 and (ρ u)_t - grad σ(ε, x) = 0, by f-waves. q is (ε, ρ u, ...).

A material is a function ``(ε, aux, p) -> (ρ, σ, dσ/dε)``.
"""

from math import nan, sqrt
from typing import Any

import numpy as np

from .._jit.elementary import exp, log
from .._jit.tuples import Vector, filled, greater, plus_at
from .law import Entry, Function, Law, Prepared, longitudinal, scalar_and_vector

_TENTH = float(np.float32(0.1))  # Clawpack's constant is in single precision


def exponential_or_linear(strain: float, aux: Vector, p: Any) -> Vector:
    """aux is (ρ, A, B): σ = exp(A ε) - 1 where A > 0, and B ε elsewhere."""
    density, a, b = aux[0], aux[1], aux[2]
    growth = exp(a * strain)
    return (density, growth - 1.0, a * growth) if a > 0.0 else (density, b * strain, b)


def polytropic_gas(volume: float, aux: Vector, p: Any) -> Vector:
    """aux[0] is the entropy. As in Clawpack, the stiffness is exact only if ``vstar`` is 1."""
    at_unit_volume = p.pstar * exp(aux[0] - p.gamma * log(volume))
    pressure = at_unit_volume * exp(p.gamma * log(p.vstar))
    return 1.0, -pressure, p.gamma * p.vstar * at_unit_volume / volume


def by_number(strain: float, aux: Vector, p: Any) -> Vector:
    """aux is (ρ, E, kind), where kinds 1, 2 and 3 are linear, exponential and cubic in E ε."""
    density, modulus, kind = aux[0], aux[1], aux[2]
    x = modulus * strain
    growth = exp(x)
    stress, slope = (x, 1.0) if kind < 1.5 else (growth - 1.0, growth)
    if kind >= 2.5:
        stress, slope = x * (_TENTH + 5.0 * x * x), _TENTH + 15.0 * x * x
    return density, stress, modulus * slope if 0.5 <= kind < 3.5 else nan


def f_wave_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, sides: Vector
) -> Any:
    density_l, stress_l, stiffness_l, density_r, stress_r, stiffness_r = sides
    z_l, z_r = sqrt(stiffness_l * density_l), sqrt(stiffness_r * density_r)
    volume_l, volume_r = 1.0 / density_l, 1.0 / density_r
    u_l, u_r = q_l[1 + axis] * volume_l, q_r[1 + axis] * volume_r
    leftward = (z_r * (u_r - u_l) + (stress_r - stress_l)) / (z_l + z_r)
    traction = plus_at(filled(q_l[1:], -0.0), axis, -(stress_l + z_l * leftward))
    return (-(u_l + leftward),) + traction, greater(z_l * volume_l, z_r * volume_r)


def p_system(material: Function, num_dim: int, num_aux: int) -> Entry:
    def both_sides(
        q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int
    ) -> Vector:
        return material(q_l[0], aux_l, p) + material(q_r[0], aux_r, p)

    def flux(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
        density, stress, _ = material(q[0], aux, p)
        return (-q[1 + axis] / density,) + plus_at(filled(q[1:], -0.0), axis, -stress)

    traits = scalar_and_vector("strain", "momentum", num_dim)._replace(
        pressure=lambda q, aux, p: -material(q[0], aux, p)[1], flux=flux
    )
    waves = Prepared(both_sides, (nan,) * 6)
    law = Law(num_dim + 1, f_wave_flux, waves=waves, reads=longitudinal, num_aux=num_aux)
    return Entry.of(traits, law)
