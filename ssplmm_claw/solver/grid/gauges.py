"""Gauges: PyClaw's files and ``gauge_data``, at a cost that suits many short steps."""

import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..._interrupts import shielded
from ..._types import Array
from ..protocols import State
from .cells import Cells

_ROWS_IN_A_BATCH = 512


class Gauges:
    """Rows go to the files, if there are any. Else, or with ``keep_gauges``, to ``gauge_data``."""

    def __init__(self) -> None:
        #: For each gauge, the table that was last given out, and the larger array that it begins.
        self._tables: dict[int, tuple[Array, Array]] = {}

    def write(self, values_of: Callable[[Any, Any], Any], state: State) -> None:
        """One row for each gauge, as PyClaw's ``write_gauge_values`` does."""
        t, files, is_kept = state.t, _files_of(state), are_kept(state)
        for number, values in enumerate(values_at_gauges(values_of, state)):
            if is_kept:
                self._keep(state.gauge_data, number, [[t, *values]])
            if files:
                _append(files[number], f"{t} {' '.join(map(str, values))}\n")

    def write_many(self, state: State, times: tuple[float, ...], values: Array) -> None:
        """``values[row, gauge, component]``"""
        files = _files_of(state)
        clock = list(map(repr, times)) if files else []
        for number, own in enumerate(values.swapaxes(0, 1)):
            if are_kept(state):
                self._keep(state.gauge_data, number, np.column_stack([times, own]))
            if files:
                columns = [map(repr, column) for column in own.T.tolist()]
                lines = map(" ".join, zip(clock, *columns, strict=True))
                _append(files[number], "\n".join(lines) + "\n")

    def _keep(self, tables: list[Array], number: int, rows: Any) -> None:
        """The room for a table doubles, so the time for n rows grows as n and not as n²."""
        if number == len(tables):
            tables.append(np.array(rows[0] if len(rows) == 1 else rows))  # as PyClaw has it
            return
        table, room = self._tables.get(number, (None, None))
        if table is None or room is None or table is not tables[number]:
            table = room = np.atleast_2d(tables[number])
        count = len(table) + len(rows)
        if count > len(room):
            room = np.concatenate([table, rows, np.zeros((count, table.shape[1]))])
        room[len(table) : count] = rows
        tables[number] = room[:count]
        self._tables[number] = tables[number], room


class Batch:
    """Collects q at the gauges, to write many rows at once. For runs in which nobody looks."""

    def __init__(self, gauges: Gauges, state: State, cells: Cells) -> None:
        self._gauges, self._state = gauges, state
        count, *shape = cells.shape
        numbers = np.ravel_multi_index(tuple(np.transpose(state.grid.gauges)), shape, order="F")
        self._places = count * np.reshape(numbers, (-1, 1)) + np.arange(count)
        self._rows: list[tuple[float, Array]] = []

    def add(self, t: float, u: Array) -> None:
        self._rows.append((t, u[self._places]))
        if len(self._rows) == _ROWS_IN_A_BATCH:
            shielded(self.write)

    def write(self) -> None:
        rows, self._rows = self._rows, []
        if rows:
            times, values = zip(*rows, strict=True)
            self._gauges.write_many(self._state, times, np.array(values))


def values_at_gauges(values_of: Callable[[Any, Any], Any], state: State) -> Iterable[list[Any]]:
    q, aux = state.q, state.aux if state.num_aux else None
    for index in state.grid.gauges:
        values = values_of(q[:, *index], None if aux is None else aux[:, *index])
        if type(values) is np.ndarray and values.dtype == float:
            yield values.ravel().tolist()  # Python's floats print alike, and sooner
        else:
            yield list(values) if hasattr(values, "__iter__") else [values]


def lacks_first_row(state: State) -> bool:
    """A Controller writes that of the initial data. Without one, the solver must."""
    return bool(state.grid.gauges) and not state.gauge_data and not _files_of(state)


def are_kept(state: State) -> bool:
    """Whether rows go to ``gauge_data``."""
    return state.keep_gauges or not _files_of(state)


def _files_of(state: State) -> list[Any]:
    files, count = state.grid.gauge_files, len(state.grid.gauges)
    while len(files) > count and files[0].closed:  # a second Controller has added its own
        del files[0]
    return files if len(files) >= count else []


def _append(file: Any, text: str) -> None:
    if file.closed:  # by a Controller that has finished
        with open(file.name, "a") as again:
            again.write(text)
    else:
        file.write(text)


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
