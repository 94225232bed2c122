"""Woodward and Colella's wind tunnel: gas at Mach 3 meets a step, which is made of solid cells."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw import Open
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, all_centres, field
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

GAMMA, MACH = 1.4, 3.0


def step(x: Any) -> Any:
    return (x[0] > 0.6) & (x[1] < 0.2)


def setup(num_cells: int = 80, tfinal: float = 4.0, **options: Any) -> Any:
    """``num_cells`` across the height. With a multiple of 5, the step ends on their faces."""
    axes = [(0.0, 3.0, 3 * num_cells), (0.0, 1.0, num_cells)]
    claw = controller(riemann.euler_4wave_2D, axes, tfinal, solid=step, **SHARP | options)
    solver, state = claw.solver, claw.solution.state
    solver.bc_lower, solver.bc_upper = [Open(), pyclaw.BC.wall], [pyclaw.BC.extrap, pyclaw.BC.wall]
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    # With unit pressure, this density makes the speed of sound 1.
    state.q[0], state.q[1], state.q[2] = GAMMA, GAMMA * MACH, 0.0
    state.q[3] = 1.0 / (GAMMA - 1.0) + 0.5 * GAMMA * MACH**2
    return claw


def draw(solution: Any, q: Array) -> Figure:
    density = np.ma.masked_where(step(all_centres(solution)), q[0])
    return field(solution, density, r"density $\rho$", "Mach 3 flow over a step")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("forward_step", setup, draw)
