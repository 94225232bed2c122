"""Error against wall time on the isentropic vortex, where the order in space decides."""

from collections.abc import Iterator
from math import log
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from ssplmm_claw.examples._script import save

from .launch import with_solution
from .problems import exact_vortex
from .report import at_least

TARGET = 1e-7
_MP5 = {"time_integrator": "SSPMSV53", "reconstruction": "mp5", "flux": "hllc"}
# At its default CFL number of 2.45, stock's error stops falling at 160² cells.
_STOCK = {"stock": True, "time_integrator": "SSP104", "cfl_desired": 2.0, "cfl_max": 2.1}
#: The first is set against the best of the others. Each has its settings, and its cells on a side.
CONTENDERS: dict[str, tuple[dict[str, Any], tuple[int, ...]]] = {
    "point_values": ({**_MP5, "point_values": True}, (80, 160, 240, 320)),
    "without point_values": (_MP5, (80, 160, 320, 640)),
    "stock SharpClaw, CFL 2": (_STOCK, (80, 160, 240, 360)),
    # Split, as is its default, Classic has order 1 on this flow.
    "Classic, unsplit": ({"stock": "unsplit"}, (80, 160, 320, 480)),
}


class Point(NamedTuple):
    cells: int
    seconds: float
    error: float


def vortex() -> Iterator[str]:
    """The isentropic vortex, one thread: mean error in density, and seconds"""
    figure, panel = plt.subplots(figsize=(6.5, 4.5), layout="constrained")
    needed = []
    for label, (job, sizes) in CONTENDERS.items():
        means = _suits_means(job, sizes[1])
        points = [_point(job, cells, means) for cells in sizes]
        yield f"{label}, with {'cell means' if means else 'values at centres'}"
        yield "".join(f"  {p.cells}²: {p.error:.2e} in {p.seconds:.3f}" for p in points)
        seconds, order = _time_to_target(points)
        last, style = points[-1], "s-" if "stock" in job else "o-"
        (line,) = panel.loglog(*np.transpose(points)[1:], style, label=label)
        if last.error > TARGET:
            panel.loglog([last.seconds, seconds], [last.error, TARGET], ":", color=line.get_color())
        how = "extrapolated" if last.error > TARGET else "interpolated"
        yield f"  {TARGET:g} in {seconds:.3g} s, {how} at order {order:.2f}"
        needed.append(seconds)
    yield at_least(f"over the best of the others at {TARGET:g}", min(needed[1:]) / needed[0], 20)
    panel.axhline(TARGET, color="0.5", linewidth=0.8)
    panel.set(xlabel="wall time (s)", ylabel="mean error in density")
    panel.set_title("Isentropic vortex (dotted: extrapolated)")
    panel.grid(alpha=0.3)
    panel.legend()
    save(figure, "_output", "vortex_precision")


def _suits_means(job: dict[str, Any], cells: int) -> bool:
    """A scheme of order 2 may read q either way. It gets the reading with the smaller error."""
    if "point_values" in job:
        return False
    return _point(job, cells, True).error < _point(job, cells, False).error


def _point(job: dict[str, Any], cells: int, means: bool) -> Point:
    repeats = 3 if cells <= 160 or "point_values" in job else 1
    q, seconds = with_solution(
        problem="vortex", num_cells=cells, means=means, repeats=repeats, **job
    )
    return Point(cells, seconds, float(np.abs(q[0] - exact_vortex(cells, 1.0, means)[0]).mean()))


def _time_to_target(points: list[Point]) -> tuple[float, float]:
    """The seconds and the order, from the two grids around the target, or else the two finest.

    Beyond the finest, the time grows as the cube of the cells on a side.
    """
    pairs = list(zip(points, points[1:], strict=False))
    coarse, fine = next((pair for pair in pairs if pair[1].error <= TARGET), pairs[-1])
    refinement = log(fine.cells / coarse.cells)
    order = log(coarse.error / fine.error) / refinement
    growth = 3.0 if fine.error > TARGET else log(fine.seconds / coarse.seconds) / refinement
    return fine.seconds * (fine.error / TARGET) ** (growth / order), order
