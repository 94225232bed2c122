"""A reservoir bursts into a dry valley, and washes out a polluted pond. In metres and seconds."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import GreatestDepth, run, save
from ssplmm_claw.examples._setup import SHARP, controller

LENGTH, WIDTH, DAM, POND = 1000.0, 400.0, 150.0, 330.0
SHALLOWEST_SHOWN = 0.01


def setup(num_cells: int = 120, tfinal: float = 150.0, **options: Any) -> Any:
    """``num_cells`` across the valley."""
    options = {**SHARP, "tracers": [(0, 1)], "manning": 0.03, **options}
    axes = [(0.0, LENGTH, num_cells * 5 // 2), (-0.5 * WIDTH, 0.5 * WIDTH, num_cells)]
    claw = controller(riemann.sw_aug_2D, axes, tfinal, 1, after_step=GreatestDepth(), **options)
    solver, state = claw.solver, claw.solution.state
    solver.all_bcs = pyclaw.BC.wall
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap] * 2
    state.problem_data["grav"] = 9.81
    x, y = state.grid.p_centers
    aside = y - 60.0 * np.sin(x / 110.0)
    hollow = np.exp(-((x - POND) ** 2 + aside**2) / 40.0**2)
    bed = -0.008 * x + 5e-4 * aside**2 + 0.3 * np.sin(x / 13.0) * np.sin(y / 9.0) - 3.0 * hollow
    reservoir = np.maximum(6.0 - bed, 0.0) * (x < DAM)
    pond = np.maximum(-0.008 * POND - 1.0 - bed, 0.0) * (hollow > 0.1)
    state.aux[0], state.q[1:3] = bed, 0.0
    state.q[0], state.q[3] = reservoir + pond, pond
    return claw


def main(checkpoint: str = "", **options: Any) -> None:
    run("flood", claw := setup(**options), checkpoint)
    state = claw.solution.state
    q, aux = claw.solver.after_step.gathered(state)
    if not claw.is_proc_0():
        return
    figure, panels = plt.subplots(2, figsize=(8, 6), sharex=True, layout="constrained")
    x, y = (axis.centers for axis in state.patch.dimensions)
    depth, greatest = np.ma.masked_less(q[:2], SHALLOWEST_SHOWN)
    shown = {"greatest depth (m)": greatest, f"concentration at {state.t:g} s": q[3] / depth}
    for panel, (label, values), colours in zip(
        panels, shown.items(), ("viridis", "plasma"), strict=True
    ):
        panel.contour(x, y, aux[0].T, 12, colors="0.7", linewidths=0.5, linestyles="-", zorder=0)
        figure.colorbar(panel.pcolormesh(x, y, values.T, cmap=colours), label=label)
        panel.set(aspect=1, ylabel="$y$")
    panels[0].set_title("A flood that carries a pollutant")
    panels[1].set_xlabel("$x$")
    save(figure, claw.outdir, "flood")


if __name__ == "__main__":
    command(main, setup, controller)
