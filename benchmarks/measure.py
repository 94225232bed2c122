"""One measurement, in a process of its own: ``python -m benchmarks.measure JOB``, as JSON."""

import gc
import json
import resource
import sys
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from ssplmm_claw.solver.backends.fortran.global_state import GlobalState
from ssplmm_claw.solver.terms.sources import Sources

from . import problems, shock_problems
from .stock import classic_twin, stock_twin

_PARTS = {"kernels": (GlobalState, "increment"), "stiffness": (Sources, "conclude")}


def build(problem: str, stock: bool | str = False, **options: Any) -> Any:
    setup = getattr(problems, problem, None) or getattr(shock_problems, problem, None)
    if not callable(setup):
        setup = import_module(f"ssplmm_claw.examples.{problem}").setup
    claw = setup(**options)
    if stock in ("classic", "unsplit"):
        claw.solver = classic_twin(claw.solver, split=stock == "classic")
    elif stock:
        package = "clawpack.petclaw" if options.get("use_petsc") else "clawpack.pyclaw"
        claw.solver = stock_twin(claw.solver, package)
    return claw


def peak_bytes() -> int:
    """On Linux, ``getrusage`` would report the parent's peak if that was higher."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def measure(
    repeats: int = 1, save: str = "", timed: str = "", with_set_up: bool = True, **job: Any
) -> dict[str, Any]:
    """The fastest of some whole runs, after a few steps of warming up."""
    claw = build(**job)
    claw.solution.grid.gauges.clear()  # stock PyClaw has none without a Controller
    for _ in range(3):
        claw.solver.evolve_to_time(claw.solution)
    seconds, in_part = [], time_part(*_PARTS[timed]) if timed else []
    for _ in range(repeats):
        del claw  # stock PyClaw dies if two of its solvers are set up at once
        gc.collect()
        claw = build(**job)
        if not with_set_up:
            claw.solver.setup(claw.solution)
            claw.solver.dt = claw.solver.dt_initial
        start = perf_counter()
        claw.run()
        seconds.append(perf_counter() - start)
    solver, q = claw.solver, claw.solution.q
    if not np.isfinite(q).all():
        raise SystemExit(f"{job} ended in NaN")
    result = {"seconds": min(seconds), "steps": solver.status["numsteps"], "cells": q[0].size}
    result.update(peak=peak_bytes(), q_bytes=q.nbytes, first_rank=claw.is_proc_0())
    if not job.get("stock") and len(history := solver.step_history):
        # What the CFL number alone would have allowed, at the states of this run.
        result["plain_steps"] = history.cfl.sum() / solver.cfl_fe
    result["share"] = sum(in_part) / sum(seconds)
    if save:
        np.save(save, q)
    return result


def time_part(owner: type, name: str) -> list[float]:
    """A list that will hold the time of each call of that method."""
    method, seconds = getattr(owner, name), []

    def timed(*arguments: Any) -> Any:
        start = perf_counter()
        result = method(*arguments)
        seconds.append(perf_counter() - start)
        return result

    setattr(owner, name, timed)
    return seconds


if __name__ == "__main__":
    figures = measure(**json.loads(sys.argv[1]))
    if figures["first_rank"]:
        print(json.dumps(figures))
