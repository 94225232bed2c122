"""PyClaw's array ``state.q`` beside the stepper's flat vectors."""

import sys
from typing import Any

import numpy as np

from .._types import Array
from ..kernels.vectors import differ


class Cells:
    """This rank's part of the grid."""

    def __init__(self, state: Any, petsc: bool) -> None:
        grid, patch = state.grid, state.patch
        self.shape = (state.num_eqn, *grid.num_cells)
        self._petsc = petsc
        self._lower, self._widths = np.array(patch.lower_global), np.array(patch.delta)
        self._offset = np.rint((grid.lower - self._lower) / self._widths).astype(int)
        self._q = np.empty(0)
        self._references_if_private = self._references() + 1  # the state's

    def shaped(self, flat: Array) -> Array:
        return flat.reshape(self.shape, order="F")

    def flat(self, q: Any) -> Array:
        """A view where possible."""
        if np.shape(q) != self.shape:
            raise ValueError(f"state.q must have the shape {self.shape}, not {np.shape(q)}.")
        return np.asarray(q, dtype=float).ravel(order="F")

    def show(self, state: Any, t: float, u: Array) -> None:
        """Put a copy of ``u`` into the state."""
        if self._petsc:
            state.q[...] = self.shaped(u)
        else:
            # PyClaw makes a new q for each step, so scripts keep old ones without copying them.
            if state.q is not self._q or self._references() > self._references_if_private:
                self._q = np.empty(self.shape, order="F")
            self._q[...] = self.shaped(u)
            state.q = self._q
        state.t = t

    def shows(self, state: Any, u: Array) -> bool:
        return not differ(self.flat(state.q), u)

    def describe(self, cell: int) -> str:
        """Name a cell, given by its flat number on this rank, by its global index and centre."""
        index = np.unravel_index(cell, self.shape[1:], order="F") + self._offset
        centre = self._lower + (index + 0.5) * self._widths
        place = ", ".join(f"{axis} = {x:.6g}" for axis, x in zip("xyz", centre, strict=False))
        return f"cell {tuple(index.tolist()) if len(index) > 1 else index[0]} ({place})"

    def first_not_finite(self, flat: Array) -> str | None:
        bad = ~np.isfinite(flat)
        return self.describe(int(bad.argmax()) // self.shape[0]) if bad.any() else None

    def _references(self) -> int:
        return sys.getrefcount(self._q)
