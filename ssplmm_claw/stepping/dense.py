"""The solution within accepted steps, from data alone. Each value is an SSP combination."""

from copy import copy

from .._types import Array
from .control import StepControl
from .history import StepHistory
from .point import Point
from .stepper import Stepper

_FINER = 2.0**-8


class Piece:
    """One step. The stepper that took it must not recycle its arrays."""

    def __init__(self, control: StepControl, past: list[Point], new: Point, starting: bool) -> None:
        self.end = new.t
        self._control, self._new = control, new
        self._past = past[-1:] if starting else past

    def at(self, t: float) -> Array:
        past, old, new = self._past, self._past[-1], self._new
        h = (t - old.t) - old.lag
        if h <= 0.0 or t >= new.t:
            return old.u if h <= 0.0 else new.u
        formula = self._control.formula(past, h)
        if formula is None:
            # Second order, and a mean of the new state and a forward Euler step of at most h / 2.
            share = h / new.h
            return old.u + (h * (1.0 - share) * old.f + share * share * (new.u - old.u))
        _, _, states, alpha, h_beta = formula
        first = past[states[0]].u
        terms = zip([past[state] for state in states], alpha, h_beta, strict=True)
        return first + sum(a * (point.u - first) + b * point.f for point, a, b in terms)


def step_with_piece(stepper: Stepper, t_out: float) -> tuple[Point, Piece, bool]:
    """The next state, its piece, and whether that has less than the method's order."""
    past, history = stepper.past, stepper.history
    new = stepper.advance(t_out)
    table = history if new is stepper.newest else history.outputs
    starting = bool(table._since(len(table) - 1, "starting")[0])
    piece = Piece(stepper.control, past, new, starting)
    return new, piece, starting and stepper.control.method.order > 3


class FinerStart:
    """Pieces of full order for the starting steps of a method of order 4 or 5.

    No Runge–Kutta method has SSP dense output beyond order 2 (Ketcheson, Lóczi, Jangabylova and
    Kusmanov, J. Sci. Comput. 71, 2017). So a second run covers those steps. It starts with steps
    so short that order 2 will do, and reaches full length with the multistep formula.
    """

    def __init__(self, main: Stepper, begin: Point, h: float) -> None:
        method, tolerance = copy(main.control.method), main.control.tolerance
        control = StepControl(method, h_max=_FINER * h, tolerance=tolerance)
        self._stepper = Stepper(main.rhs, control, StepHistory(), begin.u.size, recycle=False)
        self._stepper.start(begin.t, begin.u, h).lag = begin.lag

    def pieces_to(self, end: Point) -> list[Piece]:
        stepper, control = self._stepper, self._stepper.control
        pieces: list[Piece] = []
        while not pieces or pieces[-1].end < end.t:
            if len(stepper.past) == control.method.steps:
                control.h_max = max(control.h_max, end.h)
            pieces.append(step_with_piece(stepper, end.t)[1])
        return pieces
