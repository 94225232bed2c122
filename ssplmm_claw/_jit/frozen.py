"""From a plain function to a copy that Numba accepts, and that no later edit reaches.

Numba wants every helper decorated, reads some arrays by address, and links functions by their
names. So the copy has compiled helpers, its own arrays, and a digest in its name.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.errors import TypingError

from . import inlined, outside
from .as_in_python import UsersCompiler
from .plain import Reading

# Fused multiply-add only: the other fastmath flags would let LLVM drop tests for NaN.
OPTIONS: dict[str, Any] = {
    "nopython": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "debug": False,  # whatever NUMBA_DEBUGINFO says: Numba cannot describe our pointers' tuples
}

_helpers: dict[tuple[str, bool], Any] = {}


def self_contained(function: Any, suffix: str, reading: Reading) -> Any:
    """A copy for Numba to compile. The suffix keeps its symbols apart from any other's."""
    freezer = _Freezer(reading)
    copy = freezer.copy(function, suffix)
    freezer.fill_modules()
    return copy


class _Freezer:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._under_way: set[Any] = set()
        self._stand_ins: dict[ModuleType, ModuleType] = {}

    def copy(self, function: Any, suffix: str) -> Any:
        names = self._each_frozen(outside.globals_of(function))
        # Numba imports a cached function's module, which a script or a notebook may not have.
        names.update(__name__=__name__, __builtins__=function.__builtins__)
        cells = tuple(CellType(self._frozen(value)) for value in outside.cells_of(function))
        defaults = tuple(map(self._frozen, function.__defaults__ or ()))
        name = f"{function.__name__.strip('<>')}_{suffix}"
        copy = FunctionType(function.__code__, names, name, defaults or None, cells)
        copy.__qualname__ = name
        copy.__kwdefaults__ = self._each_frozen(function.__kwdefaults__ or {})
        return copy

    def fill_modules(self) -> None:
        """Done as late as can be, because a member may lead back to a function under way."""
        while (missing := next(self._missing_members(), None)) is not None:
            stand_in, name, member = missing
            setattr(stand_in, name, self._frozen(member))

    def _missing_members(self) -> Iterator[tuple[ModuleType, str, Any]]:
        for module, stand_in in self._stand_ins.items():
            for name, member in outside.members_of(module, self._reading.attributes):
                helper = outside.as_helper(member)
                if name not in vars(stand_in) and not (
                    helper and helper.function in self._under_way
                ):
                    yield stand_in, name, member

    def _each_frozen(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: self._frozen(value) for name, value in values.items()}

    def _frozen(self, value: Any, is_entry: bool = False) -> Any:
        if (helper := outside.as_helper(value)) is not None:
            # Numba calls by address a function that is chosen at run time.
            key = self._reading.digest_of(value), is_entry or bool(helper.signatures)
            if key not in _helpers:
                _helpers[key] = self._compiled(helper, *key)
            return _helpers[key]
        if isinstance(value, np.ndarray):
            return value.copy(order="A")
        if isinstance(value, np.void):  # a view into its array
            return value.copy()
        if isinstance(value, tuple):
            entries = [self._frozen(entry, is_entry=True) for entry in value]
            return tuple.__new__(type(value), entries) if hasattr(value, "_make") else (*entries,)
        if outside.is_users_module(value):
            name = f"{value.__name__}_{self._reading.digest_of(value)}"
            return self._stand_ins.setdefault(value, ModuleType(name))
        return value

    def _compiled(self, helper: outside.Helper, digest: str, has_address: bool) -> Any:
        function = helper.function
        if function in self._under_way:
            raise ValueError(
                f"{function.__name__} calls itself, which a kernel cannot: use a loop."
            )
        self._under_way.add(function)
        copy = self.copy(function, f"inline_{digest}")
        if helper.signatures:  # Numba compiles these at once
            self.fill_modules()
        self._under_way.remove(function)
        return _jitted(copy, helper, has_address)


def _jitted(copy: Any, helper: outside.Helper, has_address: bool) -> Any:
    local_types = dict(helper.local_types)
    if helper.is_ufunc:
        return numba.vectorize(list(helper.signatures), locals=local_types)(copy)
    options = {**OPTIONS, "no_cfunc_wrapper": not has_address, "no_cpython_wrapper": True}
    if outside.is_users(helper.function):
        options["pipeline_class"] = UsersCompiler
    elif not has_address:
        options["pipeline_class"] = inlined.pipeline()
    # A loop vectorises only if all that it calls is inlined.
    dispatcher = numba.jit(forceinline=True, locals=local_types, **options)(copy)
    for signature in helper.signatures:
        declared, *with_constants = product(*map(_also_read_only, signature.args))
        dispatcher.compile(signature.return_type(*declared))
        for arguments in with_constants:
            with suppress(TypingError):  # it writes to that array
                dispatcher.compile(signature.return_type(*arguments))
    dispatcher.disable_compile(bool(helper.signatures))
    return dispatcher


def _also_read_only(kind: Any) -> list[Any]:
    """Python may pass a global array where compiled code, to which it is read-only, may not."""
    is_writable = isinstance(kind, numba.types.Array) and kind.mutable
    return [kind, kind.copy(readonly=True)] if is_writable else [kind]
