"""Woodward and Colella's double Mach reflection: a Mach 10 shock meets a wall at 60 degrees."""

from math import cos, pi, sin, tan
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw import Open, Where
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

GAMMA, ANGLE, SHOCK_SPEED, WALL_START = 1.4, pi / 3, 10.0, 1 / 6


def gas(density: float, speed: float, pressure: float) -> tuple[float, ...]:
    """Moving with the shock."""
    momentum, energy = density * speed, pressure / (GAMMA - 1) + 0.5 * density * speed**2
    return density, momentum * sin(ANGLE), -momentum * cos(ANGLE), energy


AHEAD, BEHIND = gas(1.4, 0.0, 1.0), gas(8.0, 8.25, 116.5)


def incident(x: Any, t: float, width: float) -> list[Array]:
    """The shock that has met no wall. A cell that it cuts gets its share of both sides."""
    front = WALL_START + x[1] / tan(ANGLE) + SHOCK_SPEED * t / sin(ANGLE)
    share = np.clip(0.5 + (front - x[0]) / width, 0.0, 1.0)
    return [ahead + share * (behind - ahead) for ahead, behind in zip(AHEAD, BEHIND, strict=True)]


def setup(num_cells: int = 180, tfinal: float = 0.2, **options: Any) -> Any:
    """``num_cells`` across the height."""
    axes = [(0.0, 3.2, num_cells * 16 // 5), (0.0, 1.0, num_cells)]
    claw = controller(riemann.euler_4wave_2D, axes, tfinal, **SHARP | options)
    solver, state = claw.solver, claw.solution.state
    width, inflow = state.patch.delta[0], Open(BEHIND)
    solver.bc_lower = [inflow, Where(lambda x: x[0] < WALL_START, inflow, pyclaw.BC.wall)]
    solver.bc_upper = [pyclaw.BC.extrap, Open(lambda x, t: incident(x, t, width))]
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    state.q[...] = incident(state.grid.p_centers, 0.0, width)
    return claw


def draw(solution: Any, q: Array) -> Figure:
    return field(solution, q[0], r"density $\rho$", "Double Mach reflection")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("double_mach", setup, draw)
