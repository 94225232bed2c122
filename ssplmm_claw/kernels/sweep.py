"""The sweep over the grid, shared by all equations.

A *pass* sees the grid as planes of rows. It takes the faces along each row, or those across
from row to row, or both; so 1D and 2D need one pass, and 3D two. A tile of a plane is swept
from the bottom up. Five rows of cells stay in a ring, and each new row completes one row of
fluxes and one of f, so the scratch stays in cache whatever the grid's size.
Lane ``i`` of an edge row belongs to the tile's cell ``i - 1``.
"""

from math import nan
from typing import Any

from numba import prange, types

from .._jit import VECTOR
from .._jit.pointers import REALS, Pointer, at, call, start_of
from .rows import GHOST, LANES, ROW, largest, whole_vectors

# Entries of ``plan``: sizes, and the addresses of the row kernels (0 for none).
NUM_EQN, NUM_AUX, BLOCK, TILES, THREADS = range(5)
LOAD, LOAD_AUX, LIMIT, ALONG, ACROSS, STORE, SWEEP_BOX = range(5, 12)
#: For the rows, the planes and the stack of planes: the number of cells, their distance in f,
#: and where in the plan their map begins. It gives each cell's place in q, the component that
#: changes sign, and its place in aux.
CELLS, F_STRIDE, MAP = 12, 15, 18
#: Where each thread's first and last tile, row and plane begin; how many kernels reconstruct; and
#: their addresses, along the rows and then across them.
BOXES, RECONSTRUCTIONS, RECONSTRUCT = range(21, 24)

# One thread's scratch, in blocks. The last holds rows of speeds and checks.
RING, LOW, HIGH, OTHER_HIGH, X_FLUX, Y_FLUX, OTHER_Y_FLUX, TALLY, BLOCKS = 0, *range(5, 13)
_X_SPEED, _Y_SPEED, _CHECK = 0, ROW, 2 * ROW
_FIRST_GHOST = LANES - 2  # puts the first cell with edges on a vector boundary

SIGNATURE = (VECTOR, VECTOR, VECTOR, types.intp[::1], VECTOR, VECTOR, VECTOR)
BOX_SIGNATURE = (
    types.UniTuple(REALS, 5),
    types.CPointer(types.intp),
    REALS,
    types.CPointer(types.intp),
)


def sweep(q: Any, aux: Any, f: Any, plan: Any, scale: Any, given: Any, scratch: Any) -> float:
    """One pass. Returns the CFL number of a unit step, or NaN if anything is not finite."""
    threads, size = plan[THREADS], BLOCKS * plan[BLOCK]
    for thread in prange(threads):
        arrays = start_of(q), start_of(aux), start_of(f), start_of(scale), start_of(given)
        # By address, since Numba compiles a parallel loop's body several times over.
        box = at(start_of(plan), plan[BOXES] + 6 * thread)
        call(plan[SWEEP_BOX], (arrays, start_of(plan), at(start_of(scratch), thread * size), box))
    fastest = 0.0
    for index in range(threads):
        result = scratch[index * size + TALLY * plan[BLOCK]]
        if result != result:
            return nan
        fastest = max(fastest, result)
    return fastest


def sweep_box(arrays: Any, plan: Pointer, work: Pointer, box: Pointer) -> None:
    """One thread's share."""
    scale, tally, fastest = arrays[3], at(work, TALLY * plan[BLOCK]), 0.0
    for tile in range(box[0], box[1]):
        first = tile * plan[CELLS] // plan[TILES]
        width = (tile + 1) * plan[CELLS] // plan[TILES] - first
        for i in range(3 * ROW):
            tally[i] = 0.0
        for plane in range(box[4], box[5]):
            _sweep_tile(arrays, plan, work, first, width, box[2], box[3], plane)
        along = scale[0] * largest(at(tally, _X_SPEED), width + 1)
        across = scale[1] * largest(at(tally, _Y_SPEED), width + 2)
        if largest(at(tally, _CHECK), width) != 0.0:
            fastest = nan
            break
        fastest = max(fastest, along, across)
    tally[0] = fastest


