"""Viscosity and heat conduction in an ideal gas, whose q is (ρ, ρ u, ..., E).

(ρ u)_t = ... + div τ,    τ = μ (grad u + grad uᵀ - 2/3 div u I),
E_t = ... + div(τ u + μ / Pr grad(γ e)),    e = E / ρ - u² / 2.
"""

from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import Any

from .diffusion import Diffusion


@dataclass(frozen=True)
class NavierStokes(Diffusion):
    """The :class:`Diffusion` of an ideal gas, whose γ is ``problem_data["gamma"]``.

    Parameters
    ----------
    viscosity : float
        The dynamic viscosity μ, a constant.
    prandtl : float
        The Prandtl number. With ``inf``, no heat is conducted.
    """

    viscosity: float
    prandtl: float = 0.72

    def __post_init__(self) -> None:
        if not (isinstance(self.viscosity, Real) and 0.0 <= self.viscosity < inf):
            raise ValueError(f"viscosity must be finite and not negative, not {self.viscosity!r}.")
        if not (isinstance(self.prandtl, Real) and self.prandtl > 0.0):
            raise ValueError(f"prandtl must be a positive number, not {self.prandtl!r}.")


def viscous_gas(num_dim: int, num_eqn: int) -> Diffusion:
    """With ``p.viscosity_`` and ``p.prandtl_``. Components after the energy do not diffuse."""
    energy, others = 1 + num_dim, (0.0,) * (num_eqn - num_dim - 2)

    def variables(q: Any, aux: Any, p: Any) -> Any:
        """Three velocities, in any dimension, and γ e."""
        volume, momenta = 1.0 / q[0], q[1:energy] + (0.0, 0.0)
        u, v, w = momenta[0] * volume, momenta[1] * volume, momenta[2] * volume
        return u, v, w, p.gamma * (q[energy] * volume - 0.5 * (u * u + v * v + w * w))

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
        return (0.0,) + tau[:num_dim] + (work + heat,) + others

    def diffusivity(q: Any, aux: Any, p: Any) -> float:
        return max(4.0 / 3.0, p.gamma / p.prandtl_) * p.viscosity_ / q[0]

    return Diffusion(flux=flux, diffusivity=diffusivity, variables=variables)
