"""When ``solver.before_step`` is called."""

from typing import Any

from .._types import Array
from ..stepping.point import Point
from .edits import coefficients_of


class Watcher:
    """Stages with frozen coefficients would cap the order of the whole run at two. So once the
    callback is seen to change the equation, it is called at the stages too.
    """

    def __init__(self, cparam: dict[str, Array]) -> None:
        self.stages_skipped = self.coefficients_vary = False
        self._cparam = cparam

    def call(self, solver: Any, state: Any, point: Point, stage: bool) -> bool:
        """Returns whether it was called."""
        if stage and not (solver.call_before_step_each_stage or self.coefficients_vary):
            self.stages_skipped = True
            return False
        before = coefficients_of(state, self._cparam) if self.stages_skipped else None
        solver.before_step(solver, state)
        if self.stages_skipped:
            self.coefficients_vary = point.redo = before != coefficients_of(state, self._cparam)
            self.stages_skipped = False
        return True
