"""What a compiled pass is told about its work: named integers at the head of one table.

A *pass* sees the grid as planes of rows. Lists of any length, such as maps of cells, follow the
head, which says where each begins.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._jit.pointers import Pointer

_FEWEST_ROWS = 16  # for one thread, which also works on the two rows next to its own


class Box(NamedTuple):
    """One thread's share of a pass. Rows are cut into tiles."""

    first_tile: int = 0
    end_tile: int = 0
    bottom: int = 0
    top: int = 0
    first_plane: int = 0
    end_plane: int = 0


BOX, BOX_SIZE = Box(), len(Box._fields)


class Table:
    """Builds a table whose head has the type of ``pattern``."""

    def __init__(self, pattern: tuple[Any, ...]) -> None:
        self._size = len(list(_flattened(pattern)))
        self._lists: list[NDArray[np.intp]] = []

    def add(self, values: ArrayLike) -> int:
        """Returns where the list begins."""
        self._lists.append(np.array(values, dtype=np.intp).ravel())
        self._size += self._lists[-1].size
        return self._size - self._lists[-1].size

    def headed_by(self, head: tuple[Any, ...]) -> NDArray[np.intp]:
        return np.concatenate([list(_flattened(head)), *self._lists], dtype=np.intp)


def boxes_for(tiles: int, rows: int, planes: int, threads: int) -> tuple[list[Box], int]:
    """At most one for each thread; and which one of the three extents they divide."""
    many_rows = rows >= _FEWEST_ROWS * threads or rows > tiles * threads
    cut = 2 if planes >= 4 * threads else 1 if many_rows else 0
    whole, size = (0, tiles, 0, rows, 0, planes), (tiles, rows, planes)[cut]
    ends = np.linspace(0, size, min(threads, size) + 1).astype(int).tolist()
    return [
        Box._make((*whole[: 2 * cut], begin, end, *whole[2 * cut + 2 :]))
        for begin, end in zip(ends, ends[1:], strict=False)
    ], cut


def share_out(boxes: Pointer, efforts: Pointer, count: int, cut: int, size: int) -> None:
    """Move the boxes' borders, so as to even out the last pass's efforts, and clear those."""
    total = so_far = border = 0
    for i in range(size):
        total += efforts[i]
    for box in range(1, count):
        least = border + 1
        while border < least or (so_far * count < total * box and border < size - (count - box)):
            so_far, border = so_far + efforts[border], border + 1
        boxes[BOX_SIZE * (box - 1) + 2 * cut + 1] = boxes[BOX_SIZE * box + 2 * cut] = border
    for i in range(size):
        efforts[i] = 0


def _flattened(values: tuple[Any, ...]) -> Iterator[int]:
    for value in values:
        yield from _flattened(value) if isinstance(value, tuple) else (value,)