def _sweep_tile(
    arrays: Any,
    plan: Pointer,
    work: Pointer,
    first: int,
    width: int,
    bottom: int,
    top: int,
    plane: int,
) -> None:
    _, _, f, scale, given = arrays
    block = plan[BLOCK]
    a = at(work, RING * block + _FIRST_GHOST)
    b, c, d, e = at(a, block), at(a, 2 * block), at(a, 3 * block), at(a, 4 * block)
    low, high, other = at(work, LOW * block), at(work, HIGH * block), at(work, OTHER_HIGH * block)
    below, above = at(work, Y_FLUX * block), at(work, OTHER_Y_FLUX * block)
    flux, tally = at(work, X_FLUX * block), at(work, TALLY * block)

    # The faces across complete a row three turns after it is loaded.
    lag = GHOST if plan[ACROSS] else 0
    for loaded in range(bottom - lag, top + lag + (lag > 0)):
        j, row = loaded - lag, e
        if lag:
            a, b, c, d, e = b, c, d, e, a
            row = b
        if j < top:
            _load_row(arrays, plan, e, first, width, loaded, plane)
        if lag and bottom - 2 <= j < top:
            high, other = other, high
            stencil = at(a, 2), at(b, 2), at(c, 2), at(d, 2), at(e, 2)
            _edges(stencil, low, high, plan, 1, width, given)
            if j >= bottom - 1:
                below, above = above, below
                cells, speed = (at(b, 2), at(c, 2)), at(tally, _Y_SPEED)
                call(plan[ACROSS], (other, low, high) + cells + (above, speed, width + 2, given))
        inside = bottom <= j < top
        # SharpClaw's CFL number covers the first ghost row on either side.
        ghost = j == -1 or j == plan[CELLS + 1]
        if plan[ALONG] and (inside or ghost):
            stencil = row, at(row, 1), at(row, 2), at(row, 3), at(row, 4)
            _edges(stencil, low, other, plan, 0, width, given)
            edges, cells = (other, at(low, 1), at(other, 1)), (at(row, 2), at(row, 3))
            call(plan[ALONG], edges + cells + (flux, at(tally, _X_SPEED), width + 1, given))
        if inside:
            start = first * plan[F_STRIDE] + j * plan[F_STRIDE + 1] + plane * plan[F_STRIDE + 2]
            rows = at(row, GHOST), flux, at(below, 1), at(above, 1), at(f, start)
            call(plan[STORE], rows + (plan[F_STRIDE], at(tally, _CHECK), width, scale))


def _load_row(
    arrays: Any, plan: Pointer, cells: Pointer, first: int, width: int, row: int, plane: int
) -> None:
    num_eqn, along = plan[NUM_EQN], at(plan, plan[MAP] + 3 * first)
    in_plane = at(plan, plan[MAP + 1] + 3 * (row + GHOST))
    in_stack = at(plan, plan[MAP + 2] + 3 * (plane + GHOST))
    _load(plan[LOAD], at(arrays[0], in_plane[0] + in_stack[0]), along, cells, num_eqn, width)
    if plan[NUM_AUX]:
        aux, after_q = at(arrays[1], in_plane[2] + in_stack[2]), at(cells, num_eqn * ROW)
        _load(plan[LOAD_AUX], aux, at(along, 2), after_q, plan[NUM_AUX], width)
    for side in range(2 * GHOST):
        i = side if side < GHOST else side + width
        if along[3 * i + 1] >= 0:
            cells[along[3 * i + 1] * ROW + i] *= -1.0
    if in_plane[1] >= 0:
        for i in range(in_plane[1] * ROW, in_plane[1] * ROW + width + 2 * GHOST):
            cells[i] = -cells[i]


def _load(kernel: int, row: Pointer, places: Pointer, cells: Pointer, count: int, n: int) -> None:
    start = places[3 * GHOST]
    call(kernel, (at(row, start), places[3 * GHOST + 3] - start, at(cells, GHOST), n))
    for side in range(2 * GHOST):
        i = side if side < GHOST else side + n
        for value in range(count):
            cells[value * ROW + i] = row[places[3 * i] + value]


def _edges(
    stencil: Any, low: Pointer, high: Pointer, plan: Pointer, way: int, width: int, given: Pointer
) -> None:
    (a, b, c, d, e), lanes = stencil, whole_vectors(width + 2)
    kernels = at(plan, RECONSTRUCT + way * plan[RECONSTRUCTIONS])
    for component in range(plan[RECONSTRUCTIONS]):
        k = component * ROW
        rows = at(a, k), at(b, k), at(c, k), at(d, k), at(e, k), at(low, k), at(high, k)
        if kernels[component]:
            call(kernels[component], rows + (lanes, given))
    if plan[LIMIT]:
        call(plan[LIMIT], (c, low, high, lanes, given))
