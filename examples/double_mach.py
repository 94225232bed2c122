"""Woodward and Colella's double Mach reflection: a Mach 10 shock meets a wall at 60 degrees."""

from math import cos, pi, sin, tan
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

GAMMA, ANGLE, SHOCK_SPEED, WALL_START = 1.4, pi / 3, 10.0, 1 / 6


def gas(density: float, speed: float, pressure: float) -> Array:
    """Moving with the shock."""
    momentum, energy = density * speed, pressure / (GAMMA - 1) + 0.5 * density * speed**2
    return np.array([density, momentum * sin(ANGLE), -momentum * cos(ANGLE), energy])[:, None, None]


AHEAD, BEHIND = gas(1.4, 0.0, 1.0), gas(8.0, 8.25, 116.5)


def incident(x: Array, y: Array, t: float, width: float) -> Array:
    """The shock that has met no wall. A cell that it cuts gets its share of both sides."""
    front = WALL_START + y / tan(ANGLE) + SHOCK_SPEED * t / sin(ANGLE)
    return AHEAD + (BEHIND - AHEAD) * np.clip(0.5 + (front - x) / width, 0.0, 1.0)


def left_and_bottom(state: Any, dim: Any, t: float, qbc: Array, auxbc: Any, ghosts: int) -> None:
    if dim.name == "x":
        qbc[:, :ghosts] = BEHIND
        return
    qbc[:, :, :ghosts] = qbc[:, :, 2 * ghosts - 1 : ghosts - 1 : -1]
    qbc[2, :, :ghosts] *= -1.0
    qbc[:, state.grid.x.centers_with_ghost(ghosts) < WALL_START, :ghosts] = BEHIND


def top(state: Any, dim: Any, t: float, qbc: Array, auxbc: Any, ghosts: int) -> None:
    x, y = (axis.centers_with_ghost(ghosts) for axis in state.grid.dimensions)
    qbc[:, :, -ghosts:] = incident(x[:, None], y[-ghosts:], t, state.patch.delta[0])


def setup(num_cells: int = 180, tfinal: float = 0.2, **options: Any) -> Any:
    """``num_cells`` across the height."""
    axes = [(0.0, 3.2, num_cells * 16 // 5), (0.0, 1.0, num_cells)]
    claw = controller(riemann.euler_4wave_2D, axes, tfinal, **SHARP | options)
    solver, state = claw.solver, claw.solution.state
    solver.bc_lower, solver.bc_upper = [pyclaw.BC.custom] * 2, [pyclaw.BC.extrap, pyclaw.BC.custom]
    solver.user_bc_lower, solver.user_bc_upper = left_and_bottom, top
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    x, y = state.grid.p_centers
    state.q[...] = incident(x, y, 0.0, state.patch.delta[0])
    return claw


def draw(solution: Any, q: Array) -> Figure:
    return field(solution, q[0], r"density $\rho$", "Double Mach reflection")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("double_mach", setup, draw)
