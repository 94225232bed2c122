"""The lid-driven cavity at Reynolds number 100, in a gas that is nearly incompressible.

The velocities on the centre lines are set beside those of Ghia, Ghia and Shin (1982).
"""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import riemann
from matplotlib.figure import Figure
from scipy.interpolate import RectBivariateSpline

from ssplmm_claw import NavierStokes, Wall
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

GAMMA, REYNOLDS = 1.4, 100.0
# fmt: off
#: Ghia, Ghia and Shin's u against y on x = 1/2, and v against x on y = 1/2.
GHIA_U = {
    0.0547: -0.03717, 0.0625: -0.04192, 0.0703: -0.04775, 0.1016: -0.06434, 0.1719: -0.10150,
    0.2813: -0.15662, 0.4531: -0.21090, 0.5000: -0.20581, 0.6172: -0.13641, 0.7344: 0.00332,
    0.8516: 0.23151, 0.9531: 0.68717, 0.9609: 0.73722, 0.9688: 0.78871, 0.9766: 0.84123,
}
GHIA_V = {
    0.0625: 0.09233, 0.0703: 0.10091, 0.0781: 0.10890, 0.0938: 0.12317, 0.1563: 0.16077,
    0.2266: 0.17507, 0.2344: 0.17527, 0.5000: 0.05454, 0.8047: -0.24533, 0.8594: -0.22445,
    0.9063: -0.16914, 0.9453: -0.10313, 0.9531: -0.08864, 0.9609: -0.07391, 0.9688: -0.05906,
}
# fmt: on


def setup(num_cells: int = 48, tfinal: float = 15.0, mach: float = 0.1, **options: Any) -> Any:
    """The lid has unit speed, and ``mach`` is its Mach number. The walls carry off the heat."""
    if mach <= 0.0:
        raise ValueError(f"mach must be positive, not {mach}.")
    options = {**SHARP, "diffusion": NavierStokes(1.0 / REYNOLDS), **options}
    claw = controller(riemann.euler_4wave_2D, [(0.0, 1.0, num_cells)] * 2, tfinal, **options)
    solver, state = claw.solver, claw.solution.state
    temperature = 1.0 / (GAMMA * mach**2)
    solver.all_bcs = Wall(temperature=temperature)
    solver.bc_upper[1] = Wall(velocity=(1.0, 0.0), temperature=temperature)
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    state.q[0], state.q[1:3], state.q[3] = 1.0, 0.0, temperature / (GAMMA - 1.0)
    return claw


def centre_lines(solution: Any, q: Array) -> list[Array]:
    """In each cell's row or column, u on x = 1/2 and v on y = 1/2."""
    x = solution.patch.dimensions[0].centers
    u, v = (RectBivariateSpline(x, x, momentum / q[0]) for momentum in q[1:3])
    return [u.ev(0.5, x), v.ev(x, 0.5)]


def distance_from_ghia(solution: Any, q: Array) -> float:
    """The greatest at any of their points."""
    x = solution.patch.dimensions[0].centers
    return max(
        abs(np.interp(place, x, ours) - theirs)
        for ours, table in zip(centre_lines(solution, q), (GHIA_U, GHIA_V), strict=True)
        for place, theirs in table.items()
    )


def draw(solution: Any, q: Array) -> Figure:
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
    x, (u, v) = solution.patch.dimensions[0].centers, q[1:3] / q[0]
    figure.colorbar(left.pcolormesh(x, x, np.hypot(u, v).T), label="speed")
    left.streamplot(x, x, u.T, v.T, color="w", linewidth=0.5, arrowsize=0.6)
    left.set(aspect=1, xlabel="$x$", ylabel="$y$", title=f"Lid-driven cavity, $t = {solution.t:g}$")
    labels = "$u$ against $y$, on $x = 1/2$", "$v$ against $x$, on $y = 1/2$"
    for ours, label in zip(centre_lines(solution, q), labels, strict=True):
        right.plot(x, ours, label=label)
    points = np.transpose([*GHIA_U.items(), *GHIA_V.items()])
    right.plot(*points, "ko", markersize=4, fillstyle="none", label="Ghia, Ghia and Shin")
    right.set(xlabel="$x$ or $y$", ylabel="velocity", title="Centre lines")
    right.grid(alpha=0.3)
    right.legend()
    print(f"within {distance_from_ghia(solution, q):.4f} of Ghia, Ghia and Shin's velocities")
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 2)


if __name__ == "__main__":
    example("cavity", setup, draw)
