"""Sedov's spherical blast: the 3D Euler equations as an Equation, kept positive by bounds."""

from math import sqrt
from typing import Any

import numpy as np
from clawpack import pyclaw
from matplotlib.figure import Figure

import ssplmm_claw
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array, field
from ssplmm_claw.examples._setup import controller

GAMMA = 1.4
AMBIENT_PRESSURE = 1e-8
#: In gas of unit density, this energy puts the similarity solution's shock at r = t ** 0.4.
ENERGY = 0.851072
CORE_CELLS = 3


def pressure(q: Any, p: Any) -> float:
    return (p.gamma - 1) * (q[4] - 0.5 * (q[1] ** 2 + q[2] ** 2 + q[3] ** 2) * (1 / q[0]))


def flux(q: Any, aux: Any, p: Any, axis: int) -> Any:
    u, push = q[1 + axis] * (1 / q[0]), pressure(q, p)
    return (
        q[1 + axis],
        q[1] * u + (push if axis == 0 else 0.0),
        q[2] * u + (push if axis == 1 else 0.0),
        q[3] * u + (push if axis == 2 else 0.0),
        (q[4] + push) * u,
    )


def speeds(q: Any, aux: Any, p: Any, axis: int) -> Any:
    u, c = q[1 + axis] * (1 / q[0]), sqrt(p.gamma * pressure(q, p) * (1 / q[0]))
    return u - c, u + c


GAS = ssplmm_claw.Equation(
    5, flux=flux, speeds=speeds, positive=lambda q, aux, p: (q[0], pressure(q, p))
)


def setup(num_cells: int = 48, tfinal: float = 1.0, **options: Any) -> Any:
    """One octant, between three walls."""
    claw = controller(GAS, [(0.0, 1.2, num_cells)] * 3, tfinal, **{"bounds": "positive", **options})
    claw.solver.bc_lower = [pyclaw.BC.wall] * 3
    claw.solver.bc_upper = [pyclaw.BC.extrap] * 3
    state = claw.solution.state
    state.problem_data["gamma"] = GAMMA
    width = state.patch.delta[0]
    in_core = np.linalg.norm(state.grid.p_centers, axis=0) < CORE_CELLS * width
    core_cells = (np.linalg.norm(np.indices((CORE_CELLS,) * 3) + 0.5, axis=0) < CORE_CELLS).sum()
    state.q[0], state.q[1:4] = 1.0, 0.0
    state.q[4] = np.where(
        in_core, ENERGY / 8 / (core_cells * width**3), AMBIENT_PRESSURE / (GAMMA - 1)
    )
    return claw


def shock_radius(solution: Any, density: Array) -> float:
    """Where the mean density of thin shells falls halfway from its peak to that of still gas."""
    x = solution.patch.dimensions[0].centers
    radius = np.linalg.norm(np.meshgrid(x, x, x), axis=0).ravel()
    shell = (2 * radius / (x[1] - x[0])).astype(int)
    counts = np.bincount(shell)
    radii, means = (
        np.bincount(shell, v)[counts > 0] / counts[counts > 0] for v in (radius, density.ravel())
    )
    beyond = slice(None, means.argmax() - 1 if means.argmax() else None, -1)
    return float(
        np.interp(0.5 * (means.max() + 1), np.maximum.accumulate(means[beyond]), radii[beyond])
    )


def draw(solution: Any, q: Array) -> Figure:
    figure = field(solution, q[0, :, :, 0], r"density $\rho$ at $z = 0$", "Sedov blast in 3D")
    angle, exact = np.linspace(0.0, 0.5 * np.pi), solution.t**0.4
    label = f"exact shock, $r = {exact:.3f}$ (computed: {shock_radius(solution, q[0]):.3f})"
    figure.axes[0].plot(
        exact * np.cos(angle), exact * np.sin(angle), "r--", linewidth=1, label=label
    )
    figure.axes[0].legend(loc="upper right")
    return figure


if __name__ == "__main__":
    example("sedov_3d", setup, draw)
