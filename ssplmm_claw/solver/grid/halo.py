"""The ghost cells that sides compute, and the fluxes that they set."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..._jit import VECTOR, compiled
from ..._jit.tuples import either, filled, minus, plus_at, scaled
from ..._types import Array, Function
from ...equations.sides import Face, Physics, Side, SideError
from ...equations.tracers import EMPTY
from ...kernels.face_lists import NUMBERS, over_faces, places_of
from ...kernels.parameters import Parameters
from ...kernels.rows import GHOST, Layout, count_of
from ...stepping.errors import StepError
from ..protocols import State
from .boundary_faces import BoundaryFaces, faces_of, terrain_at
from .geometry import Geometry
from .ghosts import Ghosts
from .problem_data import ProblemData
from .ranks import Ranks
from .rim import Rim
from .sides import Part


class Halo:
    """Fills ``ghosts.halo`` before the sweep, and mends f after it."""

    def __init__(
        self,
        physics: Physics,
        geometry: Geometry,
        ghosts: Ghosts,
        data: ProblemData,
        ranks: Ranks,
        state: State,
    ) -> None:
        parts: dict[tuple[Side, int], list[Part]] = defaultdict(list)
        for part in ghosts.sides.parts:
            if ghosts.is_computed[part.axis][part.end]:
                parts[part.side, part.axis * part.side.is_wall].append(part)
        self._groups = [_Group(*key, parts[key], physics, geometry, ghosts, ranks) for key in parts]
        functions = [function for group in self._groups for function in group.functions]
        given = data.for_kernel("sides", functions, state)
        for group in self._groups:
            group.compile(given, Layout(state.num_eqn, state.num_aux, state.index_capa))
            group.side._update(group, float(state.t))  # for its checks
        self._setting = [group for group in self._groups if group.side.sets_flux]

    def start(self, rim: Rim, q: Array, aux: Array, bed: Array, manning: Any) -> None:
        """``bed`` is that of this rank's own cells. Collective."""
        for group in self._groups:
            group.start(rim, q, aux, bed, manning)

    def fill(self, t: float, q: Array, aux: Array) -> None:
        """Collective. The ranks talk before any function of the user's can fail on one of them."""
        tables = [group.survey(q, aux) for group in self._groups]
        try:
            for group, table in zip(self._groups, tables, strict=True):
                group.fill(t, q, aux, table)
        except SideError as error:
            raise StepError(f"At t = {t:.8g}, a side cannot go on. {error}") from None

    def set_fluxes(self, q: Array, aux: Array, f: Array) -> None:
        for group in self._setting:
            group.set_flux(q, aux, f)


