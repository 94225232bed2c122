"""Gauges, where PyClaw's own handling falls short."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from ..protocols import State


def write_in_3d(values_of: Callable[[Any, Any], Any], state: State) -> None:
    """PyClaw's method knows only one and two dimensions."""
    grid = state.grid
    for number, index in enumerate(grid.gauges):
        cell = (slice(None), *index)
        aux = state.aux[cell] if state.num_aux else None
        row = np.append(state.t, values_of(state.q[cell], aux))
        if state.keep_gauges and len(state.gauge_data) == len(grid.gauges):
            state.gauge_data[number] = np.vstack([state.gauge_data[number], row])
        elif state.keep_gauges:
            state.gauge_data.append(row)
        grid.gauge_files[number].write(" ".join(map(str, row.tolist())) + "\n")


def flush(state: State) -> None:
    for file in state.grid.gauge_files:
        if not file.closed:
            file.flush()


def go_on_from(state: State, t: float) -> None:
    """Make the next Controller keep the lines before t. It would delete the files."""
    grid, kept = state.grid, state.gauge_data

    def setup_gauge_files(outdir: str) -> None:
        del grid.setup_gauge_files
        tables = [np.atleast_2d(rows) for rows in kept]
        kept[:] = [rows[rows[:, 0] < t] for rows in tables]
        folder = os.path.join(outdir, grid.gauge_dir_name)
        os.makedirs(folder, exist_ok=True)
        paths = [os.path.join(folder, name) for name in grid.gauge_file_names]
        for path in filter(os.path.exists, paths):
            os.truncate(path, _bytes_before(path, t))
        grid.gauge_files[:] = [open(path, "a") for path in paths]  # noqa: SIM115

    grid.setup_gauge_files = setup_gauge_files


def _bytes_before(path: str, t: float) -> int:
    size = 0
    with open(path, "rb") as file:
        for line in file:
            if not line.endswith(b"\n") or float(line.split()[0]) >= t:
                break
            size += len(line)
    return size
