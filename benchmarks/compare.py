"""This checkout beside an earlier commit: ``python -m benchmarks.compare REVISION``."""

import argparse
from typing import Any

from .footprint import copies_of_q
from .launch import checked_out, in_turns
from .report import nanoseconds
from .shock_problems import ROUND
from .shocks import MP5
from .speed import CASES_1D, CASES_2D

_ROUND = {"problem": "shock_problem", "num_cells": 240, "repeats": 3, **MP5}
_BUSY = {"problem": "ripples", "tfinal": 0.025, "repeats": 5}
#: These are compared by the time for each step, and the others by that of the whole run.
STEPS: dict[str, dict[str, Any]] = {
    "a step of busy gas 256², MP5": {**_BUSY, **MP5},
    "a step of busy gas 256², WENO5": _BUSY,
    "a step of busy water 256², MP5": {**_BUSY, **MP5, "medium": "water"},
}
CASES: dict[str, dict[str, Any]] = {
    **{f"{name} 240², MP5": {**_ROUND, "name": name} for name in ROUND},
    **STEPS,
    **{label: {**job, "num_output_times": 1, "repeats": 3} for label, job in CASES_2D.items()},
    **{label: {**job, "repeats": 7} for label, job in CASES_1D.items()},
    "shock–bubble": {
        "problem": "shock_bubble",
        "tfinal": 0.01,
        "num_output_times": 1,
        "repeats": 3,
    },
}
CASES |= {
    f"{name}, 2 threads": {**job, "threads": 2}
    for name, job in CASES.items()
    if "num_output_times" in job
}
CASES |= {
    f"{name}, positive": {**CASES[name], "bounds": "positive"}
    for name in CASES_2D
    if "WENO" in name
}
CASES["Burgers 256, WENO5, Clawpack's kernels"] = {
    **CASES["Burgers 256, WENO5"],
    "backend": "clawpack",
}

parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
parser.add_argument("revision")
parser.add_argument("words", nargs="*", help="only the rows whose label has one of these")
arguments = parser.parse_args()


def wanted(label: str) -> bool:
    return any(word in label for word in arguments.words or [""])


with checked_out(arguments.revision) as folder:
    for label in filter(wanted, CASES):
        runs = in_turns(CASES[label], {"checkout": folder}, {})
        then, now = (nanoseconds(run) if label in STEPS else run["seconds"] for run in runs)
        unit = "ns" if label in STEPS else "s"
        remark = f"{then:.3g} → {now:.3g} {unit}, {runs[0]['steps']} → {runs[1]['steps']} steps"
        print(f"{label:42} {then / now:5.2f}× as fast: {remark}", flush=True)
    for name in ("SSPMSV43", "SSPMSV32") if wanted("memory") else ():
        then, now = (copies_of_q(time_integrator=name, checkout=each) for each in (folder, None))
        print(f"memory, {name:34} {then:.1f} → {now:.1f} copies of q")
