"""Which lanes of a row need no work.

The sweep keeps its edges and fluxes from row to row. Where the last eight rows hold the same bits,
in all their values, those that it has are the ones that it would compute. So they are where all
eight are dry, or solid. Skipping such lanes changes no bit of f or of the CFL number.
In 1D, a tile whose cells are all alike needs just one flux.

A *mask* has a bit for each chunk of lanes.
"""

from math import inf

from .._jit.lanes import beyond, unlike
from .._jit.pointers import Pointer, at
from .rows import ROW

CHUNK = 8
EVERYWHERE = -1
#: The masks of the last rows, before there are any.
UNKNOWN = (EVERYWHERE,) * 7


def changes(row: Pointer, before: Pointer, values: int, cells: int, dry: float, fluid: int) -> int:
    """The mask of the lanes that read a cell that differs, a fluid one, and one whose q[0] is above
    ``dry``. The value ``fluid``, unless that is negative, is 0 in a solid cell.
    """
    active, walls = _exceeding(row, before, cells, dry) if dry > -inf else EVERYWHERE, 0
    if fluid >= 0:
        kinds, kinds_before = at(row, fluid * ROW), at(before, fluid * ROW)
        active &= _exceeding(kinds, kinds_before, cells, 0.0)
        walls = _differing(kinds, kinds_before, min(values, 1), cells)
    return walls | (active and active & _differing(row, before, values, cells))


def is_uniform(row: Pointer, values: int, cells: int) -> bool:
    """Whether all cells of a row hold the same bits. Then so do all its fluxes."""
    return row[0] == row[cells - 1] and not _differing(at(row, 1), row, values, cells - 1)


def all_fluid(rows: tuple[Pointer, ...], fluid: int, lanes: int) -> bool:
    """Of whole chunks. Such stencils need no mirror."""
    found = (1 << CHUNK) - 1
    for row in rows:
        for start in range(0, lanes, CHUNK):
            found &= beyond(at(row, fluid * ROW + start), 0.0, CHUNK)
    return found == (1 << CHUNK) - 1


def _exceeding(row: Pointer, before: Pointer, cells: int, level: float) -> int:
    mask = 0
    for chunk in range((cells + CHUNK - 1) // CHUNK):
        a, b = at(row, chunk * CHUNK), at(before, chunk * CHUNK)
        mask |= _readers(beyond(a, level, CHUNK) | beyond(b, level, CHUNK), chunk, cells)
    return mask


def _differing(row: Pointer, before: Pointer, values: int, cells: int) -> int:
    mask = 0
    for chunk in range((cells + CHUNK - 1) // CHUNK):
        a, b, found = at(row, chunk * CHUNK), at(before, chunk * CHUNK), 0
        for k in range(values):
            found |= unlike(at(a, k * ROW), at(b, k * ROW), CHUNK)
            if found & 1:
                break
        mask |= _readers(found, chunk, cells)
    return mask


def _readers(found: int, chunk: int, cells: int) -> int:
    """The mask of the lanes that read these cells of a chunk: a lane's own, and the next five."""
    found &= (1 << min(CHUNK, cells - chunk * CHUNK)) - 1
    return (2 * (found != 0) + (found & 0b11111 != 0)) << chunk >> 1


def any_of(masks: tuple[int, ...]) -> int:
    a, b, c, d, e, f, g = masks
    return a | b | c | d | e | f | g


def next_run(mask: int, start: int, lanes: int) -> tuple[int, int]:
    """The first and the end lane of the next chunks that are set. Empty if there are none."""
    while start < lanes and not mask >> start // CHUNK & 1:
        start += CHUNK
    end = start
    while end < lanes and mask >> end // CHUNK & 1:
        end += CHUNK
    return start, min(end, lanes)
