"""From the words of a command line to a solver's settings."""

import difflib
import sys
from typing import Any

from ..solver.options import DECLARED, OUR_LOOP
from ..solver.options.checks import literal
from ..solver.options.combinations import chosen_method
from ..solver.sharpclaw import SharpClawSolver1D

_OPTION, _PREFIX = "time_integrator=", "solver."
_PUBLIC = {name: each for name, each in DECLARED.items() if name[0] != "_"}
# The solver writes these itself, so a value given here would be lost.
_RESULTS = {
    "cfl": "Set solver.cfl_desired, solver.cfl_max or solver.cfl_fe.",
    "active_backend": "Set solver.backend.",
    **dict.fromkeys(("status", "step_history", "qbc", "auxbc", "accept_step"), "Leave it out."),
}


def split_words(words: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The solver's settings, checked, and the words for the script."""
    settings: dict[str, Any] = {"time_integrator": "SSPMSV43"}
    rest = [word for word in words if not word.startswith((_PREFIX, _OPTION))]
    for word in [word for word in words if word not in rest]:
        name, equals, text = word.removeprefix(_PREFIX).partition("=")
        if not equals:
            raise ValueError(f"write {word}=<value>")
        settings[name] = _value(name, text)
    for word in rest:
        _warn_of_near_miss(word.partition("=")[0])
    if "dt" in settings:  # a Controller would overwrite it
        settings.setdefault("dt_initial", settings["dt"])
    chosen_method(settings["time_integrator"])
    return settings, rest


def _warn_of_near_miss(key: str) -> None:
    known = ["time_integrator", *(_PREFIX + name for name in _PUBLIC)]
    is_ours = key in _PUBLIC and _PUBLIC[key].needs >= OUR_LOOP  # stock scripts have no such key
    for meant in difflib.get_close_matches(_PREFIX * is_ours + key, known, n=1, cutoff=0.9):
        print(f"ssplmm_claw: {key} goes to the script. Did you mean {meant}?", file=sys.stderr)


def _value(name: str, text: str) -> Any:
    if name in _PUBLIC:
        _PUBLIC[name].check(_PREFIX + name, value := _PUBLIC[name].from_text(text))
        return value
    if name in _RESULTS:
        raise ValueError(f"solver.{name} is a result of the run, not a setting. {_RESULTS[name]}")
    names = {*vars(SharpClawSolver1D()), *_PUBLIC, "max_steps", "all_bcs"} - set(_RESULTS)
    known = sorted(each for each in names if each[0] != "_")
    if name not in known:
        choices = difflib.get_close_matches(name, known) or known
        raise ValueError(f"a solver has no attribute {name!r}. Choose from {', '.join(choices)}.")
    return literal(text)
