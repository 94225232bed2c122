"""The sweep over the grid, shared by all equations.

A tile is swept from the bottom up. Five rows of cells stay in a ring, and each new row completes
one row of y-fluxes and one row of f, so the scratch stays in cache whatever the grid's size.
Lane ``i`` of an edge row belongs to the tile's cell ``i - 1``.
"""

from math import nan
from typing import Any

from numba import prange, types
from numba.extending import register_jitable

from .._jit import VECTOR, inline
from .layout import normal_first
from .rows import GHOST, LANES, MARKS, MOST_COMPONENTS, ROW, Rows, as_integers, at, call, start_of

# Entries of ``plan``: sizes, then the addresses of the row kernels (0 for none), then for each
# thread its first and last tile and row, then the cell maps for x and y.
COMPONENTS, NUM_DIM, NX, NY, PITCH, TILES, THREADS, X_MAP, Y_MAP = range(9)
LOAD, LIMIT, FLUX, STORE, RECONSTRUCT = range(9, 14)
BLOCKS = RECONSTRUCT + MOST_COMPONENTS

# Entries of ``reals``: the inverse cell widths, then the parameters for x and for y.
PARAMETERS, PARAMETER_COUNT = 2, 5
REALS = PARAMETERS + 2 * PARAMETER_COUNT

# Offsets in one thread's scratch.
_STATE = MOST_COMPONENTS * ROW
_FLUXES = MARKS + ROW
_RING = LANES - 2  # puts the first cell with edges on a vector boundary
_LOW, _HIGH, _OTHER_HIGH = (LANES + (5 + k) * _STATE for k in range(3))
_X_FLUX, _Y_FLUX, _OTHER_Y_FLUX = (_OTHER_HIGH + _STATE + k * _FLUXES for k in range(3))
_X_SPEED, _Y_SPEED, _CHECK, _RESULT = (_OTHER_Y_FLUX + _FLUXES + k * ROW for k in range(4))
SCRATCH = _RESULT + 2 * LANES

SIGNATURE = (VECTOR, VECTOR, types.intp[::1], VECTOR, VECTOR)


def sweep(source: Any, f: Any, plan: Any, reals: Any, scratch: Any) -> float:
    """Fill ``f``, and return the CFL number of a unit step; NaN if anything is not finite."""
    threads = plan[THREADS]
    for thread in prange(threads):
        work = at(start_of(scratch), thread * SCRATCH)
        _sweep_block(start_of(source), start_of(f), start_of(plan), start_of(reals), work, thread)
    fastest = 0.0
    for index in range(threads):
        result = scratch[index * SCRATCH + _RESULT]
        if result != result:
            return nan
        fastest = max(fastest, result)
    return fastest


@register_jitable
def _sweep_block(source: Rows, f: Rows, plan: Any, reals: Rows, work: Rows, thread: int) -> None:
    block = at(plan, BLOCKS + 4 * thread)
    fastest = check = 0.0
    for tile in range(block[0], block[1]):
        first = tile * plan[NX] // plan[TILES]
        width = (tile + 1) * plan[NX] // plan[TILES] - first
        for i in range(3 * ROW):
            work[_X_SPEED + i] = 0.0
        if plan[NUM_DIM] == 1:
            cells = at(work, _RING)
            _load_row(source, plan, cells, first, width)
            _x_fluxes(cells, at(work, _HIGH), plan, reals, work, width)
            _store_row(cells, work, work, at(f, first * plan[COMPONENTS]), plan, reals, work, width)
        else:
            _sweep_tile(source, f, plan, reals, work, first, width, block[2], block[3])
            fastest = max(fastest, reals[1] * _largest(at(work, _Y_SPEED), width + 2))
        fastest = max(fastest, reals[0] * _largest(at(work, _X_SPEED), width + 1))
        if _any_nan(at(work, _CHECK), width):
            check = nan
    work[_RESULT] = fastest + check


