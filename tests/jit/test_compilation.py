import os
from pathlib import Path

import pytest
from support import python

RUN = """
from ssplmm_claw.examples import burgers
(claw := burgers.setup(16)).run()
print(claw.solution.q.sum())
"""


def test_only_what_is_used_is_compiled_and_only_once(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    script = RUN + "import sys; print('numba.np.arraymath' in sys.modules)"  # the whole compiler
    cold, warm = (python("-c", script, env=environment) for _ in range(2))
    assert cold.stderr.count("compiling kernels") == 1
    assert "compiling" not in warm.stderr
    assert cold.stdout.replace("True", "False") == warm.stdout != cold.stdout
    cached = " ".join(path.name for path in Path("cache").rglob("*_*_*"))
    assert "edge_row" in cached
    assert not any(word in cached for word in ("step_inside", "threaded"))


def test_a_cache_that_is_damaged_or_deleted(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    removal = """
import shutil, ssplmm_claw
ssplmm_claw.solve(lambda t, u: u, (0, 1), 1.0, 0.1)
shutil.rmtree("cache")
"""
    expected = python("-c", removal + RUN, env=environment).stdout
    files = sorted(Path("cache").rglob("*_*_*"))
    assert len(files) > 4
    for number, path in enumerate(files):
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 0xFF
        path.write_bytes([content, content[:20], path.read_bytes()][number % 3])
    assert python("-c", RUN, env=environment).stdout == expected
    assert "compiling" not in python("-c", RUN, env=environment).stderr


def test_with_numba_switched_off():
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    result = python("-c", RUN, env=environment)
    assert float(result.stdout.split()[-1]) == pytest.approx(8.0)
    result = python("-c", RUN.replace("16", "16, bounds=(-1, 2)"), env=environment, check=False)
    assert "ValueError" in result.stderr and "NUMBA_DISABLE_JIT is set" in result.stderr


FORK = """
import os, signal, threading, numba
from ssplmm_claw._jit import compiled

compiling, forking = threading.Event(), threading.Event()
os.register_at_fork(before=forking.set)

@numba.extending.intrinsic
def held_up(_, x):
    compiling.set()
    forking.wait()
    return x(x), lambda context, builder, signature, arguments: arguments[0]

def slow(x):
    return held_up(x)

def quick(x):
    return 2 * x

thread = threading.Thread(target=compiled, args=(slow, (numba.float64,)))
thread.start()
compiling.wait()
if os.fork() == 0:
    signal.alarm(120)  # ends a child that hangs
    os._exit(int(compiled(slow, (numba.int64,))(1) + compiled(quick, (numba.int64,))(3)))
thread.join()
print(os.waitstatus_to_exitcode(os.wait()[1]), compiled(quick, (numba.int64,))(4))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_while_another_thread_compiles():
    Path("script.py").write_text(FORK)
    assert python("script.py").stdout.split() == ["7", "8"]
