"""What a user may change between two calls, after which the past steps no longer apply."""

import weakref
from numbers import Number
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from .._jit.plain import digest
from ..equations.user import Equation, functions_of, plain_function

CALLBACKS = (
    *("user_bc_lower", "user_bc_upper", "user_aux_bc_lower", "user_aux_bc_upper"),
    *("before_step", "dq_src", "dt_fe_limit", "step_source"),
)
_EQUATION = (
    *("bc_lower", "bc_upper", "aux_bc_lower", "aux_bc_upper", "reflect_index", "cfl_fe"),
    *("rtol", "atol", "manning", *CALLBACKS),
)
_SCHEME = (
    *("time_integrator", "backend", "bounds", "rp", "fmod", "tfluct", "tfluct_solver", "fwave"),
    *("kernel_language", "lim_type", "limiters", "weno_order", "char_decomp", "num_ghost"),
    *("weno_weights", "source"),
)
_PLAIN = {type(None), bool, int, float, str, FunctionType, ModuleType}


class Snapshot:
    """All that a call left behind, except q, of which the stepper has a copy."""

    def __init__(self, solver: Any, state: Any) -> None:
        self._state = weakref.ref(state)
        self._values = _equation(solver, state)
        self._aux = None if state.aux is None else np.array(state.aux)

    def matches(self, solver: Any, state: Any) -> bool:
        return (
            self._values == _equation(solver, state)
            and (self._aux is None or _same_array(self._aux, state.aux))
            and self.is_of(state)
        )

    def is_of(self, state: Any) -> bool:
        return self._state() is state


def scheme_of(solver: Any) -> object:
    """Equal for two solvers that need the same set-up."""
    functions = [plain_function("solver.source", solver.source)]
    if isinstance(solver.rp, Equation):
        functions += functions_of(solver.rp).values()
    digests = [digest(function) for function in functions if function is not None]
    return digests, _frozen([getattr(solver, name) for name in _SCHEME])


def grid_of(state: Any) -> object:
    patch = state.patch
    sizes = state.num_eqn, state.num_aux, state.index_capa
    return sizes, [(axis.lower, axis.upper, axis.num_cells) for axis in patch.dimensions]


def coefficients_of(state: Any, live: dict[str, Any]) -> object:
    """What a ``before_step`` changes to make the equation depend on time."""
    return _frozen([live, state.problem_data, state.aux])


def _equation(solver: Any, state: Any) -> object:
    return _frozen([state.t, state.problem_data, *[getattr(solver, name) for name in _EQUATION]])


def _same_array(a: Any, b: Any) -> bool:
    # Entries of aux that nothing reads are often left uninitialised, and may be NaN.
    return np.array_equal(a, b) or np.array_equal(a, b, equal_nan=True)


def _frozen(value: Any) -> object:
    """A value that later changes to this one do not reach, and that ``==`` can compare."""
    if isinstance(value, (list, tuple)):
        return [entry if type(entry) in _PLAIN else _frozen(entry) for entry in value]
    if type(value) in _PLAIN or callable(value) or isinstance(value, Number):
        return value
    if isinstance(value, dict):
        return list(value), _frozen(list(value.values()))
    if isinstance(value, (np.ndarray, np.generic)):
        return value.shape, value.tobytes()
    return id(value)
