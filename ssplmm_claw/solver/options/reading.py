"""The door: the one place that reads and writes the options on the user's solver."""

from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

from ..._jit.plain import digest
from ..._types import Function
from ...equations import diffusion
from ...equations.user import Equation, functions_of, plain_function
from . import DECLARED, SETUP, Options
from .declaration import INHERITED
from .edits import Copy

#: PyClaw's methods that a user may override: we call the first two kinds, and not the last.
RATE_METHODS = ("dq", "dq_hyperbolic")
BOUNDARY_METHODS = ("_apply_bcs", "_bc_lower", "_bc_upper")
STEPPING_METHODS = ("step", "get_dt", "get_dt_new", "accept_reject_step")

_HOMES = (
    *("clawpack.pyclaw.solver", "clawpack.pyclaw.sharpclaw.solver"),
    "ssplmm_claw.solver.sharpclaw",
)
_LIVE = [name for name, each in DECLARED.items() if each.change is not SETUP]
_live_values = attrgetter(*_LIVE)
set_up_values = attrgetter(*DECLARED.keys() - set(_LIVE))


def defaults(num_dim: int) -> dict[str, Any]:
    """Of the options that PyClaw does not have."""
    given = {name: each.default for name, each in DECLARED.items() if each.default is not INHERITED}
    # In this order, _has_cfl_fe is cleared after cfl_fe has set it.
    return {name: value(num_dim) if callable(value) else value for name, value in given.items()}


def read(solver: Any) -> Options:
    """PyClaw's own options that need no set-up are left to a ``Follower``, as its loop may run."""
    values = {}
    for name, each in DECLARED.items():
        is_ours = each.change is SETUP or each.default is not INHERITED
        value = getattr(solver, name)
        values[name] = each.check(f"solver.{name}", value) if is_ours else value
    if values["reconstruction"] is not None:  # it overrules these, and has WENO5's stencil
        values.update(lim_type=2, weno_order=5, char_decomp=0)
    methods = (*RATE_METHODS, *BOUNDARY_METHODS, *STEPPING_METHODS)
    overridden = frozenset(method for method in methods if is_overridden(solver, method))
    return Options(solver.num_dim, overridden, **values)


def write(solver: object, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        setattr(solver, name, value)


class Follower:
    """Keeps a record current in all that needs no set-up. It costs little if nothing changes."""

    def __init__(self) -> None:
        self._seen = Copy(None)

    def __call__(self, options: Options, solver: object) -> Options:
        values = _live_values(solver)
        if self._seen.equals(values):
            return options
        pairs = zip(_LIVE, values, strict=True)
        checked = {name: DECLARED[name].check(f"solver.{name}", value) for name, value in pairs}
        self._seen = Copy(values)
        return replace(options, **checked)


def scheme_of(solver: Any) -> object:
    """All that a set-up depends on, with the code and the constants of the plain functions."""
    return set_up_values(solver), list(map(digest, plain_functions(solver).values()))


def plain_functions(holder: Any) -> dict[str, Function]:
    """The user's functions that are compiled, by their roles. Of a solver, or of its record."""
    functions = functions_of(holder.rp) if isinstance(holder.rp, Equation) else {}
    if holder.source is not None:
        functions["source"] = plain_function("solver.source", holder.source)
    if isinstance(holder.diffusion, diffusion.Diffusion):
        functions |= diffusion.functions_of(holder.diffusion)
    return functions


def is_overridden(solver: object, method: str) -> bool:
    """On the solver, or in a class of the user's."""
    owners = [owner for owner in (solver, *type(solver).__mro__) if method in vars(owner)]
    return any(
        owner is solver or getattr(vars(owner)[method], "__module__", None) not in _HOMES
        for owner in owners
    )
