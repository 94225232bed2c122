"""A stepper as plain data, from which another goes on with the same bits."""

from array import array
from collections.abc import Callable
from typing import Any

import numpy as np

from .._types import Array
from .history import COLUMNS, StepHistory
from .point import Limit, Point
from .states import RECYCLED
from .stepper import Stepper

_OF_A_POINT = ("t", "lag", "h", "h_fe", "cfl_rate", "h_tolerated")
_OF_THE_CONTROL = ("h_first", "h_max", "cfl_max", "h_fixed", "safety", "is_fresh")


def describe(stepper: Stepper, t: float, fields: dict[str, Array]) -> dict[str, Any]:
    """The numbers, for JSON. The arrays join ``fields``, whose "q" is the solution at time t."""
    points = []
    for k, point in enumerate(stepper.past):
        entry = {
            name: getattr(point, name) for name in (*_OF_A_POINT, "mean_rate", "limit", "notes")
        }
        entry["u"] = "q" if point.t == t and point is stepper.shown else f"u{k}"
        entry["f"] = None if point.f is RECYCLED else f"f{k}"
        fields.update({entry[name]: getattr(point, name) for name in "uf" if entry[name]})
        points.append(entry)
    control = {name: getattr(stepper.control, name) for name in _OF_THE_CONTROL}
    return {
        "points": points,
        "control": control,
        "plan": stepper.plan,
        "hint": stepper.control.method.hint,
    }


def read(stepper: Stepper, saved: Any, field: Callable[[str], Array]) -> Callable[[], None]:
    """Reads what ``describe`` gave, or None. Returns what puts it in place."""
    if saved is None:
        return stepper.forget
    method = stepper.control.method
    if not 0 < len(saved["points"]) <= max(method.steps, method.order):
        raise ValueError("it has too many past states")
    past = []
    for entry in saved["points"]:
        rate = field(entry["f"]) if entry["f"] else RECYCLED
        past.append(point := Point(0.0, 0.0, field(entry["u"]), rate, tuple(entry["notes"])))
        for name in _OF_A_POINT:
            setattr(point, name, float(entry[name]))
        point.mean_rate = float(entry.get("mean_rate", point.cfl_rate))
        point.limit = Limit(entry["limit"])
    control = {name: saved["control"][name] for name in _OF_THE_CONTROL}
    hint, plan = tuple(saved["hint"]), None
    if saved["plan"] is not None:
        h, formula, limit = saved["plan"]
        plan = h, formula and (*formula[:2], *map(tuple, formula[2:])), Limit(limit)

    def restore() -> None:
        stepper.forget()
        stepper.past, stepper.plan, stepper.control.method.hint = past, plan, hint
        for name, value in control.items():
            setattr(stepper.control, name, value)

    return restore


def tables_of(history: StepHistory) -> dict[str, Array]:
    tables = {"steps": history, "outputs": history.outputs}
    return {
        name: np.array(table._values).reshape(-1, len(COLUMNS)) for name, table in tables.items()
    }


def read_tables(
    history: StepHistory, table: Callable[[str], Array], rejected: int, evaluations: int
) -> Callable[[], None]:
    steps, outputs = (
        array("d", table(name).reshape(-1, len(COLUMNS)).ravel()) for name in ("steps", "outputs")
    )

    def restore() -> None:
        history._values[:], history.outputs._values[:] = steps, outputs
        history.rejected, history.rhs_evaluations = rejected, evaluations

    return restore
