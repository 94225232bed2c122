"""The stepper as a method of SciPy's ``solve_ivp``."""

import warnings
from bisect import bisect_left
from math import inf, isfinite, isnan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import DenseOutput, OdeSolver

from .._checks import positive
from .._types import Array
from ..formulas.names import method_with
from ..stepping.dense import FinerStart, Piece, step_with_piece
from ..stepping.errors import StepError
from ..stepping.point import Point
from .problem import EulerBound, Ode, Rate

#: A step's start, its end, its piece, and whether that is rough.
_Taken = tuple[Point, Point, Piece, bool]


class SSPMSV(OdeSolver):
    """SSP multistep methods for ``solve_ivp(f, span, y0, method=SSPMSV, h_fe=...)``.

    Dense output is a side step from the same past states, so it has the method's order and is
    SSP too. It holds only data. After a change to ``y`` or ``t`` between steps, the method starts
    anew from there.

    Parameters
    ----------
    h_fe : float or callable
        As for :func:`solve`. SciPy does not pass its ``args`` on to this function. With a
        tolerance it may be left out.
    rtol, atol : float or array_like, optional
        As for :func:`solve`. Without either there is no error control.
    steps, order : int
        The method; 4 and 3 by default.
    max_step, first_step : float, optional
        Bounds on every step, and on the first.

    Attributes
    ----------
    step_history : StepHistory
    """

    t: float
    y: NDArray[Any]

    def __init__(
        self,
        fun: Rate,
        t0: float,
        y0: ArrayLike,
        t_bound: float,
        vectorized: bool = False,
        *,
        h_fe: EulerBound | None = None,
        steps: int = 4,
        order: int = 3,
        max_step: float = inf,
        first_step: float | None = None,
        rtol: ArrayLike | None = None,
        atol: ArrayLike | None = None,
        **extraneous: Any,
    ) -> None:
        if extraneous:
            names = ", ".join(extraneous)
            warnings.warn(f"These arguments have no effect on SSPMSV: {names}.", stacklevel=3)
        t0, t_bound = float(t0), float(t_bound)  # NumPy's float32 would round every time
        if not isfinite(t0) or isnan(t_bound):
            raise ValueError(f"t0 must be finite and t_bound a number, not {t0} and {t_bound}.")
        super().__init__(fun, t0, y0, t_bound, vectorized, support_complex=True)
        if h_fe is None and rtol is None and atol is None:
            raise ValueError(
                "h_fe must be a positive number or a function: the longest forward Euler step "
                "that is safe. Give that, or rtol for error control, or both."
            )
        self.fun = self._rate  # SciPy's is a closure, by which a copy would count in the original
        self._ode = Ode(self.fun, inf if h_fe is None else h_fe, self.y, t0, t_bound)
        self._first_step = None if first_step is None else positive("first_step", first_step)
        # Dense output holds on to past states, so their arrays cannot be reused.
        method = method_with(steps, order)
        self._stepper = self._ode.stepper(method, max_step, rtol, atol, recycle=False)
        self.step_history = self._stepper.history
        self._taken: list[_Taken] = []  # since t_old
        self._finer: FinerStart | None = None
        self._dense: DenseOutput | None = None
        #: The last step's end, as it was before any edit, and the state at its start.
        self._t, self._y = t0, self._ode.u0
        self._y_old = self._y

    def _rate(self, t: float, y: NDArray[Any]) -> Any:
        self.nfev += 1
        return self.fun_single(t, y)

    def _follow_edits(self) -> None:
        if self.t != self._t or not np.array_equal(self.y, self._y):
            self._ode.move_start(np.asarray(self.y), self.t, self.t_bound)
            self._stepper.forget()
            self._t, self._y, self._finer = self.t, self._ode.u0, None

    def _step_impl(self) -> tuple[bool, str | None]:
        self._follow_edits()
        stepper, direction = self._stepper, self._ode.direction
        taken: list[_Taken] = []
        now, end = direction * float(self.t), direction * float(self.t_bound)
        if end < now:
            return False, f"t_bound = {self.t_bound} lies behind t = {self.t}."
        try:
            if not stepper.past:
                self._ode.start(stepper, self._first_step)
            # The run goes on from before an earlier t_bound, which it reached by a side step.
            while not taken or taken[-1][1].t <= now:
                taken.append((stepper.newest, *step_with_piece(stepper, end)))
                # A far t_bound often only stands in for an event.
                stepper.watch_for_stall(min(end, now + 1.0))
        except StepError as error:
            return False, str(error)
        self._taken, self._y_old, self._dense = taken, self._y, None
        if not taken[0][-1]:
            self._finer = None
        self._t, self._y = direction * taken[-1][1].t, self._ode.state(taken[-1][1])
        self.t, self.y = self._t, self._y.copy()
        return True, None

    def _dense_output_impl(self) -> DenseOutput:
        if self._dense is None:
            pieces = []
            for begin, end, piece, is_rough in self._taken:
                if is_rough:
                    self._finer = self._finer or FinerStart(self._stepper, begin, end.h)
                pieces += self._finer.pieces_to(end) if is_rough and self._finer else [piece]
            self._dense = _Pieces(self.t_old, self._t, (self._y_old, self._y), pieces)
        return self._dense


class _Pieces(DenseOutput):
    """The solution within one step. Outside it, the value at its nearer end."""

    def __init__(self, t_old: float, t: float, ends: tuple[Any, Any], pieces: list[Piece]) -> None:
        super().__init__(t_old, t)
        self._ends, self._pieces = ends, pieces

    def _call_impl(self, t: Array) -> NDArray[Any]:
        states = [self._at(float(time)) for time in t.ravel()]
        return np.array(states).T.reshape(len(self._ends[1]), *t.shape)

    def _at(self, t: float) -> NDArray[Any]:
        direction = 1.0 if self.t > self.t_old else -1.0
        if not self.t_min < t < self.t_max:
            return self._ends[direction * t >= direction * self.t]
        index = bisect_left(self._pieces, direction * t, key=lambda piece: piece.end)
        return self._pieces[index].at(direction * t).view(self._ends[1].dtype)
