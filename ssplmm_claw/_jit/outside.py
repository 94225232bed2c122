"""What a function reads from outside itself, and what kind of thing each such value is.

A user's ``overload`` changes what a name means and leaves no trace in the function that uses it.
Only Numba's registry shows it. Without a search there, the cache would serve the old meaning.
"""

import dis
import os
import sys
from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.typing.templates import builtin_registry
from numba.experimental.jitclass.base import JitClassType
from numba.np.ufunc.dufunc import DUFunc

_PACKAGE = __name__.partition(".")[0]
_NUMBA = os.path.dirname(numba.__file__) + os.sep
_LIBRARIES = {"numba", "numpy", "scipy", "math", "cmath", "operator", "random", "builtins"}


class Helper(NamedTuple):
    """A function that is compiled with its caller, and what its decorator adds to its meaning."""

    function: FunctionType
    #: The only types that it takes and returns, if it declares any.
    signatures: tuple[Any, ...] = ()
    local_types: tuple[tuple[str, Any], ...] = ()
    is_ufunc: bool = False


def as_helper(value: Any) -> Helper | None:
    if isinstance(value, FunctionType):
        return None if _home(value) in _LIBRARIES else Helper(value)
    decorated: Any = value  # Numba's stubs leave out the private attributes
    if isinstance(value, CFunc):
        local_types = tuple(decorated._compiler.locals.items())
        return Helper(decorated._pyfunc, (decorated._sig,), local_types)
    if isinstance(value, DUFunc):
        inner, is_declared = decorated._dispatcher, decorated._frozen
    elif isinstance(value, Dispatcher):
        inner, is_declared = decorated, not decorated._can_compile
    else:
        return None
    signatures = tuple(each.signature for each in inner.overloads.values()) if is_declared else ()
    return Helper(inner.py_func, signatures, tuple(inner.locals.items()), inner is not value)


def is_users(function: Any) -> bool:
    package, _, part = str(function.__module__).partition(".")
    return package != _PACKAGE or part.startswith("examples")


def is_users_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES


def is_library(value: Any) -> bool:
    """Whether its name says all: Numba has its own version, or the cache's folder covers it."""
    if isinstance(value, _Intrinsic):
        return _home(value) in (_PACKAGE, "numba")
    if is_overloaded_by_user(value):
        return False
    if isinstance(value, (BuiltinFunctionType, np.ufunc)):
        return True
    if _home(value) not in _LIBRARIES:
        return False
    # An instance has its class's module, but is not found there by name.
    module = sys.modules.get(value.__module__)
    return getattr(module, str(getattr(value, "__name__", "")), None) is value


def extension_functions(value: Any) -> tuple[Any, ...]:
    """Those behind a jitclass, an intrinsic or an overload. Numba calls no copy in their place."""
    if isinstance(value, JitClassType):
        kind = value.class_type
        accessors = [each for pair in kind.jit_props.values() for each in pair.values()]
        jitted = *kind.jit_methods.values(), *kind.jit_static_methods.values(), *accessors
        return tuple(each.py_func for each in jitted)
    if isinstance(value, _Intrinsic):
        return (value._defn,)
    return _users_overloads(len(builtin_registry.globals)).get(id(value), ())


def attribute_overloads(name: str) -> tuple[Any, ...]:
    """The functions by which the user has given Numba's types a method or an attribute."""
    return _users_attributes(len(builtin_registry.attributes)).get(name, ())


def sees_overloads() -> bool:
    """Whether ones made as a user would make them, on a function and a type of ours, are found."""

    def probe(_: Any) -> None: ...

    kind = type("Probe", (numba.types.Type,), {})
    numba.extending.overload(probe)(lambda _: None)
    numba.extending.overload_method(kind, "a probe")(lambda _: None)
    return is_overloaded_by_user(probe) and bool(attribute_overloads("a probe"))


def is_overloaded_by_user(value: Any) -> bool:
    return id(value) in _users_overloads(len(builtin_registry.globals))


@lru_cache(maxsize=1)
def _users_overloads(count: int) -> dict[int, tuple[Any, ...]]:
    """Among the first entries of Numba's registry, by the id of what they overload."""
    found: dict[int, tuple[Any, ...]] = {}
    for function, kind in builtin_registry.globals[:count]:
        for template in filter(_is_users_template, getattr(kind, "templates", ())):
            found[id(function)] = (*found.get(id(function), ()), template._overload_func)
    return found


@lru_cache(maxsize=1)
def _users_attributes(count: int) -> dict[str, tuple[Any, ...]]:
    """The same for methods and attributes, by their names."""
    found: dict[str, tuple[Any, ...]] = {}
    for template in filter(_is_users_template, builtin_registry.attributes[:count]):
        found[template._attr] = (*found.get(template._attr, ()), template._overload_func)
    return found


def _is_users_template(template: Any) -> bool:
    """Numba generates some of its functions, which have a file but no module."""
    function = getattr(template, "_overload_func", None)
    return (
        isinstance(function, FunctionType)
        and _home(function) not in _LIBRARIES
        and not function.__code__.co_filename.startswith(_NUMBA)
    )


def _home(value: Any) -> str:
    return str(getattr(value, "__module__", None)).partition(".")[0]


def values_read(function: Any) -> dict[str, Any]:
    """Its globals, the variables that it closes over, and its defaults."""
    code, defaults = function.__code__, function.__defaults__ or ()
    optional = zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False)
    by_default = {**dict(optional), **(function.__kwdefaults__ or {})}
    closed_over = dict(zip(code.co_freevars, cells_of(function), strict=True))
    values = globals_of(function)
    for name, value in (*closed_over.items(), *by_default.items()):
        # An inner function may read a global of the same name.
        values[f"{name}'" if name in values else name] = value
    return values


def globals_of(function: Any) -> dict[str, Any]:
    known = ChainMap(function.__globals__, function.__builtins__)
    return {name: known[name] for name in names_in(function.__code__)[0] if name in known}


def cells_of(function: Any) -> list[Any]:
    values = [None] * len(function.__closure__ or ())
    for index, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # not yet assigned
            values[index] = cell.cell_contents
    return values


def members_of(module: ModuleType, names: Iterable[str]) -> Iterator[tuple[str, Any]]:
    return ((name, vars(module)[name]) for name in sorted(names) if name in vars(module))


@lru_cache(maxsize=4096)
def names_in(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The globals and the attributes that the code reads, that of inner functions included."""
    loads = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    names = {name for kind, name in loads if kind == "LOAD_GLOBAL"}
    attributes = {name for kind, name in loads if kind in ("LOAD_ATTR", "LOAD_METHOD")}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            names.update(names_in(inner)[0])
            attributes.update(names_in(inner)[1])
    return tuple(sorted(names)), tuple(sorted(attributes))
