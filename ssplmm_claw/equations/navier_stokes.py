"""Viscosity and heat conduction in an ideal gas, whose q is (ρ, ρ u, ..., E).

(ρ u)_t = ... + div τ,    τ = μ (grad u + grad uᵀ - 2/3 div u I),
E_t = ... + div(τ u + μ / Pr grad(γ e)),    e = E / ρ - u² / 2,
(ρ c)_t = ... + div(μ / Sc grad c),    for each tracer.
"""

from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import Any

from .._jit.tuples import scaled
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


def viscous_gas(num_dim: int, num_eqn: int, tracers: int) -> Diffusion:
    """Of the components after the energy, only the last ``tracers`` diffuse."""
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

    return Diffusion(flux=flux, diffusivity=diffusivity, variables=variables)
