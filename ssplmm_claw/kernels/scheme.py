"""One semi-discretisation on one grid: compiles the kernels it needs and lays out their work."""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import address_of, compiled
from .._types import Array
from . import by_address, rows, sweep
from .edges import Stage, edge_loop
from .faces import face_loop
from .loading import Sources
from .parameters import Parameters
from .plan import Table, boxes_for
from .rows import ROW, Layout
from .storing import store
from .sweep import Extents, Plan, Way


class _Pass(NamedTuple):
    #: The grid's axes along the rows, from row to row, and from plane to plane.
    axes: tuple[int, int, int]
    #: The addresses of the kernels for the faces, or 0.
    along: int
    across: int
    given: Array


class Scheme:
    """``rate(q, aux, f)`` fills f and returns the CFL number of a unit step, or NaN.

    Arrays are flat, in PyClaw's order: component fastest, then x, y and z. Call ``arrange`` first.

    Parameters
    ----------
    law
        Plain functions, with the fields of ``equations.law.Law``; or a Fortran ``Routine``.
    stages : sequence
        For each axis, the stages that make the edge values.
    parameters
        If they have ``dry_depth_``, a cell with no greater q[0] must take no part in any flux.
    """

    def __init__(
        self,
        law: Any,
        stages: Sequence[Sequence[Stage]],
        layout: Layout,
        grid: tuple[Sequence[int], Sequence[float]],
        parameters: Parameters,
    ) -> None:
        self._num_cells, widths = grid
        self._layout, self._num_dim = layout, len(widths)
        self._scales = (*(1.0 / width for width in widths), 0.0, 0.0)
        is_fortran = isinstance(law, by_address.Routine)
        width = layout.num_eqn + (0 if is_fortran else law.extra_edges)

        def listed(stage: Stage, axis: int) -> tuple[int, int]:
            loop = edge_loop(stage, layout, width, axis, parameters.pattern)
            return address_of(loop, rows.EDGES), stage.is_alone * stage.first * ROW

        self._stages = [[listed(each, axis) for each in own] for axis, own in enumerate(stages)]
        self._passes = self._fortran_passes(law) if is_fortran else self._own(law, parameters)
        self._is_two_sided = is_fortran or law.face_flux is None
        self._arrangement: object = None
        self._dry = parameters.place_of("dry_depth_")
        self._block = ROW * max(layout.num_eqn + layout.num_aux, 2 * layout.num_eqn, 3)

    def arrange(self, sources: Sources, threads: int) -> None:
        """Say where the cells and their ghosts lie, and how many threads share the work."""
        if (sources, threads) == self._arrangement:
            return
        self._arrangement = sources, threads
        self._unseeded: Sources | None = sources
        self._calls = []
        for each in self._passes:
            scale = np.array([self._scales[axis] for axis in each.axes[:2]])
            self._calls.append((self._table(each, sources, threads), scale, each.given))
        self._scratch = rows.aligned(threads * sweep.BLOCKS * self._block)
        self._sweep = compiled(sweep.sweep, sweep.SIGNATURE, threads > 1)

    def rate(self, q: Array, aux: Array, f: Array) -> float:
        if self._unseeded:
            self._seed(self._unseeded, q, aux)
        fastest = 0.0
        for table, scale, given in self._calls:
            found = self._sweep(q, aux, f, table, scale, given, self._scratch)
            if not found <= fastest and fastest == fastest:
                fastest = found
        return fastest

    def _own(self, law: Any, parameters: Parameters) -> list[_Pass]:
        """Rows run along x, where the cells are adjacent."""
        faces = [
            address_of(face_loop(law, self._layout, axis, parameters.pattern), rows.FACES)
            for axis in range(self._num_dim)
        ]
        (x, y, z), given = (*faces, 0, 0)[:3], parameters.values
        return [_Pass((0, 1, 2), x, y, given), _Pass((0, 2, 1), 0, z, given)][: 1 + bool(z)]

    def _fortran_passes(self, routine: by_address.Routine) -> list[_Pass]:
        faces, num_dim = address_of(by_address.fortran_faces, rows.FACES), self._num_dim
        return [
            _Pass(axes, faces, 0, by_address.table_for(routine, self._layout, axes[0], num_dim))
            for axes in ((0, 1, 2), (1, 0, 2), (2, 0, 1))[:num_dim]
        ]

    def _table(self, each: _Pass, sources: Sources, threads: int) -> NDArray[np.intp]:
        table, axes = Table(sweep.PLAN), each.axes
        plan = plan_of_a_pass(table, sources, axes, self._num_cells, threads)
        ways, adds = (each.along != 0, each.across != 0), each is not self._passes[0]
        store_row = store(self._layout, self._is_two_sided, *ways, adds, axes[0] == 0)

        def way(faces: int, axis: int) -> Way:
            stages = self._stages[axis] if faces else []
            return Way(faces, table.add(stages), len(stages))

        plan = plan._replace(
            along=way(each.along, axes[0]),
            across=way(each.across, axes[1]),
            block=self._block,
            store=address_of(store_row, rows.STORE),
            sweep_box=address_of(sweep.sweep_box, sweep.BOX_SIGNATURE),
            dry=self._dry,
        )
        if plan.cut and plan.threads > 1:
            plan = plan._replace(efforts=table.add(np.zeros(plan.counts[plan.cut])))
        return table.headed_by(plan)

    def _seed(self, sources: Sources, q: Array, aux: Array) -> None:
        """Lanes past a row's end then hold a real state, on which an iteration would converge."""
        (num_eqn, num_aux, _), (in_q, _, in_aux) = self._layout, sources.first_cell
        cell = np.concatenate([q[in_q : in_q + num_eqn], aux[in_aux : in_aux + num_aux]])
        blocks = self._scratch.reshape(-1, self._block // ROW, ROW)
        blocks[:, : cell.size] = cell[:, None]
        self._unseeded = None


def plan_of_a_pass(
    table: Table, sources: Sources, axes: Sequence[int], num_cells: Sequence[int], threads: int
) -> Plan:
    """All but its kernels and their scratch: where the cells lie, and who takes which."""
    loader, num_cells = sources.loader(axes, table), (*num_cells, 1, 1)
    counts = Extents(*(num_cells[axis] for axis in axes))
    tiles = -(-counts.cells // rows.TILE)
    boxes, cut = boxes_for(tiles, counts.rows, counts.planes, threads)
    return Plan(
        loader=loader,
        counts=counts,
        f_strides=Extents(*(loader.num_eqn * prod(num_cells[:axis]) for axis in axes)),
        tiles=tiles,
        boxes=table.add(boxes),
        threads=len(boxes),
        cut=cut,
    )
