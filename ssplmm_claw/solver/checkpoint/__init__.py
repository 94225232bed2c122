"""A run on disk. The manual describes the format, which every later release must open."""

import json
import warnings
import zlib
from collections.abc import Callable
from numbers import Number
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..._types import Array
from ...stepping import record
from .. import gauges
from ..run import Run
from . import archive, identity
from .archive import Damaged, Reader, as_damage

VERSION = 1


def beginning_of(solver: Any, state: Any) -> dict[str, Any]:
    """What the script itself sets, as against what the run makes of it."""
    numbers = {
        k: v
        for k, v in state.problem_data.items()
        if isinstance(k, str) and isinstance(v, (int, float))
    }
    return {"settings": identity.settings_of(solver), "problem_data": numbers}


def save(solver: Any, solution: Any, run: Run, path: str | PathLike[str]) -> None:
    state, share, problem = solution.states[0], run.share, run.problem
    with share.ranks.together():
        gauges.flush(state.grid)
        is_edited, q = run.was_edited(solver, state), share.cells.flat(state.q)
        fields = {"q": q, **({"aux": share.cells.aux(state)} if state.num_aux else {})}
    data = _numbers_alike_on_all_ranks(state.problem_data, run)
    small = {f"data{k}": value for k, value in enumerate(data.values())}
    small |= record.tables_of(run.stepper.history)
    kept = state.gauge_data if share.ranks.size == 1 else []
    small |= {f"gauge{k}": rows for k, rows in enumerate(kept)}
    past = None
    if not share.ranks.maximum([is_edited])[0]:
        past = record.describe(run.stepper, state.t, fields)
    sample, blocks, notebook = identity.sample_of(state, run), problem.numbers.blocks, run.notebook
    header = {
        "identity": identity.identity_of(solver, state, run),
        "sample": [sample, identity.values_at(sample, solver)],
        "beginning": run.beginning,
        "settings": identity.settings_of(solver),
        "t": state.t,
        "frame": solution.start_frame if notebook.frame is None else notebook.frame,
        "dt": [solver.dt, notebook.dt, notebook.dt_initial],
        "status": solver.status,
        "counts": [run.stepper.history.rejected, run.stepper.history.rhs_evaluations],
        "problem_data": list(data),
        "cparam": {name: [value, blocks.given[name]] for name, value in blocks.live.items()},
        "bounds": problem.numbers.own,
        "before_step": [problem.watcher.stages_skipped, problem.watcher.coefficients_vary],
        "gauges": len(kept),
        "past": past,
    }
    text = np.frombuffer(json.dumps(identity.as_json(header)).encode(), np.uint8)
    whole = tuple(state.patch.num_cells_global)
    archive.write(
        Path(path).resolve(), {"version": VERSION, "header": text, **small}, fields, share, whole
    )


def load(solver: Any, solution: Any, run: Run, path: str | PathLike[str]) -> None:
    with run.share.ranks.together(), open(path, "rb") as file:
        try:
            install = _read(Reader(file), solver, solution, run)
        except Damaged as error:
            cause = f"it is truncated, altered, or no checkpoint ({error}). Use another copy"
            raise ValueError(f"Cannot load {path}: {cause}.") from None
        except ValueError as error:
            raise ValueError(f"Cannot load {path}: {error}. Nothing was changed.") from None
    install()


