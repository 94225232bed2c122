"""The bow shock ahead of a cylinder of radius 1, on a mapped grid that wraps around its front.

The shock's distance from the cylinder is set beside Billig's (1967) fit to experiments.
"""

from functools import partial
from math import exp, pi
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw import Open
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array
from ssplmm_claw.examples._setup import SHARP, controller

GAMMA = 1.4


def billig(mach: float) -> float:
    """The stand-off distance."""
    return 0.386 * exp(4.67 / mach**2)


def ellipses(mach: float, outwards: Any, angle: Any) -> tuple[Array, Array]:
    """From the cylinder, where ``outwards`` is 0, to an ellipse beyond the shock, where it is 1."""
    gap = billig(mach) * outwards
    return -(1.0 + 1.7 * gap) * np.cos(angle), (1.0 + 5.5 * gap) * np.sin(angle)


def setup(num_cells: int = 60, tfinal: float = 30.0, mach: float = 3.0, **options: Any) -> Any:
    """``num_cells`` outwards. The stream has unit speed and density."""
    if mach < 2.0:
        raise ValueError(f"mach must be at least 2 for the shock to fit on the grid, not {mach}.")
    axes = [(0.0, 1.0, num_cells), (-0.5 * pi, 0.5 * pi, 2 * num_cells)]
    claw = controller(riemann.euler_4wave_2D, axes, tfinal, mapped=True, **SHARP | options)
    solver, state = claw.solver, claw.solution.state
    state.grid.mapc2p = partial(ellipses, mach)
    solver.bc_lower = [pyclaw.BC.wall, pyclaw.BC.extrap]
    solver.bc_upper = [Open(), pyclaw.BC.extrap]
    state.problem_data.update(gamma=GAMMA, mach=mach)
    state.q[:2], state.q[2], state.q[3] = 1.0, 0.0, 0.5 + 1.0 / (GAMMA * (GAMMA - 1.0) * mach**2)
    return claw


def stand_off(solution: Any, q: Array) -> float:
    """Where the density on the axis is halfway through the jump of a normal shock."""
    mach, density = solution.problem_data["mach"], q[0, ::-1, q.shape[2] // 2]
    x, _ = ellipses(mach, solution.patch.dimensions[0].centers[::-1], 0.0)
    halfway = 0.5 + 0.5 * (GAMMA + 1.0) / (GAMMA - 1.0 + 2.0 / mach**2)
    return -1.0 - float(np.interp(halfway, np.maximum.accumulate(density), x))


def draw(solution: Any, q: Array) -> Figure:
    mach = solution.problem_data["mach"]
    nodes = np.meshgrid(*(axis.nodes for axis in solution.patch.dimensions), indexing="ij")
    x, y = ellipses(mach, *nodes)
    figure, (left, right) = plt.subplots(1, 2, figsize=(6, 6), sharey=True, layout="compressed")
    every = max(len(x) // 12, 1)
    left.plot(x[::every].T, y[::every].T, x[:, ::every], y[:, ::every], color="k", linewidth=0.4)
    left.set(ylabel="$y$", title=f"One grid line in {every}")
    figure.colorbar(right.pcolormesh(x, y, q[0]), label=r"density $\rho$")
    right.plot(-1.0 - billig(mach), 0.0, "r+", label="Billig")
    right.set_title(f"Mach {mach:g}, $t = {solution.t:g}$")
    right.legend(loc="upper left")
    for panel in (left, right):
        panel.add_patch(plt.Circle((0.0, 0.0), 1.0, color="0.6"))
        panel.set(aspect=1, xlabel="$x$", xlim=(x.min() - 0.2, 1.2))
    print(f"stand-off distance {stand_off(solution, q):.3f}, Billig's {billig(mach):.3f}")
    return figure


if __name__ == "__main__":
    example("cylinder", setup, draw)
