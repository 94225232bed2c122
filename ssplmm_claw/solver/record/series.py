"""What the gauges see while a run is recorded."""

from typing import Any

import numpy as np
from clawpack.pyclaw.solver import default_compute_gauge_values

from ..._types import Array
from ..grid.gauges import are_kept, values_at_gauges
from ..protocols import Solver, State


class GaugeSeries:
    """Within it, ``gauge_data`` gets the rows. Afterwards it has them only if it would anyway."""

    def __init__(self, solver: Solver, state: State) -> None:
        self._state, self._values_of = state, solver.compute_gauge_values
        self._t, self._before = state.t, list(state.gauge_data)
        self._keep_gauges, self._were_kept = state.keep_gauges, are_kept(state)
        first = values_at_gauges(self._values_of, state)
        self._tables = [np.array([[state.t, *values]], dtype=float) for values in first]

    def __enter__(self) -> None:
        self._state.keep_gauges = True

    def __exit__(self, *exception: object) -> None:
        state = self._state
        for number, table in enumerate(state.gauge_data[: len(self._tables)]):
            old = len(np.atleast_2d(self._before[number])) if number < len(self._before) else 0
            rows = np.atleast_2d(table)[old:]
            self._tables[number] = np.vstack([self._tables[number], rows[rows[:, 0] > self._t]])
        # An interrupt may have come between two gauges.
        count = min(map(len, self._tables), default=0)
        self._tables = [table[:count] for table in self._tables]
        state.keep_gauges = self._keep_gauges
        if not self._were_kept:
            state.gauge_data[:] = self._before

    def coordinates(self, centres: list[Array], physical_centres: list[Array]) -> dict[str, Any]:
        """A gauge stands for its cell, so these are the cells' centres."""
        cells = tuple(np.transpose(self._state.grid.gauges))
        places = [each[cells] for each in physical_centres]
        places = places or [each[index] for each, index in zip(centres, cells, strict=True)]
        named = {f"gauge_{axis}": ("gauge", x) for axis, x in zip("xyz", places, strict=False)}
        return {"gauge": np.arange(len(self._tables)), "gauge_time": self._tables[0][:, 0], **named}

    def variables(self, components: list[str]) -> dict[str, Any]:
        columns = np.transpose(self._tables)[1:]
        is_q = self._values_of is default_compute_gauge_values
        names = components if is_q else [f"value{k}" for k in range(len(columns))]
        pairs = zip(names, columns, strict=True)
        return {f"gauge_{name}": (("gauge_time", "gauge"), values) for name, values in pairs}
