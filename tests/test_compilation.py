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
    cold, warm = (python("-c", RUN, env=environment) for _ in range(2))
    assert cold.stderr.count("compiling kernels") == 1
    assert "compiling" not in warm.stderr
    assert cold.stdout == warm.stdout
    cached = " ".join(path.name for path in Path("cache").rglob("*.nbi"))
    assert "weno_edges" in cached
    assert not any(word in cached for word in ("limit", "tvd", "threaded"))


def test_without_a_writable_cache():
    # Permissions do not bind root, so the refusal is simulated.
    refuse = "import pathlib\ndef no(*a, **k): raise PermissionError\npathlib.Path.touch = no\n"
    result = python("-c", refuse + RUN)
    assert "NUMBA_CACHE_DIR" in result.stderr
    assert float(result.stdout.split()[-1]) == pytest.approx(8.0)
