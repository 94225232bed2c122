"""The cache serves only code that this run would have made, and never holds a run up."""

import os
from pathlib import Path

import pytest
from support import python

KERNEL = """
import collections, numba, numpy as np
from ssplmm_claw._jit import VECTOR, compiled
from ssplmm_claw._jit.elementary import exp
from ssplmm_claw._jit.pointers import at, start_of

def kernel(a):
    ends = start_of(a), at(start_of(a), 1)
    return exp(ends[0][0]) + ends[1][0]

print(compiled(kernel, (VECTOR,))(np.arange(2.0)))
"""
# Permissions do not bind root, so the refusal is simulated.
READ_ONLY = "import pathlib\ndef no(*a, **k): raise PermissionError\npathlib.Path.touch = no\n"


def notice(before="", script=KERNEL, **settings):
    environment = {**os.environ, "NUMBA_CACHE_DIR": "cache", **settings}
    result = python("-c", before + script, env=environment)
    assert result.stdout == "2.0\n"
    return result.stderr


def test_code_that_is_compiled_under_other_settings_is_kept_apart():
    script = f"""
import contextlib, io, os, numba, ssplmm_claw._jit as jit
for setting in "OPT=1 LOOP_VECTORIZE=0 DEBUGINFO=1 BOUNDSCHECK=1 OPT=0".split():
    name, value = f"NUMBA_{{setting}}".split("=")
    os.environ[name] = value
    with contextlib.redirect_stdout(io.StringIO()):
        exec({KERNEL!r})
    jit._results.clear()
    del os.environ[name]
print(2.0)
"""
    notice(script=script)
    assert len(list(Path("cache/ssplmm_claw").iterdir())) == 5
    assert "compiling" in notice()
    assert notice(NUMBA_NUM_THREADS="3", NUMBA_LOOP_VECTORIZE="0") == ""


def test_a_warm_run_needs_neither_the_lock_nor_the_right_to_write():
    fcntl = pytest.importorskip("fcntl")
    assert "set NUMBA_CACHE_DIR" in notice(READ_ONLY, XDG_CACHE_HOME="other")
    notice()
    assert notice(READ_ONLY, XDG_CACHE_HOME="other") == ""
    (path,) = Path("cache").rglob("lock-*")
    with open(path) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert notice("import signal\nsignal.alarm(60)\n") == ""


def test_a_tilde_is_the_home_folder(tmp_path):
    notice(NUMBA_CACHE_DIR="~/x", HOME=str(tmp_path / "home"))
    assert os.listdir() == ["home"] and list(Path("home/x").rglob("kernel_*"))


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.compiler.CompileResult._rebuild",
        "numba.extending.overload_method = lambda *_: lambda function: function",
        "numba.extending.overload = lambda *_, usual=numba.extending.overload, **options: ("
        "(lambda f: f) if 'probe' in str(_) else usual(*_, **options))",
    ],
    ids=["storage", "methods", "functions"],
)
def test_a_numba_that_has_changed_gets_no_cache(change):
    script = KERNEL.replace("def kernel", f"{change}\ndef kernel")
    assert "in every run (code from Numba" in notice(script=script)
    assert not Path("cache").exists()


def test_code_that_needs_more_of_numba_than_a_kernel_does():
    script = KERNEL.replace("exp(ends[0][0])", "(hash(a[1]) != 0) * np.ones(1)[0]")
    assert "compiling" in notice(script=script)
    without_runtime = "import numba, sys\ndel sys.modules['numba.core.runtime._nrt_python']\n"
    assert notice(script=script) == notice(without_runtime, script) == ""


def test_fields_that_change_places():
    script = """
import collections, numba
from ssplmm_claw._jit import compiled
pair = collections.namedtuple("Pair", FIELDS)(a=2.0, b=3.0)
print(compiled(lambda pair: pair.a, (numba.typeof(pair),))(pair))
"""
    for fields in "a b", "b a":
        notice(f"FIELDS = {fields!r}", script)
