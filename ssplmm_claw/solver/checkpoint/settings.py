"""The settings that a run may change as it goes, and that go on after a checkpoint."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import is_dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ..._types import Array
from ..context import Context
from ..grid.cells import flattened
from ..options import DECLARED, SETTING, reading
from ..options.edits import Copy
from .identity import as_json

_ABSENT = object()


class Beginning:
    """What the script itself sets, as against what the run makes of it. Collective."""

    def __init__(self, context: Context) -> None:
        data = context.state.problem_data.items()
        numbers = {k: v for k, v in data if isinstance(k, str) and isinstance(v, (int, float))}
        #: As the header has it.
        self.saved = {**_described(context, {}), "problem_data": numbers}
        values = context.options.recorded(SETTING)
        self.copies = {name: Copy(value) for name, value in values.items()}
        #: The script's own lists and arrays, which its callbacks may hold and write to.
        self.objects = {name: getattr(context.solver, name) for name in values}


def describe(context: Context, beginning: Beginning, fields: dict[str, Array]) -> dict[str, Any]:
    """Keys of the header. The settings with a value for each cell join ``fields``. Collective."""
    found, values = _described(context, fields), context.options.recorded(SETTING)
    changed = [name for name in values if not beginning.copies[name].equals(values[name])]
    same = [k for k, given in beginning.objects.items() if getattr(context.solver, k) is given]
    lost = [name for name in changed if _value(found, name) is _ABSENT]
    return {**found, "beginning": beginning.saved, "in_place": same, "lost": lost}


def read(
    context: Context, header: dict[str, Any], ours: Beginning, field: Callable[[str], Array]
) -> Callable[[], None]:
    """Returns what puts the run's settings in place, except where the script now sets others."""
    kept = [k for k in ours.objects if _value(ours.saved, k) == _value(header["beginning"], k)]
    changed = {}
    for name in kept:
        if (value := _value(header, name)) not in (_ABSENT, _value(ours.saved, name)):
            is_field = name in header.get("cell_settings", ())
            shape = context.cells.shape[1:]
            changed[name] = field(name).reshape(shape, order="F") if is_field else value
    for name in set(kept).intersection(header.get("lost", ())):
        context.warn(
            f"The run had changed solver.{name} to something that a checkpoint cannot hold. "
            "Set it again after loading."
        )

    def install() -> None:
        for name, value in changed.items():
            given = ours.objects[name] if name in header.get("in_place", ()) else None
            if isinstance(given, np.ndarray) and DECLARED[name].per_cell:
                given = context.geometry.own_part(given)
            if not _overwrite(given, value):
                reading.write(context.solver, {name: value})

    return install


def _described(context: Context, fields: dict[str, Array]) -> dict[str, Any]:
    """Those that JSON can hold, and a digest of each that is a field."""
    settings, digests = {}, {}
    for name, value in context.options.recorded(SETTING).items():
        if DECLARED[name].per_cell and (own := _as_field(context, name, value)) is not None:
            fields[name], digests[name] = own, _digest(context, own)
        elif value is None or isinstance(value, (Real, list, tuple, np.ndarray)):
            with suppress(ValueError):  # an entry is no number
                settings[name] = as_json(value)
        else:
            with suppress(ValueError):
                if DECLARED[name].from_text(text := _text_of(value)) == value:
                    settings[name] = text
    return {"settings": settings, "cell_settings": digests}


def _value(described: dict[str, Any], name: str) -> Any:
    saved = described["settings"].get(name, _ABSENT)
    if saved is _ABSENT:
        return described.get("cell_settings", {}).get(name, _ABSENT)
    return DECLARED[name].from_text(saved) if isinstance(saved, str) else saved


def _text_of(value: Any) -> str:
    """Its ``repr``, with NumPy's numbers spelt as Python's."""
    if is_dataclass(value) and not isinstance(value, type):
        plain = {k: v.item() for k, v in vars(value).items() if isinstance(v, np.generic)}
        value = replace(value, **plain)
    return repr(value)


def _as_field(context: Context, name: str, value: Any) -> Array | None:
    """This rank's share, flat. None if one value serves the whole grid."""
    number, shape = float(value) if isinstance(value, Real) else 0.0, context.cells.shape[1:]
    is_array, most, least = context.ranks.maximum([np.iterable(value), number, -number])
    if not (is_array or most > -least):
        return None
    with context.ranks.together():
        own = (
            context.geometry.own_part(np.asanyarray(value))
            if np.ndim(value)
            else np.full(shape, value)
        )
        return flattened(f"solver.{name}", own, shape)


def _digest(context: Context, own: Array) -> list[int]:
    """A sum of one hash for each cell, and so the same however the grid is divided."""
    cells = context.cells
    hashes = own.reshape(cells.shape[1:], order="F").view(np.uint64).copy()
    indices: Any = np.indices(hashes.shape, sparse=True)
    for first, index in zip(cells.offset, indices, strict=True):
        hashes += (first + index).astype(np.uint64)
        for _ in range(2):
            hashes ^= hashes >> np.uint64(32)
            hashes *= np.uint64(0x9E3779B97F4A7C15)
    # Ranks exchange floats, which hold half of such a sum exactly.
    halves = context.ranks.gather(divmod(int(hashes.sum()), 2**32))
    return list(divmod(sum(int(high) * 2**32 + int(low) for high, low in halves) % 2**64, 2**32))


def _overwrite(given: Any, value: Any) -> bool:
    """Returns whether the script's list or array could take the value."""
    if isinstance(given, list) and isinstance(value, (list, np.ndarray)):
        given[:] = value if isinstance(value, list) else value.tolist()
        return True
    if isinstance(given, np.ndarray) and given.flags.writeable and given.size == np.size(value):
        given[...] = np.reshape(value, given.shape)
        return True
    return False
