"""Error against wall time on problems with shocks, beside PyClaw's Classic solver."""

from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt

from ssplmm_claw.examples._script import save

from .launch import in_turns, with_solution
from .report import at_least
from .shock_problems import ROUND, TUBES, error_of

CLASSIC: dict[str, Any] = {"stock": "classic"}
MP5: dict[str, Any] = {"time_integrator": "SSPMSV53", "reconstruction": "mp5"}
CONTENDERS = {
    "Classic": CLASSIC,
    "SSPMSV43, WENO5": {},
    "SSPMSV53, WENO-Z": {"time_integrator": "SSPMSV53", "weno_weights": "z"},
    "SSPMSV53, MP5": MP5,
}


def shocks() -> Iterator[str]:
    """Error over Classic's / time over Classic's, on the same grid and one thread"""
    figure, panels = plt.subplots(2, 3, figsize=(11, 7), layout="constrained")
    for panel, name in zip(panels.flat, [*TUBES, *ROUND], strict=True):
        sizes = (100, 400, 1600) if name in TUBES else (80, 160, 240)
        yield f"{name:22}" + "".join(f"{cells:>15}" for cells in sizes)
        curves = {
            label: [_point(name, cells, job) for cells in sizes]
            for label, job in CONTENDERS.items()
        }
        for label, points in curves.items():
            style = "ks--" if label == "Classic" else "o-"
            panel.loglog(*zip(*points, strict=True), style, label=label)
            pairs = zip(points, curves["Classic"], strict=True)
            if label != "Classic":
                ratios = (f"{e / error:8.2f} /{s / time:5.2f}" for (s, e), (time, error) in pairs)
                yield f"  {label:20}" + "".join(ratios)
        panel.set(xlabel="wall time (s)", ylabel="mean error", title=name)
        panel.tick_params(axis="x", which="minor", labelbottom=False)
        panel.grid(alpha=0.3)
    figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    save(figure, "_output", "shock_precision")


def equal_error() -> Iterator[str]:
    """Speed-up of MP5 over Classic at equal error, on 240²: (error ratio)⁻³ / time ratio"""
    for name in ROUND:
        errors = _point(name, 240, MP5)[1] / _point(name, 240, CLASSIC)[1]
        job = {"problem": "shock_problem", "name": name, "num_cells": 240, "repeats": 3}
        classic, *ours = in_turns(job, CLASSIC, MP5, {**MP5, "threads": 2})
        for run, threads, goal in zip(ours, ("1 thread", "2 threads"), (1.2, 2), strict=True):
            times = run["seconds"] / classic["seconds"]
            remark = f"error {errors:.3f}, time {times:.2f}"
            yield at_least(f"{name}, {threads}", errors**-3 / times, goal, remark)


def _point(name: str, cells: int, job: dict[str, Any]) -> tuple[float, float]:
    """Seconds and error."""
    if name in TUBES and job is not CLASSIC:  # the blast needs positivity
        job = {**job, "bounds": "positive", "flux": "hllc" if job is MP5 else None}
    repeats = 5 if name in TUBES else 1
    q, seconds = with_solution(
        problem="shock_problem", name=name, num_cells=cells, repeats=repeats, **job
    )
    return seconds, error_of(name, q)
