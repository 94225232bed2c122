"""Checks of options together, made before the Fortran could stop the process over them."""

import numpy as np

from ..._frames import Vectors
from ...equations.law import Fluid
from ...equations.sides import Side
from ...equations.user import Equation
from ...formulas.method import Method
from ...formulas.names import method_named
from ...formulas.one_step import RUNGE_KUTTA, OneStep
from ...kernels.ghost_cells import WALL
from ...kernels.reconstruction import LIMITERS
from ..backends.fortran.routines import entry_of, routine_name
from ..grid.padding import CUSTOM
from ..protocols import State
from . import OUR_LOOP, Options
from .checks import require_choice
from .edits import Copy

STOCK_INTEGRATORS = ("Euler", "SSP33", "SSP104", "RK", "LMM", "SSPLMMk2", "SSPLMMk3")

_LIM_TYPES = {"Fortran": (1, 2, 3), "Python": (-1, 2)}
_CHAR_DECOMPS = {("Fortran", 1): (0, 1, 2), ("Python", 2): (0, 1)}


def chosen_method(name: object) -> Method | None:
    """The multistep method of this name; None for one of PyClaw's own integrators."""
    if name in STOCK_INTEGRATORS:
        return None
    try:
        return method_named(name)
    except ValueError as error:
        raise ValueError(f"{error} PyClaw's own are {', '.join(STOCK_INTEGRATORS)}.") from None


def method_of(options: Options) -> Method | None:
    """The method that runs on our loop; None where PyClaw's own loop serves."""
    name, method = options.time_integrator, chosen_method(options.time_integrator)
    if method is not None:
        return method
    wants_kernels = options.backend == "compiled" or isinstance(options.rp, Equation)
    if wants_kernels and name in RUNGE_KUTTA:
        return OneStep(name)
    ours = ", ".join(f"solver.{option}" for option in options.in_use(OUR_LOOP))
    ours = ours or "named sides" * options.has_named_sides
    if wants_kernels or ours:
        raise ValueError(
            f"PyClaw's own {name!r} cannot serve {ours or 'the compiled kernels'}. "
            "Choose a multistep method, such as time_integrator = 'SSPMSV43', or one of "
            f"{', '.join(RUNGE_KUTTA)} with solver.backend = 'compiled'."
        )
    return None


def check_scheme(options: Options, state: State) -> None:
    """The options that every integrator shares."""
    rp, num_dim = options.rp, options.num_dim
    if state.num_dim != num_dim:
        raise ValueError(f"The grid is {state.num_dim}D: use SharpClawSolver{state.num_dim}D.")
    limiters, waves = options.limiters, options.num_waves
    if waves and isinstance(limiters, list) and (count := len(limiters)) not in (1, waves):
        raise ValueError(
            f"solver.limiters has {count} entries. Give one, or one for each of the {waves} waves."
        )
    if isinstance(rp, Equation):
        return _check_for_equation(options, state)
    language, lim_type = options.kernel_language, options.lim_type
    languages = _LIM_TYPES if num_dim == 1 else ("Fortran",)
    require_choice("kernel_language", language, languages, f" in {num_dim}D")
    require_choice("lim_type", lim_type, _LIM_TYPES[language], f" for {language} kernels")
    choices = _CHAR_DECOMPS.get((language, lim_type), (0, 1, 2, 3))
    require_choice("char_decomp", options.char_decomp, choices, f" with lim_type = {lim_type}")
    if lim_type == 2:
        orders = range(5, 19, 2) if language == "Fortran" else (5,)
        require_choice("weno_order", options.weno_order, orders, f" for {language} kernels")
    elif options.num_ghost < (fewest := 3 if lim_type == 3 else 2):
        raise ValueError(f"lim_type = {lim_type} needs solver.num_ghost of at least {fewest}.")
    if options.num_waves is None:
        raise ValueError("Set solver.num_waves and solver.num_eqn for this Riemann solver.")
    if language == "Python":
        if not callable(rp):
            raise ValueError("Python kernels need a Riemann solver that is a Python function.")
        return
    if not hasattr(rp, routine_name(num_dim)):
        raise ValueError(
            f"solver.rp = {rp!r} is no {num_dim}D Fortran Riemann solver. Pass one "
            "from clawpack.riemann or an Equation, or for a Python function set "
            "kernel_language = 'Python'."
        )
    if options.tfluct_solver and not hasattr(options.tfluct, f"tfluct{num_dim}"):
        raise ValueError("solver.tfluct_solver is on: set solver.tfluct, or switch it off.")


