"""A *pass* goes once over the grid, which it sees as planes of rows, cut into tiles.

Each thread takes a box of them, and has its own scratch. The sweep is made of one to three passes,
and diffusion of one.
"""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numba import prange, types

from .._jit import VECTOR
from .._jit.pointers import REALS, Pointer, at, call, read_like, start_of
from .._jit.tuples import greater
from .ghost_cells import CellMap
from .loading import Arrays, Loader, loader_for
from .rows import TILE, Layout
from .tables import Table

_FEWEST_ROWS = 16  # for one thread, which also works on the two rows next to its own


class Extents(NamedTuple):
    cells: int = 0
    rows: int = 0
    planes: int = 0


class Tile(NamedTuple):
    """A part of each row."""

    first: int
    width: int


class Box(NamedTuple):
    """One thread's share."""

    first_tile: int = 0
    end_tile: int = 0
    bottom: int = 0
    top: int = 0
    first_plane: int = 0
    end_plane: int = 0


class Pass(NamedTuple):
    """The first entry in the head of a table."""

    loader: Loader = Loader()
    #: Which of the grid's axes each extent is, its size, and the distance between its cells.
    axes: Extents = Extents()
    counts: Extents = Extents()
    strides: Extents = Extents()
    tiles: int = 0
    #: The address of the kernel for one box, and the size of its scratch.
    kernel: int = 0
    scratch: int = 0
    #: The size of ``Arrays.sums``, which follows all the threads' scratch.
    sums: int = 0
    #: Where each thread's box is listed.
    boxes: int = 0
    threads: int = 0
    #: Which extent the boxes divide, and where each of its rows' or planes' effort is listed, if
    #: the boxes are to follow that.
    cut: int = 0
    efforts: int = 0


PASS, BOX, _BOX_SIZE = Pass(), Box(), len(Box._fields)

_INTEGERS = types.CPointer(types.intp)
SIGNATURE = (*[VECTOR] * 6, types.intp[::1], VECTOR)
#: ``(arrays, table, scratch, box)``. The kernel leaves two results at the start of its scratch.
BOX_SIGNATURE = (
    types.NamedUniTuple(REALS, len(Arrays._fields), Arrays),
    _INTEGERS,
    REALS,
    _INTEGERS,
)


def pass_over(
    cell_map: CellMap,
    layout: Layout,
    num_geometry: int,
    axes: Sequence[int],
    threads: int,
    table: Table,
) -> Pass:
    """All but its kernel and scratch: where the cells lie, and who takes which."""
    num_cells = (*cell_map.num_cells, 1, 1)
    counts = Extents(*(num_cells[axis] for axis in axes))
    tiles = -(-counts.cells // TILE)
    boxes, cut = _boxes(tiles, counts.rows, counts.planes, threads)
    return Pass(
        loader=loader_for(cell_map, layout, num_geometry, axes, table),
        axes=Extents(*axes),
        counts=counts,
        strides=Extents(*(prod(num_cells[:axis]) for axis in axes)),
        tiles=tiles,
        boxes=table.add(boxes),
        threads=len(boxes),
        cut=cut,
    )


def run(
    q: Any, aux: Any, halo: Any, geometry: Any, given: Any, f: Any, table: Any, scratch: Any
) -> tuple[float, float]:
    """The greatest of each of the boxes' two results. The first is NaN if any box's is."""
    this = read_like(start_of(table), PASS)
    threads, size, kernel, boxes = this.threads, this.scratch, this.kernel, this.boxes
    first_sum = scratch.size - this.sums
    for thread in prange(threads):
        sums = at(start_of(scratch), first_sum)
        inputs = start_of(q), start_of(aux), start_of(halo), start_of(geometry), start_of(given)
        arrays = Arrays(*(inputs + (start_of(f), sums)))
        box = at(start_of(table), boxes + _BOX_SIZE * thread)
        # By address, since Numba compiles a parallel loop's body several times over.
        call(kernel, (arrays, start_of(table), at(start_of(scratch), thread * size), box))
    if this.efforts:
        lists = at(start_of(table), boxes), at(start_of(table), this.efforts)
        share_out(*lists, threads, this.cut, this.counts[this.cut])
    first = second = 0.0
    for index in range(threads):
        found = scratch[index * size]
        first = found if found != found else greater(found, first)
        second = greater(scratch[index * size + 1], second)
    return first, second


def tile_of(this: Pass, tile: int) -> Tile:
    first = tile * this.counts.cells // this.tiles
    return Tile(first, (tile + 1) * this.counts.cells // this.tiles - first)


def share_out(boxes: Pointer, efforts: Pointer, count: int, cut: int, size: int) -> None:
    """Move the boxes' borders, so as to even out the last pass's efforts, and clear those."""
    total = so_far = border = 0
    for i in range(size):
        total += efforts[i]
    for box in range(1, count):
        least = border + 1
        while border < least or (so_far * count < total * box and border < size - (count - box)):
            so_far, border = so_far + efforts[border], border + 1
        boxes[_BOX_SIZE * (box - 1) + 2 * cut + 1] = boxes[_BOX_SIZE * box + 2 * cut] = border
    for i in range(size):
        efforts[i] = 0


def _boxes(tiles: int, rows: int, planes: int, threads: int) -> tuple[list[Box], int]:
    """At most one for each thread; and which one of the three extents they divide."""
    many_rows = rows >= _FEWEST_ROWS * threads or rows > tiles * threads
    cut = 2 if planes >= 4 * threads else 1 if many_rows else 0
    whole, size = (0, tiles, 0, rows, 0, planes), (tiles, rows, planes)[cut]
    ends = np.linspace(0, size, min(threads, size) + 1).astype(int).tolist()
    return [
        Box._make((*whole[: 2 * cut], begin, end, *whole[2 * cut + 2 :]))
        for begin, end in zip(ends, ends[1:], strict=False)
    ], cut