@register_jitable
def _sweep_tile(
    source: Rows,
    f: Rows,
    plan: Any,
    reals: Rows,
    work: Rows,
    first: int,
    width: int,
    bottom: int,
    top: int,
) -> None:
    components, lanes = plan[COMPONENTS], _lanes(width)
    given = at(reals, PARAMETERS + PARAMETER_COUNT)
    a, b, c = at(work, _RING), at(work, _RING + _STATE), at(work, _RING + 2 * _STATE)
    d, e = at(work, _RING + 3 * _STATE), at(work, _RING + 4 * _STATE)
    low, high, previous_high = at(work, _LOW), at(work, _HIGH), at(work, _OTHER_HIGH)
    below, above = at(work, _Y_FLUX), at(work, _OTHER_Y_FLUX)

    for j in range(bottom - 1 - 4, top + 1):  # row j is c; the first four turns fill the ring
        a, b, c, d, e = b, c, d, e, a
        entry = at(plan, plan[Y_MAP] + 2 * (j + 2 + GHOST))
        _load_row(at(source, entry[0] * plan[PITCH]), plan, e, first, width)
        if entry[1] >= 0:
            for i in range(entry[1] * ROW, entry[1] * ROW + width + 2 * GHOST):
                e[i] = -e[i]
        if j < bottom - 1:
            continue

        high, previous_high = previous_high, high
        for component in range(components):
            k, to = component * ROW + 2, normal_first(component, components) * ROW
            rows = (at(a, k), at(b, k), at(c, k), at(d, k), at(e, k), at(low, to), at(high, to))
            call(plan[RECONSTRUCT + component], (*rows, lanes, given))
        if plan[LIMIT]:
            call(plan[LIMIT], (at(c, 2), 2 * ROW, low, high, lanes, given))
        if j < bottom:
            continue

        below, above = above, below
        call(plan[FLUX], (previous_high, low, high, above, at(work, _Y_SPEED), lanes, given))
        # SharpClaw's CFL number covers the first ghost row on either side.
        if j > bottom or j == 0:
            _x_fluxes(b, previous_high, plan, reals, work, width)
        if j > bottom:
            out = at(f, ((j - 1) * plan[NX] + first) * components)
            _store_row(b, at(below, 1), at(above, 1), out, plan, reals, work, width)
    if top == plan[NY]:
        _x_fluxes(c, previous_high, plan, reals, work, width)


@register_jitable
def _load_row(row: Rows, plan: Any, cells: Rows, first: int, width: int) -> None:
    components = plan[COMPONENTS]
    entries = at(plan, plan[X_MAP] + 2 * first)
    inside = at(row, entries[2 * GHOST] * components)
    call(plan[LOAD], (inside, at(cells, GHOST), width))
    for side in range(2 * GHOST):
        i = side if side < GHOST else side + width
        for component in range(components):
            value = row[entries[2 * i] * components + component]
            cells[component * ROW + i] = -value if component == entries[2 * i + 1] else value


@register_jitable
def _x_fluxes(cells: Rows, high: Rows, plan: Any, reals: Rows, work: Rows, width: int) -> None:
    lanes, given, low = _lanes(width), at(reals, PARAMETERS), at(work, _LOW)
    for component in range(plan[COMPONENTS]):
        if plan[RECONSTRUCT + component]:
            k = component * ROW
            q = at(cells, k)
            rows = (q, at(q, 1), at(q, 2), at(q, 3), at(q, 4), at(low, k), at(high, k))
            call(plan[RECONSTRUCT + component], (*rows, lanes, given))
    if plan[LIMIT]:
        call(plan[LIMIT], (at(cells, 2), ROW, low, high, lanes, given))
    flux, speed = at(work, _X_FLUX), at(work, _X_SPEED)
    call(plan[FLUX], (high, at(low, 1), at(high, 1), flux, speed, lanes, given))


@inline
def _store_row(
    cells: Rows, below: Rows, above: Rows, f: Rows, plan: Any, reals: Rows, work: Rows, width: int
) -> None:
    flux, check = at(work, _X_FLUX), at(work, _CHECK)
    call(plan[STORE], (at(cells, GHOST), flux, below, above, f, check, width, reals))


@inline
def _lanes(width: int) -> int:
    return (width + 2 + LANES - 1) // LANES * LANES


@register_jitable
def _largest(speeds: Rows, n: int) -> float:
    """Non-negative floats are ordered like their bits, and an integer maximum vectorises."""
    bits = as_integers(speeds)
    largest = 0
    for i in range(n):
        largest = max(largest, bits[i])
    bits[0] = largest
    return speeds[0]


@register_jitable
def _any_nan(values: Rows, n: int) -> bool:
    count = 0
    for i in range(n):
        count += values[i] != values[i]
    return count > 0
