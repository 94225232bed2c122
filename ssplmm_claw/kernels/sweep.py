"""The sweep over the grid, shared by all equations: from cells to edges, to fluxes, to f.

A pass takes the faces along each row, or those across from row to row, or both; so 1D and 2D need
one pass, and 3D two. A tile of a plane is swept from the bottom up. Five rows of cells stay in a
ring, and each new row completes one row of fluxes and one of f, so the scratch stays in cache
whatever the grid's size.

Lane ``i`` of a row of cells holds the tile's cell ``i - GHOST``. Lane ``i`` of a row of edges
belongs to its cell ``i - 1``, and so do the faces above that cell, along the row and across it.
"""

from math import inf
from typing import Any, NamedTuple

from .._jit.pointers import Pointer, at, blocks_like, call, read_like
from .._jit.tuples import greater
from .loading import Arrays, load_row
from .passes import BOX, PASS, Box, Pass, Tile, tile_of
from .rows import GHOST, LANES, ROW, count_of, fetch_ahead, largest
from .skipping import CHUNK, UNKNOWN, all_fluid, any_of, changes, is_uniform, next_run


class Direction(NamedTuple):
    """The work along the rows, or across them."""

    #: The addresses of row kernels: for the faces, 0 if this pass leaves them out; and for the
    #: stencils, if geometry changes them.
    faces: int = 0
    stencils: int = 0
    #: If it does so only at solid cells: the value that tells those, and else 0.
    only_at: int = 0
    #: Where the kernels for the edges are listed: each one's address, and the value it starts at.
    edges: int = 0
    num_edges: int = 0
    #: Where in the halo the fluxes through the grid's two sides are to be reported, or 0.
    lower_side: int = 0
    upper_side: int = 0


class Sweep(NamedTuple):
    """The head of a table."""

    grid: Pass = PASS
    along: Direction = Direction()
    across: Direction = Direction()
    #: The addresses of the row kernel that stores f, and of ``report`` if a side needs that.
    store: int = 0
    report: int = 0
    #: The size of a block of scratch.
    block: int = 0
    #: Where the parameters hold the q[0] up to which a cell takes no part in any flux, or -1.
    dry: int = 0
    #: Which of a cell's values says whether it is fluid, or -1.
    fluid: int = 0
    #: Whether the grid is one row, for a law that is ours.
    is_line: int = 0


class Tallies(NamedTuple):
    """A row each, with a running result in each lane."""

    #: The greatest speeds.
    along: Pointer = 0
    across: Pointer = 0
    #: NaN once a value is not finite.
    checks: Pointer = 0
    #: The greatest sum of speed over width.
    sums: Pointer = 0


class Edges(NamedTuple):
    low: Pointer = 0
    high: Pointer = 0


class Scratch(NamedTuple):
    """One thread's blocks of rows."""

    tallies: Pointer = 0
    cells: tuple[Pointer, ...] = (0,) * 5
    along: Edges = Edges()
    across: Edges = Edges()
    #: The high edges of the row below.
    high_below: Pointer = 0
    flux_along: Pointer = 0
    flux_below: Pointer = 0
    flux_above: Pointer = 0
    #: Five rows of cells, as geometry has changed them.
    seen: tuple[Pointer, ...] = (0,) * 5


class Run(NamedTuple):
    """Adjacent lanes that need work, and what the kernels for them read."""

    start: int
    lanes: int
    table: Pointer
    given: Pointer


SWEEP, _SCRATCH, _TALLIES = Sweep(), Scratch(), Tallies()
BLOCKS, TALLIES = count_of(_SCRATCH), count_of(_TALLIES)
_IDLE_SHARE = 6  # a lane that is skipped costs about one in so many of the work
_FIRST_GHOST = LANES - 2  # puts the first cell with edges on a vector boundary


