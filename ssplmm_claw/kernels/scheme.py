"""One semi-discretisation on one grid: compiles the kernels it needs and lays out their work."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import address_of, compiled
from .._types import Array
from . import by_address, passes, rows, shapes, sweep
from .edges import EdgeRule, edge_loop
from .faces import face_loop
from .ghost_cells import CellMap
from .parameters import Parameters
from .rows import ROW, Layout
from .shapes import Shape
from .storing import Work, store_loop
from .tables import Table

#: By axis and side: where in the halo the fluxes through it are wanted.
Reports = Mapping[tuple[int, int], int]


class _Route(NamedTuple):
    #: The grid's axes along the rows, from row to row, and from plane to plane.
    axes: tuple[int, int, int]
    #: The addresses of the kernels for the faces, or 0.
    along: int
    across: int
    given: Array


class Scheme:
    """Gives f. Arrays are flat, in PyClaw's order: component fastest, then x, y and z.

    Parameters
    ----------
    law
        Plain functions, with the fields of ``equations.law.Law``; or a Fortran ``Routine``.
    rules : sequence
        For each axis, the rules that make the edge values.
    parameters
        If they have ``dry_depth_``, a cell with no greater q[0] must take no part in any flux.
    """

    def __init__(
        self,
        law: Any,
        rules: Sequence[Sequence[EdgeRule]],
        layout: Layout,
        shape: Shape,
        parameters: Parameters,
    ) -> None:
        self._layout, self._shape, self._parameters = layout, shape, parameters
        self._law = None if isinstance(law, by_address.Routine) else law
        self._width = layout.num_eqn + (law.extra_edges if self._law else 0)
        values = layout.values + shape.size, 1 + 2 * layout.num_eqn, self._width, sweep.TALLIES
        self._block = ROW * max(values)
        self._edges = [self._edge_kernels(own, axis) for axis, own in enumerate(rules)]
        self._routes = self._own_routes() if self._law else self._fortran_routes(law)
        self._arrangement: object = None

    def arrange(self, cell_map: CellMap, reports: Reports, threads: int) -> None:
        """Say where the cells and their ghosts lie, and how many threads share the work."""
        if (cell_map, reports, threads) == self._arrangement:
            return
        self._arrangement = cell_map, reports, threads
        self._unseeded: CellMap | None = cell_map
        self._sums = prod(cell_map.num_cells) * (len(self._routes) > 1)
        self._calls = [(r.given, self._table(r, cell_map, reports, threads)) for r in self._routes]
        self._blocks = threads * sweep.BLOCKS
        self._scratch = rows.aligned(self._blocks * self._block + self._sums)
        self._run = compiled(passes.run, passes.SIGNATURE, threads > 1)

    def rates(
        self, q: Array, aux: Array, halo: Array, geometry: Array, f: Array
    ) -> tuple[float, float]:
        """Fills f. Returns the greatest speed over width along one axis, or NaN; and the greatest
        sum of those over a cell's axes.
        """
        if self._unseeded:
            self._seed(self._unseeded, q, aux)
        fastest = summed = 0.0
        for given, table in self._calls:
            found, summed = self._run(q, aux, halo, geometry, given, f, table, self._scratch)
            if not found <= fastest and fastest == fastest:
                fastest = found
        return fastest, summed

    def _edge_kernels(self, rules: Sequence[EdgeRule], axis: int) -> list[tuple[int, int]]:
        layout, shape, pattern = self._layout, self._shape, self._parameters.pattern
        loops = [
            (edge_loop(rule, layout, self._width, 0 if shape.turning else axis, pattern), rule)
            for rule in rules
        ]
        kernels = [(address_of(loop, rows.EDGES), r.is_alone * r.first) for loop, r in loops]
        if shape.turning:
            kernels.append((address_of(shapes.turning_back(shape, layout), rows.EDGES), 0))
        return kernels

    def _own_routes(self) -> list[_Route]:
        """Rows run along x, where the cells are adjacent."""
        recipe, given = (self._law, self._layout, self._shape), self._parameters
        faces = [
            address_of(face_loop(*recipe, axis, given.pattern), rows.FACES)
            for axis in range(self._shape.num_dim)
        ]
        x, y, z = (*faces, 0, 0)[:3]
        routes = [_Route((0, 1, 2), x, y, given.values), _Route((0, 2, 1), 0, z, given.values)]
        return routes[: 1 + bool(z)]

    def _fortran_routes(self, routine: by_address.Routine) -> list[_Route]:
        faces, num_dim = address_of(by_address.fortran_faces, rows.FACES), self._shape.num_dim
        return [
            _Route(axes, faces, 0, by_address.table_for(routine, self._layout, axes[0], num_dim))
            for axes in ((0, 1, 2), (1, 0, 2), (2, 0, 1))[:num_dim]
        ]

    def _table(
        self, route: _Route, cell_map: CellMap, reports: Reports, threads: int
    ) -> NDArray[np.intp]:
        table, axes, layout, shape = Table(sweep.SWEEP), route.axes, self._layout, self._shape
        grid = passes.pass_over(cell_map, layout, shape.size, axes, threads, table)._replace(
            kernel=address_of(sweep.sweep_box, passes.BOX_SIGNATURE),
            scratch=sweep.BLOCKS * self._block,
            sums=self._sums,
        )
        if grid.cut and grid.threads > 1:
            grid = grid._replace(efforts=table.add(np.zeros(grid.counts[grid.cut])))

        def direction(faces: int, axis: int) -> sweep.Direction:
            if not faces:
                return sweep.Direction()
            stencils, edges = 0, self._edges[axis]
            if shape.has_kinds:
                loop = shapes.stencil_loop(shape, layout, axis, self._block)
                stencils = address_of(loop, rows.STENCILS)
            sides = reports.get((axis, 0), 0), reports.get((axis, 1), 0)
            only_at = 0 if shape.turning else layout.values
            return sweep.Direction(faces, stencils, only_at, table.add(edges), len(edges), *sides)

        order = route is not self._routes[0], route is not self._routes[-1]
        work = Work(route.along != 0, route.across != 0, *order, axes[0] == 0)
        store = store_loop(work, layout, shape, self._law, self._parameters.pattern)
        head = sweep.Sweep(
            grid,
            along=direction(route.along, axes[0]),
            across=direction(route.across, axes[1]),
            store=address_of(store, rows.STORE),
            report=address_of(sweep.report, rows.REPORT) if reports else 0,
            block=self._block,
            dry=self._parameters.place_of("dry_depth_"),
            fluid=layout.values if shape.has_kinds else -1,
            is_line=shape.num_dim == 1 and self._law is not None,
        )
        return table.headed_by(head)

    def _seed(self, cell_map: CellMap, q: Array, aux: Array) -> None:
        """Lanes past a row's end then hold a real state, on which an iteration would converge."""
        num_eqn, num_aux, _ = self._layout
        in_q, in_aux, _ = cell_map.locate([np.zeros((), np.intp)] * len(cell_map.num_cells))
        cell = np.concatenate([q[in_q * num_eqn :][:num_eqn], aux[in_aux * num_aux :][:num_aux]])
        blocks = self._scratch[: self._blocks * self._block].reshape(self._blocks, -1, ROW)
        blocks[:, : cell.size] = cell[:, None]
        self._unseeded = None
