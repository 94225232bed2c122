"""Water pours through a breach into dry streets, between solid buildings. In metres and seconds."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw import Discharge, Outfall, Where
from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import GreatestDepth, all_centres, run, save
from ssplmm_claw.examples._setup import SHARP, controller

LENGTH, WIDTH, SLOPE = 300.0, 150.0, 0.004
SHALLOWEST_SHOWN = 0.01


def buildings(x: Any) -> Any:
    """Blocks of 20 m between streets of 10 m, and a square that has a round tower."""
    blocks = (x[0] % 30 > 10) & (abs(x[1] % 30 - 15) < 10) & (x[0] > 30) & (x[0] < 270)
    square = (abs(x[0] - 155) < 35) & (abs(x[1] - 90) < 30)
    return (blocks & ~square) | (np.hypot(x[0] - 155, x[1] - 90) < 8)


def breach(t: float) -> float:
    """Its discharge, in m³/s."""
    return 80.0 * min(t / 30.0, 1.0)


def setup(num_cells: int = 120, tfinal: float = 180.0, **options: Any) -> Any:
    """``num_cells`` across the town. With a multiple of 30, the blocks end on their faces."""
    options = {**SHARP, "solid": buildings, "manning": 0.02, **options}
    axes = [(0.0, LENGTH, 2 * num_cells), (0.0, WIDTH, num_cells)]
    claw = controller(riemann.sw_aug_2D, axes, tfinal, 1, after_step=GreatestDepth(), **options)
    solver, state, wall = claw.solver, claw.solution.state, pyclaw.BC.wall
    solver.bc_lower = [Where(lambda x: abs(x[1] - 50) < 10, Discharge(breach), wall), wall]
    solver.bc_upper = [Outfall(), wall]
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap] * 2
    state.problem_data["grav"] = 9.81
    state.aux[0], state.q[...] = -SLOPE * state.grid.p_centers[0], 0.0
    return claw


def main(checkpoint: str = "", **options: Any) -> None:
    run("city flood", claw := setup(**options), checkpoint)
    state = claw.solution.state
    now, (greatest, _) = np.copy(state.get_q_global()), claw.solver.after_step.gathered(state)
    if not claw.is_proc_0():
        return
    figure, panels = plt.subplots(2, figsize=(8, 7), sharex=True, layout="compressed")
    x = all_centres(claw.solution)
    depth, deepest = np.ma.masked_less([now[0], greatest[1]], SHALLOWEST_SHOWN)
    speed = np.hypot(now[1], now[2]) / depth
    shown = {"greatest depth (m)": deepest, f"speed at {state.t:g} s (m/s)": speed}
    for panel, (label, values), colours in zip(
        panels, shown.items(), ("viridis", "plasma"), strict=True
    ):
        panel.pcolormesh(*x, buildings(x), cmap="Greys", vmin=0, vmax=2)
        figure.colorbar(panel.pcolormesh(*x, values, cmap=colours), label=label)
        panel.set(aspect=1, ylabel="$y$")
    panels[0].set_title("A flood among buildings")
    panels[1].set_xlabel("$x$")
    save(figure, claw.outdir, "city_flood")


if __name__ == "__main__":
    command(main, setup, controller)
