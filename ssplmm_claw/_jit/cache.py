"""Compiled code on disk. It only ever saves time: whatever goes wrong here, the run goes on."""

import hashlib
import os
import pickle
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import ffi
from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps

_announced: set[str] = set()

# A fork waits for other threads to finish compiling, or the child would keep their locks for ever.
if hasattr(os, "register_at_fork"):
    for _lock in (ffi.lib._lock._lock, global_compiler_lock):  # the last is acquired first
        os.register_at_fork(
            before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
        )


class _Checked(caching.CompileResultCacheImpl):
    """LLVM would run damaged machine code, or abort over it."""

    def reduce(self, result: Any) -> tuple[int, bytes]:
        payload = dumps(super().reduce(result))
        return zlib.crc32(payload), payload

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, payload = stored
        if checksum != zlib.crc32(payload):
            raise ValueError("damaged")
        return super().rebuild(context, pickle.loads(payload))


class _NotKept(caching.NullCache):
    """For code that serves one process. It says so only if the code does compile."""

    def __init__(self, causes: set[str]) -> None:
        self._causes = causes

    def save_overload(self, signature: Any, result: Any) -> None:
        _announce("in every run", f"code that uses {_listed(self._causes)} cannot be kept")


class DiskCache(caching.FunctionCache):
    """Numba's cache, for functions whose names say all about them."""

    _impl_class = _Checked

    def __init__(self, function: Any, constants: set[str]) -> None:
        super().__init__(function)
        self._constants = constants

    @classmethod
    def of(cls, function: Any, constants: set[str], transient: set[str]) -> Any:
        """``constants`` and ``transient`` are those of a ``Reading`` of the function."""
        if transient:
            return _NotKept(transient)
        folder, usual = _folder(), numba.config.CACHE_DIR
        if folder is not None:
            try:
                numba.config.CACHE_DIR = str(folder)
                with suppress(RuntimeError, OSError):
                    return cls(function, constants)
            finally:
                numba.config.CACHE_DIR = usual
        _announce("kernels", "no cache folder is writable; set NUMBA_CACHE_DIR to keep them")
        return caching.NullCache()

    def load_overload(self, signature: Any, context: Any) -> Any:
        result = None
        try:
            result = super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
        if result is None and self._constants:
            _announce(
                "your functions",
                f"anew for each value of {_listed(self._constants)}; a number in "
                "state.problem_data, read as p.name, can change without this",
            )
        elif result is None:
            _announce("kernels", "this takes a few seconds, and only once")
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            with suppress(Exception):
                super().save_overload(signature, result)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()


@contextmanager
def one_at_a_time(digest: str) -> Iterator[None]:
    """While one process compiles this function, the others wait and then find its result."""
    with global_compiler_lock, ExitStack() as stack:
        folder = _folder()
        with suppress(ImportError, OSError):  # Windows, or a file system without locks
            import fcntl

            if folder is not None:
                lock = stack.enter_context(open(folder / f"lock-{digest[0]}", "a"))
                fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _folder() -> Path | None:
    """A writable folder for this version of the sources, made anew if it has been deleted."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    beside_the_code = Path(__file__).parent / "__pycache__"
    for root in filter(None, (numba.config.CACHE_DIR, user_cache, beside_the_code)):
        folder = Path(root, "ssplmm_claw", _version())
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "writable").touch()
            return folder
    return None


@cache
def _version() -> str:
    """Covers the intrinsics, whose code is in no function's name."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names)[:5]) + ", ..." * (len(names) > 5)


def _announce(what: str, remark: str) -> None:
    ranks = (os.environ.get(name, "0") for name in ("OMPI_COMM_WORLD_RANK", "PMI_RANK"))
    if what not in _announced and all(rank == "0" for rank in ranks):
        print(f"ssplmm_claw: compiling {what} ({remark})", file=sys.stderr, flush=True)
    _announced.add(what)
