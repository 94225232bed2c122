"""A state of the run, and the right-hand side that fills it in."""

from typing import Protocol

from .._types import Array


class Point:
    """A time, its state ``u`` (flat), and what the right-hand side found there."""

    __slots__ = ("cfl_rate", "edited", "f", "h", "h_fe", "redo", "t", "u")

    def __init__(self, t: float, h: float, u: Array, f: Array) -> None:
        self.t = t
        #: The step that led here.
        self.h = h
        self.u = u
        self.f = f
        self.h_fe = 0.0
        #: The CFL number of a step of length 1.
        self.cfl_rate = 0.0
        #: Whether a callback changed ``u`` or the equation, so that the past no longer applies.
        self.edited = False
        #: Whether the stages of the step that led here are to be evaluated again.
        self.redo = False


class RightHandSide(Protocol):
    #: What to tell a user whose steps have collapsed.
    remedy_for_tiny_steps: str

    def evaluate(self, point: Point, stage: bool) -> None:
        """Set ``f``, ``h_fe`` and ``cfl_rate``, or raise StepError if the state is unusable.

        ``stage`` marks the inner stages of a starting step.
        """
