"""The interacting blast waves of Woodward and Colella, reconstructed characteristic-wise."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from clawpack.pyclaw.sharpclaw import euler_sharpclaw1, euler_tfluct1
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, profile
from ssplmm_claw.examples._setup import controller, first_component_plot

GAMMA = 1.4


def setup(num_cells: int = 512, tfinal: float = 0.04, **options: Any) -> Any:
    """For WENO5, pass ``lim_type=2 char_decomp=0 bounds=positive``."""
    options = {"lim_type": 1, "char_decomp": 2, "tfluct_solver": True, **options}
    claw = controller(riemann.euler_with_efix_1D, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.fmod = euler_sharpclaw1
    if claw.solver.tfluct_solver:
        claw.solver.tfluct = euler_tfluct1
    claw.solver.all_bcs = pyclaw.BC.wall
    claw.setplot = setplot
    state = claw.solution.state
    state.problem_data["gamma"] = GAMMA
    x = state.grid.x.centers
    pressure = np.select([x < 0.1, x < 0.9], [1000.0, 0.01], 100.0)
    state.q[0], state.q[1], state.q[2] = 1.0, 0.0, pressure / (GAMMA - 1.0)
    return claw


def draw(solution: Any, q: Array) -> Figure:
    return profile(solution, q[0], r"density $\rho$", "Woodward–Colella blast waves")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 1)


if __name__ == "__main__":
    example("woodward_colella", setup, draw)
