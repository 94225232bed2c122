"""Compiled code follows every edit to what a function reads, or says that it cannot."""

import os
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
import pytest
from support import python

from ssplmm_claw._jit import compiled

IMPORTS = """
import collections, math, numba, numpy as np
from numba.experimental import jitclass
"""
SPRING = """
@jitclass([("x", numba.float64)])
class Spring:
    def __init__(self, x):
        self.x = x
    def twin(self):
        return Spring(self.x)
    def force(self):
        return K * self.x
f = lambda x: Spring(x).twin().force()
"""


def defined(code, **names):
    exec(IMPORTS + code, names)
    return names


def value_of(f, x=1.0):
    return compiled(lambda x: f(x), (numba.float64,))(x)


@pytest.mark.parametrize(
    "code",
    [
        "table = data[:, 1]\nf = lambda x: table[int(x)]",
        "table = data = np.full(200_000, 3.0)\nf = lambda x: table[int(x)]",
        "pair = (data[:, 1], 0)\nf = lambda x: pair[0][int(x)]",
        "box = collections.namedtuple('Box', 'a')(data[:, 1])\nf = lambda x: box.a[int(x)]",
        "g = lambda x, table=data[:, 1]: table[int(x)]\nf = lambda x: g(x)",
        "row = data.view([('a', float), ('b', float)])[1, 0]\nf = lambda x: row.b",
    ],
    ids=["column", "large", "in a tuple", "in a named tuple", "default", "record"],
)
def test_an_array_is_doubled_in_place_and_then_loaded_afresh(code):
    names = defined(code, data=np.full((4, 2), 3.0))
    assert value_of(names["f"]) == 3
    names["data"] *= 2
    assert value_of(names["f"]) == 6
    assert value_of(defined(code, data=np.full((4, 2), 3.0))["f"]) == 3


@pytest.mark.parametrize(
    "code",
    [
        "g = numba.njit(lambda x: K * x)\nh = lambda x, g=g: g(x)\nf = lambda x: h(x)",
        "h = lambda x, g=lambda x: K * x: g(x)\nf = lambda x: h(x)",
        "both = (numba.njit(lambda x: K * x), 0)\nf = lambda x: both[0](x)",
        "g = numba.cfunc('f8(f8)')(lambda x: K * x)\nf = lambda x: g(x)",
        "g = numba.vectorize(['f8(f8)'])(lambda x: K * x)\nf = lambda x: g(x)",
        "g = numba.vectorize(lambda x: K if x else 0.0)\nf = lambda x: g(np.full(2, x))[0]",
        "a, b = (numba.cfunc('f8(f8)')(g) for g in (lambda x: x, lambda x: K * x))\n"
        "both = a, b\nf = lambda x: both[int(x)](x)",
        "both = numba.njit('f8(f8)')(lambda x: x), numba.njit('f8(f8)')(lambda x: K * x)\n"
        "f = lambda x: both[int(x)](x)",
    ],
    ids=["njit default", "default", "entry", "cfunc", "ufunc", "of array", "cfuncs", "njits"],
)
@pytest.mark.filterwarnings("ignore:.*First-class function")
def test_a_helpers_constant_changes_and_then_it_is_defined_again(code):
    names = defined(code, K=2.0)
    assert value_of(names["f"]) == 2
    names["K"] = 3.0
    assert value_of(names["f"]) == 3
    assert value_of(defined(code, K=4.0)["f"]) == 4


@pytest.mark.parametrize(
    ("decorator", "expected"),
    [
        ("numba.njit", 2.7),
        ("numba.njit('i8(f8)')", 2),
        ("numba.njit('f4(f4)')", float(np.float32(2.7))),
        ("numba.njit(locals={'y': numba.int64})", 2),
        ("numba.cfunc('i8(f8)')", 2),
        ("numba.vectorize(['i8(f8)'])", 2),
    ],
)
def test_a_helper_keeps_its_declared_types(decorator, expected):
    names = defined(f"@{decorator}\ndef g(x):\n    y = x\n    return y")
    assert value_of(names["g"], 2.7) == expected


def test_a_helper_with_a_signature_takes_a_global_array():
    code = """
table = np.arange(3.0)
@numba.njit("void(f8[:], f8[:])")
def fill(out, values):
    out[0] = values[2]
def f(x):
    out = np.zeros(1)
    fill(out, table)
    return out[0]
"""
    assert value_of(defined(code)["f"]) == 2


