"""Volumes, areas and normals, from a lattice of nodes. Coordinates lie along the first axis.

A cell is the multilinear image of its corners. So its faces' area vectors sum to zero, and a
uniform flow stays uniform.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._types import Array

_GAUSS = (0.5 - 12.0**-0.5, 0.5 + 12.0**-0.5)  # exact for a cubic
_COLLAPSED = 1e-12  # of the next face's area

#: From points to the size of what the grid leaves out there.
CrossSection = Callable[[Array], Array]


class Faces(NamedTuple):
    """Those across one axis."""

    normals: Array
    areas: Array
    #: The least cross-section that was met on each.
    narrowest: Array


def volumes_of(nodes: Array, section: CrossSection | None) -> tuple[Array, Array, Array]:
    """Also each cell's least Jacobian, and its least cross-section. The Jacobian is negative where
    the grid is folded, whichever hand the first cell has.
    """
    axes, jacobians, sections = range(len(nodes)), [], []
    for shares in product(_GAUSS, repeat=len(nodes)):
        place = dict(enumerate(shares))
        tangents = [_tangent(nodes, place, axis) for axis in axes]
        jacobians.append((tangents[0] * _normal_to(tangents[1:], 0)).sum(axis=0))
        sections.append(section(_within(nodes, place)) if section else np.ones(jacobians[0].shape))
    signed = np.array(jacobians) * hand_of(nodes)
    return (signed * sections).mean(axis=0), signed.min(axis=0), np.min(sections, axis=0)


def faces_of(nodes: Array, axis: int, section: CrossSection | None) -> Faces:
    others = [other for other in range(len(nodes)) if other != axis]
    middle = dict.fromkeys(others, 0.5)
    vectors = hand_of(nodes) * _normal_to([_tangent(nodes, middle, k) for k in others], axis)
    vectors = np.broadcast_to(vectors, _within(nodes, middle).shape)
    sizes = np.sqrt((vectors**2).sum(axis=0))
    # A face that has shrunk to a point, as at a pole, takes the direction of the next one.
    last = sizes.shape[axis] - 1
    inner = np.r_[1 : last + 1, last - 1]
    is_collapsed = sizes <= _COLLAPSED * sizes.take(inner, axis)
    normals = np.where(is_collapsed, (vectors / sizes).take(inner, axis + 1), vectors / sizes)
    sections = np.array(list(_sections_on(nodes, others, section)) or [np.ones(sizes.shape)])
    areas = np.where(is_collapsed, 0.0, sizes) * sections.clip(0.0).mean(axis=0)
    return Faces(normals, areas, sections.min(axis=0))


def hand_of(nodes: Array) -> float:
    """1 if the first cell is right-handed, else -1."""
    corners, middle = nodes[:, *[slice(2)] * len(nodes)], dict.fromkeys(range(len(nodes)), 0.5)
    tangents = [_tangent(corners, middle, axis) for axis in middle]
    return -1.0 if (tangents[0] * _normal_to(tangents[1:], 0)).sum() < 0.0 else 1.0


def _sections_on(
    nodes: Array, axes: Sequence[int], section: CrossSection | None
) -> Iterator[Array]:
    for shares in product(_GAUSS, repeat=len(axes)) if section else ():
        assert section is not None
        yield section(_within(nodes, dict(zip(axes, shares, strict=True))))


def _within(nodes: Array, shares: dict[int, float]) -> Array:
    """The points that lie these shares of the way to the next node, along some axes."""
    for axis, share in shares.items():
        nodes = np.delete(nodes, -1, axis + 1) + share * np.diff(nodes, axis=axis + 1)
    return nodes


def _tangent(nodes: Array, shares: dict[int, float], axis: int) -> Array:
    return _within(np.diff(nodes, axis=axis + 1), {k: s for k, s in shares.items() if k != axis})


def _normal_to(tangents: Sequence[Array], axis: int) -> Array:
    """Of a face across this axis, as long as the area that they span."""
    sign = (-1.0) ** axis
    if len(tangents) == 2:
        return sign * np.cross(tangents[0], tangents[1], axis=0)
    return sign * np.array([tangents[0][1], -tangents[0][0]]) if tangents else np.ones((1, 1))
