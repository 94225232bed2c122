"""Imports go one way, and examples use public names."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import ssplmm_claw

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.glob("ssplmm_claw/**/*.py")
}
MAY_USE = {
    "formulas": set(),
    "equations": set(),
    "kernels": set(),
    "plot": set(),
    "stepping": {"formulas", "plot"},
    "ode": {"stepping", "formulas"},
    "solver": {"stepping", "formulas", "kernels", "equations"},
    "runner": {"solver", "formulas"},
}


def imported(path, package):
    """The project's modules that a file imports anywhere, within functions too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for name in (f"{base}.{alias.name}" for alias in node.names):
                yield from [each for each in (name, base) if each in MODULES][:1]


GRAPH = {
    name: set(imported(path, ".".join(path.parent.relative_to(ROOT).parts)))
    for name, path in MODULES.items()
}


def test_no_import_circle():
    order = list(TopologicalSorter(GRAPH).static_order())
    assert order.index("ssplmm_claw.stepping.stepper") < order.index("ssplmm_claw.solver.run")


@pytest.mark.parametrize("part", MAY_USE)
def test_nothing_imports_upwards(part):
    own = [name for name in GRAPH if name.split(".")[1:2] == [part]]
    used = {other.split(".")[1] for name in own for other in GRAPH[name]}
    assert own and {name for name in used if name[0] != "_"} <= {part, *MAY_USE[part]}


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_examples_use_public_names(path):
    is_helper = path.name.startswith("_")
    allowed = {"ssplmm_claw", *["ssplmm_claw.plot"] * is_helper}
    assert set(imported(path, "ssplmm_claw.examples")) <= allowed
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_") or node.attr.endswith("__")
            if getattr(node.value, "id", None) == "ssplmm_claw":
                assert node.attr in ssplmm_claw.__all__
