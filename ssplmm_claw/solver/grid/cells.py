"""PyClaw's array ``state.q`` beside the stepper's flat vectors."""

import sys
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._checks import unmasked
from ..._types import Array
from ...kernels.vectors import all_finite, differ
from ..protocols import State
from .geometry import Geometry
from .ranks import Ranks

_NOTHING = np.zeros(0)


class Cells:
    """This rank's part of the grid.

    In its solid cells, the stepper's vectors hold some fluid cell's state, which never changes. So
    no code that works on them has to know of solids, and the user's q keeps what it has there.
    """

    def __init__(self, state: State, geometry: Geometry, ranks: Ranks) -> None:
        self.shape = (state.num_eqn, *geometry.num_cells)
        self._geometry, self._ranks = geometry, ranks
        self._petsc, self._aux_shape = ranks.petsc, (state.num_aux, *geometry.num_cells)
        #: A view of the q that was last shown.
        self._flat_q = _NOTHING
        #: The global index of the first cell.
        self.offset = geometry.offset
        #: The entries of a flat vector that belong to solid cells, and what they hold.
        self._solid: Any = None
        self._filler = _NOTHING
        if geometry.solid is not None:
            cells = np.flatnonzero(geometry.solid.ravel("F"))
            self._solid = (state.num_eqn * cells[:, None] + np.arange(state.num_eqn)).ravel()
            self.choose_filler(state)

    def choose_filler(self, state: State) -> None:
        """Collective."""
        if self._solid is None:
            return
        with self._ranks.together():
            q = flattened("state.q", state.q, self.shape).reshape(-1, self.shape[0])
        rows = self._ranks.gather([self._geometry.solid.all(), *q[self._first_fluid]])
        self._filler = np.resize(rows[rows[:, 0].argmin(), 1:], self._solid.size)

    def shaped(self, flat: Array) -> Array:
        return flat.reshape(self.shape, order="F")

    def flat(self, q: Any) -> Array:
        """A view where possible."""
        values = flattened("state.q", q, self.shape)
        if self._solid is not None:
            values = values.copy()
            values[self._solid] = self._filler
        return values

    def aux(self, state: State) -> Array:
        """Flat, and a view where possible."""
        return (
            flattened("state.aux", state.aux, self._aux_shape) if self._aux_shape[0] else _NOTHING
        )

    def show(self, state: State, t: float, u: Array) -> None:
        """Put a copy of ``u`` into the state."""
        if self._solid is not None:
            self._filler, u = u[self._solid], u.copy()
            u[self._solid] = flattened("state.q", state.q, self.shape)[self._solid]
        # PyClaw makes a new q for each step, so scripts keep old ones without copying them. Only
        # the count of references tells whether one does, and a new array each time is slow.
        if state.q is self._flat_q.base and _references(state) == _ONLY_THE_STATE + 1:
            self._flat_q[:] = u
        elif self._petsc:
            state.q[...] = self.shaped(u)
        else:
            self._flat_q = _NOTHING
            if not self._is_private(state):
                state.q = np.empty(self.shape, order="F")
            self._flat_q = state.q.ravel("F")
            self._flat_q[:] = u
        state.t = t

    def lend(self, state: State, t: float, u: Array) -> None:
        """Put ``u`` itself into the state, for code that neither changes nor keeps it."""
        state.q, state.t = self.shaped(u), t

    def take(self, state: State, u: Array) -> str | None:
        """Copy the state's q into ``u``. Returns the first cell that is not finite, if any."""
        u[:] = self.flat(state.q)
        return None if all_finite(u, u) else self.first_not_finite(u)

    def shows(self, state: State, u: Array) -> bool:
        return not differ(self.flat(state.q), u)

    def describe(self, cell: int) -> str:
        """Name a cell, given by its flat number; for a solid one, the cell whose state it holds."""
        solid = self._geometry.solid
        is_solid = solid is not None and solid.ravel("F")[cell]
        return self._geometry.describe(self._first_fluid if is_solid else cell)

    def first_not_finite(self, flat: Array) -> str | None:
        bad = ~np.isfinite(flat)
        return self.describe(int(bad.argmax()) // self.shape[0]) if bad.any() else None

    @property
    def _first_fluid(self) -> int:
        return int(self._geometry.solid.ravel("F").argmin())

    def _is_private(self, state: State) -> bool:
        """Whether q is an array like ours, that nothing but the state refers to."""
        return (
            _references(state) == _ONLY_THE_STATE
            and type(state.q) is np.ndarray
            and (flags := state.q.flags).owndata
            and flags.f_contiguous
            and flags.writeable
            and (state.q.shape, state.q.dtype) == (self.shape, float)
        )


def flattened(name: str, array: Any, shape: tuple[int, ...]) -> Array:
    """One of the user's arrays, as float64 in Fortran order. A view where possible."""
    values = np.asarray(array if type(array) is np.ndarray else unmasked(name, array), float)
    if values.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {values.shape}.")
    return values.ravel("F")


def _references(state: Any) -> int:
    return sys.getrefcount(state.q)


_ONLY_THE_STATE = _references(SimpleNamespace(q=np.empty(1)))
