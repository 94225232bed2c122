"""The grid's geometry: spacings, coordinates, capacity, solid cells, volumes and areas.

Indices here count from the whole grid's first cell, so that no rank needs another's results.
"""

import zlib
from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..._checks import unmasked
from ..._pointwise import at_points
from ..._types import Array, Function
from ...kernels.cell_loops import Points
from ...kernels.ghost_cells import Integers
from ...kernels.rows import GHOST
from ..options import Options
from ..protocols import State
from . import metrics
from .ranks import Ranks

_ROUND_OFF = 1e-12
_PERIODIC = 1e-8  # how well two periodic faces must match


class Metric(NamedTuple):
    """Of this rank's cells and their ghosts. Each face stands with the cell above it."""

    volumes: Array
    #: For each axis.
    faces: list[metrics.Faces]


class Geometry:
    """Making one is collective."""

    def __init__(self, options: Options, state: State, ranks: Ranks) -> None:
        grid, patch = state.grid, state.patch
        self.widths, self._lower = np.array(patch.delta), np.array(patch.lower_global)
        #: Of this rank, and of all.
        self.num_cells, self.whole = tuple(grid.num_cells), tuple(patch.num_cells_global)
        self.num_dim = len(self.whole)
        #: The index of this rank's first cell.
        self.offset = np.rint((grid.lower - self._lower) / self.widths).astype(int)
        self.is_mapped, self._mapc2p = bool(options.mapped), grid.mapc2p
        self._section = options.cross_section
        self.has_cross_section = self._section is not None
        #: Whether volumes and areas differ from the Cartesian ones, and whether normals do.
        self.has_metric, self.is_curved = self.is_mapped or self.has_cross_section, False
        #: Over this rank's cells, and over all; or None.
        self.solid: Any = None
        self.all_solid: Any = None
        #: Sums that tell it from another geometry.
        self.fingerprint: list[float] = []
        self._metrics: dict[tuple[bool, ...], Metric] = {}
        if options.solid is not None:
            self._find_solids(options.solid, ranks)
        if self.has_metric:
            self._survey(state, ranks)

    @property
    def own(self) -> tuple[slice, ...]:
        """This rank's cells among all."""
        return tuple(map(slice, self.offset, self.offset + self.num_cells))

    @property
    def inner(self) -> tuple[slice, ...]:
        """This rank's cells among them and their ghosts."""
        return (slice(GHOST, -GHOST),) * self.num_dim

    @property
    def is_fluid(self) -> Any:
        """Over this rank's cells, or just True."""
        return self.solid is None or ~self.solid

    @property
    def for_loops(self) -> Points:
        mapped = self.physical_centres().ravel("F") if self.is_mapped else None
        return Points(self.centres(), mapped, self.solid)

    def own_part(self, array: Any) -> Any:
        """A view. On PetClaw, a user's array may cover this rank's cells or the whole grid."""
        return array[self.own] if array.shape == self.whole else array

    def evaluated(self, name: str, function: Function, x: Array) -> Array:
        """One of the user's functions of a point, at these points."""
        try:
            return at_points(function, x)
        except (TypeError, IndexError, ValueError) as error:
            raise ValueError(
                f"{name}(x) gets a tuple of {self.num_dim} coordinates: {error}"
            ) from error

    def centres(self) -> list[Array]:
        """Computational coordinates along each axis, with the same bits however it is divided."""
        return self._lines(self._own_centres)

    def physical_centres(self) -> Array:
        return self.points(self._own_centres)

    def middles(self, axis: int) -> Array:
        """Of this rank's faces across an axis. Like the centres, they are the mapping's own points:
        the middle of a face's chord may lie beyond the centre of a thin, bent cell.
        """
        lattice = self._own_centres
        lattice[axis] = np.arange(self.own[axis].start, self.own[axis].stop + 1)
        return self.points(lattice)

    def points(self, indices: Sequence[Any]) -> Array:
        """The physical coordinates of a lattice, whose nodes have whole indices."""
        points = np.array(np.meshgrid(*self._lines(indices), indexing="ij"))
        if not self.is_mapped:
            return points
        try:
            mapped = self._mapc2p(*points.copy())
            if self.num_dim > 1:  # a coordinate may be one number
                mapped = np.broadcast_arrays(*mapped, points[0])[:-1]
            return np.reshape(mapped, points.shape).astype(float)
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"grid.mapc2p must take {self.num_dim} arrays of coordinates, and return as many "
                f"of the same shape: {error}"
            ) from error

    def spans(self) -> list[Array]:
        """For each axis, the vector across each of this rank's cells, which are flat."""
        if not self.is_mapped:
            shape = self.num_dim, prod(self.num_cells)
            return [np.broadcast_to(each[:, None], shape) for each in np.diag(self.widths)]
        spans = (np.diff(self.middles(axis), axis=axis + 1) for axis in range(self.num_dim))
        return [each.reshape(self.num_dim, -1, order="F") for each in spans]

    def describe(self, cell: int) -> str:
        """Name a cell, given by its flat number on this rank, by its index and its centre."""
        index = np.unravel_index(cell, self.num_cells, order="F") + self.offset
        centre = self.points(index[:, None] + 0.5).ravel()
        place = ", ".join(f"{axis} = {x:.6g}" for axis, x in zip("xyz", centre, strict=False))
        return f"cell {tuple(index.tolist()) if len(index) > 1 else index[0]} ({place})"

    def first_of(self, is_bad: Any) -> str | None:
        """Name the first fluid cell of these, which are flat or have the cells' shape."""
        is_bad = np.ravel(is_bad, "F") & np.ravel(self.is_fluid, "F")
        return self.describe(int(is_bad.argmax())) if is_bad.any() else None

    def check_capacity(self, state: State) -> None:
        if not -1 <= state.index_capa < state.num_aux:
            raise ValueError(
                f"state.index_capa is {state.index_capa}, but aux has {state.num_aux} fields."
            )
        if state.index_capa >= 0:
            capacity = np.ravel(unmasked("state.aux", state.aux)[state.index_capa], "F")
            if place := self.first_of(is_bad := ~((capacity > 0.0) & (capacity < np.inf))):
                raise ValueError(
                    f"The capacity, aux[{state.index_capa}], is {capacity[is_bad][0]} in {place}. "
                    "Make it positive and finite."
                )

    def greatest_width(self, state: State) -> float:
        """Of this rank's cells, each along its narrowest axis, as a wave finds it."""
        if not self.has_metric:
            capacity = state.aux[state.index_capa] if state.index_capa >= 0 else 1.0
            return float(self.widths.min() * np.max(np.where(self.is_fluid, capacity, 0.0)))
        volumes, faces = next(iter(self._metrics.values()))
        areas = [np.maximum(each.areas, np.roll(each.areas, -1, k)) for k, each in enumerate(faces)]
        with np.errstate(all="ignore"):
            widths = (volumes / np.max(areas, axis=0))[self.inner]
        return float(widths.max(where=self.is_fluid, initial=0.0))

    def padded(self, periodic: Sequence[bool], faces_across: int = -1) -> list[Integers]:
        """Along each axis, the indices of this rank's cells and of those that stand for its ghosts;
        or of the faces below them.
        """
        found = []
        for axis, (own, count) in enumerate(zip(self.own, self.whole, strict=True)):
            index = np.arange(own.start - GHOST, own.stop + GHOST)
            last = count - (axis != faces_across)
            found.append(index % count if periodic[axis] else index.clip(0, last))
        return found

    def metric(self, periodic: Sequence[bool]) -> Metric:
        if (key := tuple(periodic)) not in self._metrics:
            with np.errstate(all="ignore"):
                self._metrics = {key: self._measured(key)}
        return self._metrics[key]

    @cached_property
    def sections_left_out(self) -> int:
        """The dimensions that a cross-section stands for: two in 1D, unless it is linear."""
        if self.num_dim > 1:
            return 1
        (x,) = points = self.points([np.linspace(0, self.whole[0], 9)])
        sizes = self.section_at(points)
        line = sizes[0] + (sizes[-1] - sizes[0]) * (x - x[0]) / (x[-1] - x[0])
        return 1 if np.allclose(sizes, line, rtol=0.0, atol=1e-9 * np.nanmax(sizes)) else 2

    @property
    def _own_centres(self) -> list[Any]:
        return [np.arange(each.start, each.stop) + 0.5 for each in self.own]

    def _lines(self, indices: Sequence[Any]) -> list[Array]:
        return [
            a + index * h for a, index, h in zip(self._lower, indices, self.widths, strict=True)
        ]

    def section_at(self, x: Array) -> Array:
        assert self._section is not None
        return self.evaluated("solver.cross_section", self._section, x)

    def _find_solids(self, given: Any, ranks: Ranks) -> None:
        with ranks.together():
            if callable(given):
                given = self.evaluated("solver.solid", given, self.physical_centres())
            mask = np.asarray(given)
            if mask.shape not in (self.whole, self.num_cells):
                raise ValueError(
                    f"solver.solid must be a function of x, or an array of shape {self.whole} "
                    f"with one entry for each cell. Its shape is {mask.shape}."
                )
            mask = self.own_part(mask)
            if place := self.first_of((mask != 0) & (mask != 1)):
                raise ValueError(f"solver.solid must be True or False, and is not in {place}.")
        everywhere = np.zeros(self.whole, bool)
        everywhere[self.own] = mask
        bits = ranks.gather(np.packbits(everywhere).tolist()).sum(axis=0).astype(np.uint8)
        self.all_solid = np.unpackbits(bits, count=everywhere.size).reshape(self.whole) > 0
        self.solid = self.all_solid[self.own]
        self.fingerprint.append(zlib.crc32(bits.tobytes()))
        if self.all_solid.all():
            raise ValueError(
                "solver.solid is True in every cell. Make it False where the fluid is."
            )

    def _survey(self, state: State, ranks: Ranks) -> None:
        with ranks.together():
            if state.index_capa >= 0:
                raise ValueError(
                    f"solver.{'mapped' if self.is_mapped else 'cross_section'} gives the cells "
                    "their volumes, so a capacity would count twice. Set state.index_capa = -1."
                )
            volumes, faces = self.metric([False] * self.num_dim)
        pairs = zip(faces, np.eye(self.num_dim), strict=True)
        is_turned = any((abs(each.normals.T - unit) > _ROUND_OFF).any() for each, unit in pairs)
        self.is_curved = bool(ranks.maximum([is_turned])[0])
        index = np.ix_(*[np.arange(each.start, each.stop) for each in self.own])
        weights = 2.0 + np.sin(sum((1.0 + 0.7 * k) * each for k, each in enumerate(index)))
        fields = volumes[self.inner], *(np.hypot(1.0, x - np.e) for x in self.physical_centres())
        sums = [(weights * each).sum(where=self.is_fluid) for each in fields]
        self.fingerprint += ranks.gather(sums).sum(axis=0).tolist()

    def _measured(self, periodic: tuple[bool, ...]) -> Metric:
        cells = self.padded(periodic)
        lines = [
            np.unique([0, 1, n, *each, *each + 1])
            for each, n in zip(cells, self.whole, strict=True)
        ]
        nodes, section = self.points(lines), self.section_at if self.has_cross_section else None

        def at(values: Array, indices: Sequence[Any]) -> Array:
            places: Any = np.ix_(*map(np.searchsorted, lines, indices))
            return values[..., *places]

        volumes, jacobians, narrowest = (at(v, cells) for v in metrics.volumes_of(nodes, section))
        faces = []
        for axis, count in enumerate(self.whole):
            found = metrics.faces_of(nodes, axis, section)
            faces.append(metrics.Faces(*(at(v, self.padded(periodic, axis)) for v in found)))
            least = faces[-1].narrowest
            narrowest = np.minimum(narrowest, np.minimum(least, np.roll(least, -1, axis)))
            if periodic[axis]:
                ends = [*cells[:axis], [0, count], *cells[axis + 1 :]]
                self._check_ends(at(found.areas * found.normals, ends), axis)
        self._check_cells(*(each[self.inner] for each in (volumes, jacobians, narrowest)))
        return Metric(volumes, faces)

    def _check_cells(self, volumes: Array, jacobians: Array, narrowest: Array) -> None:
        if place := self.first_of(~((jacobians > 0.0) & (jacobians < np.inf))):
            raise ValueError(
                f"grid.mapc2p folds the grid, flattens it or is not finite in {place}. Correct it, "
                "so that all cells have a volume and lie the same way round as the first."
            )
        floor = -_ROUND_OFF * np.nan_to_num(narrowest, posinf=0.0).max(initial=0.0)
        if place := self.first_of(~((narrowest >= floor) & (volumes > 0.0) & (volumes < np.inf))):
            raise ValueError(
                f"solver.cross_section is negative, not finite, or zero throughout, in {place}. "
                "Correct it, or make such cells solver.solid."
            )

    def _check_ends(self, vectors: Array, axis: int) -> None:
        first, last = np.split(vectors, 2, axis + 1)
        differs = np.abs(first - last).max(axis=0) > _PERIODIC * np.nanmax(np.abs(vectors))
        inner = [slice(None) if k == axis else each for k, each in enumerate(self.inner)]
        if place := self.first_of(np.broadcast_to(differs[*inner], self.num_cells)):
            raise ValueError(
                f"The periodic sides across axis {axis} do not match: their faces differ in area "
                f"or direction, in line with {place}. Make grid.mapc2p and solver.cross_section "
                "periodic, or use other sides."
            )
