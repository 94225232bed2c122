"""The sides for any law: PyClaw's four, an open one, and a choice between two."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ..._jit.tuples import either, plus_at
from ..._pointwise import at_points
from ..._types import Array
from ..law import Fluid, Function
from .side import Face, Faces, Number, Physics, Side, SideError


class Custom(Side):
    is_named, is_computed, is_users = False, False, True


class Extrapolation(Side):
    is_named, is_computed = False, False


class Periodic(Side):
    image, is_named, is_computed = 2, False, False


class Mirror(Side):
    image, is_named, is_computed, is_wall = 3, False, False, True

    def _ghost(self, physics: Physics, axis: int) -> Function:
        mirror = physics.mirror(axis)

        def ghost(q: Any, aux: Any, face: Face, numbers: Any, p: Any) -> Any:
            medium = either(face.layer == 1, aux[0], either(face.layer == 2, aux[1], aux[2]))
            return mirror(q[int(face.layer) - 1], face.normal), medium

        return ghost


#: By PyClaw's numbers.
_STOCK = Custom(), Extrapolation(), Periodic(), Mirror()


def as_side(given: Any) -> Side:
    return given if isinstance(given, Side) else _STOCK[int(given)]


@dataclass(frozen=True, eq=False)
class Open(Side):
    """A side through which waves leave, and beyond which a given state lies. For any law.

    Parameters
    ----------
    state : tuple or callable, optional
        A value for each component of q, each a number or a function of t; or ``state(x, t)``,
        which returns them. By default, the initial data at that side.
    """

    state: Sequence[Number] | Callable[..., Sequence[float]] | None = None

    def __post_init__(self) -> None:
        if self.state is not None:
            self._check("state", is_tuple=True)

    def _ghost(self, physics: Physics, axis: int) -> Function:
        """The note is the rise of the bed."""
        return lambda q, aux, face, numbers, p: (face.state, plus_at(aux[0], 0, face.note))

    def _start(self, faces: Faces) -> None:
        """Under the state's depth, the bed lets the initial surface go on with its slope."""
        faces.state[...] = faces.initial[:, None]
        if not faces.physics.traits.has_bed:
            return
        slopes = -np.diff([faces.beds, faces.beds + faces.depths], axis=1).reshape(4, -1)
        fall = np.median([slopes.min(axis=0), slopes.max(axis=0), 0.0 * slopes[0]], axis=0)
        layers = np.arange(1, 4)[:, None]
        faces.note[...] = layers * fall * (faces.depths > 0.0).all(axis=0)
        if callable(self.state):
            inside, beyond = (
                self._at(x, faces.t_initial, faces)[0] for x in (faces.centres, faces.x)
            )
            most = 4.0 * layers * np.abs(slopes[:2]).max(axis=0)  # so that a wave is no hill
            faces.note += (inside - beyond).clip(-most, most)

    def _update(self, faces: Faces, t: float) -> None:
        physics = faces.physics
        if callable(self.state):
            faces.state[...] = self._at(faces.x, t, faces)
        elif self.state is not None:
            meaning = "values, one for each component of q"
            faces.state.T[...] = self._numbers("state", t, physics.num_eqn, meaning)
        else:
            return
        q, fault = faces.state, ""
        if not np.isfinite(q).all():
            fault = "is NaN or infinite"
        elif physics.traits.fluid is Fluid.WATER and (q[0] < 0.0).any():
            fault = "has a negative depth"
        elif physics.traits.fluid is Fluid.WATER and q[1 : 1 + physics.num_dim, q[0] == 0.0].any():
            fault = "has a discharge where it is dry"
        elif physics.traits.fluid is Fluid.GAS:
            momenta, energy = q[1 : 1 + physics.num_dim], q[1 + physics.num_dim]
            if not ((q[0] > 0.0) & (2.0 * q[0] * energy > (momenta**2).sum(axis=0))).all():
                fault = "has a density or a pressure that is not positive"
        if fault:
            names = ", ".join(physics.traits.names) or "q"
            raise SideError(f"The state of Open {fault}. It must give {names}.")

    def _at(self, x: Array, t: float, faces: Faces) -> Array:
        assert callable(self.state)
        try:
            return at_points(self.state, x, t, count=faces.physics.num_eqn)
        except (TypeError, IndexError) as error:
            raise SideError(
                f"The state(x, t) of Open gets a tuple of {len(x)} coordinates, and t: {error}"
            ) from error


@dataclass(frozen=True, eq=False)
class Where(Side):
    """One side on some faces, and another on the rest.

    Parameters
    ----------
    condition : callable
        ``condition(x)``, for the tuple of coordinates of a face's centre.
    side, otherwise
        For the faces where it holds, and for the others: a named side, another ``Where``,
        ``BC.wall`` or ``BC.extrap``.
    """

    condition: Callable[..., Any]
    side: Side | int
    otherwise: Side | int

    def __post_init__(self) -> None:
        if not callable(self.condition):
            raise ValueError(
                f"A Where's condition must be a function of x, not {self.condition!r}."
            )
        for each in (self.side, self.otherwise):
            if not (isinstance(each, Side) or (isinstance(each, Integral) and each in (1, 3))):
                raise ValueError(
                    "A Where chooses between named sides, such as Outfall(), BC.wall and "
                    f"BC.extrap, not {each!r}. BC.periodic and BC.custom take a whole side."
                )

    @property
    def has_wall(self) -> bool:
        return as_side(self.side).has_wall or as_side(self.otherwise).has_wall

    @property
    def varies(self) -> bool:
        return as_side(self.side).varies or as_side(self.otherwise).varies
