"""Diffusion and geometry: the kinds of cell, the faces of closed ones, and the step's bound."""

from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ...equations.diffusion import DiffusionLaw, WallFace, through_wall
from ...equations.sides import SideError, Wall
from ...kernels.face_lists import over_faces, places_of
from ...kernels.gradients import CLOSED, MIRROR, OPEN
from ...kernels.parameters import Parameters
from ...kernels.rows import GHOST, Layout
from ...kernels.shapes import Shape
from ...stepping.errors import StepError
from ..context import Context
from ..grid import geometry_rows


class _List(NamedTuple):
    wall: Wall
    axis: int
    kernel: Any
    places: Any
    faces: Array
    numbers: Array


class Walls:
    """The faces of solid cells and of ``Wall``, which take a one-sided gradient."""

    def __init__(
        self, context: Context, law: DiffusionLaw, shape: Shape, given: Parameters
    ) -> None:
        geometry, sides = context.geometry, context.ghosts.sides
        walls = [Wall(), *{part.side: 0 for part in sides.parts if isinstance(part.side, Wall)}]

        def kind_of(side: Any) -> float:
            return CLOSED - walls.index(side) if side in walls else MIRROR if side.is_wall else OPEN

        owners = geometry_rows.kinds_of(geometry, sides, CLOSED, kind_of)
        #: For ``Divergence.add``.
        self.geometry = geometry_rows.rows_for(shape, geometry, sides, np.maximum(owners, CLOSED))
        self._is_curved, self._num_dim = geometry.is_curved, shape.num_dim
        self._given = given.values
        layout, self._lists = Layout(context.state.num_eqn, context.state.num_aux, -1), []
        like = WallFace((0.0,) * shape.num_dim, 0.0, 0.0)
        for axis in range(shape.num_dim * law.has_closed_cells):
            gain = through_wall(law, None if law.no_slip else shape.mirrors[axis], shape.num_dim)
            kernel = over_faces(gain, layout, like, given.pattern, adds=True)
            for number, wall in enumerate(walls):
                cells, faces = _faces(context, owners, CLOSED - number, axis)
                in_q, in_aux, _ = context.ghosts.cell_map.locate(cells)
                numbers = np.ravel_multi_index(tuple(cells), geometry.num_cells, order="F")
                places = places_of(layout, in_q, in_aux, layout.num_eqn * numbers)
                if places.size:
                    self._lists.append(_List(wall, axis, kernel, places, faces, np.zeros(4)))
                    self._update(self._lists[-1], float(context.state.t))
        self._varying = [each for each in self._lists if each.wall.varies]

    def add(self, t: float, q: Array, aux: Array, f: Array) -> None:
        try:
            for each in self._varying:
                self._update(each, t)
        except SideError as error:
            raise StepError(f"At t = {t:.8g}, a side cannot go on. {error}") from None
        for _, _, kernel, places, faces, numbers in self._lists:
            kernel(q, aux, places, faces, numbers, self._given, f)

    def _update(self, each: _List, t: float) -> None:
        each.numbers[:] = each.wall._motion_and_heat(t, self._num_dim)
        if each.numbers[each.axis] and not self._is_curved:
            raise SideError(
                f"A Wall across axis {each.axis} can only slide along itself. Make that entry of "
                "its velocity 0."
            )


def _faces(context: Context, owners: Array, owner: float, axis: int) -> tuple[Any, Array]:
    """The indices of the fluid cells beside this owner's, and a ``WallFace`` for each."""
    geometry, sides = context.geometry, context.ghosts.sides
    volumes, areas, normals = geometry_rows.metric_of(geometry, sides)
    all_cells, rows = [], []
    for end, sign in enumerate((-1, 1)):
        is_beside = (owners == OPEN) & (np.roll(owners, -sign, axis) == owner)
        cells = np.array(np.nonzero(is_beside[geometry.inner]))
        cell, face = cells + GHOST, cells + GHOST
        face[axis] += end
        normal = sign * normals[axis][:, *face]
        distance = np.full(cells.shape[1], 0.5 * geometry.widths[axis])
        if geometry.has_metric:
            middles = geometry.middles(axis)[:, *face - GHOST]
            distance = (normal * (middles - geometry.physical_centres()[:, *cells])).sum(axis=0)
        all_cells.append(cells)
        rows.append(np.vstack([normal, 0.5 / distance, areas[axis][*face] / volumes[*cell]]))
    return np.hstack(all_cells), np.hstack(rows).ravel("F")


def rate_per_diffusivity(context: Context) -> float:
    """The greatest sum, over a cell's faces, of area over volume and over the distance between the
    centres: half of what the fastest mode may decay at. On this rank.
    """
    geometry, sides = context.geometry, context.ghosts.sides
    if not geometry.has_metric:
        return float(2.0 * (geometry.widths**-2).sum())
    volumes, areas, normals = geometry_rows.metric_of(geometry, sides)
    centres = geometry_rows.centres_of(geometry, sides)
    with np.errstate(all="ignore"):
        rates = (geometry_rows.push_of(volumes, areas, normals) ** 2).sum(axis=0)
        for axis, (area, normal) in enumerate(zip(areas, normals, strict=True)):
            apart = centres - np.roll(centres, 1, axis + 1)
            conductance = area / np.abs((normal * apart).sum(axis=0))
            rates += (conductance + np.roll(conductance, -1, axis)) / volumes
    rates = rates[geometry.inner]
    return float(rates.max(where=geometry.is_fluid & (rates < np.inf), initial=0.0))
