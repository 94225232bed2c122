"""When a run drops its past steps, and goes on with starting steps."""

import weakref
from math import nan

from .._types import Array
from ..stepping.states import RECYCLED
from .grid.cells import Cells
from .options import Options
from .options.edits import Copy, equation_of
from .protocols import State


class Restart:
    """The past steps serve for as long as they lead to the solution. That ends in two ways.

    Code that knows of a change sets ``is_due``: ``solver.reset()``, or the evaluation that finds q
    edited by ``before_step``. Within a call, the next new state then takes the request to the
    stepper, as ``Point.edited``.

    What a user changes between calls is found by comparing with what the last call left.
    """

    def __init__(self, cells: Cells, cparam: dict[str, Array]) -> None:
        self.is_due = False
        self._cells, self._cparam = cells, cparam
        #: What the last call left. The array is the stepper's own, and no copy.
        self._state: weakref.ref[State] | None = None
        self._t, self._u, self._equation = nan, RECYCLED, Copy(None)
        self._cparam_left: list[bytes] = []

    def take(self) -> bool:
        """Whether a restart is due, which the caller then sees to."""
        is_due, self.is_due = self.is_due, False
        return is_due

    def remember(self, options: Options, state: State, u: Array) -> None:
        """The past steps lead to the solution as it is now, whose q equals ``u``."""
        self._state, self._t, self._u = weakref.ref(state), state.t, u
        self._equation.follow(equation_of(options, state))
        self._cparam_left = self._cparam_now()

    def is_needed(self, options: Options, state: State) -> bool:
        """At the start of a call, on this rank."""
        return (
            self.is_due
            or self._state is None
            or self._state() is not state
            or self._t != state.t
            or self._cparam_left != self._cparam_now()
            or not self._equation.equals(equation_of(options, state))
            or not self._cells.shows(state, self._u)
        )

    def has_cparam_of_another(self, state: State) -> bool:
        """Whether ``cparam`` is as the run of another solution left it."""
        is_another = self._state is not None and self._state() is not state
        return is_another and self._cparam_left == self._cparam_now()

    def _cparam_now(self) -> list[bytes]:
        return [value.tobytes() for value in self._cparam.values()]
