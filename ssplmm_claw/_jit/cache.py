"""Compiled code on disk. It only ever saves time: whatever goes wrong here, the run goes on."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from . import machine_code
from .plain import Reading, hashed

_announced: set[str] = set()


def load_or_compile(name: str, reading: Reading, compile_: Callable[[], Any]) -> Any:
    """The name must say all about the function and its types, and end in a digest."""
    if reading.transient:
        result = compile_()
        _announce("in every run", f"code that uses {_listed(reading.transient)} cannot be kept")
        return result
    if not machine_code.is_understood():
        _announce("in every run", _unknown_numba())
        return compile_()
    for folder in _folders():
        # Without a lock, or the right to write: a file gets its name only once it is whole.
        if (result := _load(folder / name)) is not None:
            return result
        if _is_writable(folder):
            with _locked(folder / f"lock-{name[-1]}"):
                if (result := _load(folder / name)) is None:
                    _announce_compiling(reading.constants)
                    _save(folder / name, result := compile_())
            return result
    _announce("kernels", "no cache folder is writable; set NUMBA_CACHE_DIR to keep them")
    return compile_()


def _load(path: Path) -> Any:
    with suppress(Exception):
        return machine_code.from_bytes(path.read_bytes())
    return None


def _save(path: Path, result: Any) -> None:
    partial = path.with_name(f"{path.name}.{os.urandom(6).hex()}")
    try:
        partial.write_bytes(machine_code.to_bytes(result))
        partial.replace(path)
    except Exception as error:
        _announce("in every run", f"the code cannot be kept in {path.parent}: {error}")
        with suppress(OSError):
            partial.unlink()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """While one process compiles a function, the others wait and then find its result."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):  # Windows, or a file system without locks
            import fcntl

            fcntl.flock(stack.enter_context(open(path, "a")), fcntl.LOCK_EX)
        yield


def _folders() -> list[Path]:
    version = hashed(_sources() + machine_code.circumstances())
    user_cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    roots = numba.config.CACHE_DIR, user_cache, Path(__file__).parent / "__pycache__"
    expanded = [os.path.expanduser(root) for root in roots if root]
    # A "~" is left where there is no home.
    return [Path(root, "ssplmm_claw", version) for root in expanded if not root.startswith("~")]


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "writable").touch()
        return True
    return False


@cache
def _sources() -> str:
    """Covers the intrinsics, whose code is in no function's digest."""
    paths = sorted(Path(__file__).parent.glob("*.py"))
    return hashed("".join(path.read_text("utf-8") for path in paths))


def _unknown_numba() -> str:
    return f"code from Numba {numba.__version__} cannot be kept; an earlier Numba's can"


def _announce_compiling(constants: set[str]) -> None:
    if constants:
        _announce(
            "your functions",
            f"anew for each value of {_listed(constants)}; a number in "
            "state.problem_data, read as p.name, can change without this",
        )
    else:
        _announce("kernels", "this takes a few seconds, and only once")


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names)[:5]) + ", ..." * (len(names) > 5)


def _announce(what: str, remark: str) -> None:
    ranks = (os.environ.get(name, "0") for name in ("OMPI_COMM_WORLD_RANK", "PMI_RANK"))
    if what not in _announced and all(rank == "0" for rank in ranks):
        print(f"ssplmm_claw: compiling {what} ({remark})", file=sys.stderr, flush=True)
    _announced.add(what)
