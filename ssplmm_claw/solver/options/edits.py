"""Noticing what a user has changed, between two calls or in ``before_step``."""

from operator import attrgetter
from typing import Any

import numpy as np

from ..._types import Array
from ...stepping.point import Point
from ..protocols import Solver, State
from . import DECLARED, RESTART, TERM, Options

_of_the_equation = attrgetter(*(name for name in DECLARED if DECLARED[name].change is RESTART))
_of_the_terms = attrgetter(*(name for name in DECLARED if TERM in DECLARED[name].saved))
_of_an_axis = attrgetter("lower", "upper", "num_cells")


class Copy:
    """A value as it is now. Later changes to its lists, dictionaries and arrays do not reach it."""

    def __init__(self, value: object) -> None:
        self._value = _copied(value)

    def equals(self, value: object) -> bool:
        try:
            return bool(self._value == value)
        except (TypeError, ValueError):  # an array has taken something else's place
            return False

    def follow(self, value: object) -> None:
        """Comparing costs far less than copying."""
        if not self.equals(value):
            self._value = _copied(value)


class BeforeStep:
    """Calls ``before_step``. Stages with frozen coefficients would cap the order of the whole run
    at two. So once the callback is seen to change the equation, it is called at the stages too.
    """

    def __init__(self, cparam: dict[str, Array]) -> None:
        self.stages_skipped = self.coefficients_vary = False
        self._cparam = cparam

    def call(self, options: Options, solver: Solver, state: State, at: Point, stage: bool) -> bool:
        """Returns whether it was called."""
        assert options.before_step is not None
        if stage and not (options.call_before_step_each_stage or self.coefficients_vary):
            self.stages_skipped = True
            return False
        before = Copy(self._coefficients(solver, state)) if self.stages_skipped else None
        options.before_step(solver, state)
        if before is not None:
            self.coefficients_vary = at.redo = not before.equals(self._coefficients(solver, state))
            self.stages_skipped = False
        return True

    def _coefficients(self, solver: Solver, state: State) -> object:
        return self._cparam, state.problem_data, state.aux, _of_the_terms(solver)


def grid_of(state: State, is_mapped: bool) -> object:
    sizes = state.num_eqn, state.num_aux, state.index_capa
    return sizes, list(map(_of_an_axis, state.patch.dimensions)), is_mapped and state.grid.mapc2p


def equation_of(options: Options, state: State) -> object:
    """With t, q and ``cparam``, all that the past steps depend on."""
    return state.problem_data, state.aux, _of_the_equation(options)


class _SameArray:
    def __init__(self, array: Any) -> None:
        self._array = array.copy(order="A")

    def __eq__(self, other: Any) -> bool:
        if np.ma.is_masked(other) != np.ma.is_masked(self._array):
            return False
        # Entries of aux that nothing reads are often left uninitialised, and may be NaN.
        return np.array_equal(self._array, other) or np.array_equal(self._array, other, True)


def _copied(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        return (list if isinstance(value, list) else tuple)(map(_copied, value))
    if isinstance(value, dict):
        return {key: _copied(entry) for key, entry in value.items()}
    return _SameArray(value) if isinstance(value, np.ndarray) else value
