"""PyClaw's array ``state.q`` beside the stepper's flat vectors."""

import sys
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._checks import unmasked
from ..._types import Array
from ...kernels.vectors import all_finite, differ
from ..protocols import State

_NOTHING = np.zeros(0)


class Cells:
    """This rank's part of the grid."""

    def __init__(self, state: State, petsc: bool) -> None:
        grid, patch = state.grid, state.patch
        self.shape = (state.num_eqn, *grid.num_cells)
        self._petsc, self._aux_shape = petsc, (state.num_aux, *grid.num_cells)
        self._lower, self._widths = np.array(patch.lower_global), np.array(patch.delta)
        #: A view of the q that was last shown.
        self._flat_q = _NOTHING
        #: The global index of the first cell.
        self.offset = np.rint((grid.lower - self._lower) / self._widths).astype(int)

    def shaped(self, flat: Array) -> Array:
        return flat.reshape(self.shape, order="F")

    def flat(self, q: Any) -> Array:
        """A view where possible."""
        return flattened("state.q", q, self.shape)

    def aux(self, state: State) -> Array:
        """Flat, and a view where possible."""
        return (
            flattened("state.aux", state.aux, self._aux_shape) if self._aux_shape[0] else _NOTHING
        )

    def check_capacity(self, state: State) -> None:
        if not -1 <= state.index_capa < state.num_aux:
            raise ValueError(
                f"state.index_capa is {state.index_capa}, but aux has {state.num_aux} fields."
            )
        if state.index_capa >= 0:
            capacity = self.aux(state)[state.index_capa :: state.num_aux]
            if (bad := ~((capacity > 0.0) & (capacity < np.inf))).any():
                raise ValueError(
                    f"The capacity, aux[{state.index_capa}], is {capacity[bad][0]} in "
                    f"{self.describe(int(bad.argmax()))}. Make it positive and finite."
                )

    def centres(self) -> list[Array]:
        """Along each axis, with the same bits however the grid is divided."""
        axes = zip(self._lower, self.offset, self.shape[1:], self._widths, strict=True)
        return [lower + (first + np.arange(n) + 0.5) * width for lower, first, n, width in axes]

    def show(self, state: State, t: float, u: Array) -> None:
        """Put a copy of ``u`` into the state."""
        # PyClaw makes a new q for each step, so scripts keep old ones without copying them.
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
        """Name a cell, given by its flat number on this rank, by its global index and centre."""
        index = np.unravel_index(cell, self.shape[1:], order="F") + self.offset
        centre = self._lower + (index + 0.5) * self._widths
        place = ", ".join(f"{axis} = {x:.6g}" for axis, x in zip("xyz", centre, strict=False))
        return f"cell {tuple(index.tolist()) if len(index) > 1 else index[0]} ({place})"

    def first_not_finite(self, flat: Array) -> str | None:
        bad = ~np.isfinite(flat)
        return self.describe(int(bad.argmax()) // self.shape[0]) if bad.any() else None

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
