"""Daru and Tenaud's viscous shock tube at Reynolds number 200.

The shock comes back from the right wall, and lifts the boundary layer into vortices. The walls have
no slip and are insulated. Only the lower half of the square is computed.
"""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw import NavierStokes, Wall
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

GAMMA, PRANDTL = 1.4, 0.73


def setup(
    num_cells: int = 300, tfinal: float = 1.0, reynolds: float = 200.0, **options: Any
) -> Any:
    """``num_cells`` along the tube."""
    options = {**SHARP, "diffusion": NavierStokes(1 / reynolds, PRANDTL), **options}
    axes = [(0.0, 1.0, num_cells), (0.0, 0.5, num_cells // 2)]
    claw = controller(riemann.euler_4wave_2D, axes, tfinal, **options)
    solver, state = claw.solver, claw.solution.state
    solver.all_bcs = Wall()
    solver.bc_upper[1] = pyclaw.BC.wall  # the plane of symmetry, along which the gas slips
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    density = np.where(state.grid.p_centers[0] < 0.5, 120.0, 1.2)
    state.q[0], state.q[1:3], state.q[3] = density, 0.0, density / (GAMMA * (GAMMA - 1))
    return claw


def draw(solution: Any, q: Array) -> Figure:
    figure = field(solution, q[0], r"density $\rho$", "Viscous shock tube")
    x, y = (axis.centers for axis in solution.patch.dimensions)
    figure.axes[0].contour(x, y, q[0].T, 20, colors="k", linewidths=0.3)
    figure.axes[0].set(xlim=(0.4, 1.0), ylim=(0.0, 0.25))
    figure.set_size_inches(9, 3.8)
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("viscous_shock_tube", setup, draw)
