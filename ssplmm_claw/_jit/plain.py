"""A digest of all that decides a plain function's result: its code, helpers and constants.

Only the kinds of value listed in ``Reading._text`` are known by their content. Any other is known
by its identity, so that code which reads it serves this process alone.
"""

import hashlib
from enum import Enum
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

from . import outside

_LITERALS = {type(None), type(...), bool, int, float, complex, str, bytes, slice}
_LARGEST_EMBEDDED = 10**6  # bytes. Numba compiles in the address of a larger array.

_first_digests: dict[tuple[Any, ...], list[str]] = {}


def digest(function: Any) -> str:
    """Changes whenever the function, a helper or a constant that they read does."""
    return Reading(function).digests[function]


def attributes_read(*functions: Any) -> set[str]:
    """The names after a dot, in these functions and their helpers."""
    return Reading(*functions).attributes


class Reading:
    """One look at some functions and their helpers, during which nothing changes."""

    def __init__(self, *functions: Any, within: tuple[Any, ...] = ()) -> None:
        self.digests: dict[FunctionType, str] = {}
        self.attributes: set[str] = set()
        #: The names of the user's numbers and arrays, which are compiled in.
        self.constants: set[str] = set()
        #: The names of the values that keep the code from serving another process.
        self.transient: set[str] = set()
        self._within, self._has_module, self._has_circle = within, False, False
        # A module may be passed on, so any function may name its members, which may be functions.
        while True:
            known = len(self.attributes)
            for function in functions:
                self._digest(function)
            if not self._has_module or len(self.attributes) == known:
                break
            self.digests.clear()
        if self._has_circle:  # then some digests lack a function that was under way
            whole = "".join(self.digests.values())
            self.digests = {key: hashed(own + whole) for key, own in self.digests.items()}

    def digest_of(self, value: Any) -> str:
        """Of a helper or a module that the functions read."""
        return hashed(self._text("", value, False))

    def _digest(self, function: Any) -> str:
        if function not in self.digests:
            self.digests[function] = ""  # ends a recursion
            self.attributes.update(attributes := outside.names_in(function.__code__)[1])
            is_users, parts = outside.is_users(function), [_code_text(function.__code__)]
            for name, value in outside.values_read(function).items():
                parts += name, self._text(name, value, is_users)
            for name in attributes if is_users else ():
                if overloads := outside.attribute_overloads(name):
                    parts.append(self._identity(name, overloads[-1], overloads))
            self.digests[function] = hashed("\0".join(parts))
        self._has_circle |= not self.digests[function]
        return self.digests[function]

    def _text(self, name: str, value: Any, is_users: bool, modules: tuple[Any, ...] = ()) -> str:
        if is_users and isinstance(value, (int, float, np.number, np.ndarray)):
            self.constants.add(name)
        if type(value) in _LITERALS:
            return repr(value)
        if (helper := outside.as_helper(value)) is not None:
            return f"{self._digest(helper.function)}{helper[1:]}"
        if isinstance(value, (np.ndarray, np.generic)):
            if value.nbytes > _LARGEST_EMBEDDED:
                self.transient.add(name)
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return f"{type(value)}{value.dtype}{value.shape}{value.flags.fnc}{content}"
        if isinstance(value, tuple):
            entries = [self._text(name, entry, is_users, modules) for entry in value]
            return f"{getattr(value, '_fields', '')}{entries}"
        if isinstance(value, ModuleType):
            return self._module_text(value, is_users, modules)
        if isinstance(value, Enum):
            return f"{type(value)}{value.name}{self._text(name, value.value, is_users)}"
        if isinstance(value, (np.dtype, types.Number, types.Boolean)):
            return f"{type(value)}{value}"
        if outside.is_library(value):
            return f"{getattr(value, '__module__', '')}.{value.__name__}"
        if isinstance(value, type) and issubclass(value, (tuple, Enum, BaseException)):
            defaults = getattr(value.__new__, "__defaults__", None)
            members = tuple(value) if issubclass(value, Enum) else defaults
            return f"{value}{getattr(value, '_fields', '')}{self._text(name, members, False)}"
        return self._identity(name, value, outside.extension_functions(value))

    def _identity(self, name: str, value: Any, extensions: tuple[Any, ...]) -> str:
        if extensions and extensions not in self._within:
            self._refuse_if_edited(name, extensions)
        self.transient.add(name)
        return f"at {id(value)}"  # the compiled copy keeps it alive, so that no other gets its id

    def _module_text(self, module: ModuleType, is_users: bool, modules: tuple[Any, ...]) -> str:
        if module in modules:
            return module.__name__
        members, numbers = list(outside.members_of(module, self.attributes)), []
        if outside.is_users_module(module):
            self._has_module = True
        else:
            # A script may set scipy.constants.g.
            numbers = [each for each in members if isinstance(each[1], (int, float))]
            members = [(name, member) for name, member in members if _may_be_users(member)]
            self._has_module |= bool(members)
        texts = [(k, self._text(k, member, is_users, (*modules, module))) for k, member in members]
        return f"{module.__name__}{texts}{numbers}"

    def _refuse_if_edited(self, name: str, functions: tuple[Any, ...]) -> None:
        """Numba compiles an extension once, with the constants that it reads then."""
        reading = Reading(*functions, within=(*self._within, functions))
        self.attributes |= reading.attributes
        digests = list(reading.digests.values())
        if _first_digests.setdefault(functions, digests) != digests:
            raise ValueError(
                f"A constant or a helper that {name} reads has changed, and Numba keeps the old "
                f"one. Pass the value as an argument, or define {name} again."
            )


def _may_be_users(member: Any) -> bool:
    """Of a library's module."""
    return isinstance(member, ModuleType) or outside.is_overloaded_by_user(member)


def hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@lru_cache(maxsize=4096)
def _code_text(code: CodeType) -> str:
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags
    constants = [_constant_text(constant) for constant in code.co_consts]
    return hashed(f"{code.co_code, code.co_exceptiontable, names, arguments, constants}")


def _constant_text(constant: Any) -> str:
    if isinstance(constant, frozenset):  # each process orders strings in its own way
        return str(sorted(map(repr, constant)))
    return _code_text(constant) if isinstance(constant, CodeType) else repr(constant)