class _Group:
    """The faces that have one side, as that side's ``Faces``."""

    def __init__(
        self,
        side: Side,
        axis: int,
        parts: list[Part],
        physics: Physics,
        geometry: Geometry,
        ghosts: Ghosts,
        ranks: Ranks,
    ) -> None:
        self.side, self.physics, self.varies = side, physics, side.varies
        self._halo, self._halo_cells, self._ranks = ghosts.halo, ghosts.cell_map.halo_cells, ranks
        self._parts = [(part, faces_of(part, geometry, ghosts)) for part in parts]
        self._faces = faces = BoundaryFaces.joined([each for _, each in self._parts])
        self._geometry, self._ghost = geometry, side._ghost(physics, axis)
        self._outflow, self._survey = side._outflow(physics), side._survey(physics)
        self.functions = [self._ghost, self._outflow, *(self._survey or ())]

        num_dim, num_eqn = physics.num_dim, physics.num_eqn
        self._like = Face((0.0,) * num_dim, (0.0,) * num_eqn, swept=(0.0,) * num_eqn)
        table = np.zeros((GHOST, len(faces.area), count_of(self._like)))
        ends = np.cumsum([count_of(each) for each in self._like])
        columns: Any = Face._make(np.split(table.transpose(2, 0, 1), ends[:-1]))
        self._columns = columns
        self._rows, self._first_rows = table.reshape(-1), table[0].reshape(-1)
        self.state, self.note, self.numbers = columns.state, columns.note[0], np.zeros(NUMBERS)
        layers = np.arange(1.0, 1 + GHOST)[:, None]
        self.centres = faces.centre
        across = 2.0 * (faces.middle - faces.centre)
        self.x = faces.centre[:, None] + layers * across[:, None]
        columns.normal[...], columns.layer[...] = faces.normal[:, None], layers
        columns.area[...], columns.outward[...] = faces.area, faces.outward

    def compile(self, given: Parameters, layout: Layout) -> None:
        faces, recipe = self._faces, (layout, self._like, given.pattern)
        self._given, self._layout = given, layout
        ghosts = faces.ghosts.ravel()
        cells = np.tile(faces.in_q, GHOST), np.tile(faces.in_aux, GHOST)
        in_aux = layout.num_eqn * self._halo_cells + layout.num_aux * ghosts
        self._to_halo = places_of(layout, *cells, layout.num_eqn * ghosts, in_aux)
        self._fill = over_faces(self._ghost, *recipe, adds=False)
        if self._outflow is not None:
            self._mend = over_faces(_mending(self._outflow, self.physics), *recipe, adds=True)
            own = faces.cell >= 0
            in_f = layout.num_eqn * faces.cell * own
            self._to_f = places_of(layout, faces.in_q, faces.in_aux, in_f)
            self._reported = faces.report * own + np.arange(layout.num_eqn)[:, None]
        if self._survey is not None:
            of_face, of_all = self._survey
            self._tabulate = over_faces(lambda *face: (of_face(*face), ()), *recipe, adds=False)
            self._conclude = compiled(of_all, (VECTOR, VECTOR))
            sizes = [part.faces.size for part, _ in self._parts]
            starts = np.repeat(np.cumsum([0, *sizes[:-1]]), [len(f.area) for _, f in self._parts])
            rows = np.where(faces.cell >= 0, starts + faces.number, sum(sizes))
            self._to_table = places_of(layout, faces.in_q, faces.in_aux, 4 * rows)
            self._table = np.zeros(4 * sum(sizes) + 4)  # the last row takes other ranks' faces

    def start(self, rim: Rim, q: Array, aux: Array, bed: Array, manning: Any) -> None:
        (num_eqn, num_aux, capacity), faces, geometry = self._layout, self._faces, self._geometry
        cells = q.reshape(-1, num_eqn).T
        initial = np.concatenate(
            [rim.at(p.axis, p.end, p.faces, f.index, cells[:, f.in_q]) for p, f in self._parts],
            axis=-1,
        )
        self.initial, self.depths, self.t_initial = initial[:, 0], initial[0], rim.t
        self.beds = aux[num_aux * faces.in_aux] if num_aux else 0.0 * self.depths
        if self.side.reach:
            self.terrains = [
                (terrain_at(part, bed, self.side.reach, geometry, self._ranks), len(own.area))
                for part, own in self._parts
            ]
        n = np.asarray(0.0 if manning is None else manning, float)
        n = np.broadcast_to(geometry.own_part(n), geometry.num_cells)
        self.roughness = n[*faces.nearest]
        kappa = aux[num_aux * faces.in_aux[0] + capacity] if capacity >= 0 else 1.0
        self._columns.per_volume[...] = (faces.cell >= 0) * faces.area / (faces.volume * kappa)
        self.spacing = 2.0 * np.abs(((faces.middle - faces.centre) * faces.normal).sum(axis=0))
        self._is_new = True

    def survey(self, q: Array, aux: Array) -> Array | None:
        """The values of all ranks' faces, if the side asks for them."""
        if self._survey is None:
            return None
        given, table = self._given.values, self._table[:-4]
        self._tabulate(q, aux, self._to_table, self._first_rows, self.numbers, given, self._table)
        return self._ranks.gather(table.tolist()).sum(axis=0) if self._ranks.size > 1 else table

    def fill(self, t: float, q: Array, aux: Array, table: Array | None) -> None:
        if self._is_new:
            self.side._start(self)
        if self.varies or self._is_new:
            self.side._update(self, t)
        given, self._is_new = self._given.values, False
        if table is not None:
            self.numbers[1] = given[self._given.place_of("grav")]
            self._conclude(table, self.numbers)
            self.side._check_survey(self.numbers)
        self._fill(q, aux, self._to_halo, self._rows, self.numbers, given, self._halo)

    def set_flux(self, q: Array, aux: Array, f: Array) -> None:
        self._columns.swept[:, 0] = self._halo[self._reported]
        self._mend(q, aux, self._to_f, self._first_rows, self.numbers, self._given.values, f)


def _mending(outflow: Function, physics: Physics) -> Function:
    """Makes what f gains when a side's flux of mass, with its tracers, replaces the sweep's."""
    tracers = physics.num_eqn - len(physics.tracers)

    def gain(q: Any, aux: Any, face: Face, numbers: Any, p: Any) -> Any:
        mass, swept = outflow(q, aux, face, numbers, p), scaled(face.outward, face.swept)
        inside = scaled(1.0 / max(q[0][0], EMPTY), q[0][tracers:])
        loads = scaled(mass, either(mass > 0.0, inside, face.state[tracers:]))
        if mass == swept[0]:
            loads = swept[tracers:]
        of_fluid = plus_at(filled(swept[:tracers], 0.0), 0, swept[0] - mass)
        change = of_fluid + minus(swept[tracers:], loads)
        return scaled(face.per_volume, change), ()

    return gain
