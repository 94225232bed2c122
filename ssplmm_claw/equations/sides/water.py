"""The sides for shallow water. ``u`` is the outward velocity, and ``c`` is √(g h)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, sqrt
from typing import Any

import numpy as np

from ..._jit.tuples import Vector, dot, minus, plus, plus_at, scaled
from ..._types import Array
from ..law import Fluid, Function
from ..water import velocity_of
from .side import Face, Faces, Inlet, Number, Physics, SideError, carried
from .slope import REACH, rise_per_cell

_MOST_ITERATIONS = 60


@dataclass(frozen=True, eq=False)
class Discharge(Inlet):
    """A side through which exactly this volume of water comes in, for each unit of time.

    Parameters
    ----------
    total : float or callable
        A number, or a function of t, for all the faces that have this side. Negative goes out.
    tracers : tuple, optional
        The concentrations of what comes in. By default, the initial ones at that side.
    """

    total: Number
    tracers: Sequence[Number] | None = None
    fluid, sets_flux = Fluid.WATER, True

    def __post_init__(self) -> None:
        self._check("total")
        if self.tracers is not None:
            self._check("tracers", is_tuple=True)

    def _ghost(self, physics: Physics, axis: int) -> Function:
        """The depth follows from the wave that leaves. Where none does, the inflow is critical, or
        has its normal depth if that is less.
        """
        (inner, ghost), outflow = _cell_and_ghost(physics), self._outflow(physics)

        def of_discharge(q: Any, aux: Any, face: Face, numbers: Vector, p: Any) -> Any:
            h, u, _, rise = inner(q, aux, face)
            inflow = -outflow(q, aux, face, numbers, p)
            critical = (abs(inflow) * p.grav) ** (1.0 / 3.0)
            invariant = u + 2.0 * sqrt(p.grav * h)
            depth = critical**2 / p.grav
            if invariant > (3.0 if inflow < 0.0 else 1.0) * critical:
                depth = _subcritical(invariant, inflow * p.grav) ** 2 / p.grav
            elif inflow > 0.0 and rise * face.note > 0.0:
                depth = min(depth, (face.note * inflow**2 / rise) ** 0.3)
            return ghost(q, aux, face, depth, -inflow / depth if depth > 0.0 else 0.0, rise)

        return of_discharge

    def _outflow(self, physics: Physics) -> Function:
        survey = _of_face(physics)

        def share(q: Any, aux: Any, face: Face, numbers: Vector, p: Any) -> float:
            (total, _, level, factor), (_, bed, h, most) = numbers, survey(q, aux, face, numbers, p)
            return -factor * (most if total < 0.0 else _conveyance(h, level - bed))

        return share

    def _start(self, faces: Faces) -> None:
        super()._start(faces)
        faces.note[...] = faces.roughness**2 * faces.spacing

    def _update(self, faces: Faces, t: float) -> None:
        super()._update(faces, t)
        faces.numbers[0] = self._number("total", t)

    def _survey(self, physics: Physics) -> tuple[Function, Function]:
        return _of_face(physics), _share_out

    def _check_survey(self, numbers: Array) -> None:
        total, _, most, factor = numbers.tolist()
        if total < 0.0 and factor < -1.0:
            raise SideError(
                f"Discharge is to withdraw {-total:.6g}, but the water at that side can give at "
                f"most {most:.6g}. Withdraw less, or use Level or Outfall."
            )


@dataclass(frozen=True, eq=False)
class Level(Inlet):
    """A side where the water's surface has a given height, as at a lake or in a tide.

    If that lies too low, the water falls out freely. An inflow is at most critical.

    Parameters
    ----------
    surface : float or callable
        The height of depth plus bed: a number, or a function of t.
    tracers : tuple, optional
        The concentrations of what comes in. By default, the initial ones at that side.
    """

    surface: Number
    tracers: Sequence[Number] | None = None
    fluid = Fluid.WATER

    def __post_init__(self) -> None:
        self._check("surface")
        if self.tracers is not None:
            self._check("tracers", is_tuple=True)

    def _ghost(self, physics: Physics, axis: int) -> Function:
        inner, ghost = _cell_and_ghost(physics)

        def of_level(q: Any, aux: Any, face: Face, numbers: Vector, p: Any) -> Any:
            h, u, bed, rise = inner(q, aux, face)
            h, u = _towards(h, u, max(numbers[0] - bed - 0.5 * rise, 0.0), p.grav)
            return ghost(q, aux, face, h, u, rise)

        return of_level

    def _update(self, faces: Faces, t: float) -> None:
        super()._update(faces, t)
        faces.numbers[0] = self._number("surface", t)


@dataclass(frozen=True, eq=False)
class Outfall(Inlet):
    """A side beyond which the channel goes on with its slope. A uniform flow keeps its depth, and
    nothing comes in.
    """

    fluid, sets_flux, reach = Fluid.WATER, True, REACH

    def _ghost(self, physics: Physics, axis: int) -> Function:
        """The note is the rise of the bed."""
        inner, ghost = _cell_and_ghost(physics)

        def of_outfall(q: Any, aux: Any, face: Face, numbers: Vector, p: Any) -> Any:
            h, u, _, _ = inner(q, aux, face)
            return ghost(q, aux, face, h, abs(u), face.note)

        return of_outfall

    def _start(self, faces: Faces) -> None:
        """All faces share one slope, so that the channel goes on with its last cross-section."""
        super()._start(faces)
        rises = [min(rise_per_cell(beds), 0.0) for beds, _ in faces.terrains]
        faces.note[...] = np.repeat(rises, [count for _, count in faces.terrains])
        if faces.roughness.any() and not faces.note.any():
            warnings.warn(
                "The bed does not fall towards an Outfall, so friction makes the water back up "
                "without end. For a free overfall, use a Level below the bed.",
                RuntimeWarning,
                stacklevel=1,
            )

    def _outflow(self, physics: Physics) -> Function:
        return lambda q, aux, face, numbers, p: max(face.outward * face.swept[0], 0.0)


def _cell_and_ghost(physics: Physics) -> tuple[Function, Function]:
    end, others, has_bed = 1 + physics.num_dim, carried(physics), physics.traits.has_bed

    def inner(q: Any, aux: Any, face: Face) -> Vector:
        """h, u, the bed, and how the bed is to rise from one ghost cell to the next: as far as both
        it and the surface do. So a lake stays at rest, and a river runs on.
        """
        h, a, b, c = q[0][0], 0.0, 0.0, 0.0
        if has_bed:
            a, b, c = aux[0][0], aux[1][0], aux[2][0]
        rises = a - b, b - c, (a - b) + (h - q[1][0]), (b - c) + (q[1][0] - q[2][0])
        rise = max(min(rises), min(max(rises), 0.0)) if min(h, q[1][0], q[2][0]) > 0.0 else 0.0
        return max(h, 0.0), dot(velocity_of(q[0][:end]), face.normal), a, rise

    def ghost(q: Any, aux: Any, face: Face, h: float, u: float, rise: float) -> Any:
        """Water comes in along the normal."""
        velocity = velocity_of(q[0][:end])
        along = minus(velocity, scaled(dot(velocity, face.normal), face.normal))
        velocity = plus(scaled(u, face.normal), scaled(u >= 0.0, along))
        state = (h,) + scaled(h, velocity) + others(q[0], face, h, u < 0.0)
        return state, plus_at(aux[0], 0, face.layer * rise)

    return inner, ghost


def _towards(h: float, u: float, depth: float, g: float) -> Vector:
    """h and u at the face, after the exact wave to this depth."""
    c, outer = sqrt(g * h), sqrt(g * depth)
    if depth > h:
        bore = sqrt(0.5 * g * (depth + h) * depth / h) if h > 0.0 else inf
        return (h, u) if u >= bore else (depth, max(u - bore * (1.0 - h / depth), -outer))
    if u >= c:
        return h, u
    critical = (u + 2.0 * c) / 3.0
    if critical > outer:
        return critical**2 / g, critical
    return depth, max(u + 2.0 * (c - outer), -outer)


def _subcritical(invariant: float, inflow: float) -> float:
    """The greatest c with 2 c - inflow / c² = invariant, by Newton's method from above."""
    c = 0.5 * invariant + (0.5 * max(inflow, 0.0)) ** (1.0 / 3.0)
    for _ in range(_MOST_ITERATIONS):
        better = c - (c * c * (2.0 * c - invariant) - inflow) / (c * (6.0 * c - 2.0 * invariant))
        if not better < c:
            break
        c = better
    return c


