"""A state of the run, and the right-hand side that fills it in."""

from collections.abc import Callable
from enum import IntEnum
from math import inf
from typing import Protocol

from .._types import Array


class Limit(IntEnum):
    """What set h_FE or a step. Checkpoints hold these numbers, so new ones go at the end."""

    H_FE = 0
    WAVES = 1
    BOUNDS = 2
    STIFF_SOURCE = 3
    DT_FE_LIMIT = 4
    TOLERANCE = 5
    MAX_STEP = 6
    CFL = 7
    FIRST_STEP = 8
    GROWTH = 9
    RETRY = 10
    FIXED = 11
    OUTPUT = 12
    DIFFUSION = 13


_H_FE = Limit.H_FE  # looking a member up is slow before Python 3.12


class Point:
    """A time, its state ``u`` (flat), and what the right-hand side found there."""

    __slots__ = (
        *("cfl_rate", "edited", "f", "h", "h_fe", "h_tolerated"),
        *("lag", "limit", "mean_rate", "notes", "redo", "t", "u"),
    )

    def __init__(
        self, t: float, h: float, u: Array, f: Array, notes: tuple[float, ...] = ()
    ) -> None:
        self.t = t
        #: How much later than ``t`` it really is. Without it, a late clock would cost accuracy.
        self.lag = 0.0
        #: The step that led here.
        self.h = h
        self.u = u
        self.f = f
        self.h_fe = 0.0
        self.limit = _H_FE
        #: The CFL number of a step of length 1.
        self.cfl_rate = 0.0
        #: The same, with each cell's mean over the axes in place of its greatest.
        self.mean_rate = 0.0
        #: The next step that the error control allows.
        self.h_tolerated = inf
        #: What the right-hand side remembers. A new state starts with those of the one before.
        self.notes = notes
        #: Set by the right-hand side if the past no longer leads here. The run restarts from it.
        self.edited = False
        #: Whether the stages of the step that led here are to be evaluated again.
        self.redo = False

    def shorten(self, h_fe: float, limit: Limit) -> bool:
        """Take this bound if it is the tighter one. Returns whether it was."""
        is_tighter = h_fe < self.h_fe
        if is_tighter:
            self.h_fe, self.limit = h_fe, limit
        return is_tighter


class RightHandSide(Protocol):
    #: ``(t, dt, u)``: advances u in place by a source that is not part of f.
    flow: Callable[[float, float, Array], None] | None
    #: ``(weight, u)``: adds ``weight`` times a further source, taken at the result.
    implicit: Callable[[float, Array], None] | None

    def evaluate(self, point: Point, stage: bool) -> None:
        """Set ``f``, ``h_fe``, ``limit`` and ``cfl_rate``, or raise StepError.

        ``stage`` marks the inner stages of a starting step. For NaN or infinity, here or in
        ``flow``, the error is a NotFiniteError, on all the processes that share the solution.
        """

    def mean(self, total: float, count: int) -> float:
        """``total / count``, over all the processes that share the solution."""

    def remedy_for_tiny_steps(self, point: Point) -> str:
        """What to tell a user whose steps have collapsed at this state."""
