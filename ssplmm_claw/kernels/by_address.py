"""The row kernel that calls one of Clawpack's Fortran Riemann solvers.

Such a routine may look at the neighbours of an interface. So it gets real lines of cells, laid
out as SharpClaw would, and the sweep runs its rows along each axis in turn.
"""

from typing import NamedTuple

import numpy as np

from .._jit.pointers import Pointer, at, call_fortran, pointer_to
from .._jit.tuples import greater
from .._types import Array
from .rows import ROW, TILE, Layout

_GHOST = 2
_CELLS = TILE + 2 * _GHOST + 1  # the second solve looks one cell further
# The table: addresses and flags as int64, then the routine's integers as int32, then its arrays.
_SOLVE, _TFLUCT, _HAS_AXIS, _CAPACITY = range(4)
_INTEGERS, _ARRAYS = 4, 8


class Routine(NamedTuple):
    address: int
    #: The address of the routine for the total fluctuation, or 0 for a second solve.
    tfluct: int
    num_waves: int


def table_for(routine: Routine, layout: Layout, axis: int, num_dim: int) -> Array:
    """What ``fortran_faces`` gets as its parameters."""
    num_eqn, num_aux, capacity = layout
    per_cell = (4 + routine.num_waves) * num_eqn + routine.num_waves + num_aux + 1
    table = np.zeros(_ARRAYS + per_cell * _CELLS)
    table.view(np.int64)[:_INTEGERS] = routine.address, routine.tfluct, num_dim > 1, capacity
    integers = axis + 1, TILE, num_eqn, routine.num_waves, num_aux, _GHOST, TILE
    table[_INTEGERS:_ARRAYS].view(np.int32)[:7] = integers
    return table


def fortran_faces(
    left: Pointer,
    right: Pointer,
    far: Pointer,
    before: Pointer,
    after: Pointer,
    flux: Pointer,
    fastest: Pointer,
    n: int,
    table: Pointer,
) -> None:
    header, sizes = pointer_to(np.int64, table), pointer_to(np.int32, at(table, _INTEGERS))
    num_eqn, num_waves, num_aux = np.intp(sizes[2]), np.intp(sizes[3]), np.intp(sizes[4])
    sizes[1] = sizes[6] = n - 1
    block = num_eqn * _CELLS
    low = at(table, _ARRAYS)
    high, waves = at(low, block), at(low, 4 * block)
    amdq, apdq = at(low, 2 * block), at(low, 3 * block)
    s = at(waves, num_waves * block)
    aux = at(s, num_waves * _CELLS)

    # Face i lies below cell i + _GHOST. Beyond the row's own faces, the edges are just harmless.
    for c in range(num_eqn):
        for i in range(n):
            low[(i + _GHOST) * num_eqn + c] = right[c * ROW + i]
            high[(i + _GHOST - 1) * num_eqn + c] = left[c * ROW + i]
        low[c] = low[num_eqn + c] = high[c] = left[c * ROW]
        for i in range(n + _GHOST, n + _GHOST + 2):
            low[i * num_eqn + c] = high[(i - 1) * num_eqn + c] = right[c * ROW + n - 1]
        high[(n + _GHOST - 1) * num_eqn + c] = far[c * ROW + n - 1]
    for c in range(num_aux):
        for i in range(n + _GHOST + 2):
            aux[i * num_aux + c] = after[(num_eqn + c) * ROW + i - _GHOST]

    _call(header[_SOLVE], header[_HAS_AXIS], sizes, (low, high, aux, aux, waves, s, amdq, apdq))
    for c in range(num_eqn):
        for i in range(n):
            flux[(1 + c) * ROW + i] = amdq[(i + _GHOST) * num_eqn + c]
            flux[(1 + num_eqn + c) * ROW + i] = -apdq[(i + _GHOST) * num_eqn + c]
    for i in range(n):
        flux[i] = 0.0
    for k in range(num_waves):
        for i in range(n):
            velocity = s[(i + _GHOST) * num_waves + k]
            if header[_CAPACITY] >= 0:
                velocity /= aux[(i + _GHOST - (velocity < 0.0)) * num_aux + header[_CAPACITY]]
            flux[i] = greater(abs(velocity), flux[i])
    for i in range(n):
        fastest[i] = greater(flux[i], fastest[i])

    if header[_TFLUCT]:
        _call(header[_TFLUCT], header[_HAS_AXIS], sizes, (low, high, aux, aux, amdq))
    else:  # each cell's low edge stands in for the high edge of the cell before
        inner = (high, at(low, num_eqn), aux, at(aux, num_aux), waves, s, amdq, apdq)
        _call(header[_SOLVE], header[_HAS_AXIS], sizes, inner)
    for c in range(num_eqn):
        for i in range(n - 1):
            j = (i + _GHOST) * num_eqn + c
            flux[(1 + num_eqn + c) * ROW + i] -= amdq[j] if header[_TFLUCT] else amdq[j] + apdq[j]


def _call(address: int, has_axis: int, sizes: Pointer, arrays: tuple[Pointer, ...]) -> None:
    counts = at(sizes, 1), at(sizes, 2), at(sizes, 3), at(sizes, 4), at(sizes, 5), at(sizes, 6)
    if has_axis:
        call_fortran(address, (sizes,) + counts + arrays)
    else:
        call_fortran(address, counts + arrays)
