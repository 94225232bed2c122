"""The sweep over the grid, shared by all equations.

A pass takes the faces along each row, or those across from row to row, or both; so 1D and 2D need
one pass, and 3D two. A tile of a plane is swept from the bottom up. Five rows of cells stay in a
ring, and each new row completes one row of fluxes and one of f, so the scratch stays in cache
whatever the grid's size. Lane ``i`` of an edge row belongs to the tile's cell ``i - 1``.
"""

from math import inf, nan
from typing import Any, NamedTuple

from numba import prange, types

from .._jit import VECTOR
from .._jit.pointers import REALS, Pointer, at, call, read_like, start_of
from .loading import Loader, load_row
from .plan import BOX, BOX_SIZE, Box, share_out
from .rows import GHOST, LANES, ROW, largest, whole_vectors
from .skipping import UNKNOWN, any_of, changes, next_run


class Way(NamedTuple):
    """The work along the rows, or across them."""

    #: The address of the row kernel for the faces; 0 if this pass leaves them out.
    faces: int = 0
    #: Where the stages for the edges are listed: each one's address, and the lane it starts at.
    stages: int = 0
    num_stages: int = 0


class Extents(NamedTuple):
    cells: int = 0
    rows: int = 0
    planes: int = 0


class Plan(NamedTuple):
    loader: Loader = Loader()
    along: Way = Way()
    across: Way = Way()
    counts: Extents = Extents()
    f_strides: Extents = Extents()
    tiles: int = 0
    #: The size of a block of scratch.
    block: int = 0
    #: The addresses of the row kernel that stores f, and of ``sweep_box``.
    store: int = 0
    sweep_box: int = 0
    #: Where each thread's box is listed.
    boxes: int = 0
    threads: int = 0
    #: Which extent the boxes divide, and where each of its rows' or planes' effort is listed, if
    #: the boxes are to follow that.
    cut: int = 0
    efforts: int = 0
    #: Where the parameters hold the q[0] up to which a cell takes no part in any flux, or -1.
    dry: int = 0


PLAN = Plan()
#: One thread's scratch: a block of tallies, five of cells, five of edges and three of fluxes.
BLOCKS = 14
_IDLE_SHARE = 6  # a lane that is skipped costs about one in so many of the work
_FIRST_GHOST = LANES - 2  # puts the first cell with edges on a vector boundary

_INTEGERS = types.CPointer(types.intp)
SIGNATURE = (VECTOR, VECTOR, VECTOR, types.intp[::1], VECTOR, VECTOR, VECTOR)
BOX_SIGNATURE = (types.UniTuple(REALS, 5), _INTEGERS, REALS, _INTEGERS)


def sweep(q: Any, aux: Any, f: Any, table: Any, scale: Any, given: Any, scratch: Any) -> float:
    """One pass. Returns the CFL number of a unit step, or NaN if anything is not finite."""
    plan = read_like(start_of(table), PLAN)
    threads, size, kernel, boxes = plan.threads, BLOCKS * plan.block, plan.sweep_box, plan.boxes
    for thread in prange(threads):
        arrays = start_of(q), start_of(aux), start_of(f), start_of(scale), start_of(given)
        box = at(start_of(table), boxes + BOX_SIZE * thread)
        # By address, since Numba compiles a parallel loop's body several times over.
        call(kernel, (arrays, start_of(table), at(start_of(scratch), thread * size), box))
    if plan.efforts:
        lists = at(start_of(table), boxes), at(start_of(table), plan.efforts)
        share_out(*lists, threads, plan.cut, plan.counts[plan.cut])
    fastest = 0.0
    for index in range(threads):
        result = scratch[index * size]
        if result != result:
            return nan
        fastest = max(fastest, result)
    return fastest


def sweep_box(arrays: Any, table: Pointer, work: Pointer, own: Pointer) -> None:
    """One thread's share. Its result goes to the start of its scratch."""
    plan, box, scale, fastest = read_like(table, PLAN), read_like(own, BOX), arrays[3], 0.0
    x_speeds, y_speeds, checks = _tallies(work)
    for tile in range(box.first_tile, box.end_tile):
        first, width = tile_of(plan, tile)
        for i in range(3 * ROW):
            work[i] = 0.0
        for plane in range(box.first_plane, box.end_plane):
            _sweep_tile(arrays, plan, table, work, box, first, width, plane)
        if largest(checks, width) != 0.0:
            fastest = nan
            break
        along, across = largest(x_speeds, width + 1), largest(y_speeds, width + 2)
        fastest = max(fastest, scale[0] * along, scale[1] * across)
    work[0] = fastest


