"""Compile plain Python functions with Numba on first use, and keep the result on disk."""

from typing import Any

import numba

from .cache import DiskCache, one_at_a_time
from .frozen import OPTIONS, self_contained
from .plain import Reading
from .plain import digest as digest

#: In signatures, a contiguous array of float64.
VECTOR = numba.float64[::1]

#: Numba's dispatchers, which keep alive the arrays that their code reads by address.
_results: dict[tuple[str, str, Any], Any] = {}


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
    if key not in _results:
        with one_at_a_time(key[0]):
            copy = self_contained(function, variant, reading)
            dispatcher = numba.jit(**{**OPTIONS, **options})(copy)
            dispatcher._cache = DiskCache.of(copy, reading.constants, reading.transient)
            dispatcher.compile(signature)
            # Another thread's code may be running by now, and must stay alive.
            _results.setdefault(key, dispatcher)
    (result,) = _results[key].overloads.values()
    return result
