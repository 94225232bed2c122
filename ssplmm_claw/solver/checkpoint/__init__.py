"""A run on disk. The manual describes the format, which every later release must open."""

import json
import zlib
from collections.abc import Callable
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from ..._types import Array
from ...stepping import saving
from ..grid import gauges
from ..grid.ranks import Ranks
from ..protocols import Solution, State
from ..run import Run
from . import archive, identity, settings
from .archive import Damaged, Reader, as_damage
from .settings import Beginning

VERSION = 1
_IN_FILE = {"dry_depth_": "dry_depth"}


def save(run: Run, solution: Solution, path: Path) -> None:
    context, solver, state = run.context, run.context.solver, run.context.state
    with context.ranks.together():
        gauges.flush(state)
        run.problem.follow_options()
        is_edited, q = run.must_restart(), context.cells.flat(state.q)
        fields = {"q": q, **({"aux": context.cells.aux(state)} if state.num_aux else {})}
    data = _numbers_alike_on_all_ranks(state.problem_data, context.ranks)
    small = {f"data{k}": value for k, value in enumerate(data.values())}
    small |= saving.tables_of(run.stepper.history)
    kept = state.gauge_data if context.ranks.size == 1 else []
    small |= {f"gauge{k}": rows for k, rows in enumerate(kept)}
    rim = context.rim.gathered(context.ranks)
    small |= {f"rim{name}": values for name, values in rim.items()}
    past = None
    if not context.ranks.maximum([is_edited])[0]:
        past = saving.describe(run.stepper, state.t, fields)
    sample, blocks, carryover = identity.sample_of(context), context.data.blocks, run.carryover
    watcher = run.problem.before_step
    header = {
        "identity": identity.identity_of(run.context, run.control.method.name),
        "sample": [sample, identity.values_at(sample, run.context.options)],
        **settings.describe(context, run.beginning, fields),
        "t": state.t,
        "frame": solution.start_frame if carryover.frame is None else carryover.frame,
        "dt": [solver.dt, carryover.dt, carryover.dt_initial],
        "status": solver.status,
        "counts": [run.stepper.history.rejected, run.stepper.history.rhs_evaluations],
        "problem_data": list(data),
        "cparam": {name: [value, blocks.given[name]] for name, value in blocks.live.items()},
        "bounds": {_IN_FILE.get(name, name): value for name, value in context.data.own.items()},
        "before_step": [watcher.stages_skipped, watcher.coefficients_vary],
        "gauges": len(kept),
        "past": past,
        "geometry": context.geometry.fingerprint,
        "rim": [context.rim.t, list(rim)],
    }
    text = np.frombuffer(json.dumps(identity.as_json(header)).encode(), np.uint8)
    whole = tuple(state.patch.num_cells_global)
    archive.write(
        path.resolve(), {"version": VERSION, "header": text, **small}, fields, context, whole
    )


def load(run: Run, solution: Solution, path: Path) -> None:
    with run.context.ranks.together():
        run.problem.follow_options()
    ours = Beginning(run.context)
    with run.context.ranks.together(), open(path, "rb") as file:
        try:
            install = _read(Reader(file), run, solution, ours)
        except Damaged as error:
            cause = f"it is truncated, altered, or no checkpoint ({error}). Use another copy"
            raise ValueError(f"Cannot load {path}: {cause}.") from None
        except ValueError as error:
            raise ValueError(f"Cannot load {path}: {error}. Nothing was changed.") from None
    install()