def tile_of(plan: Plan, tile: int) -> tuple[int, int]:
    """Its first cell, and its width."""
    first = tile * plan.counts.cells // plan.tiles
    return first, (tile + 1) * plan.counts.cells // plan.tiles - first


def _sweep_tile(
    arrays: Any,
    plan: Plan,
    table: Pointer,
    work: Pointer,
    box: Box,
    first: int,
    width: int,
    plane: int,
) -> None:
    q, aux, f, scale, given = arrays
    block, strides, (x_speeds, y_speeds, checks) = plan.block, plan.f_strides, _tallies(work)
    a, b, c, d, e = _five(at(work, block + _FIRST_GHOST), block)
    x_low, x_high, y_low, y_high, y_high_before = _five(at(work, 6 * block), block)
    x_flux, below, above, _, _ = _five(at(work, 11 * block), block)
    f = at(f, first * strides.cells + plane * strides.planes)

    # The faces across complete row j three turns after it is loaded.
    lag, recent, lanes = GHOST if plan.across.faces else 0, UNKNOWN, width + 2
    values = plan.loader.num_eqn + plan.loader.num_aux
    dry = given[plan.dry] if plan.dry >= 0 else -inf
    for j in range(box.bottom - 2 * lag, box.top + (lag > 0)):
        row, inside = e, box.bottom <= j < box.top
        if lag:
            a, b, c, d, e = b, c, d, e, a
            y_high, y_high_before, below, above, row = y_high_before, y_high, above, below, b
        if j < box.top:
            load_row(plan.loader, table, q, aux, e, first, width, j + lag, plane)
            if lag and j > box.bottom - 2 * lag:
                recent = recent[1:] + (changes(e, d, values, width + 2 * GHOST, dry),)
        busy, effort = any_of(recent), lanes // _IDLE_SHARE
        start, end = next_run(busy, 0, lanes)
        while start < end:
            n, effort = end - start, effort + end - start
            if lag and box.bottom - 2 <= j < box.top:
                column = _shifted((a, b, c, d, e), start + 2)
                low, high, before = at(y_low, start), at(y_high, start), at(y_high_before, start)
                _edges(plan.across, table, column, low, high, n, given)
                if j >= box.bottom - 1:
                    sides = before, low, high, column[1], column[2], at(above, start)
                    call(plan.across.faces, sides + (at(y_speeds, start), n, given))
            # SharpClaw's CFL number covers the first ghost row on either side.
            if plan.along.faces and (inside or j == -1 or j == plan.counts.rows):
                cells, low, high = _five(at(row, start), 1), at(x_low, start), at(x_high, start)
                _edges(plan.along, table, cells, low, high, n, given)
                sides = high, at(low, 1), at(high, 1), cells[2], cells[3], at(x_flux, start)
                call(plan.along.faces, sides + (at(x_speeds, start), n - (end == lanes), given))
            start, end = next_run(busy, end, lanes)
        if inside:
            rows = at(row, GHOST), x_flux, at(below, 1), at(above, 1), at(f, j * strides.rows)
            call(plan.store, rows + (strides.cells, checks, width, scale))
            if plan.efforts:
                table[plan.efforts + (j if plan.cut == 1 else plane)] += effort


def _edges(
    way: Way, table: Pointer, stencil: Any, low: Pointer, high: Pointer, n: int, given: Pointer
) -> None:
    for stage in range(way.num_stages):
        kernel, lane = read_like(at(table, way.stages + 2 * stage), (way.faces, way.stages))
        edges = at(low, lane), at(high, lane), whole_vectors(n), given
        call(kernel, _shifted(stencil, lane) + edges)


def _tallies(work: Pointer) -> tuple[Pointer, Pointer, Pointer]:
    """For each lane: the largest speeds along and across, and NaN once a value is not finite."""
    return work, at(work, ROW), at(work, 2 * ROW)


def _five(start: Pointer, step: int) -> Any:
    return start, at(start, step), at(start, 2 * step), at(start, 3 * step), at(start, 4 * step)


def _shifted(rows: Any, lanes: int) -> Any:
    a, b, c, d, e = rows
    return at(a, lanes), at(b, lanes), at(c, lanes), at(d, lanes), at(e, lanes)
