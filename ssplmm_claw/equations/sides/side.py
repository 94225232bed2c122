"""What all sides have in common.

A side's plain functions take ``(q, aux, face, numbers, p)``. ``q`` and ``aux`` are those of the
three cells next to a face, from the outermost inwards, and ``numbers`` is what ``_update`` has set.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from inspect import signature
from math import isfinite
from numbers import Real
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..._jit.tuples import Vector, either, scaled
from ..._types import Array
from ..law import Fluid, Function, Traits
from ..tracers import EMPTY

#: A number, or a function of the time.
Number = float | Callable[[float], float]


class SideError(ValueError):
    """A side has been given, or has come to, a value that it cannot serve."""


class Face(NamedTuple):
    """A face of the boundary, with one of its ghost cells."""

    #: It points outwards.
    normal: Vector
    #: What the side keeps for this ghost cell: a state, and one number.
    state: Vector
    note: float = 0.0
    #: 1 for the ghost cell at the face, up to 3.
    layer: float = 0.0
    area: float = 0.0
    #: The area over the cell's volume.
    per_volume: float = 0.0
    #: Times ``outward``, the flux that the sweep has let out for each unit of area.
    swept: Vector = ()
    outward: float = 0.0


class Physics(NamedTuple):
    traits: Traits
    num_dim: int
    num_eqn: int
    #: The interval of each of the last components, which are tracers.
    tracers: tuple[tuple[float, float], ...]
    #: For an axis, ``(q, normal) -> q``: the image in a wall across it.
    mirror: Callable[[int], Function]

    @property
    def first_carried(self) -> int:
        """The first component that is a tracer or a colour."""
        return self.num_eqn - len(self.tracers) - self.traits.colours


class Faces(Protocol):
    """All that have one side. Arrays have their components first and the faces last."""

    physics: Physics
    #: For each layer of ghost cells: their centres, and what ``Face`` calls the same.
    x: Array
    state: Array
    note: Array
    numbers: Array
    #: Of the cells at the faces: their centres, their q at the start, Manning's n, their width.
    centres: Array
    initial: Array
    roughness: Array
    spacing: Array
    #: Of the three cells next to each face: q[0] at the start, and the bed.
    depths: Array
    beds: Array
    #: If the side has a ``reach``, for each side of the grid: the bed of so many cells inside the
    #: faces of all ranks, and how many of the faces here lie there.
    terrains: list[tuple[Array, int]]
    t_initial: float


@dataclass(frozen=True, eq=False)
class Side:
    """Its attributes and methods are internal."""

    #: PyClaw's number for the cells that its ghost cells copy, unless it computes them.
    image: ClassVar[int] = 1
    is_named: ClassVar[bool] = True
    is_computed: ClassVar[bool] = True
    #: Whether a callback of the user's fills its ghost cells.
    is_users: ClassVar[bool] = False
    is_wall: ClassVar[bool] = False
    #: Whether it has an ``_outflow``.
    sets_flux: ClassVar[bool] = False
    #: How many cells of the bed it looks at, if more than three.
    reach: ClassVar[int] = 0
    #: What it is for, if not for any law.
    fluid: ClassVar[Fluid | None] = None

    def _ghost(self, physics: Physics, axis: int) -> Function:
        """Makes the plain function that gives a ghost cell's q and its aux."""
        return lambda q, aux, face, numbers, p: (q[0], aux[0])

    def _outflow(self, physics: Physics) -> Function | None:
        """Makes the plain function that gives the flux of mass, if the side sets that itself."""
        return None

    def _start(self, faces: Faces) -> None:
        """Set what follows from the initial data."""

    def _update(self, faces: Faces, t: float) -> None:
        """Set what the side's numbers give at this time."""

    def _survey(self, physics: Physics) -> tuple[Function, Function] | None:
        """If a face depends on all the others: a plain function that gives four values for each,
        and ``(all those values, numbers)``, which completes the numbers. The second is gravity.
        """
        return None

    def _check_survey(self, numbers: Array) -> None:
        """Raise if what that has found cannot be served."""

    @property
    def has_wall(self) -> bool:
        return self.is_wall

    @property
    def varies(self) -> bool:
        """Whether it has a function of the time."""
        values = [getattr(self, each.name) for each in fields(self)]
        return any(any(map(callable, v if isinstance(v, tuple) else [v])) for v in values)

    def _check(self, name: str, is_tuple: bool = False, is_positive: bool = False) -> None:
        """One of its fields, as far as that can be done without a time. A list becomes a tuple."""
        given = getattr(self, name)
        if is_tuple and not callable(given):
            if isinstance(given, str) or not np.iterable(given):
                raise ValueError(f"{self._called(name)} must be a tuple, not {given!r}.")
            object.__setattr__(self, name, given := tuple(given))
        for entry in given if isinstance(given, tuple) and is_tuple else [given]:
            if not callable(entry):
                self._checked(name, entry, is_positive)
            elif not (entry is given and name == "state") and not _takes_one_argument(entry):
                raise ValueError(f"{self._called(name)} may be a function of t alone: {entry!r}.")

    def _number(self, name: str, t: float, is_positive: bool = False) -> float:
        given = getattr(self, name)
        return self._checked(name, given(t) if callable(given) else given, is_positive)

    def _numbers(self, name: str, t: float, count: int, meaning: str) -> list[float]:
        given = getattr(self, name)
        given = given(t) if callable(given) else given
        if not np.iterable(given) or len(tuple(given)) != count:
            raise SideError(f"{self._called(name)} needs {count} {meaning}, but is {given!r}.")
        return [self._checked(name, each(t) if callable(each) else each) for each in given]

    def _checked(self, name: str, value: Any, is_positive: bool = False) -> float:
        number = value[()] if isinstance(value, np.ndarray) else value
        if not (
            isinstance(number, Real) and isfinite(number) and (not is_positive or float(number) > 0)
        ):
            kind = "a positive, finite" if is_positive else "a finite"
            raise SideError(f"{self._called(name)} must be {kind} number, not {value!r}.")
        return float(number)

    def _called(self, name: str) -> str:
        return f"The {name} of {type(self).__name__}"


