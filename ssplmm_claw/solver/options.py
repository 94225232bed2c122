"""Checks of a solver's options, made before the Fortran could stop the process over them."""

from collections.abc import Collection
from importlib import import_module
from numbers import Integral
from typing import Any

from clawpack import riemann

from ..formulas.method import Method
from ..formulas.names import method_named
from ..kernels.reconstruction import LIMITERS

STOCK_INTEGRATORS = ("Euler", "SSP33", "SSP104", "RK", "LMM", "SSPLMMk2", "SSPLMMk3")
#: The methods of PyClaw's that a user may override, and that the back ends then have to call.
RATE_METHODS = ("dq", "dq_hyperbolic")
BOUNDARY_METHODS = ("_apply_bcs", "_bc_lower", "_bc_upper")

_LIM_TYPES = {"Fortran": (1, 2, 3), "Python": (-1, 2)}
_CHAR_DECOMPS = {("Fortran", 1): (0, 1, 2), ("Python", 2): (0, 1)}
# These Riemann solvers keep fixed arrays: the most cells on a side, and ghost cells that count.
_FIXED_ARRAYS = {
    "shallow_roe_with_efix_2D": (1800, 0),
    "shallow_sphere_2D": (1800, 0),
    "euler_4wave_2D": (1800, 0),
    "euler_3D": (1002, 2),
}
_STOCK_HOMES = ("clawpack.pyclaw.solver", "clawpack.pyclaw.sharpclaw.solver")


def chosen_method(name: object) -> Method | None:
    """The multistep method of this name; None for one of PyClaw's own integrators."""
    if name in STOCK_INTEGRATORS:
        return None
    try:
        return method_named(name)
    except ValueError as error:
        raise ValueError(f"{error} PyClaw's own are {', '.join(STOCK_INTEGRATORS)}.") from None


def require_choice(name: str, value: object, choices: Collection[Any], where: str = "") -> None:
    if value not in tuple(choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"solver.{name} = {value!r} is not valid{where}. Choose from {listed}.")


def check_scheme(solver: Any, state: Any) -> None:
    """The options that every integrator shares."""
    if state.num_dim != solver.num_dim:
        raise ValueError(f"The grid is {state.num_dim}D: use SharpClawSolver{state.num_dim}D.")
    language, lim_type = solver.kernel_language, solver.lim_type
    languages = _LIM_TYPES if solver.num_dim == 1 else ("Fortran",)
    require_choice("kernel_language", language, languages, f" in {solver.num_dim}D")
    require_choice("lim_type", lim_type, _LIM_TYPES[language], f" for {language} kernels")
    choices = _CHAR_DECOMPS.get((language, lim_type), (0, 1, 2, 3))
    require_choice("char_decomp", solver.char_decomp, choices, f" with lim_type = {lim_type}")
    if lim_type == 2:
        orders = range(5, 19, 2) if language == "Fortran" else (5,)
        require_choice("weno_order", solver.weno_order, orders, f" for {language} kernels")
    elif solver.num_ghost < (fewest := 3 if lim_type == 3 else 2):
        raise ValueError(f"lim_type = {lim_type} needs solver.num_ghost of at least {fewest}.")
    if solver.num_waves is None:
        raise ValueError("Set solver.num_waves and solver.num_eqn for this Riemann solver.")
    if language == "Python":
        if not callable(solver.rp):
            raise ValueError("Python kernels need a Riemann solver that is a Python function.")
        return
    if not hasattr(solver.rp, "rp1" if solver.num_dim == 1 else f"rpn{solver.num_dim}"):
        raise ValueError(
            f"solver.rp = {solver.rp!r} is no {solver.num_dim}D Fortran Riemann solver. Pass one "
            "from clawpack.riemann, or for a Python function set kernel_language = 'Python'."
        )
    if lim_type != 3 and solver.fmod in (None, sharpclaw_module(f"sharpclaw{solver.num_dim}")):
        where = " unless solver.fmod has eigenvectors, as euler_sharpclaw1 does"
        require_choice("char_decomp", solver.char_decomp, (0, 1), where)
    if solver.tfluct_solver and not hasattr(solver.tfluct, f"tfluct{solver.num_dim}"):
        raise ValueError("solver.tfluct_solver is on: set solver.tfluct, or switch it off.")


def check_limiters(solver: Any) -> None:
    if solver.lim_type == 1:
        for limiter in solver._mthlim:
            require_choice("limiters", limiter, LIMITERS, f" in SharpClaw, which has {LIMITERS}")


def check_boundaries(solver: Any, state: Any) -> None:
    for side in ("lower", "upper"):
        for prefix in ("", "aux_") if state.num_aux else ("",):
            name = f"{prefix}bc_{side}"
            for axis, condition in enumerate(getattr(solver, name)[: solver.num_dim]):
                where = " (pyclaw.BC.custom, extrap, periodic, wall)"
                require_choice(f"{name}[{axis}]", condition, range(4), where)
                if condition == 0 and getattr(solver, f"user_{name}") is None:
                    raise ValueError(f"solver.{name}[{axis}] is custom: set solver.user_{name}.")
                flipped = solver.reflect_index[axis] if condition == 3 and not prefix else 0
                if isinstance(flipped, Integral) and int(flipped) >= state.num_eqn:
                    raise ValueError(
                        f"A wall reverses component {flipped}, which q does not have. "
                        f"Change solver.reflect_index or solver.{name}."
                    )


def check_fortran_sizes(solver: Any, state: Any) -> None:
    name = riemann_name(solver)
    if name == "euler_4wave_2D" and solver.num_ghost > 7:
        raise ValueError(f"Clawpack's {name} has room for weno_order up to 13. Lower it.")
    if name in _FIXED_ARRAYS:
        size, ghosts = _FIXED_ARRAYS[name]
        most = size - ghosts * solver.num_ghost
        if max(state.grid.num_cells) > most:
            raise ValueError(
                f"Clawpack's {name} has fixed arrays for at most {most} cells on a side, and the "
                f"grid has {max(state.grid.num_cells)}. Use the compiled back end, or fewer cells."
            )


def riemann_name(solver: Any) -> str | None:
    """The Riemann solver's name, if it is Clawpack's own module and not just called so."""
    name = str(getattr(solver.rp, "__name__", "")).rpartition(".")[2]
    return name if getattr(riemann, name, None) is solver.rp else None


def sharpclaw_module(name: str) -> Any:
    return import_module(f"clawpack.pyclaw.sharpclaw.{name}")


def overridden(solver: Any, *methods: str) -> str | None:
    """The first of these methods that the user has replaced, on the solver or in a class."""
    for method in methods:
        for owner in (solver, *type(solver).__mro__):
            if method in vars(owner):
                home = getattr(vars(owner)[method], "__module__", None)
                if owner is solver or home not in (*_STOCK_HOMES, f"{__package__}.sharpclaw"):
                    return method
    return None
