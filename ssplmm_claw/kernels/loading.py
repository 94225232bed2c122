"""From PyClaw's arrays, with a cell's values adjacent, to a row of cells with its ghost cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._jit import address_of
from .._jit.pointers import Pointer, at, call, no_overlap, read, read_like, write
from .._types import Function
from . import rows
from .ghost_cells import CellMap
from .rows import GHOST, ROW, Layout, fetch_ahead
from .tables import Table

#: ``Arrays.geometry`` begins with the three inverse widths.
WIDTHS = 3


class Arrays(NamedTuple):
    """What a pass works on."""

    q: Pointer
    aux: Pointer
    #: The q of its cells, then their aux, then the fluxes that a pass reports.
    halo: Pointer
    #: For each row with its ghost cells, one row for each value.
    geometry: Pointer
    #: The parameters.
    given: Pointer
    f: Pointer
    #: For each cell, the rate that earlier passes have summed.
    sums: Pointer


class Place(NamedTuple):
    """What ``CellMap.locate`` says of a cell."""

    in_q: int = 0
    in_aux: int = 0
    flips: int = 0


class Loader(NamedTuple):
    """The part of a pass that ``load_row`` reads."""

    num_eqn: int = 0
    num_aux: int = 0
    num_geometry: int = 0
    #: The addresses of two row kernels.
    copy_q: int = 0
    copy_aux: int = 0
    cells: int = 0
    #: The rows, ghost rows included, are numbered in the grid's own order: row 0 of plane 0, and
    #: the distances to the next row and plane.
    origin: int = 0
    next_row: int = 0
    next_plane: int = 0
    #: Where the places are listed: of each row's first two cells, between those of its ghosts.
    places: int = 0
    #: Where aux begins in the halo.
    halo_aux: int = 0


_PLACE, _PLACE_SIZE, _PLACES_IN_A_ROW = Place(), len(Place._fields), 2 * GHOST + 2


def loader_for(
    cell_map: CellMap, layout: Layout, num_geometry: int, axes: Sequence[int], table: Table
) -> Loader:
    """For rows along ``axes[0]``, in planes that ``axes[1]`` spans with it."""
    sizes, n = dict(enumerate(cell_map.num_cells)), cell_map.num_cells[axes[0]]
    along = np.array([*range(-GHOST, 1), min(1, n - 1), *range(n, n + GHOST)])
    inner, outer = sorted(axes[1:])
    first, second = (
        np.arange(-GHOST, sizes[axis] + GHOST) if axis in sizes else np.zeros(1, np.intp)
        for axis in (inner, outer)
    )
    indices = dict(zip((outer, inner, axes[0]), np.ix_(second, first, along), strict=True))
    distances = {inner: 1, outer: len(first)}
    places = np.broadcast_arrays(*cell_map.locate([indices[axis] for axis in sizes]))
    copy_q, copy_aux = (
        count and address_of(_copy(count, axes[0] == 0), rows.LOAD) for count in layout[:2]
    )
    return Loader(
        *(layout.num_eqn, layout.num_aux, num_geometry, copy_q, copy_aux),
        cells=n,
        origin=-int(second[0] * len(first) + first[0]),
        next_row=distances[axes[1]],
        next_plane=distances[axes[2]],
        places=table.add(np.stack(places, axis=-1)),
        halo_aux=layout.num_eqn * cell_map.halo_cells,
    )


def load_row(
    loader: Loader, table: Pointer, arrays: Any, cells: Pointer, tile: Any, row: int, plane: int
) -> None:
    """Lane ``i`` of ``cells`` gets cell ``tile.first + i - GHOST`` of that row and plane."""
    num_eqn, num_aux, n = loader.num_eqn, loader.num_aux, loader.cells
    number = loader.origin + row * loader.next_row + plane * loader.next_plane
    places = at(table, loader.places + number * _PLACES_IN_A_ROW * _PLACE_SIZE)
    halo_aux, media = at(arrays.halo, loader.halo_aux), at(cells, num_eqn * ROW)
    first, lanes = tile.first - GHOST, tile.width + 2 * GHOST
    begin, end = max(-first, 0), min(n - first, lanes)  # the lanes that lie within the row

    start, second = _place(places, GHOST), _place(places, GHOST + 1)
    step = num_eqn * abs(second.in_q - start.in_q)
    source = at(_found(arrays.q, arrays.halo, start.in_q, num_eqn), (first + begin) * step)
    call(loader.copy_q, (source, step, at(cells, begin), end - begin))
    _flip(at(cells, begin), start.flips, end - begin)
    if step == num_eqn:
        fetch_ahead(at(source, n * num_eqn), (end - begin) * num_eqn)
    if num_aux:
        step = num_aux * abs(second.in_aux - start.in_aux)
        source = at(_found(arrays.aux, halo_aux, start.in_aux, num_aux), (first + begin) * step)
        call(loader.copy_aux, (source, step, at(media, begin), end - begin))

    for count in range(begin + lanes - end):
        i = count if count < begin else count - begin + end
        ghost = _place(places, first + i + GHOST + (0 if count < begin else 2 - n))
        source = _found(arrays.q, arrays.halo, ghost.in_q, num_eqn)
        for k in range(num_eqn):
            cells[k * ROW + i] = source[k]
        source = _found(arrays.aux, halo_aux, ghost.in_aux, num_aux)
        for k in range(num_aux):
            media[k * ROW + i] = source[k]
        _flip(at(cells, i), ghost.flips, 1)

    for k in range(loader.num_geometry):
        source = at(arrays.geometry, WIDTHS + (number * loader.num_geometry + k) * (n + 2 * GHOST))
        for i in range(lanes):
            media[(num_aux + k) * ROW + i] = source[tile.first + i]
        fetch_ahead(at(source, loader.num_geometry * (n + 2 * GHOST) + tile.first), lanes)


def _place(places: Pointer, index: int) -> Place:
    return read_like(at(places, _PLACE_SIZE * index), _PLACE)


def _found(array: Pointer, halo: Pointer, cell: int, values: int) -> Pointer:
    return at(array, cell * values) if cell >= 0 else at(halo, ~cell * values)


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