def _takes_one_argument(function: Function) -> bool:
    try:
        signature(function).bind(0.0)
    except (TypeError, ValueError) as error:
        return isinstance(error, ValueError)  # it has no signature to tell by
    return True


class Inlet(Side):
    """A fluid's side. Its ``Face.state`` is the initial one, but ends in concentrations."""

    def _start(self, faces: Faces) -> None:
        q, physics = faces.initial.copy(), faces.physics
        for k, (low, high) in enumerate(physics.tracers, physics.num_eqn - len(physics.tracers)):
            q[k] = (q[k] / np.where(q[0] > EMPTY, q[0], np.inf)).clip(low, high)
        faces.state[...] = q[:, None]

    def _update(self, faces: Faces, t: float) -> None:
        if getattr(self, "tracers", None) is None:
            return
        first, intervals = faces.physics.first_carried, faces.physics.tracers
        given = self._numbers(
            "tracers", t, faces.physics.num_eqn - first, "concentrations, one for each tracer"
        )
        for value, (low, high) in zip(given[::-1], intervals[::-1], strict=False):
            if not low <= value <= high:
                raise SideError(
                    f"{self._called('tracers')} has {value}, outside [{low}, {high}]. Correct it, "
                    "or widen solver.tracers."
                )
        faces.state[first:].T[...] = given


def carried(physics: Physics) -> Function:
    """Makes ``(q, face, density, is_inflow)``: a ghost cell's colours and tracers."""
    first, tracers = physics.first_carried, physics.num_eqn - len(physics.tracers)
    colours = tracers - first

    def of_ghost(q: Vector, face: Face, density: float, is_inflow: bool) -> Vector:
        inside = q[first:tracers] + scaled(1.0 / max(q[0], EMPTY), q[tracers:])
        shares = either(is_inflow or q[0] <= EMPTY, face.state[first:], inside)
        return shares[:colours] + scaled(density, shares[colours:])

    return of_ghost
