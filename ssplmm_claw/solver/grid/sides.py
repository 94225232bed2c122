"""Which side each face of the whole grid's boundary has."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ...equations.sides import Side, Where, as_side
from ...kernels.ghost_cells import PERIODIC
from ..options import Options
from .geometry import Geometry


class Part(NamedTuple):
    """One side object, on one side of the grid."""

    side: Side
    axis: int
    #: 0 for the lower side, 1 for the upper.
    end: int
    #: Which faces have it. It has the whole grid's shape, but for 1 along the axis.
    faces: Any


class Sides:
    def __init__(self, options: Options, geometry: Geometry) -> None:
        self.pairs = pairs_of(options)
        self.periodic = [all(side.image == PERIODIC for side in pair) for pair in self.pairs]
        self._geometry, self._selects = geometry, dict[Where, bool]()
        self.parts = [
            part
            for axis, pair in enumerate(self.pairs)
            for end, side in enumerate(pair)
            for part in self._parts(Part(side, axis, end, _all_faces(geometry, axis)))
        ]
        for where in (where for where, selects in self._selects.items() if not selects):
            raise ValueError(
                f"A Where selects no face for {where.side!r}: its condition holds at no face's "
                "centre. Check it, or refine the grid."
            )
        for axis, pair in enumerate(self.pairs):
            is_one_way = not self.periodic[axis] and any(side.image == PERIODIC for side in pair)
            if is_one_way and (geometry.fingerprint or any(side.is_named for side in pair)):
                raise ValueError(
                    f"Only one side across axis {axis} is periodic. Make both so, or neither."
                )

    def middles(self, axis: int, end: int) -> Array:
        """The physical coordinates of a side's faces."""
        indices: list[Any] = [np.arange(n) + 0.5 for n in self._geometry.whole]
        indices[axis] = np.array([end * self._geometry.whole[axis]])
        return self._geometry.points(indices)

    def _parts(self, part: Part) -> Iterator[Part]:
        where = part.side
        if not isinstance(where, Where):
            yield from [part] * bool(part.faces.any())
            return
        middles = self.middles(part.axis, part.end)
        holds = self._geometry.evaluated("A Where's condition", where.condition, middles) != 0.0
        self._selects[where] = self._selects.get(where) or bool((holds & part.faces).any())
        for side, faces in ((where.side, holds), (where.otherwise, ~holds)):
            yield from self._parts(part._replace(side=as_side(side), faces=faces & part.faces))


def pairs_of(options: Options) -> list[tuple[Side, Side]]:
    """For each axis, the lower and the upper side."""
    lower, upper = options.bc_lower, options.bc_upper
    return [(as_side(lower[axis]), as_side(upper[axis])) for axis in range(options.num_dim)]


def _all_faces(geometry: Geometry, axis: int) -> Any:
    return np.broadcast_to(True, [1 if k == axis else n for k, n in enumerate(geometry.whole)])
