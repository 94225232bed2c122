"""The examples' command line: ``key=value`` options, which are the keywords of their functions."""

import ast
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any

import ssplmm_claw
from ssplmm_claw.examples._script import run_example
from ssplmm_claw.examples._setup import controller, package_for

_KINDS = {bool: "0 or 1", int: "a positive integer", float: "a finite number", str: "a word"}


def command(function: Callable[..., Any], *passed_on_to: Callable[..., Any]) -> None:
    """Call ``function`` with the command line's options. Bad input ends with one line."""
    defaults: dict[str, Any] = {}
    for each in (function, *passed_on_to):
        for name, parameter in inspect.signature(each).parameters.items():
            if (
                parameter.default is not parameter.empty
                and parameter.kind != parameter.POSITIONAL_ONLY
            ):
                defaults.setdefault(name, parameter.default)
    solver = ssplmm_claw.SharpClawSolver1D() if controller in passed_on_to else None
    valid = " ".join(f"{name}={value!r}".replace(" ", "") for name, value in defaults.items())
    valid += ", and any attribute of the solver" if solver else ""
    if {"-h", "--help"} & set(sys.argv[1:]):
        return print(f"{sys.modules['__main__'].__doc__}\n\nOptions, with their defaults: {valid}.")
    try:
        options = dict(_option(word, defaults, solver) for word in sys.argv[1:])
    except ValueError as error:
        sys.exit(f"{error} The options are {valid}.")
    try:
        package_for(options.get("use_petsc", False))
        function(**options)
    except (ImportError, OSError, ssplmm_claw.StepError, ValueError) as error:
        sys.exit(f"{type(error).__name__}: {error}")


def example(name: str, setup: Callable[..., Any], draw: Callable[..., Any]) -> None:
    """The command of an example that is one run and one picture."""
    command(partial(run_example, name, setup, draw), setup, controller)


def _option(word: str, defaults: dict[str, Any], solver: Any) -> tuple[str, Any]:
    key, equals, text = word.partition("=")
    if not equals:
        raise ValueError(f"Options are written key=value, not {word!r}.")
    if key not in defaults and not (solver and hasattr(solver, key)):
        raise ValueError(f"{key} is no option of this example.")
    default = defaults.get(key)
    value: Any = {"true": True, "false": False}.get(text, text)
    with suppress(ValueError, SyntaxError):
        value = text if isinstance(default, str) else ast.literal_eval(text)
    if isinstance(default, tuple):
        if not (
            isinstance(value, (list, tuple)) and value and all(_fits(v, default[0]) for v in value)
        ):
            raise ValueError(f"{key} must be a list such as {list(default)}, not {text!r}.")
    elif type(default) in _KINDS and not _fits(value, default):
        raise ValueError(f"{key} must be {_KINDS[type(default)]}, not {text!r}.")
    return key, value


def _fits(value: Any, default: Any) -> bool:
    if isinstance(default, bool):
        return value in (0, 1)
    if isinstance(default, int):
        return isinstance(value, int) and value > 0
    return isinstance(default, str) or (isinstance(value, (int, float)) and abs(value) < inf)
