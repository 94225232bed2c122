"""Shallow water: a ring-shaped wave converges, rebounds and meets two walls."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import controller, first_component_plot


def setup(num_cells: int = 250, tfinal: float = 2.5, **options: Any) -> Any:
    # The paper's value, twice our default. It guarantees nothing in 2D, but this flow bears it.
    options = {"cfl_fe": 0.5, **options}
    axes = [(-2.5, 2.5, num_cells)] * 2
    claw = controller(riemann.shallow_roe_with_efix_2D, axes, tfinal, **options)
    claw.solver.bc_lower = [pyclaw.BC.extrap] * 2
    claw.solver.bc_upper = [pyclaw.BC.wall] * 2
    claw.setplot = setplot
    state = claw.solution.state
    state.problem_data["grav"] = 1.0
    x, y = state.grid.p_centers
    ring = np.exp(-10.0 * (np.hypot(x, y) - 1.0) ** 2)
    # The authors' runs give these values to the momenta, though the paper says velocities.
    state.q[0], state.q[1], state.q[2] = 1.0 + ring, -x * ring, -y * ring
    return claw


def draw(solution: Any, q: Array) -> Figure:
    return field(solution, q[0], "depth", "Shallow water")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "depth", 2)


if __name__ == "__main__":
    example("shallow_water", setup, draw)
