"""What it costs to get results out of a small problem."""

from collections.abc import Callable, Iterator
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

import ssplmm_claw
from ssplmm_claw.examples import burgers

from .launch import in_turns
from .report import at_most, speed_up


def gauges() -> Iterator[str]:
    """Five gauges on 500 cells of acoustics: speed-up of SSPMSV43 over stock SSP104"""
    for label, keep in {"to files": False, "to files, with keep_gauges": True}.items():
        with TemporaryDirectory() as folder:
            job = {"problem": "gauged", "keep_gauges": keep, "outdir": folder}
            stock, ours = in_turns(job, {"stock": True, "time_integrator": "SSP104"}, {})
        yield speed_up(label, stock, ours, 1.3)


def outputs() -> Iterator[str]:
    """256 cells of Burgers' equation: the time with 100 outputs over that with one"""

    def loop(claw: Any, times: Any) -> None:
        for t in times:
            claw.solver.evolve_to_time(claw.solution, t)

    ways: dict[str, Callable[[Any, Any], Any]] = {
        "record": lambda claw, times: ssplmm_claw.record(claw.solver, claw.solution, times),
        "a loop over evolve_to_time": loop,
        "a Controller, which logs each output": lambda claw, times: claw.run(),
    }
    for label, way in ways.items():
        one, many = np.min([[_seconds(way, count) for count in (1, 100)] for _ in range(30)], 0)
        yield at_most(label, many / one, 1.4, f"{1e3 * one:.1f} ms → {1e3 * many:.1f} ms")


def _seconds(way: Callable[[Any, Any], Any], count: int) -> float:
    """With the set-up, which each run of a sweep pays."""
    claw = burgers.setup(256, num_output_times=count)
    times, start = np.linspace(0.0, claw.tfinal, count + 1)[1:], perf_counter()
    way(claw, times)
    return perf_counter() - start
