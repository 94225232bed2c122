"""The divergence of a flux that depends on gradients, by second-order differences.

Across a face, a gradient comes from the two cells' difference; along it, from the mean of their
centred differences. Where the cells have shapes, the same differences of their centres give the
directions. This is one more pass. It stacks the variables of some rows and of their neighbours, a
constant distance apart, so that the loop over a row vectorises.
"""

from math import nan
from typing import Any, NamedTuple

import numpy as np
from numba import types

from .._jit import address_of, compiled
from .._jit.pointers import (
    REALS,
    Pointer,
    at,
    blocks_like,
    call,
    no_overlap,
    read,
    read_like,
    write,
)
from .._jit.tuples import (
    Vector,
    dot,
    either,
    filled,
    floats,
    greater,
    lesser,
    minus,
    or_else,
    plus,
    scaled,
)
from .._types import Array, Function
from . import passes
from .ghost_cells import CellMap
from .gradients import CLOSED, OPEN, gradients
from .loading import Arrays, load_row
from .parameters import Parameters
from .passes import BOX, PASS, Pass, tile_of
from .rows import ABSENT, ROW, Layout, aligned, count_of, largest
from .shapes import Shape
from .tables import Table

_ROWS = 14  # in a stack, without the two around them
#: ``(cells, their place in the stack, tallies, n, parameters)``
_PREPARE = (REALS, REALS, REALS, types.intp, REALS)
#: ``(a row in the stack, f, checks, n, inverse widths, parameters)``
_ADD = (REALS, REALS, REALS, types.intp, REALS, REALS)


class _Head(NamedTuple):
    grid: Pass = PASS
    #: The addresses of the two row kernels.
    prepare: int = 0
    add: int = 0
    num_dim: int = 0
    #: The size of a row in the stack: variables, aux and geometry.
    row: int = 0


class _Tallies(NamedTuple):
    diffusivities: Pointer = 0
    deficits: Pointer = 0
    checks: Pointer = 0


_HEAD, _TALLIES = _Head(), _Tallies()
_NUM_TALLIES = count_of(_TALLIES)


class Divergence:
    """``law`` has the fields of ``equations.diffusion.DiffusionLaw``. The cells' kinds are those of
    ``gradients``.
    """

    def __init__(self, law: Any, layout: Layout, shape: Shape, parameters: Parameters) -> None:
        self._layout, self._shape, self._given = layout, shape, parameters.values
        self._row = (law.size + layout.num_aux + shape.size) * ROW
        self._kernels = (
            address_of(_prepare_loop(law, layout, shape, parameters.pattern), _PREPARE),
            address_of(_add_loop(law, layout, shape, parameters.pattern), _ADD),
        )
        self._arrangement: object = None

    def arrange(self, cell_map: CellMap, threads: int) -> None:
        """Say where the cells lie, and how many threads there are."""
        if (cell_map, threads) == self._arrangement:
            return
        table, layout, shape = Table(_HEAD), self._layout, self._shape
        stack = (
            self._row * (_ROWS + 2 if shape.num_dim > 1 else 1) * (3 if shape.num_dim > 2 else 1)
        )
        grid = passes.pass_over(cell_map, layout, shape.size, (0, 1, 2), threads, table)._replace(
            kernel=address_of(_diffuse_box, passes.BOX_SIGNATURE),
            scratch=(_NUM_TALLIES + layout.values + shape.size) * ROW + stack,
        )
        self._table = table.headed_by(_Head(grid, *self._kernels, shape.num_dim, self._row))
        self._scratch = aligned(grid.threads * grid.scratch)
        self._run = compiled(passes.run, passes.SIGNATURE, threads > 1)
        self._arrangement = cell_map, threads

    def add(
        self, q: Array, aux: Array, halo: Array, geometry: Array, f: Array
    ) -> tuple[float, float]:
        """Returns the greatest diffusivity, or NaN if it or f is not finite; and the most by which
        one is negative. The first layer of ghost cells counts.
        """
        return self._run(q, aux, halo, geometry, self._given, f, self._table, self._scratch)


def _diffuse_box(arrays: Arrays, table: Pointer, work: Pointer, own: Pointer) -> None:
    (grid, prepare, add, num_dim, size), box = read_like(table, _HEAD), read_like(own, BOX)
    loader, strides, tallies = grid.loader, grid.strides, blocks_like(work, ROW, _TALLIES)
    cells = at(work, _NUM_TALLIES * ROW)
    stack = at(cells, (loader.num_eqn + loader.num_aux + loader.num_geometry) * ROW)
    in_y, in_z = int(num_dim > 1), int(num_dim > 2)
    for i in range(_NUM_TALLIES * ROW):
        work[i] = 0.0
    for number in range(box.first_tile, box.end_tile):
        tile = tile_of(grid, number)
        for plane in range(box.first_plane, box.end_plane):
            for bottom in range(box.bottom, box.top, _ROWS):
                rows = min(_ROWS, box.top - bottom)
                for k in range(1 + 2 * in_z):
                    for j in range(rows + 2 * in_y):
                        load_row(
                            loader, table, arrays, cells, tile, bottom + j - in_y, plane + k - in_z
                        )
                        row = at(stack, (k * (_ROWS + 2) + j) * size)
                        call(prepare, (at(cells, 2), row, work, tile.width + 2, arrays.given))
                for j in range(rows):
                    row = at(stack, (in_z * (_ROWS + 2) + j + in_y) * size + 1)
                    cell = tile.first + (bottom + j) * strides.rows + plane * strides.planes
                    f = at(arrays.f, cell * loader.num_eqn)
                    call(add, (row, f, tallies.checks, tile.width, arrays.geometry, arrays.given))
    most = largest(tallies.diffusivities, ROW) + largest(tallies.checks, ROW)
    work[0], work[1] = most, largest(tallies.deficits, ROW)


