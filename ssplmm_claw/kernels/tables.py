"""What a compiled loop is told about its work: named integers at the head of one table.

Lists of any length, such as the places of cells, follow the head, which says where each begins.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .rows import flattened


class Table:
    """Builds a table whose head has the type of ``pattern``."""

    def __init__(self, pattern: tuple[Any, ...]) -> None:
        self._size = len(flattened(pattern))
        self._lists: list[NDArray[np.intp]] = []

    def add(self, values: ArrayLike) -> int:
        """Returns where the list begins."""
        self._lists.append(np.array(values, dtype=np.intp).ravel())
        self._size += self._lists[-1].size
        return self._size - self._lists[-1].size

    def headed_by(self, head: tuple[Any, ...]) -> NDArray[np.intp]:
        return np.concatenate([flattened(head), *self._lists], dtype=np.intp)
