"""Checks of a solver's options, made before the Fortran could stop the process over them."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np

from ..equations.user import Equation, plain_function
from ..formulas.method import Method
from ..formulas.names import method_named
from ..formulas.one_step import RUNGE_KUTTA, OneStep
from ..kernels.reconstruction import LIMITERS, WENO_WEIGHTS
from .fortran.routines import routine_name, sharpclaw_module

STOCK_INTEGRATORS = ("Euler", "SSP33", "SSP104", "RK", "LMM", "SSPLMMk2", "SSPLMMk3")
#: The methods of PyClaw's that a user may override, and that the back ends then have to call.
RATE_METHODS = ("dq", "dq_hyperbolic")
BOUNDARY_METHODS = ("_apply_bcs", "_bc_lower", "_bc_upper")

_LIM_TYPES = {"Fortran": (1, 2, 3), "Python": (-1, 2)}
_CHAR_DECOMPS = {("Fortran", 1): (0, 1, 2), ("Python", 2): (0, 1)}
_OURS_ALONE = ("bounds", "step_source", "manning", "rtol", "atol")
_STOCK_HOMES = ("clawpack.pyclaw.solver", "clawpack.pyclaw.sharpclaw.solver")


def chosen_method(name: object) -> Method | None:
    """The multistep method of this name; None for one of PyClaw's own integrators."""
    if name in STOCK_INTEGRATORS:
        return None
    try:
        return method_named(name)
    except ValueError as error:
        raise ValueError(f"{error} PyClaw's own are {', '.join(STOCK_INTEGRATORS)}.") from None


def method_of(solver: Any) -> Method | None:
    """The method that runs on our loop; None where PyClaw's own loop serves."""
    name, method = solver.time_integrator, chosen_method(solver.time_integrator)
    if method is not None:
        return method
    wants_kernels = solver.backend == "compiled" or isinstance(solver.rp, Equation)
    if wants_kernels and name in RUNGE_KUTTA:
        return OneStep(name)
    ours = [f"solver.{option}" for option in _OURS_ALONE if getattr(solver, option) is not None]
    ours += ["solver.weno_weights"] * (solver.weno_weights != "js")
    if wants_kernels or ours:
        raise ValueError(
            f"PyClaw's own {name!r} cannot serve {', '.join(ours) or 'the compiled kernels'}. "
            "Choose a multistep method, such as time_integrator = 'SSPMSV43', or one of "
            f"{', '.join(RUNGE_KUTTA)} with solver.backend = 'compiled'."
        )
    return None


def require_choice(name: str, value: object, choices: Collection[Any], where: str = "") -> None:
    if value not in tuple(choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"solver.{name} = {value!r} is not valid{where}. Choose from {listed}.")


def check_scheme(solver: Any, state: Any) -> None:
    """The options that every integrator shares."""
    if state.num_dim != solver.num_dim:
        raise ValueError(f"The grid is {state.num_dim}D: use SharpClawSolver{state.num_dim}D.")
    require_choice("weno_weights", solver.weno_weights, WENO_WEIGHTS)
    require_choice("source_split", solver.source_split, (1, 2))
    plain_function("solver.source", solver.source)
    if isinstance(solver.rp, Equation):
        return _check_for_equation(solver, state)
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
    if not hasattr(solver.rp, routine_name(solver.num_dim)):
        raise ValueError(
            f"solver.rp = {solver.rp!r} is no {solver.num_dim}D Fortran Riemann solver. Pass one "
            "from clawpack.riemann or an Equation, or for a Python function set "
            "kernel_language = 'Python'."
        )
    if lim_type != 3 and solver.fmod in (None, sharpclaw_module(f"sharpclaw{solver.num_dim}")):
        where = " unless solver.fmod has eigenvectors, as euler_sharpclaw1 does"
        require_choice("char_decomp", solver.char_decomp, (0, 1), where)
    if solver.tfluct_solver and not hasattr(solver.tfluct, f"tfluct{solver.num_dim}"):
        raise ValueError("solver.tfluct_solver is on: set solver.tfluct, or switch it off.")


def _check_for_equation(solver: Any, state: Any) -> None:
    where, count = " for an Equation", solver.rp.num_eqn
    if state.num_eqn != count:
        raise ValueError(f"The Equation has {count} components, and the state {state.num_eqn}.")
    require_choice("backend", solver.backend, ("auto", "compiled"), where)
    require_choice("lim_type", solver.lim_type, (1, 2, 3), where)
    require_choice("weno_order", solver.weno_order, (5,), where)
    require_choice("char_decomp", solver.char_decomp, (0,), where)
    require_choice("tfluct_solver", solver.tfluct_solver, (False,), where)
    solver.num_ghost = max(solver.num_ghost, 2 if solver.lim_type == 1 else 3)


def check_capacity(state: Any, cells: Any) -> None:
    if not -1 <= state.index_capa < state.num_aux:
        raise ValueError(
            f"state.index_capa is {state.index_capa}, but aux has {state.num_aux} fields."
        )
    if state.index_capa >= 0:
        capacity = np.ravel(state.aux[state.index_capa], order="F")
        if (bad := ~((capacity > 0.0) & (capacity < np.inf))).any():
            raise ValueError(
                f"The capacity, aux[{state.index_capa}], is {capacity[bad][0]} in "
                f"{cells.describe(int(bad.argmax()))}. Make it positive and finite."
            )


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


def limiter_per_component(solver: Any, num_eqn: int) -> list[int]:
    """PyClaw keeps one limiter for each wave, but its Fortran reads one for each component."""
    limiters = list(solver._mthlim)
    return limiters + limiters[-1:] * (num_eqn - len(limiters))


def overridden(solver: Any, *methods: str) -> str | None:
    """The first of these methods that the user has replaced, on the solver or in a class."""
    for method in methods:
        for owner in (solver, *type(solver).__mro__):
            if method in vars(owner):
                home = getattr(vars(owner)[method], "__module__", None)
                if owner is solver or home not in (*_STOCK_HOMES, f"{__package__}.sharpclaw"):
                    return method
    return None
