"""Viscosity and heat conduction in an ideal gas, whose q is (ρ, ρ u, ..., E).

(ρ u)_t = ... + div τ,    τ = μ (grad u + grad uᵀ - 2/3 div u I),
E_t = ... + div(τ u + μ / Pr grad(γ e)),    e = E / ρ - u² / 2,
(ρ c)_t = ... + div(μ / Sc grad c),    for each tracer.
"""

from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import Any

from .._jit.tuples import Vector, dot, minus, scaled
from .diffusion import Diffusion, DiffusionLaw, law_for


@dataclass(frozen=True)
class NavierStokes(Diffusion):
    """The :class:`Diffusion` of an ideal gas, whose γ is ``problem_data["gamma"]``.

    Parameters
    ----------
    viscosity : float
        The dynamic viscosity μ, a constant.
    prandtl : float
        The Prandtl number. With ``inf``, no heat is conducted.
    schmidt : float, optional
        The Schmidt number of all ``solver.tracers``. Without it, they do not diffuse.
    """

    viscosity: float
    prandtl: float = 0.72
    schmidt: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.viscosity, Real) and 0.0 <= self.viscosity < inf):
            raise ValueError(f"viscosity must be finite and not negative, not {self.viscosity!r}.")
        if not (isinstance(self.prandtl, Real) and self.prandtl > 0.0):
            raise ValueError(f"prandtl must be a positive number, not {self.prandtl!r}.")
        if not (self.schmidt is None or (isinstance(self.schmidt, Real) and self.schmidt > 0.0)):
            raise ValueError(f"schmidt must be a positive number or None, not {self.schmidt!r}.")

    @property
    def _numbers(self) -> dict[str, float]:
        """What ``viscous_gas`` reads from p."""
        schmidt = self.schmidt or inf
        return {"viscosity_": self.viscosity, "prandtl_": self.prandtl, "schmidt_": schmidt}


def viscous_gas(num_dim: int, num_eqn: int, tracers: int, left_out: int) -> DiffusionLaw:
    """Of the components after the energy, only the last ``tracers`` diffuse. A cross-section stands
    for ``left_out`` dimensions.
    """
    energy, first_tracer = 1 + num_dim, num_eqn - tracers
    others = (0.0,) * (first_tracer - energy - 1)

    def variables(q: Any, aux: Any, p: Any) -> Any:
        """Three velocities, in any dimension, γ e, and the concentrations."""
        volume, momenta = 1.0 / q[0], q[1:energy] + (0.0, 0.0)
        u, v, w = momenta[0] * volume, momenta[1] * volume, momenta[2] * volume
        e = q[energy] * volume - 0.5 * (u * u + v * v + w * w)
        return (u, v, w, p.gamma * e) + scaled(volume, q[first_tracer:])

    def flux(w: Any, gradient: Any, aux: Any, p: Any, axis: int) -> Any:
        expansion = 0.0
        for d in range(num_dim):
            expansion += gradient[d][d]

        def stress(k: int) -> float:
            strain = gradient[axis][k] + (gradient[k][axis] if k < num_dim else 0.0)
            return p.viscosity_ * (strain - 2.0 / 3.0 * expansion if k == axis else strain)

        tau = stress(0), stress(1), stress(2)
        heat = p.viscosity_ / p.prandtl_ * gradient[axis][3]
        work = tau[0] * w[0] + tau[1] * w[1] + tau[2] * w[2]
        mixing = scaled(p.viscosity_ / p.schmidt_, gradient[axis][4:])
        return (0.0,) + tau[:num_dim] + (work + heat,) + others + mixing

    def diffusivity(q: Any, aux: Any, p: Any) -> float:
        of_tracers = 1.0 / p.schmidt_ if tracers else 0.0
        return max(4.0 / 3.0, p.gamma / p.prandtl_, of_tracers) * p.viscosity_ / q[0]

    def no_slip(w: Vector, normal: Vector, wall: Vector, p: Any) -> Vector:
        normal = (normal + (0.0, 0.0))[:3]
        sliding = minus(wall[:3], scaled(dot(wall[:3], normal), normal))
        heat = w[3] if wall[3] != wall[3] else p.gamma / (p.gamma - 1.0) * wall[3]
        return minus(scaled(2.0, sliding + (heat,)), w[:4]) + w[4:]

    size, rest = 4 + tracers, (0.0,) * (num_eqn - energy - 1)

    def spreading(w: Vector) -> float:
        """The part of div u that lies in the dimensions left out."""
        return dot(w[:num_dim], w[size:])

    def of_spreading(w_l: Vector, w_r: Vector, normal: Vector, p: Any) -> Vector:
        stress = scaled(-p.viscosity_ / 3.0 * (spreading(w_l) + spreading(w_r)), normal)
        work = 0.5 * (dot(stress, w_l[:num_dim]) + dot(stress, w_r[:num_dim]))
        return (0.0,) + stress + (work,) + rest

    def hoop_force(w: Vector, gradient: Any, is_known: bool, p: Any) -> Vector:
        """The stress in those dimensions pulls on the side walls as the pressure pushes."""
        expansion = spreading(w)
        for d in range(num_dim):
            expansion += gradient[d][d] if is_known else 0.0
        stress = p.viscosity_ * (2.0 / left_out * spreading(w) - 2.0 / 3.0 * expansion)
        return (0.0,) + scaled(-stress, w[size:]) + (0.0,) + rest

    law = law_for(Diffusion(flux=flux, diffusivity=diffusivity, variables=variables), size)
    return law._replace(no_slip=no_slip, widening=(of_spreading, hoop_force))
