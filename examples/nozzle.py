"""Gas flows from a reservoir through a nozzle, chokes at the throat, and meets a standing shock."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import riemann
from matplotlib.figure import Figure
from scipy.optimize import brentq

from ssplmm_claw import Pressure, Reservoir
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

GAMMA, LENGTH, THROAT, BACK_PRESSURE = 1.4, 3.0, 1.5, 0.6784


def area(x: Any) -> Any:
    return 1.0 + 2.2 * (x - THROAT) ** 2


def setup(num_cells: int = 120, tfinal: float = 200.0, **options: Any) -> Any:
    """From rest, at the reservoir's unit density and pressure."""
    options = {**SHARP, "cross_section": lambda x: area(x[0]), **options}
    claw = controller(riemann.euler_with_efix_1D, [(0.0, LENGTH, num_cells)], tfinal, **options)
    solver, state = claw.solver, claw.solution.state
    solver.bc_lower = [Reservoir(pressure=1.0, density=1.0)]
    solver.bc_upper = [Pressure(BACK_PRESSURE)]
    claw.setplot = setplot
    state.problem_data["gamma"] = GAMMA
    state.q[0], state.q[1], state.q[2] = 1.0, 0.0, 1.0 / (GAMMA - 1.0)
    return claw


def area_ratio(mach: float) -> float:
    """The area in an isentropic flow, over that where it is sonic."""
    heating = (2.0 + (GAMMA - 1.0) * mach**2) / (GAMMA + 1.0)
    return heating ** (0.5 * (GAMMA + 1.0) / (GAMMA - 1.0)) / mach


def steady(x: float, shock: float) -> tuple[float, float]:
    """The Mach number and pressure of the choked flow that has its shock at ``shock``."""
    total_pressure = 1.0
    if x > shock:
        ahead = steady(shock, shock)[0] ** 2
        behind = (2.0 + (GAMMA - 1.0) * ahead) / (2.0 * GAMMA * ahead - GAMMA + 1.0)
        total_pressure = area_ratio(behind**0.5) / area(shock)
    branch = (1.0, 10.0) if THROAT < x <= shock else (1e-3, 1.0)
    mach = brentq(lambda mach: area_ratio(mach) - total_pressure * area(x), *branch)
    return mach, total_pressure * (1.0 + 0.5 * (GAMMA - 1.0) * mach**2) ** (GAMMA / (1.0 - GAMMA))


def exact(points: Array) -> Array:
    """The shock stands where it leaves the outlet with the back pressure."""
    shock = brentq(lambda x: steady(LENGTH, x)[1] - BACK_PRESSURE, THROAT + 0.01, LENGTH - 0.01)
    return np.transpose([steady(x, shock) for x in points])


def mach_and_pressure(q: Array) -> Array:
    pressure = (GAMMA - 1.0) * (q[2] - 0.5 * q[1] ** 2 / q[0])
    return np.array([q[1] / np.sqrt(GAMMA * pressure * q[0]), pressure])


def draw(solution: Any, q: Array) -> Figure:
    figure, (top, *panels) = plt.subplots(3, figsize=(6.5, 6.5), sharex=True, layout="constrained")
    axis, fine = solution.patch.dimensions[0], np.linspace(0.0, LENGTH, 1000)
    computed, radius = mach_and_pressure(q), np.sqrt(area(axis.nodes) / np.pi)
    image = top.pcolormesh([axis.nodes] * 2, [-radius, radius], computed[:1])
    figure.colorbar(image, label="Mach number", aspect=8, pad=0.02)
    top.set(facecolor="0.6", ylabel="radius", title=f"Nozzle, $t = {solution.t:g}$")
    labels = "Mach number", "pressure"
    for panel, label, ours, theory in zip(panels, labels, computed, exact(fine), strict=True):
        panel.plot(fine, theory, "k", linewidth=0.8, label="exact")
        panel.plot(axis.centers, ours, ".", markersize=4, label="computed")
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
    panel.set_xlabel("$x$")
    panel.legend()
    print(f"mean error in pressure {np.abs(computed - exact(axis.centers))[1].mean():.1e}")
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 1)


if __name__ == "__main__":
    example("nozzle", setup, draw)
