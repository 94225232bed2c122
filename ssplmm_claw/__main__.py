"""Run a PyClaw script with a multistep method, without editing it."""

import argparse
import ast
import runpy
import sys
from pathlib import Path

from .formulas.names import CHOICES, method_named

_LISTED = (32, 42, 82, 43, 53, 63, 64, 74, 84, 104, 124, 95, 105, 125, 155)
_OPTION = "time_integrator="


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m ssplmm_claw",
        usage="%(prog)s (--list | script.py [time_integrator=SSPMSV43] [key=value ...])",
        description=__doc__,
        epilog=f"time_integrator is {CHOICES}. It overrules the script's own choice. "
        "If the script's setup() takes a solver_type, that is set to sharpclaw.",
    )
    parser.add_argument("--list", action="store_true", help="list the usual methods, and exit")
    parser.add_argument("script", nargs="?", type=Path, help="a PyClaw script")
    parser.add_argument("options", nargs=argparse.REMAINDER, help="passed on to the script")
    arguments = parser.parse_args()
    if arguments.list:
        return print(method_table())
    if arguments.script is None or not arguments.script.is_file():
        parser.error(f"give the path of a PyClaw script, not {str(arguments.script or '')!r}")

    from .solver.options import chosen_method
    from .solver.registration import forced

    names = [word.removeprefix(_OPTION) for word in arguments.options if word.startswith(_OPTION)]
    name = names[-1] if names else "SSPMSV43"
    try:
        chosen_method(name)
    except ValueError as error:
        parser.error(str(error))
    options = [word for word in arguments.options if not word.startswith(_OPTION)]
    if _takes_solver_type(arguments.script) and not any(
        word.startswith("solver_type=") for word in options
    ):
        options.append("solver_type=sharpclaw")
    sys.argv = [str(arguments.script), *options]
    sys.path.insert(0, str(arguments.script.resolve().parent))
    with forced(name) as uses:
        try:
            runpy.run_path(sys.argv[0], run_name="__main__")
        except SystemExit as request:
            if request.code:
                raise
    if not uses:
        sys.exit(
            f"ssplmm_claw: {name} was not used, because the script set up no SharpClaw solver. "
            "It must create one as pyclaw.SharpClawSolver1D, 2D or 3D."
        )


def method_table() -> str:
    lines = ["method     steps  order  SSP coefficient  storage (copies of q)"]
    for digits in _LISTED:
        method = method_named(f"SSPMSV{digits}")
        lines.append(
            f"{method.name:10} {method.steps:5} {method.order:6} "
            f"{method.ssp_coefficient:16.4f} {method.storage:8}"
        )
    return "\n".join([*lines, "", f"Any of {CHOICES}."])


def _takes_solver_type(script: Path) -> bool:
    return any(
        isinstance(node, ast.FunctionDef)
        and node.name == "setup"
        and any(name.arg == "solver_type" for name in (*node.args.args, *node.args.kwonlyargs))
        for node in ast.parse(script.read_bytes(), script).body
    )


if __name__ == "__main__":
    main()
