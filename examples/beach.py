"""A solitary wave runs up a plane beach, beside the run-up law of Synolakis (1987).

Lengths are in units of the depth, and gravity is 1.
"""

from math import acosh, sqrt
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import run, save
from ssplmm_claw.examples._setup import controller

TOE = 19.85  # how far the beach reaches under water: the inverse of its slope
WET = 1e-4


def run_up_law(height: float) -> float:
    """For long waves that do not break."""
    return float(2.831 * sqrt(TOE) * height**1.25)


class RunUp:
    """An ``after_step`` that keeps the highest surface at the shore."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.heights: list[float] = []

    def __call__(self, solver: Any, state: Any) -> None:
        shore = (state.q[0] > WET).argmax()
        self.times.append(state.t)
        self.heights.append(state.q[0, shore] + state.aux[0, shore])


def setup(
    num_cells: int = 1600, tfinal: float = 70.0, height: float = 0.019, **options: Any
) -> Any:
    options = {"bounds": "positive", "after_step": RunUp(), **options}
    claw = controller(riemann.sw_aug_1D, [(-5.0, 75.0, num_cells)], tfinal, 1, **options)
    solver, state = claw.solver, claw.solution.state
    solver.all_bcs = pyclaw.BC.extrap
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap]
    state.problem_data.update(grav=1.0, dry_tolerance=1e-6)
    x, k = state.grid.x.centers, sqrt(0.75 * height)
    surface = height / np.cosh(k * (x - TOE) - acosh(sqrt(20.0))) ** 2
    state.aux[0] = np.maximum(-x / TOE, -1.0)
    state.q[0] = np.maximum(surface - state.aux[0], 0.0)
    state.q[1] = -surface * state.q[0]
    return claw


def main(height: float = 0.019, checkpoint: str = "", **options: Any) -> None:
    run("beach", claw := setup(height=height, **options), checkpoint)
    state, record = claw.solution.state, claw.solver.after_step
    q, aux = state.get_q_global(), state.get_aux_global()
    if not claw.is_proc_0():
        return
    highest = max(record.heights, default=np.nan)
    print(f"run-up {highest:.4f}; the law gives {run_up_law(height):.4f}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    x = state.patch.dimensions[0].centers
    left.fill_between(x, -1.0, aux[0] + q[0], color="lightskyblue")
    left.fill_between(x, -1.0, aux[0], color="tan")
    left.set(xlim=(-3, 20), ylim=(-0.08, 0.12), xlabel="$x$", title=f"Beach, $t = {state.t:g}$")
    right.plot(record.times, record.heights, label="computed")
    right.axhline(run_up_law(height), color="k", linestyle="--", label="run-up law")
    right.set(xlabel="$t$", title="Height of the shoreline")
    right.legend()
    save(figure, claw.outdir, "beach")


if __name__ == "__main__":
    command(main, setup, controller)
