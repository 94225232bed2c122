"""Boundary conditions as index maps, so that the sweep needs no padded copy of the state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .rows import GHOST

#: PyClaw's numbers for the boundary conditions that copy cells, and ours for ghost cells that
#: the source holds itself.
EXTRAPOLATE, PERIODIC, WALL, GIVEN = 1, 2, 3, -1


class Axis(NamedTuple):
    """How one array is laid out along one axis."""

    lower: int
    upper: int
    #: The ghost cells that it has on each side.
    padding: int = 0
    #: The components that a wall reverses.
    reflected: tuple[int, ...] = ()


def cell_map(n: int, axis: Axis) -> NDArray[np.intp]:
    """For each cell from -GHOST to n + GHOST: its index in the array, and a bit for each component
    that changes sign. If the array has only two ghost cells, the third repeats the second.
    """
    cells = np.zeros((n + 2 * GHOST, 2), dtype=np.intp)
    cells[:, 0] = np.arange(-GHOST, n + GHOST)
    for ghost in (*range(GHOST), *range(-GHOST, 0)):
        index, flipped = int(cells[ghost, 0]), False
        while not 0 <= index < n:  # more than once if the grid is narrower than the stencil
            condition = axis.lower if index < 0 else axis.upper
            if condition == GIVEN:
                index = min(max(index, -axis.padding), n - 1 + axis.padding)
                break
            if condition == PERIODIC:
                index %= n
            elif condition == EXTRAPOLATE:
                index = 0 if index < 0 else n - 1
            else:
                index, flipped = (-1 if index < 0 else 2 * n - 1) - index, not flipped
        cells[ghost] = index, sum({flipped << k for k in axis.reflected})
    cells[:, 0] += axis.padding
    return cells
