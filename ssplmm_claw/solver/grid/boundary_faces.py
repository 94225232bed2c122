"""Where the faces of a part of the boundary lie: in space, and in each of the arrays."""

from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ...kernels.rows import GHOST
from .geometry import Geometry
from .geometry_rows import metric_of
from .ghosts import Ghosts
from .ranks import Ranks
from .sides import Part


class BoundaryFaces(NamedTuple):
    """This rank's, with the next few of its neighbours; none beside a solid cell. They run along
    the last axis of each array.
    """

    #: Its index, and its flat number, in ``Part.faces``.
    index: Any
    number: Any
    #: The numbers of the three cells inside it, in q and in aux; and of its three in the halo.
    in_q: Any
    in_aux: Any
    ghosts: Any
    #: The number of its cell in f, or -1 if another rank has that; and the nearest own index.
    cell: Any
    nearest: Any
    #: Where in the halo the sweep reports its flux, and what makes that an outward flux density.
    report: Any
    outward: Any
    normal: Any
    area: Any
    middle: Any
    #: Of its cell.
    volume: Any
    centre: Any

    @classmethod
    def joined(cls, several: list["BoundaryFaces"]) -> "BoundaryFaces":
        return cls(*(np.concatenate(each, axis=-1) for each in zip(*several, strict=True)))


def faces_of(part: Part, geometry: Geometry, ghosts: Ghosts) -> BoundaryFaces:
    (_, axis, end, has_side), cell_map = part, ghosts.cell_map
    n, sign = geometry.num_cells[axis], 2 * end - 1
    offset, whole, sizes = np.array([geometry.offset, geometry.whole, geometry.num_cells])[
        ..., None
    ]
    slabs = [s for s in cell_map.slabs if s.axis == axis and (s.indices[axis].start >= 0) == end]
    box: list[Any] = [[]] * geometry.num_dim  # unless this rank reaches that side
    for slab in slabs:
        box = [*slab.indices[:axis], [end * (n - 1)], *slab.indices[axis + 1 :]]
    cells = np.array(np.meshgrid(*box, indexing="ij"), dtype=np.intp).reshape(len(box), -1)
    index = (cells + offset) % whole
    is_fluid = geometry.all_solid is None or ~geometry.all_solid[*index]
    index[axis] = 0
    chosen = has_side[*index] & is_fluid
    cells, index = cells[:, chosen], index[:, chosen]

    outwards = sign * np.eye(geometry.num_dim, dtype=np.intp)[axis, :, None]
    inner, is_blocked = [cells], np.zeros(cells.shape[1], bool)
    for layer in range(1, GHOST):
        further = cells - min(layer, n - 1) * outwards
        if geometry.all_solid is not None:
            is_blocked |= geometry.all_solid[*(further + offset) % whole]
        inner.append(np.where(is_blocked, inner[-1], further))
    in_q, in_aux, _ = cell_map.locate(np.stack(inner, axis=1))
    beyond = np.stack([cells + layer * outwards for layer in range(1, 1 + GHOST)], axis=1)

    volumes, areas, normals = metric_of(geometry, ghosts.sides)
    face, nearest = tuple(cells + GHOST + end * outwards), cells.clip(0, sizes - 1)
    area, is_own = areas[axis][face], (nearest == cells).all(axis=0)
    swept_area = np.where(area > 0.0, area, np.inf) if geometry.has_metric else np.ones(area.shape)
    lattice: list[Any] = [np.arange(count) + 0.5 for count in geometry.whole]
    lattice[axis] = np.array([end * geometry.whole[axis] - 0.5 * sign])
    in_f = np.ravel_multi_index(tuple(nearest), geometry.num_cells, order="F")
    along_side = np.delete(cells, axis, 0).sum(axis=0)
    return BoundaryFaces(
        index=index,
        number=np.ravel_multi_index(tuple(index), has_side.shape),
        in_q=in_q,
        in_aux=in_aux,
        ghosts=~cell_map.locate(beyond)[0],
        cell=np.where(is_own, in_f, -1),
        nearest=nearest,
        report=ghosts.reports.get((axis, end), 0) + ghosts.num_eqn * along_side,
        outward=sign / swept_area,
        normal=sign * normals[axis][:, *face],
        area=area,
        middle=ghosts.sides.middles(axis, end)[:, *index],
        volume=volumes[*cells + GHOST],
        centre=geometry.points(lattice)[:, *index],
    )


def terrain_at(part: Part, bed: Array, count: int, geometry: Geometry, ranks: Ranks) -> Array:
    """The bed of at most so many cells inside each of a part's faces, on all ranks. Collective."""
    own, whole = geometry.own, geometry.whole[part.axis]
    layers = np.arange(own[part.axis].start, own[part.axis].stop)
    layers, faces = whole - 1 - layers if part.end else layers, part.faces.take(0, part.axis)
    strip, is_near = np.full((min(count, whole), *faces.shape), np.nan), layers < count
    strip[layers[is_near], *own[: part.axis], *own[part.axis + 1 :]] = np.moveaxis(
        bed, part.axis, 0
    )[is_near]
    return ranks.merged(strip[:, faces])
