"""Compile plain Python functions with Numba on first use, and keep the result on disk."""

import os
from contextlib import suppress
from typing import Any

import numba
from llvmlite.binding import ffi
from numba.core.compiler_lock import global_compiler_lock

from .. import _collector
from .cache import load_or_compile
from .frozen import OPTIONS, self_contained
from .plain import Reading, hashed
from .plain import digest as digest

#: In signatures, a contiguous array of float64.
VECTOR = numba.float64[::1]

_results: dict[tuple[str, str, Any], Any] = {}
#: They keep alive the arrays that their code reads by address.
_dispatchers: list[Any] = []

# A fork waits for other threads to finish compiling, or the child would keep their locks for ever.
with suppress(AttributeError):  # Windows has no fork
    for _lock in (ffi.lib._lock._lock, global_compiler_lock):  # the last is acquired first
        os.register_at_fork(
            before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
        )


def is_disabled() -> bool:
    return bool(numba.config.DISABLE_JIT)


def compiled(function: Any, signature: Any, parallel: bool = False) -> Any:
    """``function``, callable from Python. Its arguments are not checked against the signature."""
    if is_disabled():
        return function
    variant = "threaded" if parallel else "serial"
    return _compile(function, signature, variant, parallel=parallel).entry_point


def address_of(function: Any, signature: Any) -> int:
    """Where compiled code can call ``function``, by Numba's own convention."""
    result = _compile(function, signature, "inner", no_cpython_wrapper=True)
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def c_address_of(function: Any, signature: Any) -> int:
    """Where C or Fortran can call ``function``."""
    result = _compile(function, signature, "c", no_cpython_wrapper=True, no_cfunc_wrapper=False)
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))


def _compile(function: Any, signature: Any, variant: str, **options: bool) -> Any:
    if is_disabled():
        raise ValueError("This run needs compiled code, which NUMBA_DISABLE_JIT forbids: unset it.")
    reading = Reading(function)
    key = reading.digests[function], variant, signature
    if key in _results:
        return _results[key]
    suffix = f"{variant}_{hashed(key[0] + _described(signature))}"

    def compile_() -> Any:
        dispatcher = numba.jit(**{**OPTIONS, **options})(self_contained(function, suffix, reading))
        dispatcher.compile(signature)
        _dispatchers.append(dispatcher)
        (result,) = dispatcher.overloads.values()
        return result

    with global_compiler_lock, _collector.paused():
        if key not in _results:  # another thread may have come first
            name = f"{function.__name__.strip('<>')}_{suffix}"
            _results[key] = load_or_compile(name, reading, compile_)
    return _results[key]


def _described(kind: Any) -> str:
    """A signature or a type. Numba's name for a named tuple leaves out its fields."""
    is_nested = isinstance(kind, (tuple, list, numba.types.BaseTuple))
    entries = kind if is_nested else getattr(kind, "args", ())
    return f"{kind}{getattr(kind, 'fields', '')}{list(map(_described, entries))}"
