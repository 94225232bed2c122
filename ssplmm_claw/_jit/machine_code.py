"""Numba's compiled functions as bytes, and back. This rests on its internals, so it checks them."""

import pickle
import sys
import zlib
from functools import cache
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite.binding import add_symbol, address_of_symbol
from numba.core import compiler, serialize
from numba.core.registry import cpu_target

from . import outside

# Numba's settings that leave the code as it is. Any other, known to us or not, may change it.
_HARMLESS = ("CACHE", "THREAD", "COLOR", "WARN", "SHOW_HELP", "TRACEBACKS", "YAML", "CUDA", "GDB")


@cache
def is_understood() -> bool:
    """Whether this Numba has what it takes to keep code, and to tell when that is stale."""
    needed = [(compiler.CompileResult, "_reduce"), (compiler.CompileResult, "_rebuild")]
    needed += [(cpu_target.target_context.codegen(), "magic_tuple")]
    return all(hasattr(*each) for each in needed) and outside.sees_overloads()


def circumstances() -> str:
    """All that decides the code, apart from the functions and their types."""
    numba.config.reload_config()  # as the compiler does
    settings = [
        (name, value)
        for name, value in sorted(vars(numba.config).items())
        if name.isupper() and not any(word in name for word in _HARMLESS)
    ]
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return f"{versions}{cpu_target.target_context.codegen().magic_tuple()}{settings}"


def to_bytes(result: Any) -> bytes:
    if result.library.has_dynamic_globals:
        raise ValueError("it holds addresses of this process")
    module = result.library._final_module
    symbols = (*module.functions, *module.global_variables)
    needs = [each.name for each in symbols if each.is_declaration and each.name[:5] != "llvm."]
    payload = serialize.dumps((needs, result._replace(type_annotation="")._reduce()))
    return _checksum(payload) + payload


def from_bytes(stored: bytes) -> Any:
    if stored[:4] != _checksum(stored[4:]):  # LLVM would run damaged code, or abort over it
        raise ValueError("damaged")
    needs, parts = pickle.loads(stored[4:])
    context = cpu_target.target_context
    _declare_runtime()
    # Numba's own cache always loads the whole compiler, which takes longer than a short run.
    if not all(map(address_of_symbol, needs)):
        context.refresh()
    return compiler.CompileResult._rebuild(context, *parts)


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(4)


@cache
def _declare_runtime() -> None:
    """Tell LLVM of Numba's C functions for arrays. If that fails, ``refresh`` does it."""
    runtime = sys.modules.get("numba.core.runtime._nrt_python")
    for name, address in getattr(runtime, "c_helpers", {}).items():
        add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
