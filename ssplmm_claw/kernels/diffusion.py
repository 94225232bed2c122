"""The divergence of a flux that depends on gradients, by second-order differences.

Across a face, a gradient is the two cells' difference; along it, the mean of their centred
differences. The sweep's driver runs this as one more pass. It stacks the variables of some rows
and of their neighbours, a constant distance apart, so that the loop over a row vectorises.

A wall passes only the components that it reverses. Mirrored ghost cells alone would not see to
that, where the flux has mixed derivatives.
"""

from collections.abc import Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numba import types

from .._jit import address_of, compiled
from .._jit.pointers import REALS, Pointer, at, call, no_overlap, read, read_like, write
from .._jit.tuples import (
    Vector,
    dot,
    either,
    floats,
    greater,
    minus,
    or_else,
    plus,
    replaced,
    scaled,
)
from .._types import Array, Function
from . import sweep
from .ghost_cells import WALL, Axis
from .loading import Sources, load_row
from .parameters import Parameters
from .plan import BOX, Table
from .rows import ROW, Layout, aligned, largest
from .scheme import plan_of_a_pass

_ROWS = 14  # in a stack, without the two around them
#: ``(cells, their place in the stack, tallies, n, parameters)``
_PREPARE = (REALS, REALS, REALS, types.intp, REALS)
#: ``(a row in the stack, f, checks, n, inverse widths and what walls pass, parameters)``
_ADD = (REALS, REALS, REALS, types.intp, REALS, REALS)


class _Plan(NamedTuple):
    common: sweep.Plan = sweep.PLAN
    #: The addresses of the two row kernels.
    prepare: int = 0
    add: int = 0
    num_dim: int = 0
    #: The size of a row in the stack: variables, aux, and 0 behind a wall or else 1.
    row: int = 0
    #: The cells between these are behind no wall.
    below: sweep.Extents = sweep.Extents()
    above: sweep.Extents = sweep.Extents()


_PLAN = _Plan()


