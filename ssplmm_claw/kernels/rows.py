"""The layout of scratch rows, and the signatures of the kernels that work on them.

Value ``c`` of a block of rows starts at ``c * ROW``; because that is a constant, LLVM can tell
the rows apart and vectorise. A block of cells has their components, their aux, their geometry.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core.codegen import get_host_cpu_features

from .._jit.pointers import REALS, Pointer, at, bits_of, from_bits, prefetch
from .._types import Array

GHOST = 3
#: Kernels run over a multiple of this many lanes, so that no scalar loop is left over.
LANES = 8 if "+avx512f" in get_host_cpu_features() else 4
#: The most cells in a tile's row. With one neighbour on each side they fill whole vectors.
TILE = 254
ROW = TILE + 2 + 3 * LANES

#: For a function that a kernel does not have. Numba prunes the branches that would call it.
ABSENT: Any = None

_LINE = 8  # values in a cache line
_INT = types.intp
#: ``(source, distance between its cells, cells, n)``
LOAD = (REALS, _INT, REALS, _INT)
#: ``(five neighbouring rows, five blocks for their copies, n)``
STENCILS = (*[REALS] * 6, _INT)
#: ``(five neighbouring rows, low, high, n, parameters)``: the values at a cell's two edges.
EDGES = (*[REALS] * 7, _INT, REALS)
#: ``(edge before the face, edge after it, the next edge, cells before, cells after, flux, fastest,
#: n, parameters)``. ``flux`` gets the speed, what leaves the cell before and, if that differs, what
#: enters the cell after. ``fastest`` keeps the running maximum of each lane's speed.
FACES = (*[REALS] * 7, _INT, REALS)
#: ``(cells, flux along the row, flux below, flux above, f, sums, distance between their cells,
#: tallies, n, inverse widths, parameters)``
STORE = (*[REALS] * 6, _INT, REALS, _INT, types.UniTuple(types.float64, 2), REALS)
#: ``(table, halo, the three fluxes, a tile's first cell, its width, row)``
REPORT = (types.CPointer(_INT), REALS, types.UniTuple(REALS, 3), _INT, _INT, _INT)


class Layout(NamedTuple):
    """What the cells hold."""

    num_eqn: int
    num_aux: int
    #: The aux field that holds the capacity, or -1.
    capacity: int

    @property
    def values(self) -> int:
        return self.num_eqn + self.num_aux


def flattened(nested: Any) -> list[Any]:
    if isinstance(nested, tuple):
        return [value for entry in nested for value in flattened(entry)]
    return [nested]


def count_of(nested: Any) -> int:
    return len(flattened(nested))


def whole_vectors(n: int) -> int:
    return (n + LANES - 1) // LANES * LANES


def largest(values: Pointer, n: int) -> float:
    """Of the absolute values, or NaN. An integer maximum vectorises."""
    most = 0
    for i in range(n):
        most = max(most, bits_of(abs(values[i])))
    return from_bits(most)


def fetch_ahead(values: Pointer, n: int) -> None:
    """A large grid lies outside the cache. Rows that are asked for early arrive during the work."""
    for line in range((n + _LINE - 1) // _LINE):
        prefetch(at(values, line * _LINE))


def aligned(size: int) -> Array:
    """Scratch that starts on a vector boundary."""
    block = np.ones(size + LANES)
    skip = -(block.ctypes.data // block.itemsize) % LANES
    return block[skip : skip + size]
