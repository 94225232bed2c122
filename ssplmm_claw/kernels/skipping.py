"""Which lanes of a row need no work.

The sweep keeps its edges and fluxes from row to row. Where the last eight rows hold the same bits,
in q and in aux, those that it has are the ones that it would compute. So they are where all eight
are dry. Skipping such lanes changes no bit of f or of the CFL number, whatever the law.

A *mask* has a bit for each chunk of lanes.
"""

from .._jit.lanes import beyond, unlike
from .._jit.pointers import Pointer, at
from .rows import ROW

CHUNK = 8
_WINDOW = CHUNK + 8  # a lane's faces read its own cell and the next five
EVERYWHERE = -1
#: The masks of the last rows, before there are any.
UNKNOWN = (EVERYWHERE,) * 7


def changes(row: Pointer, before: Pointer, values: int, cells: int, dry: float) -> int:
    """The mask of where two rows differ, and the first value is above ``dry`` in either."""
    mask = 0
    for chunk in range((cells - 4 + CHUNK - 1) // CHUNK):
        a, b = at(row, chunk * CHUNK), at(before, chunk * CHUNK)
        read = (1 << min(CHUNK + 5, cells - chunk * CHUNK)) - 1
        if (beyond(a, dry, _WINDOW) | beyond(b, dry, _WINDOW)) & read:
            for k in range(values):
                if unlike(at(a, k * ROW), at(b, k * ROW), _WINDOW) & read:
                    mask |= 1 << chunk
                    break
    return mask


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
