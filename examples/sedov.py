"""Sedov's cylindrical blast into gas at pressure 1e-8, kept positive by solver.bounds."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import controller, first_component_plot

GAMMA = 1.4
AMBIENT_PRESSURE = 1e-8
#: In gas of unit density, this energy puts the similarity solution's shock at r = sqrt(t).
ENERGY = 0.984074
CORE_CELLS = 3


def setup(num_cells: int = 160, tfinal: float = 1.0, **options: Any) -> Any:
    """One quadrant, between two walls."""
    options = {"bounds": "positive", **options}
    claw = controller(riemann.euler_4wave_2D, [(0.0, 1.2, num_cells)] * 2, tfinal, **options)
    claw.solver.bc_lower = [pyclaw.BC.wall] * 2
    claw.solver.bc_upper = [pyclaw.BC.extrap] * 2
    claw.setplot = setplot
    state = claw.solution.state
    state.problem_data["gamma"] = GAMMA
    (x, y), (dx, dy) = state.grid.p_centers, state.patch.delta
    # A hotter, smaller core would thin out further, and its sound speed would set the step.
    in_core = np.hypot(x / dx, y / dy) < CORE_CELLS
    core_area = dx * dy * (np.hypot(*(np.indices((CORE_CELLS,) * 2) + 0.5)) < CORE_CELLS).sum()
    state.q[0], state.q[1:3] = 1.0, 0.0
    state.q[3] = np.where(in_core, 0.25 * ENERGY / core_area, AMBIENT_PRESSURE / (GAMMA - 1.0))
    return claw


def draw(solution: Any, q: Array) -> Figure:
    figure = field(solution, q[0], r"density $\rho$", "Sedov blast")
    angle, radius = np.linspace(0.0, 0.5 * np.pi), np.sqrt(solution.t)
    panel = figure.axes[0]
    panel.plot(
        radius * np.cos(angle), radius * np.sin(angle), "r--", linewidth=1, label="exact shock"
    )
    panel.legend(loc="upper right")
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("sedov", setup, draw)
