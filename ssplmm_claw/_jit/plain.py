"""From a plain function to one that Numba accepts, named after all that decides its result.

Numba wants every helper decorated, freezes the constants that a function reads, and notices
edits only to a function's own file. So a function is copied with its helpers replaced by
compiled ones, under a name that ends in a digest of its code, its helpers and its constants.
"""

import dis
import hashlib
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import lru_cache
from numbers import Number
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

# Fused multiply-add only: the other fastmath flags would let LLVM drop tests for NaN.
OPTIONS: dict[str, Any] = {
    "nopython": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}

_LIBRARIES = {"numba", "numpy", "scipy", "math", "cmath", "operator", "random", "builtins"}
_THIS_PROCESS = uuid.uuid4().hex

_helpers: dict[str, Any] = {}


def digest(function: Any) -> str:
    """Changes whenever the function, a helper or a constant that they read does."""
    return _Reader().digest(function)


def self_contained(function: Any, variant: str) -> Any:
    """A copy for Numba to compile. Its cache does not tell options apart, so ``variant`` does."""
    return _Reader().copy(function, variant)


def attributes_read(*functions: Any) -> set[str]:
    """The names after a dot, in these functions and their helpers."""
    reader = _Reader()
    for function in functions:
        reader.digest(function)
    return {name for function in reader.digests for name in _names(function.__code__)[1]}


class _Reader:
    """One look at some functions, during which nothing changes."""

    def __init__(self) -> None:
        self.digests: dict[FunctionType, str] = {}

    def digest(self, function: Any) -> str:
        if function not in self.digests:
            self.digests[function] = ""
            attributes = _names(function.__code__)[1]
            outside = _globals(function), _cells(function), function.__defaults__ or ()
            values = (*outside[0].values(), *outside[1], *outside[2])
            parts = [_code_text(function.__code__), *(self._text(v, attributes) for v in values)]
            self.digests[function] = hashlib.sha256("\0".join(parts).encode()).hexdigest()[:20]
        elif not self.digests[function]:
            raise ValueError(
                f"{function.__name__} calls itself, which a kernel cannot: use a loop."
            )
        return self.digests[function]

    def copy(self, function: Any, variant: str) -> Any:
        attributes = _names(function.__code__)[1]
        names = {key: self._ready(value, attributes) for key, value in _globals(function).items()}
        # Numba imports a cached function's module, which a script or a notebook may not have.
        names.update(__name__=__name__, __builtins__=function.__builtins__)
        cells = tuple(CellType(self._ready(value, attributes)) for value in _cells(function))
        name = f"{function.__name__.strip('<>')}_{variant}_{self.digest(function)}"
        copy = FunctionType(function.__code__, names, name, function.__defaults__, cells)
        copy.__qualname__ = name
        return copy

    def _ready(self, value: Any, attributes: tuple[str, ...], within: tuple[Any, ...] = ()) -> Any:
        if (helper := _as_helper(value)) is not None:
            key = self.digest(helper)
            if key not in _helpers:
                # A loop vectorises only if all that it calls is inlined.
                jit = numba.jit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)
                _helpers[key] = jit(self.copy(helper, "inline"))
            return _helpers[key]
        if _is_users_module(value) and value not in within:
            stand_in = ModuleType(value.__name__)
            for name, member in _members(value, attributes):
                setattr(stand_in, name, self._ready(member, attributes, (*within, value)))
            return stand_in
        return value

    def _text(self, value: Any, attributes: tuple[str, ...], within: tuple[Any, ...] = ()) -> str:
        if (helper := _as_helper(value)) is not None:
            return self.digest(helper)
        if isinstance(value, np.ndarray):
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        if value is None or isinstance(value, (Number, str, bytes, np.generic, Enum)):
            return f"{type(value)}{value!r}"
        if isinstance(value, tuple):
            entries = [self._text(entry, attributes, within) for entry in value]
            return f"{getattr(value, '_fields', '')}{entries}"
        if isinstance(value, type):  # Numba knows named tuples, enumerations and its own types
            members = [getattr(value, name, "") for name in ("_fields", "_field_defaults")]
            return f"{value.__qualname__}{members}{list(value) if issubclass(value, Enum) else ''}"
        if _is_users_module(value) and value not in within:
            members = [
                self._text(v, attributes, (*within, value)) for _, v in _members(value, attributes)
            ]
            return f"{value.__name__}{members}"
        if isinstance(value, (ModuleType, BuiltinFunctionType, np.ufunc)) or _is_library(value):
            return f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', value)}"
        return f"{_THIS_PROCESS}{id(value)}"  # nothing says what it holds, so no cache may serve


def _as_helper(value: Any) -> FunctionType | None:
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        value = value.py_func
    return value if isinstance(value, FunctionType) and not _is_library(value) else None


def _is_library(value: Any) -> bool:
    """Whether Numba has its own version, or it is an intrinsic that the cache's folder covers."""
    home = str(getattr(value, "__module__", None)).partition(".")[0]
    if isinstance(value, numba.core.extending._Intrinsic):
        return home == __name__.partition(".")[0]
    return home in _LIBRARIES and callable(value) and home in sys.modules


def _is_users_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES


def _members(module: ModuleType, names: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    return ((name, vars(module)[name]) for name in names if name in vars(module))


def _globals(function: Any) -> dict[str, Any]:
    known = function.__globals__
    return {name: known[name] for name in _names(function.__code__)[0] if name in known}


def _cells(function: Any) -> list[Any]:
    values = [None] * len(function.__closure__ or ())
    for index, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # not yet assigned
            values[index] = cell.cell_contents
    return values


@lru_cache(maxsize=4096)
def _names(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The globals and the attributes that the code reads, that of inner functions included."""
    loads = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    names = {name for kind, name in loads if kind == "LOAD_GLOBAL"}
    attributes = {name for kind, name in loads if kind in ("LOAD_ATTR", "LOAD_METHOD")}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            names.update(_names(inner)[0])
            attributes.update(_names(inner)[1])
    return tuple(sorted(names)), tuple(sorted(attributes))


@lru_cache(maxsize=4096)
def _code_text(code: CodeType) -> str:
    constants = [_code_text(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts]
    parts = code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_argcount
    return f"{parts}{constants}"
