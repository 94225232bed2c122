"""The initial data beside the named sides, which is what lies beyond them by default."""

import weakref
from typing import Any

import numpy as np

from ..._types import Array
from ..protocols import State
from .ranks import Ranks


class Rim:
    """It outlasts set-ups and restarts, until there is another solution or an earlier time."""

    def __init__(self) -> None:
        self.t = 0.0
        self._state: Any = None
        #: By "<axis><end>": three cells' q for each face of the whole grid. NaN until it is taken.
        self.sides: dict[str, Array] = {}

    def follow(self, state: State) -> None:
        if self._state is None or self._state() is not state or state.t <= self.t:
            self.begin(state, float(state.t), {})

    def begin(self, state: State, t: float, sides: dict[str, Array]) -> None:
        self._state, self.t, self.sides = weakref.ref(state), t, sides

    def at(self, axis: int, end: int, faces: Any, chosen: Any, now: Array) -> Array:
        """Of the chosen faces. Those not asked for before take the data as they are now."""
        name, shape = f"{axis}{end}", (*now.shape[:2], *faces.shape)
        if name not in self.sides or self.sides[name].shape != shape:
            self.sides[name] = np.full(shape, np.nan)
        known = self.sides[name][:, :, *chosen]
        self.sides[name][:, :, *chosen] = known = np.where(np.isnan(known), now, known)
        return known

    def gathered(self, ranks: Ranks) -> dict[str, Array]:
        """With what all ranks know. Collective."""
        return {name: ranks.merged(values) for name, values in sorted(self.sides.items())}