def _prepare_loop(law: Any, layout: Layout, shape: Shape, pattern: Any) -> Function:
    (num_eqn, num_aux, _), variables, diffusivity = layout, law.variables, law.diffusivity
    rest = num_aux + shape.size

    def of_cell(q: Vector, aux: Vector, p: Any) -> Vector:
        return floats(variables(q, aux, p) + (diffusivity(q, aux, p),))

    guarded = or_else(of_cell, (nan,) * (law.size + 1))

    def prepare_row(cells: Pointer, row: Pointer, tally: Pointer, n: int, given: Pointer) -> None:
        no_overlap()
        p = read_like(given, pattern)
        for i in range(n):
            others = read(at(cells, num_eqn * ROW + i), ROW, rest)
            found = guarded((read(at(cells, i), ROW, num_eqn), others[:num_aux], p))
            found = either(others[num_aux] == CLOSED, filled(found, 0.0), found)
            write(at(row, i), ROW, found[:-1] + others)
            tally[i] = greater(found[-1], tally[i]) + 0.0 * found[-1]
            tally[ROW + i] = greater(-found[-1], tally[ROW + i])

    return prepare_row


def _add_loop(law: Any, layout: Layout, shape: Shape, pattern: Any) -> Function:
    num_eqn, num_dim, has_areas = layout.num_eqn, shape.num_dim, shape.has_areas
    row = (law.size + layout.num_aux + shape.size) * ROW
    distances = (1, row, row * (_ROWS + 2))[:num_dim]
    cell_at = shape.reader(law.size + layout.num_aux, 0)
    x, y, z = [_gain(law, layout, shape, distances, axis) for axis in range(num_dim)] + [ABSENT] * (
        3 - num_dim
    )
    in_y, in_z = num_dim > 1, num_dim > 2

    def add_row(
        cells: Pointer, f: Pointer, check: Pointer, n: int, scale: Pointer, given: Pointer
    ) -> None:
        no_overlap()
        p, scales = read_like(given, pattern), read(scale, 1, num_dim)
        for i in range(n):
            cell = at(cells, i)
            gain, own = x(cell, scales, p), cell_at(cell)
            if in_y:
                gain = plus(gain, y(cell, scales, p))
            if in_z:
                gain = plus(gain, z(cell, scales, p))
            if has_areas:
                gain = scaled(own.inverse_volume, gain)
            rate = read(at(f, i * num_eqn), 1, num_eqn)
            rate = either(own.kind == OPEN, plus(rate, gain), rate)
            write(at(f, i * num_eqn), 1, rate)
            check[i] += dot(scaled(0.0, rate), rate)

    return add_row


def _gain(
    law: Any, layout: Layout, shape: Shape, distances: tuple[int, ...], axis: int
) -> Function:
    """Makes what a cell gains through its two faces along one axis."""
    (num_eqn, num_aux, _), size, distance = layout, law.size, distances[axis]
    cell_at, mirror = shape.reader(size + num_aux, axis), shape.mirrors[axis]
    at_face = gradients(law, shape, size + num_aux, distances, axis)
    is_curved, is_pushed = shape.has_normals, shape.has_push
    face_flux = law.oblique_flux if is_curved else law.face_flux
    (widening, hoop_force), share = law.widening or (ABSENT, ABSENT), 0.5 / shape.num_dim
    guarded = or_else(lambda *face: floats(face_flux(*face)), (nan,) * num_eqn)

    def through(left: Pointer, right: Pointer, scales: Vector, p: Any) -> Any:
        w_l, w_r, gradient, scale = at_face(left, right, scales)
        a, b, aux_l = cell_at(left), cell_at(right), read(at(left, size * ROW), ROW, num_aux)
        aux = scaled(0.5, plus(aux_l, read(at(right, size * ROW), ROW, num_aux)))
        if is_curved:
            flux = guarded((w_l, w_r, gradient, aux, p, b.normal, scale))
        else:
            flux = guarded((w_l, w_r, gradient, aux, p, np.intp(axis), scale))
        if is_pushed:
            first, second = w_l + a.push, w_r + b.push  # a ghost cell has no push of its own
            sides = either(a.kind == OPEN, first, second), either(b.kind == OPEN, second, first)
            flux = plus(flux, widening(sides[0], sides[1], b.normal, p))
        # A wall passes only the components that it reverses. Mirrored ghost cells alone would not
        # see to that, where the flux has mixed derivatives.
        kind = lesser(a.kind, b.kind)
        flux = either(kind == OPEN, flux, scaled(0.5, minus(flux, mirror(flux, b.normal))))
        return either(kind == CLOSED, filled(flux, 0.0), scaled(b.area, flux)), gradient, kind

    def gain(cell: Pointer, scales: Vector, p: Any) -> Vector:
        above, upper, kind_above = through(cell, at(cell, distance), scales, p)
        below, lower, kind_below = through(at(cell, -distance), cell, scales, p)
        total = scaled(scales[axis], minus(above, below))
        if is_pushed:  # the mean over all the cell's faces
            own, w = cell_at(cell), read(cell, ROW, size)
            force = hoop_force(w + own.push, upper, kind_above != CLOSED, p)
            force = plus(force, hoop_force(w + own.push, lower, kind_below != CLOSED, p))
            total = plus(total, scaled(share / own.inverse_volume, force))
        return total

    return gain
