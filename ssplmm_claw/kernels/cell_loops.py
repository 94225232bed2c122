"""Loops over the cells, for what needs no neighbours: source terms and friction."""

from collections.abc import Sequence
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np
from numba import prange, types

from .._jit import VECTOR, address_of, compiled
from .._jit.pointers import (
    REALS,
    Pointer,
    at,
    call,
    no_overlap,
    read,
    read_like,
    reals_at,
    start_of,
    write,
)
from .._jit.tuples import Vector, floats, greater, minus, or_else, plus, plus_at, scaled
from .._types import Array, Function
from .plan import Table
from .rows import ROW, TILE, Layout, largest

#: ``(u, other, f, n, x, (y, z, a number), parameters, tally)``. ``other`` has values for each
#: cell, such as aux. ``tally`` has rows that keep a running maximum in each lane.
_PIECE = (REALS, REALS, REALS, types.intp, REALS, types.UniTuple(types.float64, 3), REALS, REALS)
_DRIVER = (types.intp[::1], VECTOR, VECTOR, VECTOR, types.float64)

#: The longest move that probes a source, as a share of a cell's own values.
FULL = 1e-4


class _Job(NamedTuple):
    """All that stays the same from call to call. Numba is slow to take in many arrays."""

    kernel: int = 0
    threads: int = 0
    tallies: int = 0
    cells: tuple[int, ...] = (0, 0, 0)
    #: The addresses of x, y, z, the parameters, the threads' tallies and their maxima.
    arrays: tuple[int, ...] = (0,) * 6


_JOB = _Job()


class CellLoop:
    """Calls a kernel on each piece of each row. Returns the maximum of each of its tallies."""

    def __init__(self, kernel: Any, centres: Sequence[Array], given: Array, tallies: int) -> None:
        self._address, self._given = address_of(kernel, _PIECE), given
        self._centres = (*centres, np.zeros(1), np.zeros(1))[:3]
        self._maxima, self._threads = np.zeros(tallies), 0

    def __call__(
        self, u: Array, other: Array, f: Array, number: float, threads: int
    ) -> list[float]:
        if threads != self._threads:
            self._arrange(threads)
        self._drive(self._job, u, other, f, number)
        return self._maxima.tolist()

    def _arrange(self, threads: int) -> None:
        self._drive = compiled(_drive, _DRIVER, threads > 1)
        self._tally = np.zeros(threads * self._maxima.size * ROW)
        arrays = *self._centres, self._given, self._tally, self._maxima
        places = tuple(array.ctypes.data for array in arrays)
        job = _Job(self._address, threads, self._maxima.size, tuple(map(len, arrays[:3])), places)
        self._job, self._threads = Table(_JOB).headed_by(job), threads


