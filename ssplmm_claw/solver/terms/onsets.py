"""Where nothing moves, nothing bounds the step, and a side's whole event could be leapt over."""

import numpy as np

from ...stepping.point import Limit, Point
from ..context import Context
from ..grid.sides import pairs_of
from .term import Term

_LOOKS = 2048  # over the time since the start
_SHORTEST = 4.0  # in looks: a step that a change at a side does not cut any further


class Onsets(Term):
    """After a step that ends at rest, looks whether the sides were the same throughout. If not, it
    gives an h_FE that has the step redone.
    """

    @classmethod
    def is_wanted(cls, context: Context) -> bool:
        return context.options.dt_variable and any(
            side.varies for pair in pairs_of(context.options) for side in pair
        )

    def conclude(self, point: Point) -> None:
        context, ghosts, halo = self.context, self.context.ghosts, self.context.halo
        spacing = (point.t - context.rim.t) / _LOOKS
        if point.cfl_rate or halo is None or not point.h > _SHORTEST * spacing > 0.0:
            return
        q, aux = ghosts.arrays(point.u, context.state)
        now, differs = ghosts.halo.tobytes(), False
        for t in np.arange(point.t, max(point.t - point.h, context.rim.t), -spacing)[::-1]:
            with context.ranks.together():  # each time, or the others would wait in the next fill
                halo.fill(float(t), q, aux)
            differs = differs or ghosts.halo.tobytes() != now
        if context.ranks.maximum([differs])[0]:
            point.shorten(spacing, Limit.WAVES)
