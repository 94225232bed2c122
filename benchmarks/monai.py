"""The Monai valley tank experiment of Matsuyama and Tanaka (2001), NTHMP's benchmark 7.

``python -m benchmarks.monai PATH``. The manual's page on water over a bed describes the file.
"""

import argparse
from collections.abc import Iterator
from math import sqrt
from time import perf_counter
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann

import ssplmm_claw
from ssplmm_claw._types import Array

from .report import at_least, at_most

GRAVITY, END, WET = 9.81, 20.0, 1e-3
VALLEY, VALLEY_RADIUS = (5.16, 1.88), 0.25


class Tank:
    """On every second point of the survey, for any solver."""

    def __init__(self, data: Any, solver: Any) -> None:
        self.solver, self._data = solver, data
        bed = data["bed"][::2, ::2]
        axes = [data[name][::2] for name in "xy"]
        halves = [0.5 * (axis[1] - axis[0]) for axis in axes]
        ends = [(axis[0] - half, axis[-1] + half) for axis, half in zip(axes, halves, strict=True)]
        domain = pyclaw.Domain(*zip(*ends, strict=True), bed.shape)
        self.solution = pyclaw.Solution(pyclaw.State(domain, 3, 1), domain)
        state, (x, y) = self.solution.state, domain.grid.p_centers
        state.problem_data.update(grav=GRAVITY, dry_tolerance=WET, sea_level=0.0)
        state.aux[0], state.q[0], state.q[1:] = bed, np.maximum(-bed, 0.0), 0.0
        solver.all_bcs = pyclaw.BC.wall
        solver.aux_bc_lower, solver.aux_bc_upper = [pyclaw.BC.extrap] * 2, [pyclaw.BC.extrap] * 2
        self._still, solver.max_steps = -bed[0, 0], 10**6
        solver.dt = solver.dt_initial = 1e-3
        self._valley = np.hypot(x - VALLEY[0], y - VALLEY[1]) < VALLEY_RADIUS
        self._gauges = tuple(
            np.abs(axis[:, None] - places).argmin(axis=0)
            for axis, places in zip(axes, data["gauge_xy"].T, strict=True)
        )

    def run(self) -> tuple[float, Array, float]:
        """The seconds, each gauge's RMS error from 10 s on, and the run-up: the highest surface."""
        times = self._data["gauge_t"]
        kept = (times >= 10.0) & (times <= END)
        state, surfaces, run_up, start = self.solution.state, [], 0.0, perf_counter()
        for t in times[kept]:
            self.solver.evolve_to_time(self.solution, t)
            surface = state.q[0] + state.aux[0]
            surfaces.append(surface[self._gauges])
            run_up = max(run_up, surface[self._valley & (state.q[0] > WET)].max(initial=0.0))
        seconds = perf_counter() - start
        if not np.isfinite(state.q).all():
            raise SystemExit(f"{type(self.solver).__name__} ended in NaN")
        return (
            seconds,
            np.sqrt(((surfaces - self._data["gauges"].T[kept]) ** 2).mean(axis=0)),
            run_up,
        )

    def incoming(self, t: float) -> tuple[float, float, float]:
        """A simple wave that runs into still water."""
        depth = self._still + np.interp(t, self._data["wave_t"], self._data["wave"])
        return depth, 2.0 * depth * (sqrt(GRAVITY * depth) - sqrt(GRAVITY * self._still)), 0.0


def ours(data: Any) -> Tank:
    solver = ssplmm_claw.SharpClawSolver2D(riemann.sw_aug_2D, time_integrator="SSPMSV53")
    solver.bounds, tank = "positive", Tank(data, solver)
    solver.bc_lower[0] = ssplmm_claw.Open(lambda x, t: tank.incoming(t))
    return tank


def classic(data: Any) -> Tank:
    """With its defaults, it stalls at the shore. Unless dry cells are stopped, it ends in NaN."""

    def clip(solver: Any, state: Any) -> None:
        np.maximum(state.q[0], 0.0, out=state.q[0])
        state.q[1:, state.q[0] < WET] = 0.0

    def wave_maker(state: Any, dim: Any, t: float, qbc: Any, auxbc: Any, ghosts: int) -> None:
        qbc[:, :ghosts].T[...] = tank.incoming(t)

    solver = pyclaw.ClawSolver2D(riemann.sw_aug_2D)
    solver.dimensional_split, solver.fwave, solver.before_step = False, True, clip
    solver.cfl_desired, solver.cfl_max = 0.45, 0.5
    tank = Tank(data, solver)
    solver.bc_lower[0], solver.user_bc_lower = pyclaw.BC.custom, wave_maker
    return tank


def _line(name: str, seconds: float, errors: Array, run_up: float) -> str:
    return f"{name}: {seconds:.1f} s, gauges to {(1e3 * errors).round(1)} mm, run-up {run_up:.3f} m"


def monai(path: str) -> Iterator[str]:
    data = dict(np.load(path))
    (warm := ours(data)).solver.evolve_to_time(warm.solution, 0.2)
    seconds, errors, run_up = (tank := ours(data)).run()
    steps = tank.solver.status["numsteps"]
    yield _line("ours", seconds, errors, run_up)
    yield at_most("steps over those of still water", steps * warm.solver.dt / END, 1.25, f"{steps}")
    theirs, errors, run_up = classic(data).run()
    yield _line("Classic", theirs, errors, run_up)
    yield at_least("speed-up over Classic", theirs / seconds, 3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.monai", description=__doc__)
    parser.add_argument("path", help="an npz file")
    for line in monai(parser.parse_args().path):
        print(line, flush=True)
