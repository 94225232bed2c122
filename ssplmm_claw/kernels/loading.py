"""From PyClaw's arrays, with a cell's values adjacent, to a row of cells with its ghost cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import address_of
from .._jit.pointers import Pointer, at, call, no_overlap, read, read_like, write
from .._types import Function
from . import rows
from .ghost_cells import EXTRAPOLATE, Axis, cell_map
from .plan import Table
from .rows import GHOST, ROW, Layout


class Place(NamedTuple):
    """An entry of an axis's map: its share in where a cell is found."""

    in_q: int = 0
    #: One bit for each component that changes sign.
    flips: int = 0
    in_aux: int = 0


class Loader(NamedTuple):
    """The part of a plan that ``load_row`` reads."""

    num_eqn: int = 0
    num_aux: int = 0
    #: The addresses of two row kernels.
    copy_q: int = 0
    copy_aux: int = 0
    #: Where the maps begin: of the cells in a row, the rows in a plane, and the planes.
    cells: int = 0
    rows: int = 0
    planes: int = 0


_PLACE, _PLACE_SIZE = Place(), len(Place._fields)


class Sources:
    """Where the cells and their ghosts lie in the flat arrays q and aux."""

    def __init__(
        self, layout: Layout, num_cells: Sequence[int], q: Sequence[Axis], aux: Sequence[Axis]
    ) -> None:
        self._layout = layout
        both = _maps(num_cells, q, layout.num_eqn), _maps(num_cells, aux, layout.num_aux)
        self._maps = [np.column_stack([a, b[:, 0]]) for a, b in zip(*both, strict=True)]
        self.first_cell = Place(*np.sum([each[GHOST] for each in self._maps], axis=0))

    def loader(self, axes: Sequence[int], table: Table) -> Loader:
        """For rows along ``axes[0]``, in planes that ``axes[1]`` spans with it."""
        counts = self._layout[:2]
        copies = [count and address_of(_copy(count, axes[0] == 0), rows.LOAD) for count in counts]
        return Loader(*counts, *copies, *[table.add(self._maps[axis]) for axis in axes])


def _maps(num_cells: Sequence[int], axes: Sequence[Axis], values: int) -> list[NDArray[np.intp]]:
    """For three axes."""
    maps, stride = [], values
    unused = Axis(EXTRAPOLATE, EXTRAPOLATE)
    for n, axis in zip(num_cells, (*axes, unused, unused), strict=False):
        maps.append(cell_map(n, axis) * (stride, 1))
        stride *= n + 2 * axis.padding
    return maps


def load_row(
    loader: Loader,
    table: Pointer,
    q: Pointer,
    aux: Pointer,
    cells: Pointer,
    first: int,
    width: int,
    row: int,
    plane: int,
) -> None:
    """Lane ``i`` of ``cells`` gets cell ``first + i - GHOST`` of that row and plane."""
    along = at(table, loader.cells + _PLACE_SIZE * first)
    in_plane = _place(at(table, loader.rows), row + GHOST)
    in_stack = _place(at(table, loader.planes), plane + GHOST)
    q, aux = at(q, in_plane.in_q + in_stack.in_q), at(aux, in_plane.in_aux + in_stack.in_aux)
    start, after = _place(along, GHOST), _place(along, GHOST + 1)
    call(loader.copy_q, (at(q, start.in_q), after.in_q - start.in_q, at(cells, GHOST), width))
    media = at(cells, loader.num_eqn * ROW)
    if loader.num_aux:
        distance = after.in_aux - start.in_aux
        call(loader.copy_aux, (at(aux, start.in_aux), distance, at(media, GHOST), width))
    for side in range(2 * GHOST):
        i = side if side < GHOST else side + width
        ghost = _place(along, i)
        for k in range(loader.num_eqn):
            cells[k * ROW + i] = q[ghost.in_q + k]
        for k in range(loader.num_aux):
            media[k * ROW + i] = aux[ghost.in_aux + k]
        _flip(at(cells, i), ghost.flips, 1)
    _flip(cells, in_plane.flips ^ in_stack.flips, width + 2 * GHOST)


def _place(places: Pointer, index: int) -> Place:
    return read_like(at(places, _PLACE_SIZE * index), _PLACE)


def _flip(cells: Pointer, flips: int, n: int) -> None:
    while flips:
        for i in range(n * (flips & 1)):
            cells[i] = -cells[i]
        cells, flips = at(cells, ROW), flips >> 1


def _copy(count: int, adjacent: bool) -> Function:
    def copy_row(source: Pointer, distance: int, cells: Pointer, n: int) -> None:
        no_overlap()
        step = count if adjacent else distance
        for i in range(n):
            write(at(cells, i), ROW, read(at(source, i * step), 1, count))

    return copy_row
