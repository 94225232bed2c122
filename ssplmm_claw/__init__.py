"""SSP linear multistep methods with variable step size, for PyClaw and for any ODE.

The names in ``__all__`` are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _collector, _gauge_points

if TYPE_CHECKING:
    from .equations.diffusion import Diffusion
    from .equations.navier_stokes import NavierStokes
    from .equations.sides import Discharge, Level, Open, Outfall, Pressure, Reservoir, Wall, Where
    from .equations.user import Equation
    from .formulas.optimal import optimal_formula, ssp_coefficient_bound
    from .ode import SSPMSV, solve
    from .solver.checkpoint.resuming import run_with_checkpoints
    from .solver.record import record
    from .solver.registration import register
    from .solver.sharpclaw import SharpClawSolver1D, SharpClawSolver2D, SharpClawSolver3D
    from .stepping.errors import StepError

__all__ = [
    "SSPMSV",
    "Diffusion",
    "Discharge",
    "Equation",
    "Level",
    "NavierStokes",
    "Open",
    "Outfall",
    "Pressure",
    "Reservoir",
    "SharpClawSolver1D",
    "SharpClawSolver2D",
    "SharpClawSolver3D",
    "StepError",
    "Wall",
    "Where",
    "optimal_formula",
    "record",
    "register",
    "run_with_checkpoints",
    "solve",
    "ssp_coefficient_bound",
]

# Loaded on first use: ODE users never import Clawpack, nor PyClaw users scipy.integrate.
_HOMES = {
    **dict.fromkeys(
        ("Discharge", "Level", "Open", "Outfall", "Pressure", "Reservoir", "Wall", "Where"),
        ".equations.sides",
    ),
    "Diffusion": ".equations.diffusion",
    "Equation": ".equations.user",
    "NavierStokes": ".equations.navier_stokes",
    "SSPMSV": ".ode",
    "SharpClawSolver1D": ".solver.sharpclaw",
    "SharpClawSolver2D": ".solver.sharpclaw",
    "SharpClawSolver3D": ".solver.sharpclaw",
    "StepError": ".stepping.errors",
    "optimal_formula": ".formulas.optimal",
    "record": ".solver.record",
    "register": ".solver.registration",
    "run_with_checkpoints": ".solver.checkpoint.resuming",
    "solve": ".ode",
    "ssp_coefficient_bound": ".formulas.optimal",
}

_gauge_points.remember()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with _collector.importing():
        value = globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
