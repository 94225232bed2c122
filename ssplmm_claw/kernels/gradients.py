"""The gradient at a face, from the stack of variables that ``diffusion`` keeps."""

from typing import Any

from .._jit.pointers import Pointer, at, read
from .._jit.tuples import (
    Vector,
    dot,
    either,
    filled,
    greater,
    lesser,
    minus,
    plus,
    replaced,
    scaled,
)
from .._types import Function
from .rows import ROW
from .shapes import Shape

#: The kinds of cell: fluid or a ghost of it; its mirror image in a wall; and one that holds
#: nothing, so that others must see to the flux through its faces.
OPEN, MIRROR, CLOSED = 1.0, 0.0, -1.0


def gradients(
    law: Any, shape: Shape, first: int, distances: tuple[int, ...], axis: int
) -> Function:
    """Makes ``(left, right, inverse widths) -> (w_l, w_r, gradient, 1 / their distance)``.

    The two states have the mean of the cells', and differ as they would along the face's normal.
    """
    size, num_dim, cell_at = law.size, shape.num_dim, shape.reader(first, axis)
    x, y, z = distances + (0,) * (3 - num_dim)  # an axis that the grid lacks drops out
    has_areas, is_curved = shape.has_areas, shape.has_normals
    is_limited = is_curved and law.is_limited
    is_centred = not (is_limited or law.has_closed_cells)

    def slope(cell: Pointer, distance: int) -> Vector:
        before, after = at(cell, -distance), at(cell, distance)
        if is_centred:
            return scaled(0.5, minus(read(after, ROW, size), read(before, ROW, size)))
        w = read(cell, ROW, size)
        has_before, has_after = cell_at(before).kind != CLOSED, cell_at(after).kind != CLOSED
        behind = either(has_before, minus(w, read(before, ROW, size)), filled(w, 0.0))
        ahead = either(has_after, minus(read(after, ROW, size), w), filled(w, 0.0))
        if is_limited:
            return _limited(behind, ahead)
        return scaled(0.5 if has_before and has_after else 1.0, plus(behind, ahead))

    def difference(left: Pointer, right: Pointer, distance: int, is_across: bool) -> Vector:
        a, b = slope(left, distance), slope(right, distance)
        along = _limited(a, b) if is_limited else scaled(0.5, plus(a, b))
        return either(is_across, minus(read(right, ROW, size), read(left, ROW, size)), along)

    def link(left: Pointer, right: Pointer, distance: int, is_across: bool) -> Vector:
        a = minus(cell_at(at(left, distance)).centre, cell_at(at(left, -distance)).centre)
        b = minus(cell_at(at(right, distance)).centre, cell_at(at(right, -distance)).centre)
        across = minus(cell_at(right).centre, cell_at(left).centre)
        return (either(is_across, across, scaled(0.25, plus(a, b))) + (0.0, 0.0))[:3]

    def at_face(left: Pointer, right: Pointer, scales: Vector) -> Any:
        w_l, w_r = read(left, ROW, size), read(right, ROW, size)
        d_x = difference(left, right, x, axis == 0)
        d_y, d_z = difference(left, right, y, axis == 1), difference(left, right, z, axis == 2)
        a, b, c = (scales + (0.0, 0.0))[:3]
        if has_areas:
            e_x = link(left, right, x, axis == 0)
            e_y = link(left, right, y, axis == 1) if y else (0.0, 1.0, 0.0)
            e_z = link(left, right, z, axis == 2) if z else (0.0, 0.0, 1.0)
            a, b, c = 1.0 / e_x[0], 1.0 / e_y[1], 1.0 / e_z[2]
        if not is_curved:
            gradient = scaled(a, d_x), scaled(b, d_y), scaled(c, d_z)
            return w_l, w_r, gradient[:num_dim], (a, b, c)[axis]

        duals, changes = _dual_basis(e_x, e_y, e_z), (d_x, d_y, d_z)
        normal = (cell_at(right).normal + (0.0, 0.0))[:3]
        gradient = (
            _along((1.0, 0.0, 0.0), duals, changes),
            _along((0.0, 1.0, 0.0), duals, changes),
            _along((0.0, 0.0, 1.0), duals, changes),
        )
        scale = dot(normal, duals[axis])
        skew = scaled(
            0.5, minus(scaled(1.0 / scale, _along(normal, duals, changes)), changes[axis])
        )
        return minus(w_l, skew), plus(w_r, skew), gradient[:num_dim], scale

    return at_face


def _limited(a: Vector, b: Vector) -> Vector:
    """The monotonised central slope, which keeps a skewed grid from making new extrema."""
    for k in range(len(a)):
        least, most = 2.0 * lesser(a[k], b[k]), 2.0 * greater(a[k], b[k])
        mean = 0.5 * (a[k] + b[k])
        a = replaced(a, k, greater(lesser(least, mean), lesser(greater(most, mean), 0.0)))
    return a


def _dual_basis(a: Vector, b: Vector, c: Vector) -> tuple[Vector, Vector, Vector]:
    inverse = 1.0 / dot(a, _cross(b, c))
    return (
        scaled(inverse, _cross(b, c)),
        scaled(inverse, _cross(c, a)),
        scaled(inverse, _cross(a, b)),
    )


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _along(direction: Vector, duals: Any, changes: Any) -> Vector:
    """The derivative in a direction, from the changes along the grid's lines."""
    first, second = (
        scaled(dot(direction, duals[0]), changes[0]),
        scaled(dot(direction, duals[1]), changes[1]),
    )
    return plus(plus(first, second), scaled(dot(direction, duals[2]), changes[2]))