def sweep_box(arrays: Arrays, table: Pointer, work: Pointer, own: Pointer) -> None:
    """One thread's share. Its results are the greatest rate along one axis, or NaN if anything is
    not finite, and the greatest sum of rates over a cell's axes.
    """
    this, box = read_like(table, SWEEP), read_like(own, BOX)
    tallies, fastest, summed = blocks_like(work, ROW, _TALLIES), 0.0, 0.0
    for number in range(box.first_tile, box.end_tile):
        tile = tile_of(this.grid, number)
        for i in range(TALLIES * ROW):
            work[i] = 0.0
        for plane in range(box.first_plane, box.end_plane):
            _sweep_tile(this, table, arrays, work, box, tile, plane)
        along = arrays.geometry[this.grid.axes.cells] * largest(tallies.along, tile.width + 1)
        across = arrays.geometry[this.grid.axes.rows] * largest(tallies.across, tile.width + 2)
        fastest = greater(greater(along, across), fastest) + largest(tallies.checks, tile.width)
        summed = greater(largest(tallies.sums, tile.width), summed)
    work[0], work[1] = fastest, summed


def _sweep_tile(
    this: Sweep, table: Pointer, arrays: Arrays, work: Pointer, box: Box, tile: Tile, plane: int
) -> None:
    grid, scratch = this.grid, blocks_like(work, this.block, _SCRATCH)
    ring, tallies = _shifted(scratch.cells, _FIRST_GHOST), blocks_like(work, ROW, _TALLIES)
    high, high_below = scratch.across.high, scratch.high_below
    below, above = scratch.flux_below, scratch.flux_above
    values = grid.loader.num_eqn + grid.loader.num_aux + grid.loader.num_geometry
    dry, lanes = arrays.given[this.dry] if this.dry >= 0 else -inf, tile.width + 2

    # The faces across complete row j three turns after it is loaded.
    lag, recent = GHOST if this.across.faces else 0, UNKNOWN
    for j in range(box.bottom - 2 * lag, box.top + (lag > 0)):
        row, inside = ring[4], box.bottom <= j < box.top
        if lag:
            ring = ring[1:] + ring[:1]
            row, high, high_below, below, above = ring[1], high_below, high, above, below
        if j < box.top:
            load_row(grid.loader, table, arrays, ring[4], tile, j + lag, plane)
            if lag and j > box.bottom - 2 * lag:
                changed = changes(ring[4], ring[3], values, lanes + 4, dry, this.fluid)
                recent = recent[1:] + (changed,)

        busy, effort = any_of(recent), lanes // _IDLE_SHARE
        is_level = this.is_line and lanes > CHUNK and is_uniform(row, values, lanes + 4)
        busy = 1 if is_level else busy
        start, end = next_run(busy, 0 * lanes, lanes)  # a literal would be compiled apart
        while start < end:
            run, effort = Run(start, end - start, table, arrays.given), effort + end - start
            if lag and box.bottom - 2 <= j < box.top:
                edges = Edges(scratch.across.low, high)
                _across(this, scratch, ring, edges, high_below, above, j >= box.bottom - 1, run)
            # SharpClaw's CFL number covers the first ghost row on either side.
            if this.along.faces and (inside or j == -1 or j == grid.counts.rows):
                _along(this, scratch, row, end == lanes, run)
            start, end = next_run(busy, end, lanes)

        if is_level:
            _spread(tallies.along, 1, lanes)
            _spread(scratch.flux_along, 1 + 2 * grid.loader.num_eqn, lanes)
        if inside:
            fluxes = scratch.flux_along, at(below, 1), at(above, 1)
            _store(this, arrays, (at(row, GHOST),) + fluxes, tallies.checks, tile, j, plane)
            if this.report:
                call(this.report, (table, arrays.halo, fluxes, tile.first, tile.width, j))
            if grid.efforts:
                table[grid.efforts + (j if grid.cut == 1 else plane)] += effort