class Divergence:
    """``law`` has the fields of ``equations.diffusion.DiffusionLaw``."""

    def __init__(
        self,
        law: Any,
        layout: Layout,
        grid: tuple[Sequence[int], Sequence[float]],
        parameters: Parameters,
    ) -> None:
        self._num_cells, widths = grid
        self._layout, self._given, self._scale = layout, parameters.values, 1.0 / np.array(widths)
        self._row = (law.size + layout.num_aux + 1) * ROW
        self._kernels = (
            address_of(_prepare_loop(law, layout, parameters.pattern), _PREPARE),
            address_of(_add_loop(law, layout, len(widths), parameters.pattern), _ADD),
        )
        self._arrangement: object = None

    def add(self, q: Array, aux: Array, f: Array) -> list[float]:
        """Returns the greatest diffusivity, or NaN if it or f is not finite; and the most by which
        one is negative. The first layer of ghost cells counts.
        """
        most = self._sweep(q, aux, f, self._table, self._numbers, self._given, self._scratch)
        return [most, max(self._deficits.tolist())]

    def arrange(self, sources: Sources, axes: Sequence[Axis], threads: int) -> None:
        """Say where the cells lie, what the block's sides are, and how many threads there are."""
        if (sources, axes, threads) == self._arrangement:
            return
        table, num_dim, (num_eqn, num_aux, _) = Table(_PLAN), len(self._scale), self._layout
        below = [-2 + (axis.lower == WALL) for axis in axes] + [-1, -1]
        above = [n + (a.upper != WALL) for n, a in zip(self._num_cells, axes, strict=True)] + [1, 1]
        passed = [k in axis.reflected for axis in axes for k in range(num_eqn)]
        self._numbers = np.concatenate([self._scale, passed])
        stack = self._row * (_ROWS + 2 if num_dim > 1 else 1) * (3 if num_dim > 2 else 1)
        block = ROW * (1 + ((3 + num_eqn + num_aux) * ROW + stack) // (sweep.BLOCKS * ROW))
        common = plan_of_a_pass(table, sources, (0, 1, 2), self._num_cells, threads)._replace(
            block=block, sweep_box=address_of(_diffuse_box, sweep.BOX_SIGNATURE)
        )
        walls = sweep.Extents(*below[:3]), sweep.Extents(*above[:3])
        self._table = table.headed_by(_Plan(common, *self._kernels, num_dim, self._row, *walls))
        self._scratch = aligned(common.threads * sweep.BLOCKS * block)
        self._deficits = self._scratch[1 :: sweep.BLOCKS * block]
        self._sweep = compiled(sweep.sweep, sweep.SIGNATURE, threads > 1)
        self._arrangement = sources, axes, threads


def _diffuse_box(arrays: Any, table: Pointer, work: Pointer, own: Pointer) -> None:
    """One thread's share. Its two results go to the start of its scratch."""
    plan, prepare, add, num_dim, size, below, above = read_like(table, _PLAN)
    (q, aux, f, scale, given), box = arrays, read_like(own, BOX)
    checks, cells, strides = at(work, 2 * ROW), at(work, 3 * ROW), plan.f_strides
    stack = at(cells, (plan.loader.num_eqn + plan.loader.num_aux) * ROW)
    in_y, in_z = int(num_dim > 1), int(num_dim > 2)
    for i in range(3 * ROW):
        work[i] = 0.0
    for tile in range(box.first_tile, box.end_tile):
        first, width = sweep.tile_of(plan, tile)
        for plane in range(box.first_plane, box.end_plane):
            for bottom in range(box.bottom, box.top, _ROWS):
                rows = min(_ROWS, box.top - bottom)
                for k in range(1 + 2 * in_z):
                    for j in range(rows + 2 * in_y):
                        y, z = bottom + j - in_y, plane + k - in_z
                        load_row(plan.loader, table, q, aux, cells, first, width, y, z)
                        row = at(stack, (k * (_ROWS + 2) + j) * size)
                        call(prepare, (at(cells, 2), row, work, width + 2, given))
                        is_open = below.rows < y < above.rows and below.planes < z < above.planes
                        for i in range(width + 2):
                            x = first + i - 1
                            row[size - ROW + i] = is_open & (below.cells < x) & (x < above.cells)
                for j in range(rows):
                    row = at(stack, (in_z * (_ROWS + 2) + j + in_y) * size + 1)
                    start = first * strides.cells + (bottom + j) * strides.rows
                    rate = at(f, start + plane * strides.planes)
                    call(add, (row, rate, checks, width, scale, given))
    work[0], work[1] = largest(work, ROW) + largest(checks, ROW), largest(at(work, ROW), ROW)


def _prepare_loop(law: Any, layout: Layout, pattern: Any) -> Function:
    (num_eqn, num_aux, _), variables, diffusivity = layout, law.variables, law.diffusivity

    def of_cell(q: Vector, aux: Vector, p: Any) -> Vector:
        return floats(variables(q, aux, p) + (diffusivity(q, aux, p),))

    guarded = or_else(of_cell, (nan,) * (law.size + 1))

    def prepare_row(cells: Pointer, row: Pointer, tally: Pointer, n: int, given: Pointer) -> None:
        no_overlap()
        p = read_like(given, pattern)
        for i in range(n):
            aux = read(at(cells, num_eqn * ROW + i), ROW, num_aux)
            found = guarded((read(at(cells, i), ROW, num_eqn), aux, p))
            write(at(row, i), ROW, found[:-1] + aux)
            tally[i] = greater(found[-1], tally[i]) + 0.0 * found[-1]
            tally[ROW + i] = greater(-found[-1], tally[ROW + i])

    return prepare_row


def _add_loop(law: Any, layout: Layout, num_dim: int, pattern: Any) -> Function:
    (num_eqn, num_aux, _), size, face_flux = layout, law.size, law.face_flux
    row = (size + num_aux + 1) * ROW
    # An axis that the grid lacks has no distance, and drops out at compile time.
    x, y, z = (1, row, row * (_ROWS + 2))[:num_dim] + (0,) * (3 - num_dim)
    guarded = or_else(lambda *face: floats(face_flux(*face)), (nan,) * num_eqn)

    def centred(cell: Pointer, distance: int) -> Vector:
        return minus(read(at(cell, distance), ROW, size), read(at(cell, -distance), ROW, size))

    def derivative(left: Pointer, right: Pointer, distance: int, is_across: bool) -> Vector:
        along = scaled(0.25, plus(centred(left, distance), centred(right, distance)))
        return either(is_across, minus(read(right, ROW, size), read(left, ROW, size)), along)

    def through(
        left: Pointer, right: Pointer, p: Any, axis: int, scale: Vector, passed: Vector
    ) -> Vector:
        gradient = (
            scaled(scale[0], derivative(left, right, x, axis == 0)),
            scaled(scale[1], derivative(left, right, y, axis == 1)),
            scaled(scale[2], derivative(left, right, z, axis == 2)),
        )[:num_dim]
        aux_l = read(at(left, size * ROW), ROW, num_aux)
        aux = scaled(0.5, plus(aux_l, read(at(right, size * ROW), ROW, num_aux)))
        w_l, w_r = read(left, ROW, size), read(right, ROW, size)
        flux = guarded((w_l, w_r, gradient, aux, p, axis, scale[axis]))
        is_open = left[row - ROW] * right[row - ROW]
        for k in range(num_eqn):
            flux = replaced(flux, k, flux[k] * greater(is_open, passed[k]))
        return flux

    def gain(cell: Pointer, distance: int, p: Any, axis: Any, numbers: Pointer) -> Vector:
        scale = (read(numbers, 1, num_dim) + (0.0, 0.0))[:3]
        rest = p, axis, scale, read(at(numbers, num_dim + axis * num_eqn), 1, num_eqn)
        above = through(cell, at(cell, distance), *rest)
        return minus(above, through(at(cell, -distance), cell, *rest))

    def add_row(
        cells: Pointer, f: Pointer, check: Pointer, n: int, scale: Pointer, given: Pointer
    ) -> None:
        no_overlap()
        p = read_like(given, pattern)
        for i in range(n):
            cell, rate = at(cells, i), read(at(f, i * num_eqn), 1, num_eqn)
            rate = plus(rate, scaled(scale[0], gain(cell, x, p, np.intp(0), scale)))
            if y:
                rate = plus(rate, scaled(scale[1], gain(cell, y, p, np.intp(1), scale)))
            if z:
                rate = plus(rate, scaled(scale[2], gain(cell, z, p, np.intp(2), scale)))
            write(at(f, i * num_eqn), 1, rate)
            check[i] += dot(scaled(0.0, rate), rate)

    return add_row
