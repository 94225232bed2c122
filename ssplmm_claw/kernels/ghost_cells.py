"""Boundary conditions as index maps, so that the sweep needs no padded copy of the state."""

import numpy as np
from numpy.typing import NDArray

from .rows import GHOST

#: PyClaw's numbers for the boundary conditions that copy cells.
EXTRAPOLATE, PERIODIC, WALL = 1, 2, 3

#: One row for each cell from -GHOST to n + GHOST: where its values lie in the source, and which
#: component changes sign (-1 for none).
CellMap = NDArray[np.intp]


def copied_from_interior(n: int, lower: int, upper: int, reflected: int) -> CellMap:
    """For a source without ghost cells."""
    cells = _plain(np.arange(-GHOST, n + GHOST))
    for ghost in (*range(GHOST), *range(-GHOST, 0)):
        index, flipped = int(cells[ghost, 0]), False
        while not 0 <= index < n:  # more than once if the grid is narrower than the stencil
            condition = lower if index < 0 else upper
            if condition == PERIODIC:
                index %= n
            elif condition == EXTRAPOLATE:
                index = 0 if index < 0 else n - 1
            else:
                index, flipped = (-1 if index < 0 else 2 * n - 1) - index, not flipped
        cells[ghost] = index, reflected if flipped else -1
    return cells


def already_padded(n: int, num_ghost: int) -> CellMap:
    """For a source whose ghost cells are filled. With two, the unused third repeats the second."""
    return _plain(np.clip(np.arange(-GHOST, n + GHOST) + num_ghost, 0, n + 2 * num_ghost - 1))


def _plain(indices: NDArray[np.intp]) -> CellMap:
    return np.column_stack([indices, np.full_like(indices, -1)]).astype(np.intp)
