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
from .rows import ROW, TILE, Layout, largest
from .tables import Table

#: ``(u, other, f, n, x, (y, z, a number), parameters, tally)``. ``other`` has values for each
#: cell, such as aux. ``tally`` has rows that keep a running maximum in each lane.
_PIECE = (REALS, REALS, REALS, types.intp, REALS, types.UniTuple(types.float64, 3), REALS, REALS)
_DRIVER = (types.intp[::1], VECTOR, VECTOR, VECTOR, types.float64)

#: The longest move that probes a source, as a share of a cell's own values.
FULL = 1e-4


class Points(NamedTuple):
    """The cells that a loop visits."""

    #: Their centres along each axis.
    lines: Sequence[Array]
    #: If the grid is mapped, each cell's coordinates, adjacent. The kernel's x then has them all.
    mapped: Array | None = None
    #: Those that it leaves out, with the cells' shape.
    solid: Any = None


class _Job(NamedTuple):
    """All that stays the same from call to call. Numba is slow to take in many arrays."""

    kernel: int = 0
    threads: int = 0
    tallies: int = 0
    cells: tuple[int, ...] = (0, 0, 0)
    #: How many coordinates x has for each cell, or 0 if it is one line for all rows.
    coordinates: int = 0
    #: Where each piece's first cell and length are listed, and how many there are.
    pieces: int = 0
    num_pieces: int = 0
    #: The addresses of x, y, z, the parameters, the threads' tallies and their maxima.
    arrays: tuple[int, ...] = (0,) * 6


_JOB = _Job()


class CellLoop:
    """Calls a kernel on each piece of each row. Returns the maximum of each of its tallies."""

    def __init__(self, kernel: Any, points: Points, given: Array, tallies: int) -> None:
        self._address, self._given, self._points = address_of(kernel, _PIECE), given, points
        self._lines = (*points.lines, np.zeros(1), np.zeros(1))[:3]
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
        (lines, mapped, solid), (x, y, z), table = self._points, self._lines, Table(_JOB)
        arrays = x if mapped is None else mapped, y, z, self._given, self._tally, self._maxima
        pieces = _pieces(len(x), len(y) * len(z), solid)
        job = _Job(
            *(self._address, threads, self._maxima.size, (len(x), len(y), len(z))),
            coordinates=0 if mapped is None else len(lines),
            pieces=table.add(pieces),
            num_pieces=len(pieces),
            arrays=tuple(array.ctypes.data for array in arrays),
        )
        self._job, self._threads = table.headed_by(job), threads


def _pieces(nx: int, rows: int, solid: Any) -> Any:
    """The runs of fluid cells within the tiles."""
    starts = (nx * np.arange(rows)[:, None] + np.arange(0, nx, TILE)).ravel()
    if solid is not None:
        solid = solid.ravel("F")
        starts = np.union1d(starts, 1 + np.flatnonzero(solid[1:] != solid[:-1]))
    pieces = np.column_stack([starts, np.diff(starts, append=nx * rows)])
    return pieces if solid is None else pieces[~solid[starts]]


def _drive(table: Any, u: Array, other: Array, f: Array, number: float) -> None:
    kernel, threads, tallies, (nx, ny, nz), coordinates, pieces, count, arrays = read_like(
        start_of(table), _JOB
    )
    x, y, z, given, tally, maxima = arrays
    num_eqn, num_other, rows = u.size // (nx * ny * nz), other.size // (nx * ny * nz), tallies * ROW
    for thread in prange(threads):
        own = at(reals_at(tally), thread * rows)
        for i in range(rows):
            own[i] = 0.0
        for piece in range(thread * count // threads, (thread + 1) * count // threads):
            cell, n = table[pieces + 2 * piece], table[pieces + 2 * piece + 1]
            row, first = cell // nx, cell * coordinates if coordinates else cell % nx
            place = reals_at(y)[row % ny], reals_at(z)[row // ny], number
            state, rate = at(start_of(u), cell * num_eqn), at(start_of(f), cell * num_eqn)
            values = state, at(start_of(other), cell * num_other), rate, n
            call(kernel, values + (at(reals_at(x), first), place, reals_at(given), own))
    for k in range(tallies):
        most = 0.0
        for index in range(threads):
            found = largest(at(reals_at(tally), index * rows + k * ROW), min(TILE, nx))
            most = greater(found, most) + 0.0 * found
        reals_at(maxima)[k] = most


def source_loop(source: Any, layout: Layout, points: Points, pattern: Any) -> Any:
    """Adds ``source(q, aux, p, x, t)`` to f. Tallies each component's size, then its source's."""
    num_eqn, num_aux, _ = layout
    rate_at = _rate(source, num_eqn, points)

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
            rate = rate_at(q, read(at(aux, i * num_aux), 1, num_aux), p, x, i, rest)
            write(place, 1, plus(read(place, 1, num_eqn), rate))
            _keep_largest(at(tally, i), q + rate)

    return add_source


def given_rate(q: Vector, increment: Vector, p: Any, x: Vector, factor: float) -> Vector:
    """A source whose values are given in place of aux, and are scaled in place of using t."""
    return scaled(factor, increment)


def sensitivity_loop(source: Any, layout: Layout, points: Points, pattern: Any) -> Any:
    """Tallies how much each component's source changes when each component moves.

    The parameters begin with where those moves start, and then their lengths. A move that starts
    away from q is scaled by the cell's fullness, and the change is scaled back.
    """
    num_eqn, num_aux, _ = layout
    rate_at = _rate(source, num_eqn, points)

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
                after = rate_at(plus_at(q, moved, share * moves[moved]), medium, p, x, i, rest)
                change = minus(after, rate_at(q, medium, p, x, i, rest))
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


def _rate(source: Any, num_eqn: int, points: Points) -> Any:
    guarded = or_else(lambda q, aux, p, x, t: floats(source(q, aux, p, x, t)), (nan,) * num_eqn)
    num_dim, is_mapped = len(points.lines), points.mapped is not None

    def rate_at(q: Vector, aux: Vector, p: Any, x: Pointer, i: int, rest: Vector) -> Vector:
        if is_mapped:
            return guarded((q, aux, p, read(at(x, i * num_dim), 1, num_dim), rest[2]))
        return guarded((q, aux, p, (x[i], rest[0], rest[1])[:num_dim], rest[2]))

    return rate_at


def _keep_largest(lanes: Pointer, values: Vector) -> None:
    """A value that is not finite leaves NaN for good."""
    for k in range(len(values)):
        lanes[k * ROW] = greater(abs(values[k]), lanes[k * ROW]) + 0.0 * values[k]
