"""One measurement, in a process of its own: ``python -m benchmarks.measure JOB``, as JSON."""

import gc
import json
import resource
import sys
from importlib import import_module
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw.examples._setup import controller

from .stock import stock_twin


def quadrants(tfinal: float, **options: Any) -> Any:
    """Four shocks that meet (Lax and Liu's configuration 4), on the shock-bubble's grid."""
    claw = controller(
        riemann.euler_4wave_2D, [(-1.0, 1.0, 640), (-0.25, 0.25, 160)], tfinal, **options
    )
    claw.solver.all_bcs = pyclaw.BC.extrap
    state = claw.solution.state
    state.problem_data["gamma"] = 1.4
    x, y = state.grid.p_centers
    density, pressure = np.where(x * y > 0, 1.1, 0.5065), np.where(x * y > 0, 1.1, 0.35)
    u, v = 0.8939 * (x < 0), 0.8939 * (y < 0)
    state.q[...] = (
        density,
        density * u,
        density * v,
        pressure / 0.4 + 0.5 * density * (u * u + v * v),
    )
    return claw


def sine_power(tfinal: float, num_cells: int, **options: Any) -> Any:
    """Cell averages of the fourth power of sin(pi x), advected."""
    claw = controller(riemann.advection_1D, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    state = claw.solution.state
    state.problem_data["u"] = 1.0
    angle, width = 2.0 * np.pi * state.grid.x.centers, 1.0 / num_cells
    state.q[0] = (
        3 / 8 - np.sinc(width) * np.cos(angle) / 2 + np.sinc(2 * width) * np.cos(2 * angle) / 8
    )
    return claw


def rarefactions(tfinal: float, **options: Any) -> Any:
    claw = controller(riemann.euler_with_efix_1D, [(-0.5, 0.5, 400)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.extrap
    state = claw.solution.state
    state.problem_data["gamma"] = 1.4
    state.q[0], state.q[1], state.q[2] = 1.0, 2.0 * np.sign(state.grid.x.centers), 3.0
    return claw


def build(problem: str, stock: bool = False, **options: Any) -> Any:
    own = {function.__name__: function for function in (quadrants, sine_power, rarefactions)}
    setup = own.get(problem) or import_module(f"ssplmm_claw.examples.{problem}").setup
    claw = setup(**options)
    if stock:
        package = "clawpack.petclaw" if options.get("use_petsc") else "clawpack.pyclaw"
        claw.solver = stock_twin(claw.solver, package)
    return claw


def peak_bytes() -> int:
    """On Linux, ``getrusage`` would report the parent's peak if that was higher."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def measure(repeats: int = 1, save: str = "", bare: bool = False, **job: Any) -> dict[str, Any]:
    """The median of some whole runs, set-up included, after a few steps of warming up."""
    claw = build(**job)
    for _ in range(3):
        claw.solver.evolve_to_time(claw.solution)
    seconds = []
    for _ in range(repeats):
        del claw  # stock PyClaw dies if two of its solvers are set up at once
        gc.collect()
        claw = build(**job)
        in_kernels = time_kernels(claw.solver) if bare else []
        start = perf_counter()
        claw.run()
        seconds.append(perf_counter() - start)
    solver, q = claw.solver, claw.solution.q
    if not np.isfinite(q).all():
        raise SystemExit(f"{job} ended in NaN")
    result = {"seconds": median(seconds), "steps": solver.status["numsteps"], "cells": q[0].size}
    result.update(peak=peak_bytes(), q_bytes=q.nbytes, first_rank=claw.is_proc_0())
    if not job.get("stock") and len(history := solver.step_history):
        # What the CFL number alone would have allowed, at the states of this run.
        result["plain_steps"] = history.cfl.sum() / solver.cfl_fe
    if bare:
        result["share_in_kernels"] = sum(in_kernels) / seconds[-1]
    if save:
        np.save(save, q)
    return result


def time_kernels(solver: Any) -> list[float]:
    """A list that will hold the time of each evaluation by PyClaw's own code."""
    evaluate, seconds = solver._stock_increment, []

    def timed(state: Any) -> Any:
        start = perf_counter()
        increment = evaluate(state)
        seconds.append(perf_counter() - start)
        return increment

    solver._stock_increment = timed
    return seconds


if __name__ == "__main__":
    figures = measure(**json.loads(sys.argv[1]))
    if figures["first_rank"]:
        print(json.dumps(figures))
