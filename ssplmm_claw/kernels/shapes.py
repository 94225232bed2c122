"""What the kernels do about geometry: mirror at solid cells, turn into frames, weigh by areas.

With geometry, a row of cells holds further values after aux. A face's area and normal stand with
the cell above it. A plain Cartesian grid has none of this, and compiles none of it.
"""

from math import sqrt
from typing import Any, NamedTuple

from .._jit.pointers import Pointer, at, no_overlap, read, write
from .._jit.tuples import Vector, dot, either, filled, greater, minus, plus, scaled
from .._types import Function
from .rows import ROW, Layout, whole_vectors


class Cell(NamedTuple):
    """Its geometry, as seen along one axis."""

    #: 1 for fluid. The sweep has 0 for solid, and diffusion has two kinds of wall.
    kind: float
    inverse_volume: float
    #: Of the face below.
    area: float
    normal: Vector
    #: The sum of its faces' outward area vectors, over its volume.
    push: Vector
    centre: Vector


class Shape(NamedTuple):
    """Which of a ``Cell``'s values the rows hold, in that order and for every axis."""

    num_dim: int
    has_kinds: bool = False
    has_areas: bool = False
    has_normals: bool = False
    has_push: bool = False
    has_centres: bool = False
    #: For each axis, ``(q, normal) -> q``: the image in a wall.
    mirrors: tuple[Function, ...] = ()
    #: Two such functions, into a normal's frame and back, if the law is to see only axis 0.
    turning: tuple[Function, Function] | None = None

    @property
    def counts(self) -> list[int]:
        n, has_areas = self.num_dim, int(self.has_areas)
        vectors = n * n * self.has_normals, n * self.has_push, n * self.has_centres
        return [int(self.has_kinds), has_areas, n * has_areas, *vectors]

    @property
    def size(self) -> int:
        return sum(self.counts)

    def reader(self, first: int, axis: int) -> Function:
        """From a pointer to a cell, whose geometry begins at that value, to a ``Cell``."""
        n, (kinds, volumes, _, normals, pushes, centres) = self.num_dim, self.counts
        kind, volume, area, normal, push, centre = (
            ROW * (first + sum(self.counts[:k])) for k in range(6)
        )
        area, normal, normals = area + ROW * axis, normal + ROW * axis * n, normals // n
        unit, zero = tuple(float(k == axis) for k in range(n)), (0.0,) * n

        def cell_at(cell: Pointer) -> Cell:
            return Cell(
                (read(at(cell, kind), ROW, kinds) + (1.0,))[0],
                (read(at(cell, volume), ROW, volumes) + (1.0,))[0],
                (read(at(cell, area), ROW, volumes) + (1.0,))[0],
                (read(at(cell, normal), ROW, normals) + unit)[:n],
                (read(at(cell, push), ROW, pushes) + zero)[:n],
                (read(at(cell, centre), ROW, centres) + zero)[:n],
            )

        return cell_at


def stencil_loop(shape: Shape, layout: Layout, axis: int, block: int) -> Function:
    """Copies five rows as their middle cell sees them: mirrored in solids, and in its own frame.

    Each stencil has its own images, since a thin wall has two and a narrow gap mirrors twice. The
    frame's direction follows the middle cell's values.
    """
    values, mirror = layout.values, shape.mirrors[axis]
    cell_at, (turn, _) = shape.reader(values, axis), shape.turning or (_unturned, None)
    directions = shape.num_dim if shape.turning else 0

    def as_seen(
        a: Pointer, b: Pointer, c: Pointer, d: Pointer, e: Pointer, seen: Pointer, n: int
    ) -> None:
        no_overlap()
        for i in range(whole_vectors(n)):
            q_a, q_b = read(at(a, i), ROW, values), read(at(b, i), ROW, values)
            q_d, q_e = read(at(d, i), ROW, values), read(at(e, i), ROW, values)
            in_b, in_c, in_d = cell_at(at(b, i)), cell_at(at(c, i)), cell_at(at(d, i))
            q, in_e = read(at(c, i), ROW, values), cell_at(at(e, i))
            q_b = either(in_b.kind, q_b, mirror(q, in_c.normal))
            q_d = either(in_d.kind, q_d, mirror(q, in_d.normal))
            q_a = either(cell_at(at(a, i)).kind, q_a, mirror(q_b, in_b.normal))
            q_e = either(in_e.kind, q_e, mirror(q_d, in_e.normal))
            q_a = either(in_b.kind, q_a, mirror(q_d, in_c.normal))
            q_e = either(in_d.kind, q_e, mirror(q_b, in_d.normal))
            along = plus(in_c.normal, in_d.normal)
            along = scaled(1.0 / sqrt(dot(along, along)), along)
            write(at(seen, i), ROW, turn(q_a, along))
            write(at(seen, block + i), ROW, turn(q_b, along))
            write(at(seen, 2 * block + i), ROW, turn(q, along) + along[:directions])
            write(at(seen, 3 * block + i), ROW, turn(q_d, along))
            write(at(seen, 4 * block + i), ROW, turn(q_e, along))

    return as_seen


