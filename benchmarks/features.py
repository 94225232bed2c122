"""What each further ability costs, and what skipping and small grids gain."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import problems
from .launch import checked_out, in_turns
from .report import at_least, at_most, nanoseconds, speed_up

_RELEASE = "97a9424"
_BUSY: dict[str, Any] = {"problem": "ripples", "tfinal": 0.025, "repeats": 5}


def step_costs() -> Iterator[str]:
    """Time for each cell and step, on 256² cells that are all busy"""
    water = {"medium": "water"}
    positive = {"bounds": "positive"}
    sharp = {**positive, "reconstruction": "mp5", "flux": "hllc"}
    cases: dict[str, tuple[dict[str, Any], dict[str, Any], float]] = {
        "gas, MP5 over WENO5": ({}, {"reconstruction": "mp5"}, 1.3),
        "water, MP5 over WENO5": (water, {"reconstruction": "mp5"}, 1.3),
        "gas, WENO5, one tracer over none": (positive, {"tracers": [[0, 1]]}, 1.35),
        "gas, MP5, one tracer over none": (sharp, {"tracers": [[0, 1]]}, 1.35),
        "gas, two tracers over one": (
            {**positive, "tracers": [[0, 1]]},
            {"tracers": [[0, 1]] * 2},
            1.35,
        ),
        "Navier–Stokes over Euler": ({}, {"viscosity": 1e-4}, 1.5),
    }
    for label, (job, addition, goal) in cases.items():
        plain, more = map(nanoseconds, in_turns(_BUSY | job, {}, addition))
        yield at_most(label, more / plain, goal, f"{plain:.1f} ns → {more:.1f} ns")


def callbacks() -> Iterator[str]:
    """300 cells with friction in NumPy and an inflow: speed-up over stock SSP104"""
    job = {"problem": "channel", "callbacks": True, "repeats": 7, "time_integrator": "SSP104"}
    ours = {"SSPMSV53": {"time_integrator": "SSPMSV53"}, "SSP104": {"backend": "compiled"}}
    stock, *runs = in_turns(job, {"stock": True}, *ours.values())
    for label, run in zip(ours, runs, strict=True):
        yield speed_up(label, stock, run, 1.5)


def over_a_release() -> Iterator[str]:
    """Speed-up over the release that sweeps every cell, on one thread"""
    cases: dict[str, tuple[dict[str, Any], float]] = {
        "a flood on 300² cells, mostly dry": ({"problem": "flood"}, 2.5),
        "gas, busy everywhere": (_BUSY, 0.95),
        "water, busy everywhere": ({**_BUSY, "medium": "water"}, 0.95),
        "300 cells, no callbacks": ({"problem": "channel", "callbacks": False, "repeats": 15}, 1.4),
    }
    try:
        checkout = checked_out(_RELEASE)
    except (OSError, subprocess.CalledProcessError):
        yield f"Not measured: this needs git, and a clone that has commit {_RELEASE}."
        return
    with checkout as folder:
        shutil.copy(problems.__file__, Path(folder, "benchmarks"))
        for label, (job, goal) in cases.items():
            then, now = (run["seconds"] for run in in_turns(job, {"checkout": folder}, {}))
            yield at_least(label, then / now, goal, f"{then:.3g} s → {now:.3g} s")
