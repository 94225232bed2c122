"""How many threads a pass over the solution uses."""

import multiprocessing
import os
import threading
from pathlib import Path

import numba

# Below this many values, waking a thread costs more than it saves.
_VALUES_PER_THREAD = 8192
_FORKED_WITHOUT_EXEC = 0x40  # among a Linux process's flags


def _inherited_a_pool() -> bool:
    """Whether Numba's threads may have run before a fork that came before this import."""
    try:
        numba.threading_layer()
    except ValueError:
        return False
    try:
        flags = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[6])
    except OSError:
        return multiprocessing.parent_process() is not None
    return bool(flags & _FORKED_WITHOUT_EXEC)


_forked = _inherited_a_pool()


def _note_fork() -> None:
    global _forked
    _forked = True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def thread_count(values: int, processes_sharing_cores: int = 1) -> int:
    """Numba's thread count, or less where threads would not pay or would not be safe."""
    most = min(values // _VALUES_PER_THREAD, numba.config.NUMBA_NUM_THREADS)
    if processes_sharing_cores > 1 and "NUMBA_NUM_THREADS" not in os.environ:
        most = min(most, numba.config.NUMBA_NUM_THREADS // processes_sharing_cores)
    # Numba's thread pools abort the process if entered after a fork, or from two threads at once.
    if most < 2 or _forked or threading.current_thread() is not threading.main_thread():
        return 1
    if processes_sharing_cores > 1 and most < numba.get_num_threads():
        numba.set_num_threads(most)  # idle threads of the pool would spin on other ranks' cores
    return int(min(most, numba.get_num_threads()))
