"""Ordinary Python that Numba refuses in its own terms, and a spelling of each that works."""

import dis
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import partial
from inspect import CO_GENERATOR
from pathlib import Path
from types import CodeType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from . import outside
from .plain import Reading


class Construct(NamedTuple):
    name: str
    remedy: str
    #: A pattern in the complaints that it causes. Some uses compile, so its presence is no proof.
    symptom: str


class Use(NamedTuple):
    construct: Construct
    file: str
    line: int
    function: str


_NAMED = "Use a typing.NamedTuple, or put the numbers in state.problem_data and write p.name."
_LIST = Construct("a list", "Write a tuple, (a, b), with each entry spelled out.", r"\blist[(,]")
_DICT = Construct("a dict", _NAMED, r"Dict|\bdict[(,]")
_GENERATOR = Construct(
    "a generator", "Write a for loop, or a tuple with each entry spelled out.", "yield|generator"
)
_KEYWORD_ONLY = Construct("a keyword-only argument", "Remove the `*` before it.", "Cannot bind")
_BY_INSTRUCTION = {
    "BUILD_LIST": _LIST,
    "BUILD_MAP": _DICT,
    "BUILD_CONST_KEY_MAP": _DICT,
    "BINARY_OP": Construct(
        "arithmetic on a tuple", "Spell out each entry.", r"(mul|sub|truediv)\((\S+, )?(Uni)?Tuple"
    ),
    "IMPORT_NAME": Construct("an import", "Move it out of the function.", "IMPORT_NAME"),
    "UNPACK_EX": Construct("`a, *b = q`", "Write `a, b = q[0], q[1:]`.", "UNPACK_EX"),
    "CHECK_EXC_MATCH": Construct("`except`", "Test the value with `if`.", "exception_match"),
}
_BY_FUNCTION = (
    (np.where, Construct("np.where", "Write `a if condition else b`.", r"where\(|0d|\(array\(")),
    (np.clip, Construct("np.clip", "Write `min(max(x, low), high)`.", r"clip\(")),
    (np.dot, Construct("np.dot", "Write `a[0] * b[0] + a[1] * b[1]`, or a for loop.", r"dot\(")),
    (np.sum, Construct("np.sum", "Write `sum(a)`.", r"sum\(")),
    (list, _LIST),
    (dict, _DICT),
)


def blamed(complaint: str, *functions: Any, place: tuple[str, int] = ("", 0)) -> Use | None:
    """What explains the complaint, in these functions or their helpers; at ``place`` if it can."""
    complaint = complaint.partition('File "')[0]  # then Numba quotes the source
    uses = [
        Use(construct, function.__code__.co_filename, line, function.__name__)
        for function in filter(outside.is_users, Reading(*functions).digests)
        for line, construct in _scan(function.__code__, outside.values_read(function))
        if re.search(construct.symptom, complaint)
    ]
    here = Path(place[0]).name, place[1]
    return min(uses, key=lambda use: (Path(use.file).name, use.line) != here, default=None)


def _scan(code: CodeType, values: dict[str, Any]) -> Iterator[tuple[int, Construct]]:
    if code.co_flags & CO_GENERATOR:
        yield code.co_firstlineno, _GENERATOR
    if code.co_kwonlyargcount:
        yield code.co_firstlineno, _KEYWORD_ONLY
    name, value = "", None
    for step in dis.get_instructions(code):
        line = step.positions and step.positions.lineno or code.co_firstlineno
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST"):
            name, value = step.argval, values.get(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            name, value = step.argval, vars(value).get(step.argval)
        else:
            value = None
        if isinstance(step.argval, CodeType):
            yield from _scan(step.argval, values)
        elif found := _BY_INSTRUCTION.get(step.opname) or _by_value(name, value):
            yield line, found


def _by_value(name: str, value: Any) -> Construct | None:
    kind = type(value).__name__
    symptom = rf"'{name}'|\b{kind}[(']"
    if is_dataclass(value):
        return Construct(f"the dataclass {name}", _NAMED, symptom)
    if type(value) is type and value.__module__ != "builtins" and value.__base__ is object:
        return Construct(f"the class {name}", _NAMED, symptom)
    if isinstance(value, dict):
        return Construct(f"the dict {name}", _NAMED, symptom)
    if isinstance(value, (list, set)):
        return Construct(f"the {kind} {name}", "Make it a tuple or a NumPy array.", symptom)
    if isinstance(value, (partial, MethodType)):
        return Construct(f"the {kind} {name}", "Write it as a function or a lambda.", symptom)
    if (
        hasattr(value, "__dict__")
        and not callable(value)
        and not isinstance(value, (ModuleType, tuple))
    ):
        return Construct(f"the {kind} object {name}", _NAMED, symptom)
    return next((construct for function, construct in _BY_FUNCTION if function is value), None)
