"""One semi-discretisation on one grid: compiles the kernels it needs and lays out their work."""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np

from .._jit import address_of, compiled
from .._types import Array
from . import bounds, by_address, layout, reconstruction, rows
from . import sweep as entries
from .faces import Layout, face_loop
from .ghost_cells import EXTRAPOLATE, Axis, cell_map
from .parameters import Parameters

_FEWEST_ROWS = 16  # for one thread, which also works on the two rows next to its own


class _Pass(NamedTuple):
    #: The grid's axes along the rows, from row to row, and from plane to plane.
    axes: tuple[int, int, int]
    #: The addresses of its own row kernels, by their entries in the plan.
    kernels: dict[int, int]
    given: Array


class Scheme:
    """``rate(q, aux, f)`` fills f and returns the CFL number of a unit step, or NaN.

    Arrays are flat, in PyClaw's order: component fastest, then x, y and z. Call ``arrange`` first.

    Parameters
    ----------
    law
        Plain functions, with the fields of ``equations.law.Law``; or a Fortran ``Routine``.
    components : sequence
        Each component's reconstruction.
    edges, limit : callable or None
        A reconstruction of whole cells that serves instead, and a limiter for bounds.
    """

    def __init__(
        self,
        law: Any,
        components: Sequence[reconstruction.Reconstruction],
        edges: Any,
        limit: Any,
        cells: Layout,
        grid: tuple[Sequence[int], Sequence[float]],
        parameters: Parameters,
    ) -> None:
        num_cells, widths = grid
        self._cells, self._num_dim = cells, len(num_cells)
        self._num_cells = (*num_cells, 1, 1)[:3]
        self._scales = (*(1.0 / width for width in widths), 0.0, 0.0)
        pattern = parameters.pattern
        loops = [each.loop for each in components]
        if edges is not None:
            loops = [reconstruction.cell_loop(edges, cells.num_eqn, cells.num_aux, pattern)]
        addresses = [address_of(loop, rows.RECONSTRUCT) for loop in loops]
        is_read = getattr(law, "reads", None) or (lambda component, axis: True)
        self._reconstructions = [
            [address * is_read(k, axis) for k, address in enumerate(addresses)] for axis in range(3)
        ]
        self._limit = 0
        if limit is not None:
            self._limit = address_of(bounds.limit_loop(limit, cells, pattern), rows.LIMIT)
        is_fortran = isinstance(law, by_address.Routine)
        self._passes = self._fortran_passes(law) if is_fortran else self._own(law, parameters)
        self._block = rows.ROW * max(cells.num_eqn + cells.num_aux, 2 * cells.num_eqn, 3)

    def arrange(self, q_axes: Sequence[Axis], aux_axes: Sequence[Axis], threads: int) -> None:
        """Say where the cells and their ghosts lie, and how many threads share the work."""
        num_eqn, num_aux, _ = self._cells
        q_maps, aux_maps = self._maps(q_axes, num_eqn), self._maps(aux_axes, num_aux)
        maps = [np.column_stack([q, aux[:, 0]]) for q, aux in zip(q_maps, aux_maps, strict=True)]
        self._first_cell = np.sum([each[rows.GHOST] for each in maps], axis=0)[::2]
        self._calls = []
        for each in self._passes:
            scale = np.array([self._scales[axis] for axis in each.axes[:2]])
            self._calls.append((self._plan(each, maps, threads), scale, each.given))
        self._scratch = _aligned(threads * entries.BLOCKS * self._block)
        self._is_seeded = False
        self._sweep = compiled(entries.sweep, entries.SIGNATURE, threads > 1)

    def rate(self, q: Array, aux: Array, f: Array) -> float:
        if not self._is_seeded:
            self._seed(q, aux)
        fastest = 0.0
        for plan, scale, given in self._calls:
            found = self._sweep(q, aux, f, plan, scale, given, self._scratch)
            if not found <= fastest and fastest == fastest:
                fastest = found
        return fastest

    def _own(self, law: Any, parameters: Parameters) -> list[_Pass]:
        """Rows run along x, where the cells are adjacent."""
        faces = [
            address_of(face_loop(law, self._cells, axis, parameters.pattern), rows.FACES)
            for axis in range(self._num_dim)
        ]
        x, y, z = (*faces, 0, 0)[:3]
        two_sided, given = law.face_flux is None, parameters.values
        first = self._pass((0, 1, 2), x, y, two_sided, False, given)
        return [first, self._pass((0, 2, 1), 0, z, two_sided, True, given)] if z else [first]

    def _fortran_passes(self, routine: by_address.Routine) -> list[_Pass]:
        faces = address_of(by_address.fortran_faces, rows.FACES)
        passes: list[_Pass] = []
        for axes in ((0, 1, 2), (1, 0, 2), (2, 0, 1))[: self._num_dim]:
            table = by_address.table_for(routine, self._cells, axes[0], self._num_dim)
            passes.append(self._pass(axes, faces, 0, True, bool(passes), table))
        return passes

    def _pass(
        self,
        axes: tuple[int, int, int],
        along: int,
        across: int,
        two_sided: bool,
        adds: bool,
        given: Array,
    ) -> _Pass:
        cells, adjacent = self._cells, axes[0] == 0
        store = layout.store(cells, two_sided, along != 0, across != 0, adds, adjacent)
        kernels = {entries.ALONG: along, entries.ACROSS: across, entries.LIMIT: self._limit}
        kernels[entries.SWEEP_BOX] = address_of(entries.sweep_box, entries.BOX_SIGNATURE)
        kernels[entries.STORE] = address_of(store, rows.STORE)
        for entry, count in ((entries.LOAD, cells.num_eqn), (entries.LOAD_AUX, cells.num_aux)):
            kernels[entry] = count and address_of(layout.load(count, adjacent), rows.LOAD)
        return _Pass(axes, kernels, given)

    def _maps(self, axes: Sequence[Axis], values: int) -> list[Any]:
        """For three axes, with places in the flat array."""
        maps, stride = [], values
        unused = Axis(EXTRAPOLATE, EXTRAPOLATE)
        for n, axis in zip(self._num_cells, (*axes, unused, unused), strict=False):
            maps.append(cell_map(n, axis) * (stride, 1))
            stride *= n + 2 * axis.padding
        return maps

    def _plan(self, each: _Pass, maps: list[Any], threads: int) -> Any:
        sizes = [self._num_cells[axis] for axis in each.axes]
        tiles = -(-sizes[0] // rows.TILE)
        boxes = _boxes([tiles, *sizes[1:]], threads)
        header = np.zeros(entries.RECONSTRUCT, dtype=np.intp)
        header[: entries.LOAD] = *self._cells[:2], self._block, tiles, len(boxes)
        header[list(each.kernels)] = list(each.kernels.values())
        header[entries.RECONSTRUCTIONS] = len(self._reconstructions[0])
        along, across, _ = (self._reconstructions[axis] for axis in each.axes)
        parts: list[Any] = [header, along + across, np.ravel(boxes)]
        parts += [maps[axis].ravel() for axis in each.axes]
        starts = np.cumsum([len(part) for part in parts])
        header[entries.BOXES] = starts[1]
        for k, axis in enumerate(each.axes):
            header[entries.CELLS + k], header[entries.MAP + k] = sizes[k], starts[2 + k]
            header[entries.F_STRIDE + k] = self._cells.num_eqn * prod(self._num_cells[:axis])
        return np.concatenate(parts, dtype=np.intp)

    def _seed(self, q: Array, aux: Array) -> None:
        """Lanes past a row's end then hold a real state, on which an iteration would converge."""
        (num_eqn, num_aux, _), (in_q, in_aux) = self._cells, self._first_cell
        cell = np.concatenate([q[in_q : in_q + num_eqn], aux[in_aux : in_aux + num_aux]])
        blocks = self._scratch.reshape(-1, self._block // rows.ROW, rows.ROW)
        blocks[:, : cell.size] = cell[:, None]
        self._is_seeded = True


def _boxes(sizes: list[int], threads: int) -> list[list[int]]:
    """For each thread, a range of tiles, of rows and of planes. Only one of the three is cut."""
    tiles, count, planes = sizes
    many_rows = count >= _FEWEST_ROWS * threads or count > tiles * threads
    cut = 2 if planes >= 4 * threads else 1 if many_rows else 0
    threads = min(threads, sizes[cut])
    boxes = [[0, tiles, 0, count, 0, planes] for _ in range(threads)]
    for k, box in enumerate(boxes):
        box[2 * cut : 2 * cut + 2] = k * sizes[cut] // threads, (k + 1) * sizes[cut] // threads
    return boxes


def _aligned(size: int) -> Array:
    """Starts on a vector boundary."""
    block = np.ones(size + rows.LANES)
    skip = -(block.ctypes.data // block.itemsize) % rows.LANES
    return block[skip : skip + size]