def _along(this: Sweep, scratch: Scratch, row: Pointer, is_last: bool, run: Run) -> None:
    """The edges of some cells of a row, and the fluxes between them."""
    start, n, _, given = run
    cells = _shifted((row, at(row, 1), at(row, 2), at(row, 3), at(row, 4)), start)
    low, high = at(scratch.along.low, start), at(scratch.along.high, start)
    _edges(this.along, cells, scratch.seen, low, high, run)
    fastest = at(blocks_like(scratch.tallies, ROW, _TALLIES).along, start)
    sides = high, at(low, 1), at(high, 1), cells[2], cells[3]
    call(this.along.faces, sides + (at(scratch.flux_along, start), fastest, n - is_last, given))


def _across(
    this: Sweep,
    scratch: Scratch,
    ring: Any,
    edges: Edges,
    high_below: Pointer,
    flux: Pointer,
    has_faces: bool,
    run: Run,
) -> None:
    """The edges of some cells of the ring's middle row, and the fluxes from the row below."""
    start, n, _, given = run
    cells, low, high = _shifted(ring, start + 2), at(edges.low, start), at(edges.high, start)
    _edges(this.across, cells, scratch.seen, low, high, run)
    if has_faces:
        fastest = at(blocks_like(scratch.tallies, ROW, _TALLIES).across, start)
        sides = at(high_below, start), low, high, cells[1], cells[2]
        call(this.across.faces, sides + (at(flux, start), fastest, n, given))


def _edges(way: Direction, cells: Any, seen: Any, low: Pointer, high: Pointer, run: Run) -> None:
    _, n, table, given = run
    if way.stencils and not (way.only_at and all_fluid(cells, way.only_at, n)):
        call(way.stencils, cells + (seen[0], n))
        cells = seen
    for number in range(way.num_edges):
        kernel, value = table[way.edges + 2 * number], ROW * table[way.edges + 2 * number + 1]
        edges = at(low, value), at(high, value), n, given
        call(kernel, _shifted(cells, value) + edges)


def _store(
    this: Sweep, arrays: Arrays, rows: Any, tallies: Pointer, tile: Tile, row: int, plane: int
) -> None:
    """``rows`` are the cells, and the fluxes along them, below and above."""
    strides, axes = this.grid.strides, this.grid.axes
    cell = tile.first * strides.cells + row * strides.rows + plane * strides.planes
    results = at(arrays.f, cell * this.grid.loader.num_eqn), at(arrays.sums, cell)
    scale = arrays.geometry[axes.cells], arrays.geometry[axes.rows]
    call(this.store, rows + results + (strides.cells, tallies, tile.width, scale, arrays.given))
    if this.across.faces:
        values = this.grid.loader.num_eqn
        fetch_ahead(at(arrays.f, (cell + strides.rows) * values), tile.width * values)


def report(table: Pointer, halo: Pointer, fluxes: Any, first: int, width: int, row: int) -> None:
    """A side that sets its own flux needs to know the one that f now has."""
    this, (along, below, above) = read_like(table, SWEEP), fluxes
    counts, values = this.grid.counts, this.grid.loader.num_eqn
    for place, flux, face, faces in (
        (this.along.lower_side * (first == 0), along, row, 1),
        (this.along.upper_side * (first + width == counts.cells), at(along, width), row, 1),
        (this.across.lower_side * (row == 0), below, first, width),
        (this.across.upper_side * (row == counts.rows - 1), above, first, width),
    ):
        for i in range(faces * values if place else 0):
            halo[place + face * values + i] = flux[(1 + i % values) * ROW + i // values]


def _spread(rows: Pointer, count: int, lanes: int) -> None:
    """Each row's first value, to all its lanes."""
    for k in range(count):
        first = rows[k * ROW]
        for i in range(lanes):
            rows[k * ROW + i] = first


def _shifted(rows: Any, lanes: int) -> Any:
    a, b, c, d, e = rows
    return at(a, lanes), at(b, lanes), at(c, lanes), at(d, lanes), at(e, lanes)
