"""Run a PyClaw script with a multistep method, without editing it."""

import argparse
import ast
import gc
import os
import runpy
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from .. import _collector
from ..formulas.names import CHOICES, method_named

_LISTED = (32, 42, 82, 43, 53, 63, 64, 74, 84, 104, 124, 95, 105, 125, 155)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m ssplmm_claw",
        usage="%(prog)s (--list | script.py [time_integrator=SSPMSV43] "
        "[solver.<name>=<value> ...] [key=value ...])",
        description=__doc__,
        epilog=f"time_integrator is {CHOICES}. It overrules the script's own choice, as does "
        "solver.<name>=<value> for any other attribute, such as solver.bounds=positive. "
        "If the script's setup() takes a solver_type, that is set to sharpclaw.",
    )
    parser.add_argument("--list", action="store_true", help="list the usual methods, and exit")
    parser.add_argument("script", nargs="?", type=Path, help="a PyClaw script")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="passed on to the script")
    arguments = parser.parse_args()
    if arguments.list:
        return print(method_table())
    script = arguments.script
    if script is None or not script.is_file():
        parser.error(f"give the path of a PyClaw script, not {str(script or '')!r}")
    with _collector.paused():
        from .settings import split_words  # after the help, which need not wait for PyClaw

        # No pass of the collector looks at these again, not even at the exit. Only here is that
        # safe: a script's own objects, such as its open files, must still be finalised.
        gc.freeze()

    try:
        settings, options = split_words(arguments.options)
    except ValueError as error:
        parser.error(str(error))
    tree = ast.parse(script.read_bytes(), script)
    if _takes_solver_type(tree) and not any(word.startswith("solver_type=") for word in options):
        options.append("solver_type=sharpclaw")
    if not _run(script, options, settings, _sets_step_source(tree)):
        sys.exit(
            f"ssplmm_claw: {settings['time_integrator']} was not used, because the script set up "
            "no SharpClaw solver. It must create one as pyclaw.SharpClawSolver1D, 2D or 3D."
        )


def _run(script: Path, options: list[str], settings: dict[str, Any], has_step_source: bool) -> bool:
    """Returns whether the script or one of its workers set up a solver."""
    from .overrides import Overrides

    marks, process = tempfile.mkdtemp(prefix="ssplmm_claw-"), os.getpid()
    overrides = Overrides(str(script.resolve().parent), settings, marks, has_step_source)
    sys.argv = [str(script), *options]
    sys.path.insert(0, overrides)
    try:
        try:
            runpy.run_path(sys.argv[0], run_name="__main__")
        except SystemExit as request:
            if request.code or os.getpid() != process:
                raise
        return overrides.was_used
    finally:
        if os.getpid() == process:  # a forked child may leave through here too
            overrides.end()
            shutil.rmtree(marks, ignore_errors=True)


def method_table() -> str:
    lines = ["method     steps  order  SSP coefficient  storage (copies of q)"]
    for digits in _LISTED:
        method = method_named(f"SSPMSV{digits}")
        lines.append(
            f"{method.name:10} {method.steps:5} {method.order:6} "
            f"{method.ssp_coefficient:16.4f} {method.storage:8}"
        )
    return "\n".join([*lines, "", f"Any of {CHOICES}."])


def _sets_step_source(tree: ast.Module) -> bool:
    targets = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))
    return any(node.attr == "step_source" and isinstance(node.ctx, ast.Store) for node in targets)


def _takes_solver_type(tree: ast.Module) -> bool:
    return any(
        isinstance(node, ast.FunctionDef)
        and node.name == "setup"
        and any(name.arg == "solver_type" for name in (*node.args.args, *node.args.kwonlyargs))
        for node in tree.body
    )
