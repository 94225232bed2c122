"""Compile with Numba on first use, and keep the result on disk."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import register_jitable

# Fused multiply-add only: the other fastmath flags would let LLVM drop tests for NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}

#: Decorator for the helpers of a kernel, which must be inlined for its loop to vectorise.
inline: Callable[[Any], Any] = register_jitable(forceinline=True, **_OPTIONS)

#: In signatures, a contiguous array of float64.
VECTOR = numba.float64[::1]

_announced = False


@cache
def compiled(function: Any, signature: Any, parallel: bool = False) -> Any:
    """``function``, callable from Python. Its arguments are not checked against the signature."""
    # Numba's cache does not tell compiler options apart, only names.
    named = _renamed(function, "threaded" if parallel else "serial")
    with _disk_cache(named) as cached:
        dispatcher = numba.njit(cache=cached, parallel=parallel, **_OPTIONS)(named)
        return dispatcher.compile(signature)


@cache
def c_function(function: Any, signature: Any) -> Any:
    """``function`` with the C calling convention, for kernels to call by its ``address``."""
    named = _renamed(function, "c")
    with _disk_cache(named) as cached:
        return numba.cfunc(signature, cache=cached, **_OPTIONS)(named)


def _renamed(function: Any, variant: str) -> Any:
    """A copy under a name of its own: cached machine code is linked by name."""
    constants = [str(cell.cell_contents) for cell in function.__closure__ or ()]
    name = "_".join([function.__name__, *constants, variant])
    copy = FunctionType(function.__code__, function.__globals__, name, None, function.__closure__)
    copy.__qualname__ = name
    return copy


@contextmanager
def _disk_cache(function: Any) -> Iterator[bool]:
    """Point Numba at the cache folder, one process at a time. Yields whether there is one."""
    folder = _cache_folder()
    if folder is None:
        _announce("no cache folder is writable; set NUMBA_CACHE_DIR to keep them")
        yield False
        return
    with ExitStack() as stack:
        lock = stack.enter_context(open(folder / "lock", "a"))
        with suppress(ImportError, OSError):  # Windows, or a file system without locks
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if not any(folder.glob(f"*/*.{function.__name__}-*.nbi")):
            _announce("this takes a few seconds, and only once")
        stack.callback(setattr, numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
        numba.config.CACHE_DIR = str(folder)
        yield True


@cache
def _cache_folder() -> Path | None:
    """A writable folder for this version of the sources.

    Numba notices edits to a kernel's own file only, not to the helpers that it inlines.
    """
    package = Path(__file__).parent
    sources = [Path(__file__), *sorted((package / "kernels").rglob("*.py"))]
    version = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (numba.config.CACHE_DIR, user_cache, package / "__pycache__")):
        folder = Path(root, "ssplmm_claw", version)
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "lock").touch()
            return folder
    return None


def _announce(remark: str) -> None:
    global _announced
    ranks = (os.environ.get(name, "0") for name in ("OMPI_COMM_WORLD_RANK", "PMI_RANK"))
    if not _announced and all(rank == "0" for rank in ranks):
        print(f"ssplmm_claw: compiling kernels ({remark})", file=sys.stderr, flush=True)
    _announced = True
