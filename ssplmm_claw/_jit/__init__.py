"""Compile plain Python functions with Numba on first use, and keep the result on disk."""

from typing import Any

import numba

from .cache import DiskCache, one_at_a_time
from .plain import OPTIONS, digest, self_contained

#: In signatures, a contiguous array of float64.
VECTOR = numba.float64[::1]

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
    key = digest(function), variant, signature
    if key not in _results:
        copy = self_contained(function, variant)
        dispatcher = numba.jit(**{**OPTIONS, **options})(copy)
        with one_at_a_time(key[0]):
            dispatcher._cache = DiskCache.of(copy)
            dispatcher.compile(signature)
        (_results[key],) = dispatcher.overloads.values()
    return _results[key]