def _read(reader: Reader, solver: Any, solution: Any, run: Run) -> Callable[[], None]:
    """Reads and checks everything. Returns what puts it in place, which cannot fail."""
    state, share, problem = solution.states[0], run.share, run.problem
    header = _checked_header(reader, solver, state, run)

    def field(name: str) -> Array:
        count = state.num_aux if name == "aux" else state.num_eqn
        return reader.field(name, count, share, tuple(state.patch.num_cells_global))

    with as_damage():
        q, aux = field("q"), field("aux") if state.num_aux else None
        data = {key: reader.small(f"data{k}") for k, key in enumerate(header["problem_data"])}
        kept = [reader.small(f"gauge{k}") for k in range(header["gauges"])]
        restore_history = record.read_tables(run.stepper.history, reader.small, *header["counts"])
        restore_past = record.read(
            run.stepper, header["past"], lambda n: q if n == "q" else field(n)
        )
        t, frame, (dt, *left) = float(header["t"]), int(header["frame"]), map(float, header["dt"])
        began, ours = header["beginning"], beginning_of(solver, state)
        # What the script now sets otherwise stays; the rest goes on as the run had left it.
        settings = {
            k: v
            for k, v in header["settings"].items()
            if ours["settings"].get(k, []) == began["settings"].get(k)
        }
        replaced = [
            key
            for key, value in ours["problem_data"].items()
            if key in data
            and value != began["problem_data"].get(key)
            and np.any(value != data[key])
        ]
    if replaced and share.ranks.rank == 0:
        message = (
            f"The checkpoint replaces problem_data {replaced}. To change it, do so after loading."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=1)

    def install() -> None:
        share.cells.show(state, t, q)
        if aux is not None:
            _put(state, "aux", aux.reshape((-1, *share.cells.shape[1:]), order="F"))
        for key, value in data.items():
            state.problem_data[key] = _like(state.problem_data.get(key), value)
        for name, (value, given) in header["cparam"].items():
            problem.numbers.blocks.given[name] = np.array(given)
            problem.numbers.blocks.put(name, value)
        for name, value in settings.items():
            setattr(solver, name, value)
        solver.dt, (run.notebook.dt, run.notebook.dt_initial) = dt, left
        solver.status.update(header["status"])
        solution._start_frame = run.notebook.frame = frame
        state.gauge_data, run.last_gauge_time, run.beginning = kept, t, began
        gauges.go_on_from(state, t)
        problem.numbers.own.update(header["bounds"])
        problem.watcher.stages_skipped, problem.watcher.coefficients_vary = header["before_step"]
        share.halo.forget()
        restore_history()
        restore_past()
        run.read_tolerance(solver)
        run.remember(solver, state, q if run.stepper.past else None)

    return install


def _checked_header(reader: Reader, solver: Any, state: Any, run: Run) -> dict[str, Any]:
    with as_damage():
        version = int(reader.small("version"))
    if version > VERSION:
        raise ValueError(
            f"its format, version {version}, is newer than {VERSION}; upgrade ssplmm_claw"
        )
    if run.share.ranks.rank == 0:
        reader.verify()
    with as_damage():
        header = json.loads(reader.small("header").tobytes())
        saved, (sample, values) = header["identity"], header["sample"]
    identity.require_same(saved, identity.identity_of(solver, state, run))
    ours = identity.values_at(sample, solver)
    if len(ours) != len(values) or not np.allclose(
        ours, values, rtol=1e-9, atol=0.0, equal_nan=True
    ):
        raise ValueError(
            "it is from another equation: the Equation or the source gives other values"
        )
    return dict(header)


def _numbers_alike_on_all_ranks(problem_data: dict[Any, Any], run: Run) -> dict[str, Any]:
    """Numbers and arrays of them. An entry that differs between ranks is the script's to make."""
    found = {}
    for key, value in problem_data.items():
        is_list = isinstance(value, (list, tuple)) and all(
            isinstance(entry, Number) for entry in value
        )
        is_numeric = is_list or isinstance(value, (Number, np.ndarray, np.generic))
        if isinstance(key, str) and is_numeric and np.asarray(value).dtype.kind in "biufc":
            found[key] = np.asarray(value)
    ranks = run.share.ranks
    if ranks.size == 1:
        return found
    sums = [zlib.crc32(key.encode() + value.tobytes()) for key, value in found.items()]
    (most,) = ranks.maximum([len(sums)])
    everyone = ranks.gather(sums + [-1] * (int(most) + 1 - len(sums)))
    return {
        k: v
        for (k, v), own in zip(found.items(), sums, strict=True)
        if (everyone == own).any(axis=1).all()
    }


def _like(present: Any, saved: Any) -> Any:
    """The saved value, as the kind of object that the script has made."""
    if (
        isinstance(present, np.ndarray)
        and (present.shape, present.dtype) == (saved.shape, saved.dtype)
        and present.flags.writeable
    ):
        present[...] = saved
        return present
    if isinstance(present, (list, tuple)) and saved.ndim == 1:
        return (list if isinstance(present, list) else tuple)(saved.tolist())
    return saved if saved.ndim else saved[()] if isinstance(present, np.generic) else saved.item()


def _put(state: Any, name: str, values: Array) -> None:
    """In place where that loses nothing, since a script's callbacks may hold the array."""
    present = getattr(state, name)
    if present.flags.writeable and np.array_equal(
        values.astype(present.dtype), values, equal_nan=True
    ):
        present[...] = values
    else:
        setattr(state, name, values)
