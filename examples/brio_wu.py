"""The MHD shock tube of Brio and Wu, as an Equation, beside Clawpack's Roe solver."""

from math import sqrt
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

import ssplmm_claw
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, profile
from ssplmm_claw.examples._setup import controller, first_component_plot

GAMMA, NORMAL_FIELD = 2.0, 0.75


def pressure(q: Any, p: Any) -> float:
    density, m_x, m_y, energy, b_y = q
    return (p.gamma - 1) * (energy - 0.5 * ((m_x**2 + m_y**2) / density + p.b_x**2 + b_y**2))


def flux(q: Any, aux: Any, p: Any, axis: int) -> Any:
    density, m_x, m_y, energy, b_y = q
    u, v = m_x / density, m_y / density
    total_pressure = pressure(q, p) + 0.5 * (p.b_x**2 + b_y**2)
    work = total_pressure * u - p.b_x * (p.b_x * u + b_y * v)
    momenta = m_x * u + total_pressure - p.b_x**2, m_y * u - p.b_x * b_y
    return m_x, momenta[0], momenta[1], energy * u + work, b_y * u - p.b_x * v


def speeds(q: Any, aux: Any, p: Any, axis: int) -> Any:
    """Those of the fast magnetosonic waves."""
    stiffness = p.gamma * pressure(q, p)
    mean = 0.5 * (stiffness + p.b_x**2 + q[4] ** 2)
    fast = sqrt((mean + sqrt(max(mean**2 - stiffness * p.b_x**2, 0.0))) / q[0])
    return q[1] / q[0] - fast, q[1] / q[0] + fast


MHD = ssplmm_claw.Equation(
    5, flux=flux, speeds=speeds, positive=lambda q, aux, p: (q[0], pressure(q, p))
)


def tube(x: Array) -> tuple[Array, Array, Array]:
    """The density, the energy and the transverse field."""
    left = x < 0.5
    density, gas_pressure = np.where(left, 1.0, 0.125), np.where(left, 1.0, 0.1)
    field = np.where(left, 1.0, -1.0)
    return density, gas_pressure / (GAMMA - 1) + 0.5 * (NORMAL_FIELD**2 + field**2), field


def setup(num_cells: int = 800, tfinal: float = 0.1, **options: Any) -> Any:
    claw = controller(MHD, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.extrap
    claw.setplot = setplot
    state = claw.solution.state
    state.problem_data.update(gamma=GAMMA, b_x=NORMAL_FIELD)
    state.q[1:3] = 0.0
    state.q[0], state.q[3], state.q[4] = tube(state.grid.x.centers)
    return claw


def density_by_clawpack(num_cells: int, tfinal: float) -> Array:
    """From ``mhd_roe_1D`` and the Classic solver, whose vectors have three components."""
    solver = pyclaw.ClawSolver1D(riemann.mhd_roe_1D)
    solver.all_bcs = pyclaw.BC.extrap
    solution = pyclaw.Solution(8, pyclaw.Domain([0.0], [1.0], [num_cells]))
    solution.problem_data.update(gamma=GAMMA, gamma1=GAMMA - 1)
    q = solution.q
    q[...], q[5] = 0.0, NORMAL_FIELD
    q[0], q[4], q[6] = tube(solution.grid.x.centers)
    solver.dt = solver.dt_initial = 0.1 / num_cells
    solver.evolve_to_time(solution, tfinal)
    return np.array(solution.q[0])


def draw(solution: Any, q: Array) -> Figure:
    figure = profile(solution, q[0], r"density $\rho$", "Brio–Wu shock tube")
    panel, x = figure.axes[0], solution.patch.dimensions[0].centers
    panel.plot(x, density_by_clawpack(len(x), solution.t), "k--", linewidth=0.8)
    panel.legend(["this Equation", "Classic with mhd_roe_1D"])
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 1)


if __name__ == "__main__":
    example("brio_wu", setup, draw)
