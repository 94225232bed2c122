"""A problem on several ranks, which come to the same decisions by one message an evaluation.

A rank that fails still joins the halo exchange and that message, so that none hangs.
"""

from collections.abc import Callable
from math import inf
from typing import Any

from ...stepping.point import Limit, Point
from ..problem import Problem
from .halo import SharedHalo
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
        self.share.ranks.maximum([], failure)

    def _measure(self, point: Point, stage: bool) -> list[float]:
        ranks, _, halo = self.share
        assert isinstance(ranks, PetscRanks) and isinstance(halo, SharedHalo)
        if self.solver.before_step is not None:
            self.attempt(self._before_step, point, stage)
        failure, self._failure = self._failure, None
        stale, control, watcher = halo.aux_is_stale(self.state), self.control, self.watcher
        while True:
            point.cfl_rate, point.h_fe, sizes = 0.0, inf, []
            try:
                sizes = self._rates(point)
            except BaseException as error:
                failure = failure or (None if stale else error)
            flags = [stale, self.forget, point.redo, bool(sizes), -self.limits[0], -self.limits[1]]
            sizes = sizes or [0.0] * (2 * self.share.cells.shape[0])
            rows = ranks.rows([point.limit, -point.h_fe, point.cfl_rate, *flags, *sizes], failure)
            _, least, rate, *most = rows.max(axis=0).tolist()
            any_stale, forget, redo, has_sizes, h_max, cfl_max, *sizes = most
            if not any_stale:
                break
            halo.always_exchange_aux()
            stale = False
        halo.hold_aux(self.state)
        point.cfl_rate, point.h_fe = rate, -least
        point.limit = Limit(int(rows[rows[:, 1].argmax(), 0]))
        control.h_max, control.cfl_max = -h_max, -cfl_max
        self.forget, point.redo = bool(forget), bool(redo)
        watcher.coefficients_vary |= point.redo
        return sizes if has_sizes else []
