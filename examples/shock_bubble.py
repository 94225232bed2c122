"""A plane shock hits a light spherical bubble: the Euler equations about the x-axis."""

from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import controller, first_component_plot

GAMMA = 1.4
SHOCK_POSITION, SHOCK_PRESSURE = 0.2, 5.0
BUBBLE_CENTRE, BUBBLE_RADIUS, BUBBLE_DENSITY = 0.5, 0.2, 0.1


def behind_shock() -> Array:
    """The Rankine–Hugoniot state, for a shock into gas at rest with unit density and pressure."""
    mach_squared = 1.0 + (GAMMA + 1.0) / (2.0 * GAMMA) * (SHOCK_PRESSURE - 1.0)
    density = (GAMMA + 1.0) * mach_squared / ((GAMMA - 1.0) * mach_squared + 2.0)
    momentum = np.sqrt(GAMMA * mach_squared) * (density - 1.0)
    energy = SHOCK_PRESSURE / (GAMMA - 1.0) + 0.5 * momentum**2 / density
    return np.array([density, momentum, 0.0, energy, 0.0])


INFLOW = behind_shock()[:, None, None]


def inflow(state: Any, dim: Any, t: float, qbc: Array, auxbc: Array, num_ghost: int) -> None:
    """The same as ``Open()``, in a form that Clawpack's kernels and stock PyClaw can run too."""
    qbc[:, :num_ghost] = INFLOW


def share_in_bubble(grid: Any) -> Array:
    """Each cell's exact share, from the disc's area between its centre and each node."""
    x = np.clip((grid.x.nodes[:, None] - BUBBLE_CENTRE) / BUBBLE_RADIUS, -1.0, 1.0)
    y = np.clip(grid.y.nodes / BUBBLE_RADIUS, 0.0, 1.0)
    half_chord = np.sqrt(1.0 - y**2)
    flat_part = np.clip(x, -half_chord, half_chord)

    def under_arc(x: Array) -> Array:
        return 0.5 * (x * np.sqrt(1.0 - x**2) + np.arcsin(x))

    area = BUBBLE_RADIUS**2 * (y * flat_part + under_arc(x) - under_arc(flat_part))
    share = np.diff(np.diff(area, axis=0), axis=1) / np.prod(grid.delta)
    return np.clip(share.round(9), 0.0, 1.0)  # so that whole cells are exactly alike on any rank


def radial_terms(q: Any, aux: Any, p: Any, x: Any, t: float) -> Any:
    """What symmetry about the x-axis adds to the plane equations. The tracer needs nothing."""
    density, axial, radial, energy, _ = q
    volume = 1.0 / density
    pressure = (p.gamma - 1.0) * (energy - 0.5 * volume * (axial**2 + radial**2))
    rate = -radial * volume / x[1]
    return rate * density, rate * axial, rate * radial, rate * (energy + pressure), 0.0


def setup(mx: int = 640, my: int = 160, tfinal: float = 0.6, **options: Any) -> Any:
    # The paper's value, twice our default. It guarantees nothing in 2D, but this flow bears it.
    options = {"cfl_fe": 0.5, **options}
    claw = controller(riemann.euler_5wave_2D, [(0.0, 2.0, mx), (0.0, 0.5, my)], tfinal, **options)
    solver, state = claw.solver, claw.solution.state
    solver.bc_lower = [pyclaw.BC.custom, pyclaw.BC.wall]
    solver.bc_upper = [pyclaw.BC.extrap] * 2
    solver.user_bc_lower = inflow
    solver.source = radial_terms
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    bubble = share_in_bubble(state.grid)
    state.q[0] = 1.0 + (BUBBLE_DENSITY - 1.0) * bubble
    state.q[1:3], state.q[3], state.q[4] = 0.0, 1.0 / (GAMMA - 1.0), bubble
    state.q[:, state.grid.x.centers < SHOCK_POSITION] = INFLOW
    return claw


def draw(solution: Any, q: Array) -> Figure:
    return field(solution, q[0], r"density $\rho$", "Shock–bubble interaction")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("shock_bubble", setup, draw)
