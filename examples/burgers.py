"""Burgers' equation: a sine wave steepens into a shock."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, profile
from ssplmm_claw.examples._setup import controller, first_component_plot


def setup(num_cells: int = 256, tfinal: float = 0.8, **options: Any) -> Any:
    claw = controller(riemann.burgers_1D, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    claw.setplot = setplot
    state = claw.solution.state
    state.problem_data["efix"] = True
    state.q[0] = 0.5 + np.sin(2.0 * np.pi * state.grid.x.centers)
    return claw


def draw(solution: Any, q: Array) -> Figure:
    return profile(solution, q[0], "$u$", "Burgers' equation")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "u", 1)


if __name__ == "__main__":
    example("burgers", setup, draw)
