"""The parts of ``cone`` that every step needs. On arrays this small, NumPy's overhead is all."""

import numpy as np
from numba import types
from numpy.typing import NDArray

from .._jit import VECTOR
from .._types import Array

#: In the order conditions, relative to the basis at the new time.
RESIDUAL = 2e-14

_MOST_NEWTON_STEPS = 12
_REAL, _MATRIX = types.float64, types.float64[:, ::1]

FILL_COLUMNS = (VECTOR, _REAL, _MATRIX, _MATRIX)
FILL_BASIS = (_REAL, _REAL, _MATRIX)
EXIT_THROUGH = (_MATRIX, types.intp[::1], _REAL, _REAL, _MATRIX, _MATRIX, VECTOR)


def _chebyshev(x: float, scale: float, basis: Array) -> None:
    basis[0, 0], basis[0, 1], basis[1, 0], basis[1, 1] = 1.0, x, 0.0, scale
    for n in range(2, basis.shape[1]):
        basis[0, n] = 2.0 * x * basis[0, n - 1] - basis[0, n - 2]
        basis[1, n] = 2.0 * (scale * basis[0, n - 1] + x * basis[1, n - 1]) - basis[1, n - 2]


def fill_basis(h: float, scale: float, basis: Array) -> None:
    """Two rows: the basis a time h after the newest state, and its derivative in time."""
    _chebyshev(1.0 + h * scale, scale, basis)


def fill_columns(past: Array, mu: float, basis: Array, columns: Array) -> float:
    """Returns the scale that maps the past onto [-1, 1]."""
    span = time = 0.0
    for j in range(past.size):
        span += past[j]
    for j in range(past.size + 1):
        _chebyshev(2.0 * time / span - 1.0, 2.0 / span, basis)
        for n in range(columns.shape[0]):
            columns[n, j] = basis[0, n]
            columns[n, past.size + 1 + j] = basis[0, n] + mu * basis[1, n]
        time += past[min(j, past.size - 1)]
    return 2.0 / span


def exit_through(
    columns: Array,
    support: NDArray[np.intp],
    guess: float,
    scale: float,
    basis: Array,
    work: Array,
    weights: Array,
) -> float:
    """The step that leaves the cone through the face ``support``, or 0 if it leaves elsewhere.

    ``work`` has two square halves, and ``weights`` comes as zeros.
    """
    size = columns.shape[0]
    face = size - 1
    # With the tangent as last column, the inverse's last row is the face's outward normal.
    _chebyshev(1.0 + guess * scale, scale, basis)
    for n in range(size):
        for j in range(size):
            work[n, j] = columns[n, support[j]] if j < face else basis[1, n]
            work[n, size + j] = 1.0 if j == n else 0.0
    _eliminate(work)
    for j in range(columns.shape[1]):
        height = 0.0
        for n in range(size):
            height += work[face, size + n] * columns[n, j]
        if not height <= 1e-11 * guess:
            return 0.0

    h = guess
    for _ in range(_MOST_NEWTON_STEPS):
        correction = _solved(work, face, basis, 0) / _solved(work, face, basis, 1)
        h -= correction
        if not 0.0 < h < 4.0 * guess:
            return 0.0
        _chebyshev(1.0 + h * scale, scale, basis)
        if abs(correction) < 1e-8 * h:  # the next one would be round-off
            break

    for j in range(face):
        weights[support[j]] = _solved(work, j, basis, 0)
        if not weights[support[j]] >= 0.0:
            return 0.0
    square = 0.0
    for n in range(size):
        residual = -basis[0, n]
        for j in range(face):
            residual += columns[n, support[j]] * weights[support[j]]
        square += residual * residual
    return h if square <= (RESIDUAL * basis[0, face]) ** 2 else 0.0


def _solved(work: Array, row: int, basis: Array, derivative: int) -> float:
    """One entry of the inverse times a row of the basis."""
    total = 0.0
    for n in range(work.shape[0]):
        total += work[row, work.shape[0] + n] * basis[derivative, n]
    return total


def _eliminate(work: Array) -> None:
    """Gauss–Jordan with pivoting. Numba's own inverse takes longer to compile than all else."""
    size = work.shape[0]
    for j in range(size):
        pivot = j
        for n in range(j + 1, size):
            if abs(work[n, j]) > abs(work[pivot, j]):
                pivot = n
        factor = 1.0 / work[pivot, j]
        for m in range(2 * size):
            scaled = factor * work[pivot, m]
            work[pivot, m] = work[j, m]
            work[j, m] = scaled
        for n in range(size):
            factor = 0.0 if n == j else work[n, j]
            for m in range(2 * size):
                work[n, m] -= factor * work[j, m]
