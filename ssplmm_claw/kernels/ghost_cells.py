"""Where a cell or a ghost cell lies, so that the sweep needs no padded copy of the state.

Most ghost cells are images of cells. Those of a side that computes its own lie in the *halo*.
"""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .rows import GHOST

#: PyClaw's numbers for the boundary conditions that copy cells, and ours for ghost cells that
#: the array holds itself.
EXTRAPOLATE, PERIODIC, WALL, GIVEN = 1, 2, 3, -1

Integers = NDArray[np.intp]


class Axis(NamedTuple):
    """How one array is laid out along one axis."""

    lower: int
    upper: int
    #: The ghost cells that it has on each side.
    padding: int = 0
    #: The components that a wall reverses.
    reflected: tuple[int, ...] = ()

    def images(self, n: int, indices: Integers) -> tuple[Integers, Integers]:
        """Of which cells these are images, and a bit for each component that changes sign. If the
        array has only two ghost cells, the third repeats the second.
        """
        cells, flips = np.arange(-GHOST, n + GHOST), np.zeros(n + 2 * GHOST, dtype=np.intp)
        for ghost in (*range(GHOST), *range(-GHOST, 0)):
            index, flipped = int(cells[ghost]), False
            while not 0 <= index < n:  # more than once if the grid is narrower than the stencil
                condition = self.lower if index < 0 else self.upper
                if condition == GIVEN:
                    index = min(max(index, -self.padding), n - 1 + self.padding)
                    break
                if condition == PERIODIC:
                    index %= n
                elif condition == EXTRAPOLATE:
                    index = 0 if index < 0 else n - 1
                else:
                    index, flipped = (-1 if index < 0 else 2 * n - 1) - index, not flipped
            cells[ghost], flips[ghost] = index, sum({flipped << k for k in self.reflected})
        return cells[indices + GHOST], flips[indices + GHOST]


class Slab(NamedTuple):
    """One side's ghost cells in the halo: a box of indices, laid out with x fastest."""

    axis: int
    #: The number of its first cell in the halo.
    start: int
    indices: tuple[range, ...]
    #: The conditions at its own ends.
    ends: tuple[Axis, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.indices))


class CellMap(NamedTuple):
    num_cells: tuple[int, ...]
    q: tuple[Axis, ...]
    aux: tuple[Axis, ...]
    slabs: tuple[Slab, ...] = ()

    @property
    def halo_cells(self) -> int:
        return sum(prod(slab.shape) for slab in self.slabs)

    def locate(self, indices: Any) -> tuple[Integers, Integers, Integers]:
        """The cells' numbers in q and in aux, with ``~number`` for one in the halo; and the flips.

        In a corner the later axis decides, as in PyClaw.
        """
        (in_q, flips), (in_aux, _) = (self._padded(axes, indices) for axes in (self.q, self.aux))
        for axis, start, box, ends in self.slabs:
            images = [
                end.images(n, i) for end, n, i in zip(ends, self.num_cells, indices, strict=True)
            ]
            images[axis] = indices[axis], 0 * indices[axis]
            cell, flipped = _combined(images, box)
            inside = (box[axis].start <= indices[axis]) & (indices[axis] < box[axis].stop)
            in_q, in_aux = (np.where(inside, ~(start + cell), each) for each in (in_q, in_aux))
            flips = np.where(inside, flipped, flips)
        return in_q, in_aux, flips

    def _padded(
        self, axes: Sequence[Axis], indices: Sequence[Integers]
    ) -> tuple[Integers, Integers]:
        each = list(zip(axes, self.num_cells, indices, strict=True))
        box = [range(-axis.padding, n + axis.padding) for axis, n, _ in each]
        return _combined([axis.images(n, index) for axis, n, index in each], box)


def _combined(
    images: Sequence[tuple[Integers, Integers]], box: Sequence[range]
) -> tuple[Integers, Integers]:
    """From those along each axis: the number within the box, and all the flips."""
    cell = flips = np.zeros((), dtype=np.intp)
    for (index, flipped), extent in zip(images[::-1], box[::-1], strict=True):
        cell, flips = cell * len(extent) + (index - extent.start), flips ^ flipped
    return cell, flips