def _of_face(physics: Physics) -> Function:
    inner, _ = _cell_and_ghost(physics)

    def of_face(q: Any, aux: Any, face: Face, numbers: Vector, p: Any) -> Vector:
        """Its area, the bed, the depth, and the most that can flow out."""
        h, u, bed, _ = inner(q, aux, face)
        depth, speed = _towards(h, u, 0.0, p.grav)
        return face.area, bed, h, depth * max(speed, 0.0)

    return of_face


def _conveyance(h: float, least: float) -> float:
    return max(h, least) ** (5.0 / 3.0)


def _share_out(table: Array, numbers: Array) -> None:
    """Sets a level, and the factor from a face's weight to its inflow.

    The weight is h^(5/3), as for Manning's friction. But the water counts as no lower than the
    level at which it would come in critically, so that a dry side has its lowest faces filled.
    A withdrawal goes by what each face can give, and the sum of that takes the level's place.
    """
    total, root_g, level, weights = numbers[0], sqrt(numbers[1]), inf, 0.0
    faces = range(0, table.size, 4)
    if total < 0.0:
        for i in faces:
            weights += table[i] * table[i + 3]
        numbers[2], numbers[3] = weights, total / weights
        return
    for i in faces:
        if table[i] > 0.0:
            level = min(level, table[i + 1] + (total / (table[i] * root_g)) ** (2.0 / 3.0))
    for _ in range(_MOST_ITERATIONS):  # Newton's method from above
        excess, slope = -total / root_g, 0.0
        for i in faces:
            depth = max(level - table[i + 1], 0.0)
            excess, slope = excess + table[i] * depth * sqrt(depth), slope + table[i] * sqrt(depth)
        if not excess * root_g > 1e-12 * total or not level - excess / (1.5 * slope) < level:
            break
        level -= excess / (1.5 * slope)
    for i in faces:
        weights += table[i] * _conveyance(table[i + 2], level - table[i + 1])
    numbers[2], numbers[3] = level, total / weights if weights > 0.0 else 0.0
