"""A solitary wave wraps around a conical island, with gauges and Manning friction. In metres."""

from math import sqrt
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import GreatestDepth, run, save
from ssplmm_claw.examples._setup import controller

GRAVITY, DEPTH = 9.81, 0.32
CENTRE, BASE_RADIUS, SLOPE, TOP = (15.0, 10.0), 3.6, 0.25, 0.625
GAUGES = {"in front": (12.4, 10.0), "at the side": (15.0, 7.4), "behind": (17.6, 10.0)}


def setup(num_cells: int = 200, tfinal: float = 10.0, height: float = 0.03, **options: Any) -> Any:
    options = {"bounds": "positive", "manning": 0.012, "after_step": GreatestDepth(), **options}
    axes = [(0.0, 25.0, num_cells * 5 // 4), (0.0, 20.0, num_cells)]
    claw = controller(riemann.sw_aug_2D, axes, tfinal, 1, **options)
    solver, state = claw.solver, claw.solution.state
    solver.bc_lower = solver.bc_upper = [pyclaw.BC.extrap, pyclaw.BC.wall]
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap] * 2
    solver.compute_gauge_values = lambda q, aux: q[0] + aux[0]
    state.grid.add_gauges(GAUGES.values())
    state.problem_data["grav"] = GRAVITY
    x, y = state.grid.p_centers
    radius = np.hypot(x - CENTRE[0], y - CENTRE[1])
    state.aux[0] = np.clip(SLOPE * (BASE_RADIUS - radius), 0.0, TOP) - DEPTH
    surface = height / np.cosh(sqrt(0.75 * height / DEPTH**3) * (x - 5.0)) ** 2
    state.q[0] = np.maximum(surface - state.aux[0], 0.0)
    state.q[1], state.q[2] = state.q[0] * surface * sqrt(GRAVITY / DEPTH), 0.0
    return claw


def main(checkpoint: str = "", **options: Any) -> None:
    run("conical island", claw := setup(**options), checkpoint)
    state = claw.solution.state
    q, aux = claw.solver.after_step.gathered(state)
    if not claw.is_proc_0():
        return
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    x, y = (axis.centers for axis in state.patch.dimensions)
    rise = np.where(q[1] > 1e-4, q[1] - np.maximum(-aux[0], 0.0), np.nan)
    figure.colorbar(left.pcolormesh(x, y, rise.T), label="greatest depth above that at rest (m)")
    left.contour(x, y, aux[0].T, [0.0], colors="k", linewidths=0.7)
    left.set(
        xlim=(10, 20), ylim=(5, 15), aspect=1, xlabel="$x$", ylabel="$y$", title="Conical island"
    )
    for name, place in GAUGES.items():
        t, surface = np.loadtxt(f"{claw.outdir}/_gauges/gauge{place[0]}_{place[1]}.txt", ndmin=2).T
        (line,) = right.plot(t, surface, label=name)
        left.plot(*place, "o", color=line.get_color(), markeredgecolor="w")
    right.set(xlabel="$t$ (s)", ylabel="surface (m)", title="Gauges")
    right.legend()
    save(figure, claw.outdir, "conical_island")


if __name__ == "__main__":
    command(main, setup, controller)