def _drive(table: Any, u: Array, other: Array, f: Array, number: float) -> None:
    kernel, threads, tallies, (nx, ny, nz), places = read_like(start_of(table), _JOB)
    x, y, z, given, tally, maxima = places
    num_eqn, num_other = u.size // (nx * ny * nz), other.size // (nx * ny * nz)
    tiles, rows = -(-nx // TILE), tallies * ROW
    pieces = tiles * ny * nz
    for thread in prange(threads):
        own = at(reals_at(tally), thread * rows)
        for i in range(rows):
            own[i] = 0.0
        for piece in range(thread * pieces // threads, (thread + 1) * pieces // threads):
            row, first = piece // tiles, piece % tiles * TILE
            cell, place = row * nx + first, (reals_at(y)[row % ny], reals_at(z)[row // ny], number)
            state, rate = at(start_of(u), cell * num_eqn), at(start_of(f), cell * num_eqn)
            values = state, at(start_of(other), cell * num_other), rate, min(TILE, nx - first)
            call(kernel, values + (at(reals_at(x), first), place, reals_at(given), own))
    for k in range(tallies):
        most = 0.0
        for index in range(threads):
            found = largest(at(reals_at(tally), index * rows + k * ROW), min(TILE, nx))
            most = greater(found, most) + 0.0 * found
        reals_at(maxima)[k] = most


def source_loop(source: Any, layout: Layout, num_dim: int, pattern: Any) -> Any:
    """Adds ``source(q, aux, p, x, t)`` to f. Tallies each component's size, then its source's."""
    num_eqn, num_aux, _ = layout
    rate_at = _rate(source, num_eqn, num_dim)

    def add_source(
        u: Pointer,
        aux: Pointer,
        f: Pointer,
        n: int,
        x: Pointer,
        rest: Vector,
        given: Pointer,
        tally: Pointer,
    ) -> None:
        no_overlap()
        p = read_like(given, pattern)
        for i in range(n):
            q, place = read(at(u, i * num_eqn), 1, num_eqn), at(f, i * num_eqn)
            rate = rate_at(q, read(at(aux, i * num_aux), 1, num_aux), p, x[i], rest)
            write(place, 1, plus(read(place, 1, num_eqn), rate))
            _keep_largest(at(tally, i), q + rate)

    return add_source


def given_rate(q: Vector, increment: Vector, p: Any, x: Vector, factor: float) -> Vector:
    """A source whose values are given in place of aux, and are scaled in place of using t."""
    return scaled(factor, increment)


def sensitivity_loop(source: Any, layout: Layout, num_dim: int, pattern: Any) -> Any:
    """Tallies how much each component's source changes when each component moves.

    The parameters begin with where those moves start, and then their lengths. A move that starts
    away from q is scaled by the cell's fullness, and the change is scaled back.
    """
    num_eqn, num_aux, _ = layout
    rate_at = _rate(source, num_eqn, num_dim)

    def probe_source(
        u: Pointer,
        aux: Pointer,
        _: Pointer,
        n: int,
        x: Pointer,
        rest: Vector,
        given: Pointer,
        tally: Pointer,
    ) -> None:
        no_overlap()
        p, moves = read_like(at(given, 2 * num_eqn), pattern), at(given, num_eqn)
        for moved in range(num_eqn):
            for i in range(n):
                q = read(at(u, i * num_eqn), 1, num_eqn)
                medium = read(at(aux, i * num_aux), 1, num_aux)
                share = _fullness(q, moves) if given[moved] else 1.0
                q = plus_at(q, moved, share * given[moved])
                after = rate_at(plus_at(q, moved, share * moves[moved]), medium, p, x[i], rest)
                change = minus(after, rate_at(q, medium, p, x[i], rest))
                for k in range(num_eqn):
                    size, lane = abs(change[k]) / share, (moved * num_eqn + k) * ROW + i
                    tally[lane] = greater(size if size < inf else 0.0, tally[lane])

    return probe_source


def _fullness(q: Vector, moves: Pointer) -> float:
    """1, or less where all of q is small beside the moves, but not zero."""
    most = 0.0
    for k in range(len(q)):
        most = greater(FULL * abs(q[k]) / moves[k] if moves[k] else 0.0, most)
    return most if 0.0 < most < 1.0 else 1.0


def update_loop(update: Function, is_idle: Function, num_eqn: int, pattern: Any) -> Function:
    """Replaces each q by ``update(q, the cell's one other value, p, number)``.

    That must change nothing where ``is_idle(q)``. Such cells are left out at both ends of a piece.
    """

    def update_cells(
        u: Pointer,
        other: Pointer,
        _: Pointer,
        n: int,
        x: Pointer,
        rest: Vector,
        given: Pointer,
        tally: Pointer,
    ) -> None:
        no_overlap()
        p, first, end = read_like(given, pattern), 0, n
        while first < end and is_idle(read(at(u, first * num_eqn), 1, num_eqn)):
            first += 1
        while first < end and is_idle(read(at(u, (end - 1) * num_eqn), 1, num_eqn)):
            end -= 1
        for i in range(first, end):
            place = at(u, i * num_eqn)
            write(place, 1, update(read(place, 1, num_eqn), other[i], p, rest[2]))

    return update_cells


def _rate(source: Any, num_eqn: int, num_dim: int) -> Any:
    guarded = or_else(lambda q, aux, p, x, t: floats(source(q, aux, p, x, t)), (nan,) * num_eqn)

    def rate_at(q: Vector, aux: Vector, p: Any, x: float, rest: Vector) -> Vector:
        return guarded((q, aux, p, (x, rest[0], rest[1])[:num_dim], rest[2]))

    return rate_at


def _keep_largest(lanes: Pointer, values: Vector) -> None:
    """A value that is not finite leaves NaN for good."""
    for k in range(len(values)):
        lanes[k * ROW] = greater(abs(values[k]), lanes[k * ROW]) + 0.0 * values[k]
