"""What each further ability costs, and what skipping and small grids gain."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import problems
from .launch import checked_out, in_turns, measured
from .report import at_least, at_most, nanoseconds, speed_up

_RELEASE = "97a9424"
_BUSY: dict[str, Any] = {"problem": "ripples", "tfinal": 0.025, "repeats": 5}
_MP5_STEPS = _BUSY | {"reconstruction": "mp5", "repeats": 3, "with_set_up": False}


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
        plain, more = in_turns(_BUSY | job, {}, addition)
        yield _step_cost(label, plain, more, goal)


def sides() -> Iterator[str]:
    """Time for each cell and step, on 200² busy cells of gas with MP5"""
    job = _MP5_STEPS | {"problem": "ripples_between", "num_cells": 200, "tfinal": 0.05}
    plain, more = in_turns(job, {"open_ends": False}, {"open_ends": True})
    yield _step_cost("two Open sides over BC.extrap", plain, more, 1.1)


def shapes() -> Iterator[str]:
    """Time for each cell and step over a plain grid's, on 256² busy cells of gas with MP5"""
    cases = {
        "disc": ("a solid disc", 1.2),
        "posts": ("64 solid posts", 1.2),
        "half along x": ("solid where x > 1/2", 0.6),
        "half along y": ("solid where y > 1/2", 0.6),
        "cross-section": ("a cross-section", 1.2),
        "mapped": ("a mapped grid", 1.6),
    }
    job = _MP5_STEPS | {"problem": "shaped_ripples"}
    plain, *runs = in_turns(job, *({"shape": shape} for shape in ("plain", *cases)))
    for (label, goal), run in zip(cases.values(), runs, strict=True):
        yield _step_cost(label, plain, run, goal)


def point_values() -> Iterator[str]:
    """Time for each cell and step with point_values over without, on 256² busy cells of gas"""
    cases: dict[str, dict[str, Any]] = {
        "MP5, HLLC": {"flux": "hllc"},
        "MP5, HLLC, positive": {"flux": "hllc", "bounds": "positive"},
    }
    for label, job in cases.items():
        plain, more = in_turns(_MP5_STEPS | job, {}, {"point_values": True})
        yield _step_cost(label, plain, more, 1.25)


def summed_rate() -> Iterator[str]:
    """Steps with cfl_fe = 0.25, which bounds the fastest axis, over those with the summed rate"""
    cases = {
        "gas at Mach 3 along x": ({"velocity": [3, 0], "cells": [48, 48]}, 1.55),
        "gas at rest, cells of 8 to 1": ({"velocity": [0, 0], "cells": [16, 128]}, 1.7),
        "gas along the diagonal": ({"velocity": [2, 2], "cells": [48, 48]}, 1),
    }
    for label, (flow, goal) in cases.items():
        job: dict[str, Any] = {"problem": "stream", **flow}
        fastest, summed = measured(**job, cfl_fe=0.25)["steps"], measured(**job)["steps"]
        yield at_least(label, fastest / summed, goal, f"{fastest} → {summed} steps")


def _step_cost(label: str, plain: dict[str, Any], more: dict[str, Any], goal: float) -> str:
    before, after = nanoseconds(plain), nanoseconds(more)
    return at_most(label, after / before, goal, f"{before:.1f} ns → {after:.1f} ns")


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
