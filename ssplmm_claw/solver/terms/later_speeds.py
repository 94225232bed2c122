"""Data at rest can hide a slip in an Equation's ``speeds``, so they are checked again later."""

from ...equations.user import Equation
from ...stepping.point import Point
from ..context import Context
from ..errors.speeds import warn_of_wrong_speeds
from .term import Term

_EVALUATIONS = (64, 4096)


class LaterSpeeds(Term):
    _count = 0

    @classmethod
    def is_wanted(cls, context: Context) -> bool:
        return isinstance(context.options.rp, Equation) and context.options.rp.speeds is not None

    def conclude(self, point: Point) -> None:
        self._count += 1
        if self._count in _EVALUATIONS and not self.context.doubts_speeds:
            warn_of_wrong_speeds(self.context, point.u)
