"""The equations that have compiled kernels, under the names of Clawpack's Riemann solvers."""

from typing import Any, NamedTuple

from .bounds.gas import gas_hll, gas_step, limit_gas
from .bounds.interval import interval_step, limit_to_interval
from .bounds.water import limit_water, water_hll, water_step
from .riemann.acoustics import acoustics
from .riemann.advection import upwind
from .riemann.burgers import godunov
from .riemann.euler import TRACER, euler_roe
from .riemann.shallow_water import shallow_water_roe


class BoundedScheme(NamedTuple):
    kind: str  # "interval", "gas" or "water"
    limit: Any
    flux: Any
    step: Any


class Equation(NamedTuple):
    components: int
    waves: int
    flux: Any
    #: For each direction, the names of the values that the kernels are given.
    parameters: tuple[tuple[str, ...], ...]
    bounded: BoundedScheme | None = None
    #: The component that is advected, not conserved; -1 if there is none.
    tracer: int = -1

    @property
    def num_dim(self) -> int:
        return len(self.parameters)


def _scalar(flux: Any, *parameters: tuple[str, ...]) -> Equation:
    bounded = BoundedScheme("interval", limit_to_interval, flux, interval_step)
    return Equation(1, 1, flux, parameters, bounded)


def _water(num_dim: int) -> Equation:
    size = num_dim + 1
    bounded = BoundedScheme("water", limit_water(num_dim), water_hll(num_dim), water_step(size))
    return Equation(size, size, shallow_water_roe(num_dim), (("grav",),) * num_dim, bounded)


def _gas(num_dim: int, with_tracer: bool) -> Equation:
    size = num_dim + 2 + with_tracer
    hll, roe = gas_hll(num_dim, with_tracer), euler_roe(num_dim, with_tracer)
    bounded = BoundedScheme("gas", limit_gas(num_dim), hll, gas_step(num_dim, size))
    tracer = TRACER if with_tracer else -1
    return Equation(size, size, roe, (("gamma",),) * num_dim, bounded, tracer)


EQUATIONS = {
    "advection_1D": _scalar(upwind, ("u",)),
    "burgers_1D": _scalar(godunov, ()),
    "acoustics_1D": Equation(2, 2, acoustics(1), (("cc", "zz"),)),
    "shallow_roe_with_efix_1D": _water(1),
    "euler_with_efix_1D": _gas(1, False),
    "advection_2D": _scalar(upwind, ("u",), ("v",)),
    "acoustics_2D": Equation(3, 2, acoustics(2), (("cc", "zz"),) * 2),
    "shallow_roe_with_efix_2D": _water(2),
    "euler_4wave_2D": _gas(2, False),
    "euler_5wave_2D": _gas(2, True),
}
