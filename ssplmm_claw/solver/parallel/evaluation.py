"""A problem on several ranks, which come to the same decisions by one message an evaluation.

A rank that fails still joins the halo exchange and that message, so that none hangs.
"""

from collections.abc import Callable
from math import inf
from typing import Any

from ...stepping.point import Limit, Point
from ..evaluation import Problem
from .ghosts import SharedGhosts
from .ranks import PetscRanks


class SharedProblem(Problem):
    #: An exception on this rank that the others have yet to hear of.
    _failure: BaseException | None = None

    def attempt(self, function: Callable[..., Any], *arguments: Any) -> None:
        try:
            function(*arguments)
        except BaseException as error:
            self._failure = self._failure or error

    def settle(self) -> None:
        failure, self._failure = self._failure, None
        self.context.ranks.maximum([], failure)

    def _measure(self, point: Point, stage: bool) -> None:
        ranks, ghosts, state = self.context.ranks, self.context.ghosts, self.context.state
        assert isinstance(ranks, PetscRanks) and isinstance(ghosts, SharedGhosts)
        if self.context.options.before_step is not None:
            self.attempt(self._call_before_step, point, stage)
        failure, self._failure = self._failure, None
        stale = ghosts.aux_is_stale(state)
        while True:
            point.cfl_rate, point.mean_rate, point.h_fe = 0.0, 0.0, inf
            try:
                self._rates(point)
            except BaseException as error:
                failure = failure or (None if stale else error)
            own = [
                point.limit,
                -point.h_fe,
                point.cfl_rate,
                point.mean_rate,
                stale,
                self.restart.is_due,
                point.redo,
            ]
            own += [-self.limits.h_max, -self.limits.cfl_max]
            rows = ranks.rows(own + [each for t in self.terms for each in t.tallies], failure)
            _, least, rate, mean, any_stale, is_due, redo, h_max, cfl_max, *tallies = rows.max(
                0
            ).tolist()
            if not any_stale:
                break
            ghosts.always_exchange_aux()
            stale = False
        ghosts.hold_aux(state)
        point.cfl_rate, point.mean_rate, point.h_fe = rate, mean, -least
        point.limit = Limit(int(rows[rows[:, 1].argmax(), 0]))
        self.control.h_max, self.control.cfl_max = -h_max, -cfl_max
        self.restart.is_due, point.redo = bool(is_due), bool(redo)
        self.before_step.coefficients_vary |= point.redo
        for term in self.terms:
            term.tallies, tallies = tallies[: len(term.tallies)], tallies[len(term.tallies) :]
