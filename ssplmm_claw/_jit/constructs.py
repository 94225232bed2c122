"""Ordinary Python that Numba refuses in its own terms, and a spelling of each that works."""

import dis
from collections.abc import Iterator
from dataclasses import is_dataclass
from inspect import CO_GENERATOR
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba import typeof
from numba.core.errors import NumbaError

from . import outside
from .plain import Reading

_NAMED = "Use a typing.NamedTuple, or put the numbers in state.problem_data and write p.name."
_LIST = "a list", "Write a tuple, (a, b), with each entry spelled out."
_DICT = "a dict", _NAMED
_GENERATOR = "a generator", "Write a for loop, or a tuple with each entry spelled out."
_BY_INSTRUCTION = {
    "BUILD_LIST": _LIST,
    "BUILD_MAP": _DICT,
    "BUILD_CONST_KEY_MAP": _DICT,
    "IMPORT_NAME": ("an import", "Move it out of the function."),
}
_BY_FUNCTION = (
    (np.where, "np.where", "Write `a if condition else b`."),
    (np.clip, "np.clip", "Write `min(max(x, low), high)`."),
    (np.dot, "np.dot", "Write `a[0] * b[0] + a[1] * b[1]`, or a for loop."),
    (list, *_LIST),
    (dict, *_DICT),
)


class Construct(NamedTuple):
    file: str
    line: int
    function: str
    name: str
    remedy: str


def suspects(*functions: Any) -> list[Construct]:
    """In these functions and their helpers. Some uses compile, so ask only after a failure."""
    return [
        Construct(function.__code__.co_filename, line, function.__name__, *found)
        for function in filter(outside.is_users, Reading(*functions).digests)
        for line, found in _scan(function.__code__, outside.values_read(function))
    ]


def _scan(code: CodeType, values: dict[str, Any]) -> Iterator[tuple[int, tuple[str, str]]]:
    if code.co_flags & CO_GENERATOR:
        yield code.co_firstlineno, _GENERATOR
    name, value = "", None
    for step in dis.get_instructions(code):
        line = step.positions and step.positions.lineno or code.co_firstlineno
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST"):
            name = step.argval
            value = values.get(name, {"list": list, "dict": dict}.get(name))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            name, value = step.argval, vars(value).get(step.argval)
        else:
            value = None
        if isinstance(step.argval, CodeType):
            yield from _scan(step.argval, values)
        elif found := _BY_INSTRUCTION.get(step.opname) or _by_value(name, value):
            yield line, found


def _by_value(name: str, value: Any) -> tuple[str, str] | None:
    if is_dataclass(value):
        return f"the dataclass {name}", _NAMED
    if isinstance(value, dict):
        return f"the dict {name}", _NAMED
    if isinstance(value, (list, set)):
        return f"the {type(value).__name__} {name}", "Make it a tuple or a NumPy array."
    if hasattr(value, "__dict__") and not callable(value) and not _has_numba_type(value):
        return f"the {type(value).__name__} object {name}", _NAMED
    return next(((what, remedy) for each, what, remedy in _BY_FUNCTION if each is value), None)


def _has_numba_type(value: Any) -> bool:
    try:
        typeof(value)
    except (ValueError, NumbaError):
        return isinstance(value, ModuleType)
    return True