def _read(reader: Reader, run: Run, solution: Solution, ours: Beginning) -> Callable[[], None]:
    """Reads and checks everything. Returns what puts it in place, which cannot fail."""
    context, solver, state = run.context, run.context.solver, run.context.state
    header, watcher = _checked_header(reader, run), run.problem.before_step

    def field(name: str) -> Array:
        count = 1 if name in ours.objects else state.num_aux if name == "aux" else state.num_eqn
        return reader.field(name, count, context.cells, tuple(state.patch.num_cells_global))

    with as_damage():
        q, aux = field("q"), field("aux") if state.num_aux else None
        data = {key: reader.small(f"data{k}") for k, key in enumerate(header["problem_data"])}
        kept = [reader.small(f"gauge{k}") for k in range(header["gauges"])]
        rim_time, names = header.get("rim", (header["t"], ()))
        rim = {name: reader.small(f"rim{name}") for name in names}
        restore_history = saving.read_tables(run.stepper.history, reader.small, *header["counts"])
        restore_past = saving.read(
            run.stepper, header["past"], lambda n: q if n == "q" else field(n)
        )
        t, frame, (dt, *left) = float(header["t"]), int(header["frame"]), map(float, header["dt"])
        began, restore_settings = header["beginning"], settings.read(context, header, ours, field)
        replaced = [
            key
            for key, value in ours.saved["problem_data"].items()
            if key in data
            and value != began["problem_data"].get(key)
            and np.any(value != data[key])
        ]
    if replaced:
        context.warn(
            f"The checkpoint replaces problem_data {replaced}. To change it, do so after loading."
        )

    def install() -> None:
        context.cells.show(state, t, q)
        if aux is not None:
            _put(state, "aux", aux.reshape((-1, *context.cells.shape[1:]), order="F"))
        for key, value in data.items():
            state.problem_data[key] = _like(state.problem_data.get(key), value)
        for name, (value, given) in header["cparam"].items():
            context.data.blocks.given[name] = np.array(given)
            context.data.blocks.put(name, value)
        restore_settings()
        run.problem.refresh()
        solver.dt, (run.carryover.dt, run.carryover.dt_initial) = dt, left
        solver.status.update(header["status"])
        solution._start_frame = run.carryover.frame = frame
        state.gauge_data, run.observers.last_time, ours.saved = kept, t, began
        run.beginning = run.carryover.loaded = ours
        gauges.go_on_from(state, t)
        context.data.own.update({f"{k.rstrip('_')}_": v for k, v in header["bounds"].items()})
        watcher.stages_skipped, watcher.coefficients_vary = header["before_step"]
        context.ghosts.forget()
        context.rim.begin(state, rim_time, rim)
        restore_history()
        restore_past()
        context.restart.remember(context.options, state, q)
        context.restart.take()
        run.problem.cfl = (
            run.stepper.newest.h * run.stepper.newest.cfl_rate if header["past"] else 0.0
        )

    return install


def _checked_header(reader: Reader, run: Run) -> dict[str, Any]:
    with as_damage():
        version = int(reader.small("version"))
    if version > VERSION:
        raise ValueError(
            f"its format, version {version}, is newer than {VERSION}; upgrade ssplmm_claw"
        )
    if run.context.ranks.rank == 0:
        reader.verify()
    with as_damage():
        header = json.loads(reader.small("header").tobytes())
        saved, (sample, values) = header["identity"], header["sample"]
    identity.require_same(saved, identity.identity_of(run.context, run.control.method.name))
    identity.require_same_geometry(header.get("geometry", []), run.context.geometry.fingerprint)
    ours = identity.values_at(sample, run.context.options)
    if len(ours) != len(values) or not np.allclose(
        ours, values, rtol=1e-9, atol=0.0, equal_nan=True
    ):
        raise ValueError(
            "it is from another equation: the Equation or the source gives other values"
        )
    return dict(header)


def _numbers_alike_on_all_ranks(problem_data: dict[Any, Any], ranks: Ranks) -> dict[str, Any]:
    """Numbers and arrays of them. An entry that differs between ranks is the script's to make."""
    found = {}
    for key, value in problem_data.items():
        is_list = isinstance(value, (list, tuple)) and all(
            isinstance(entry, Number) for entry in value
        )
        is_numeric = is_list or isinstance(value, (Number, np.ndarray, np.generic))
        if isinstance(key, str) and is_numeric and np.asarray(value).dtype.kind in "biufc":
            found[key] = np.asarray(value)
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


def _put(state: State, name: str, values: Array) -> None:
    """In place where that loses nothing, since a script's callbacks may hold the array."""
    present = getattr(state, name)
    if present.flags.writeable and np.array_equal(
        values.astype(present.dtype), values, equal_nan=True
    ):
        present[...] = values
    else:
        setattr(state, name, values)