def test_a_module_that_is_passed_to_a_helper():
    physics = ModuleType("physics")
    exec("K, L = 2.0, 1.0\ndef rate(x, module):\n    return module.L * x", vars(physics))

    def helper(module, x):
        return module.K * module.rate(x, module)

    def f(x):
        return helper(physics, x)

    assert value_of(f) == 2
    physics.K = 3.0
    assert value_of(f) == 3
    physics.L = 2.0
    assert value_of(f) == 6


def test_helpers_that_reach_one_another_through_their_module():
    code = """
m.unit, m.itself = 1.0, m
m.first = lambda x: K * x
m.second = lambda x: m.first(x)
m.base = numba.njit("f8(f8)")(lambda x: m.unit * x)
m.also = lambda x: m.second(x) * m.base(x)
m.last = lambda x: m.also(x)
f = lambda x: m.also(x) * m.itself.last(x)
"""
    names = defined(code, m=ModuleType("m"), K=2.0)
    assert value_of(names["f"]) == 4
    names["K"] = 3.0
    assert value_of(names["f"]) == 9


def test_a_constant_among_the_builtins(monkeypatch):
    for constant in (2.0, 3.0):
        monkeypatch.setattr("builtins.K", constant, raising=False)
        assert value_of(defined("f = lambda x: K * x")["f"]) == constant


def test_a_librarys_constant_that_the_script_sets(monkeypatch):
    f = defined("import scipy.constants\nf = lambda x: scipy.constants.g * x")["f"]
    assert value_of(f) == 9.80665
    monkeypatch.setattr("scipy.constants.g", 1.62)
    assert value_of(f) == 1.62


INTRINSIC = """
@numba.extending.intrinsic
def rate(_, x):
    return x(x), lambda context, *_: context.get_constant(x, K)
f = lambda x: rate(x)
"""


@pytest.mark.parametrize("name", ["Spring", "rate"])
def test_an_edit_under_an_extension_is_refused_until_it_is_defined_again(name):
    code = {"Spring": SPRING, "rate": INTRINSIC}[name]
    names = defined(code, K=2.0)
    assert value_of(names["f"]) == 2
    names["K"] = 3.0
    with pytest.raises(ValueError, match=f"that {name} reads has changed.*define {name} again"):
        value_of(names["f"])
    exec(code, names)
    assert value_of(names["f"]) == 3


def test_recursion_is_refused():
    with pytest.raises(ValueError, match="f calls itself"):
        value_of(defined("def f(x):\n    return f(x - 1) if x else 0.0")["f"])


def run_script(code, constant):
    script = f"""{IMPORTS}
from ssplmm_claw._jit import compiled
K = {constant}
{code}
def kernel(x):
    return f(x)
print(compiled(kernel, (numba.float64,))(1.0))
"""
    Path("script.py").write_text(script)
    result = python("script.py", env={**os.environ, "NUMBA_CACHE_DIR": "cache"})
    assert float(result.stdout) == constant
    return result.stderr, len(list(Path("cache").rglob("kernel_*")))


OVERLOAD = """
numba.extending.overload(np.i0)(lambda x: lambda x: K * x)
f = lambda x: np.i0(x)
"""


METHOD = """
numba.extending.overload_method(numba.types.Float, "times_k")(lambda x: lambda x: K * x)
f = lambda x: x.times_k()
"""


@pytest.mark.parametrize("name", ["Spring", "i0", "times_k"])
def test_what_the_digest_does_not_cover_is_named_and_never_saved(name):
    code = {"Spring": SPRING, "i0": OVERLOAD, "times_k": METHOD}[name]
    for constant in (2.0, 3.0):
        notice, files = run_script(code, constant)
        assert f"code that uses {name} cannot be kept" in notice and files == 0


def test_a_vectorized_helper_is_saved_once_and_a_new_constant_points_to_problem_data():
    code = "g = numba.vectorize(['f8(f8)'])(lambda x: K * x)\nf = lambda x: g(x)"
    _, files = run_script(code, 2.0)
    assert files > 0 and run_script(code, 2.0) == ("", files)
    notice, _ = run_script(code, 3.0)
    assert "each value of K" in notice and "problem_data" in notice and "once" not in notice