def turning_back(shape: Shape, layout: Layout) -> Function:
    """The last kernel for the edges: from their cell's frame to Cartesian components."""
    assert shape.turning is not None
    turn_back, num_dim, count = shape.turning[1], shape.num_dim, layout.num_eqn
    direction = layout.values * ROW

    def turn_edges(
        a: Pointer,
        b: Pointer,
        c: Pointer,
        d: Pointer,
        e: Pointer,
        low: Pointer,
        high: Pointer,
        n: int,
        given: Pointer,
    ) -> None:
        no_overlap()
        for i in range(whole_vectors(n)):
            along = read(at(c, direction + i), ROW, num_dim)
            write(at(low, i), ROW, turn_back(read(at(low, i), ROW, count), along))
            write(at(high, i), ROW, turn_back(read(at(high, i), ROW, count), along))

    return turn_edges


class FaceView(NamedTuple):
    """Plain functions, whose last two arguments point to the cells before and after a face."""

    #: ``(left, right, ...)``: two states, or their aux, as the Riemann solver is to see them.
    states: Function
    media: Function
    #: ``(...)``: what it gets as its axis.
    axis: Function
    #: ``(flux, ...)``: from what it returns, to what passes the whole face.
    flux: Function
    #: ``(speed, ...)``: times the area; and that over the lesser volume.
    speed: Function


def face_view(shape: Shape, layout: Layout, axis: int, law: Any) -> FaceView:
    cell_at, mirror = shape.reader(layout.values, axis), shape.mirrors[axis]
    turn, turn_back = shape.turning or (_unturned, _unturned)
    is_turned, takes_normal, is_flux = bool(shape.turning), law.takes_normal, bool(law.face_flux)
    x_axis, own_axis = (1.0, 0.0, 0.0)[: shape.num_dim], 0 if is_turned else axis

    def mirrored(q: Vector, normal: Vector) -> Vector:
        return mirror(q, x_axis if is_turned else normal)

    def states(left: Vector, right: Vector, before: Pointer, after: Pointer) -> Any:
        normal = cell_at(after).normal
        left, right = turn(left, normal), turn(right, normal)
        return (
            either(cell_at(before).kind, left, mirrored(right, normal)),
            either(cell_at(after).kind, right, mirrored(left, normal)),
        )

    def media(left: Vector, right: Vector, before: Pointer, after: Pointer) -> Any:
        return either(cell_at(before).kind, left, right), either(cell_at(after).kind, right, left)

    def flux(through: Vector, before: Pointer, after: Pointer) -> Vector:
        face, fluid = cell_at(after), cell_at(before).kind + cell_at(after).kind
        if is_flux:  # a wall passes only what it reverses
            on_wall = scaled(0.5, minus(through, mirrored(through, face.normal)))
            through = either(fluid > 1.0, through, on_wall)
        through = scaled(face.area, turn_back(through, face.normal))
        return either(fluid, through, filled(through, 0.0))

    def speed(fastest: float, before: Pointer, after: Pointer) -> Vector:
        a, b = cell_at(before), cell_at(after)
        swept = fastest * b.area if a.kind + b.kind else 0.0
        return swept, swept * greater(a.kind * a.inverse_volume, b.kind * b.inverse_volume)

    if takes_normal:
        return FaceView(states, media, lambda before, after: cell_at(after).normal, flux, speed)
    return FaceView(states, media, lambda before, after: own_axis, flux, speed)


def _unturned(q: Vector, normal: Vector) -> Vector:
    return q