def _check_for_equation(options: Options, state: State) -> None:
    where, count = " for an Equation", options.rp.num_eqn
    if state.num_eqn != count and options.tracers is None:
        raise ValueError(f"The Equation has {count} components, and the state {state.num_eqn}.")
    require_choice("backend", options.backend, ("auto", "compiled"), where)
    require_choice("lim_type", options.lim_type, (1, 2, 3), where)
    require_choice("weno_order", options.weno_order, (5,), where)
    require_choice("char_decomp", options.char_decomp, (0,), where)
    require_choice("tfluct_solver", options.tfluct_solver, (False,), where)


def check_limiters(options: Options) -> None:
    for limiter in options.limiter_of_each(options.num_waves) if options.lim_type == 1 else ():
        require_choice("limiters", limiter, LIMITERS, f" in SharpClaw, which has {LIMITERS}")


def check_boundaries(options: Options, state: State) -> None:
    for side in ("lower", "upper"):
        for prefix in ("", "aux_") if state.num_aux else ("",):
            name = f"{prefix}bc_{side}"
            if np.ndim(conditions := getattr(options, name)) != 1:
                raise ValueError(f"solver.{name} = {conditions!r} must be a list, by axis.")
            for axis, condition in enumerate(conditions[: options.num_dim]):
                if isinstance(getattr(options, f"bc_{side}")[axis], Side):
                    continue
                where = " (the numbers pyclaw.BC.custom, extrap, periodic and wall)"
                if isinstance(condition, type) and issubclass(condition, Side):
                    raise ValueError(
                        f"solver.{name}[{axis}] must be {condition.__name__}(...), with brackets."
                    )
                require_choice(f"{name}[{axis}]", condition, range(4), where)
                if condition == CUSTOM and getattr(options, f"user_{name}") is None:
                    raise ValueError(f"solver.{name}[{axis}] is custom: set solver.user_{name}.")
                if condition == WALL and not prefix:
                    reflected(options, axis, state.num_eqn, side=name)


def reflected(
    options: Options, axis: int, num_eqn: int, vectors: Vectors | None = None, side: str = ""
) -> tuple[int, ...]:
    """The components that a wall across this axis reverses. Unless ``reflect_index`` has been
    changed, they follow from these vectors, or from an Equation's.
    """
    entries, num_dim = options.reflect_index, options.num_dim
    count = len(entries) if np.iterable(entries) else 0
    is_default = count >= num_dim and Copy([1, 2, 3][:count]).equals(list(entries))
    if count < num_dim or (count > num_dim and not is_default):
        raise ValueError(
            f"solver.reflect_index = {entries!r} must have {num_dim} entries, one for each axis. "
            "An entry is the component that a wall reverses, or a list of them: "
            f"{[[1, 5], [2, 6], [3, 7]][:num_dim]}."
        )
    vectors = getattr(options.rp, "vectors", None) if vectors is None else vectors
    if is_default and vectors is not None:
        return tuple(sorted(vector[axis] for vector in vectors if axis < len(vector)))
    try:
        components = tuple(
            np.unique(np.arange(num_eqn - options.num_tracers)[entries[axis],]).tolist()
        )
    except IndexError:
        raise ValueError(
            f"A wall reverses component {entries[axis]}, which q does not have, or a tracer. "
            f"Change solver.reflect_index{f' or solver.{side}' if side else ''}. To reverse "
            f"nothing, as for a scalar, give {[[]] * num_dim}."
        ) from None
    scalars = {Fluid.GAS: {0, 1 + num_dim}, Fluid.WATER: {0}, None: set()}
    if wrong := scalars[entry_of(options.rp).traits.fluid].intersection(components):
        raise ValueError(
            f"A wall reverses component {min(wrong)}, which is a density, a depth or an energy. "
            "In solver.reflect_index, count from 0: the momenta begin at 1."
        )
    return components
