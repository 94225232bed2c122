"""The geometry of this rank's cells and their ghosts, laid out for the kernels."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._types import Array
from ...equations.sides import Side
from ...kernels.loading import WIDTHS
from ...kernels.rows import GHOST
from ...kernels.shapes import Shape
from .geometry import Geometry
from .sides import Sides


def kinds_of(
    geometry: Geometry, sides: Sides, solid: float, kind_of: Callable[[Side], float]
) -> Array:
    """1 for a fluid cell, ``solid`` for another, and for a ghost cell at most its side's."""
    cells = geometry.padded(sides.periodic)
    kinds = np.ones([len(each) for each in cells])
    if geometry.all_solid is not None:
        kinds[geometry.all_solid[np.ix_(*cells)]] = solid
    for side, axis, end, faces in sides.parts:
        chosen = faces[np.ix_(*cells[:axis], 0 * cells[axis], *cells[axis + 1 :])]
        chosen &= _along(_outside(geometry, axis, end), axis, geometry.num_dim)
        kinds[chosen] = np.minimum(kinds[chosen], kind_of(side))
    return kinds


def metric_of(geometry: Geometry, sides: Sides) -> tuple[Array, list[Array], list[Array]]:
    """The volumes, and each axis's areas and normals; on a plain grid too."""
    if geometry.has_metric:
        volumes, faces = geometry.metric(sides.periodic)
        return volumes, [each.areas for each in faces], [each.normals for each in faces]
    shape, volume = [n + 2 * GHOST for n in geometry.num_cells], geometry.widths.prod()
    normals = [np.broadcast_to(unit, [*shape[::-1], len(unit)]).T for unit in np.eye(len(shape))]
    areas = [np.broadcast_to(volume / width, shape) for width in geometry.widths]
    return np.broadcast_to(volume, shape), areas, normals


def centres_of(geometry: Geometry, sides: Sides) -> Array:
    """A ghost cell lies where its image does: shifted by a period, or mirrored in the side."""
    lattice = [each + 0.5 for each in geometry.padded(sides.periodic)]
    centres, faces = geometry.points(lattice), geometry.metric(sides.periodic).faces
    shifts = np.zeros_like(centres)
    for axis, (normals, _, _) in enumerate(faces):
        ends = [*lattice[:axis], np.array([0, geometry.whole[axis]]), *lattice[axis + 1 :]]
        middles = np.split(geometry.points(ends), 2, axis + 1)
        for end in (0, 1):
            move = middles[end] - middles[1 - end]
            if not sides.periodic[axis]:
                move = 2.0 * (middles[end] - centres)
                if not sides.pairs[axis][end].is_users:
                    move = normals * (move * normals).sum(axis=0)
            shifts += np.where(_along(_outside(geometry, axis, end), axis, len(faces)), move, 0.0)
    return centres + shifts


def push_of(volumes: Array, areas: Sequence[Array], normals: Sequence[Array]) -> Array:
    vectors = enumerate(area * normal for area, normal in zip(areas, normals, strict=True))
    return sum(np.roll(each, -1, axis + 1) - each for axis, each in vectors) / volumes


def rows_for(shape: Shape, geometry: Geometry, sides: Sides, kinds: Array | None) -> Array:
    """For ``kernels.loading.Arrays.geometry``. Areas and volumes take the widths' place."""
    scales = np.zeros(WIDTHS)
    scales[: shape.num_dim] = 1.0 if shape.has_areas else 1.0 / geometry.widths
    if not shape.size:
        return scales
    values = [kinds] * shape.has_kinds
    if shape.has_areas:
        volumes, areas, normals = metric_of(geometry, sides)
        with np.errstate(all="ignore"):
            values += [1.0 / volumes, *areas]
            values += [each for normal in normals for each in normal] * shape.has_normals
            values += list(push_of(volumes, areas, normals)) if shape.has_push else []
            values += list(centres_of(geometry, sides)) if shape.has_centres else []
    # Among solid cells the mapping may mean nothing.
    rows = np.nan_to_num(np.stack(values, axis=1), posinf=0.0, neginf=0.0)  # type: ignore[arg-type]
    return np.concatenate([scales, rows.ravel("F")])


def _outside(geometry: Geometry, axis: int, end: int) -> Array:
    index = np.arange(-GHOST, geometry.num_cells[axis] + GHOST) + geometry.offset[axis]
    return index >= geometry.whole[axis] if end else index < 0


def _along(values: Array, axis: int, num_dim: int) -> Array:
    return values.reshape([-1 if k == axis else 1 for k in range(num_dim)])
