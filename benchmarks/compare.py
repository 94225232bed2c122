"""This checkout beside an earlier commit: ``python -m benchmarks.compare REVISION``."""

import argparse
from typing import Any

from .footprint import copies_of_q
from .launch import checked_out, in_turns
from .speed import CASES_1D, CASES_2D

CASES: dict[str, dict[str, Any]] = {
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
with checked_out(parser.parse_args().revision) as folder:
    for label, job in CASES.items():
        then, now = (run["seconds"] for run in in_turns(job, {"checkout": folder}, {}))
        print(f"{label:42} {then / now:5.2f}× as fast: {then:.4f} s → {now:.4f} s", flush=True)
    for name in ("SSPMSV43", "SSPMSV32"):
        then, now = (copies_of_q(time_integrator=name, checkout=each) for each in (folder, None))
        print(f"memory, {name:34} {then:.1f} → {now:.1f} copies of q")
