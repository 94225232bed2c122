"""The vectors in a state, as a face sees them: turned into its frame, or mirrored in it.

``vectors`` lists the components of each vector. Each function here makes a plain function of a
state and a unit normal, which has one entry for each dimension of the grid.
"""

from collections.abc import Sequence
from math import copysign
from typing import Any

from ._jit.tuples import Vector, dot, minus, picked, placed, plus, scaled
from ._types import Function

Vectors = Sequence[Sequence[int]]


def turning(vectors: Vectors, num_dim: int) -> tuple[Function, Function]:
    """Into a frame whose x axis is the normal, and back. In 2D and 3D it is a true rotation."""
    forth, back = _ROTATIONS[num_dim]
    return _each_vector(vectors, num_dim, forth), _each_vector(vectors, num_dim, back)


def mirroring(vectors: Vectors, num_dim: int, reversed_whole: Sequence[int] = ()) -> Function:
    """Reverses each vector's normal part, and then the components that are listed."""
    reflect, others = _each_vector(vectors, num_dim, _reflected), tuple(reversed_whole)
    if not others:
        return reflect

    def mirror(q: Vector, normal: Vector) -> Vector:
        image = reflect(q, normal)
        return placed(image, others, scaled(-1.0, picked(image, others)))

    return mirror


def along_normal(of_axis: Function) -> Function:
    """From ``of_axis(arguments, axis)``, a flux, to ``(arguments, normal)``."""

    def through(arguments: Any, normal: Vector) -> Vector:
        total = scaled(normal[0], of_axis(*(arguments + (0,))))
        for axis in range(1, len(normal)):
            total = plus(total, scaled(normal[axis], of_axis(*(arguments + (axis,)))))
        return total

    return through


def _each_vector(vectors: Vectors, num_dim: int, change: Function) -> Function:
    if not vectors:
        return lambda q, normal: q
    first, others = tuple(vectors[0][:num_dim]), _each_vector(vectors[1:], num_dim, change)
    return lambda q, normal: placed(others(q, normal), first, change(picked(q, first), normal))


def _reflected(v: Vector, normal: Vector) -> Vector:
    return minus(v, scaled(2.0 * dot(v, normal), normal))


def _along_line(v: Vector, n: Vector) -> Vector:
    return (n[0] * v[0],)


def _into_plane(v: Vector, n: Vector) -> Vector:
    return n[0] * v[0] + n[1] * v[1], n[0] * v[1] - n[1] * v[0]


def _out_of_plane(v: Vector, n: Vector) -> Vector:
    return n[0] * v[0] - n[1] * v[1], n[0] * v[1] + n[1] * v[0]


def _tangents(n: Vector) -> tuple[Vector, Vector]:
    """The images of y and z under the shortest rotation from x, or from -x, to the normal."""
    sign = copysign(1.0, n[0])
    y, z = n[1] / (1.0 + abs(n[0])), n[2] / (1.0 + abs(n[0]))
    return (-n[1], sign * (1.0 - y * n[1]), -sign * y * n[2]), (
        -sign * n[2],
        -z * n[1],
        1.0 - z * n[2],
    )


def _into_space(v: Vector, n: Vector) -> Vector:
    first, second = _tangents(n)
    return dot(v, n), dot(v, first), dot(v, second)


def _out_of_space(v: Vector, n: Vector) -> Vector:
    first, second = _tangents(n)
    return plus(scaled(v[0], n), plus(scaled(v[1], first), scaled(v[2], second)))


_ROTATIONS = {
    1: (_along_line, _along_line),
    2: (_into_plane, _out_of_plane),
    3: (_into_space, _out_of_space),
}
