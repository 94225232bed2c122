"""When a run drops its past steps, and goes on with starting steps."""

import weakref

from .._types import Array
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
        self._left: _Left | None = None

    def take(self) -> bool:
        """Whether a restart is due, which the caller then sees to."""
        is_due, self.is_due = self.is_due, False
        return is_due

    def remember(self, options: Options, state: State, u: Array) -> None:
        """The past steps lead to the solution as it is now, whose q equals ``u``."""
        self._left = _Left(state, u, Copy(equation_of(options, state)), self._cparam_now())

    def is_needed(self, options: Options, state: State) -> bool:
        """At the start of a call, on this rank."""
        left = self._left
        return (
            self.is_due
            or left is None
            or left.state() is not state
            or left.cparam != self._cparam_now()
            or not left.equation.equals(equation_of(options, state))
            or not self._cells.shows(state, left.u)
        )

    def has_cparam_of_another(self, state: State) -> bool:
        """Whether ``cparam`` is as the run of another solution left it."""
        left = self._left
        return left is not None and left.state() is not state and left.cparam == self._cparam_now()

    def _cparam_now(self) -> list[bytes]:
        return [value.tobytes() for value in self._cparam.values()]


class _Left:
    """What a call left behind. ``u`` is the stepper's own array, and no copy."""

    def __init__(self, state: State, u: Array, equation: Copy, cparam: list[bytes]) -> None:
        self.state, self.u, self.equation, self.cparam = weakref.ref(state), u, equation, cparam
