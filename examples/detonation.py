"""A Chapman–Jouguet detonation, whose fuel is a tracer that a source consumes.

It starts from the exact steady profile. Lengths are in those over which half of the fuel burns.
"""

from math import exp, sqrt
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array
from ssplmm_claw.examples._setup import SHARP, controller, first_component_plot

#: The gas ahead is at rest, with unit density and pressure. At this activation energy, the front
#: does not pulsate.
GAMMA, HEAT, ACTIVATION, START = 1.2, 50.0, 20.0, 30.0
SPEED = sqrt(GAMMA + 0.5 * (GAMMA**2 - 1) * HEAT) + sqrt(0.5 * (GAMMA**2 - 1) * HEAT)


def burning(q: Any, aux: Any, p: Any, x: Any, t: float) -> Any:
    density, momentum, energy, fuel = q
    temperature = (p.gamma - 1) * (energy - 0.5 * momentum**2 / density) / density
    rate = p.rate * fuel * exp(-p.activation / temperature)
    return 0.0, 0.0, p.heat * rate, -rate


def steady(fuel: Array) -> tuple[Array, Array]:
    """The volume and the pressure behind the shock, where this share of the fuel is left."""
    a, b = (GAMMA + 1) * SPEED**2, GAMMA * (1 + SPEED**2)
    c = 2 * GAMMA + (GAMMA - 1) * (SPEED**2 + 2 * HEAT * (1 - fuel))
    volume = (b - np.sqrt(np.maximum(b * b - a * c, 0.0))) / a
    return volume, 1 + SPEED**2 * (1 - volume)


def setup(num_cells: int = 2400, tfinal: float = 12.0, **options: Any) -> Any:
    options = {**SHARP, "tracers": [(0, 1)], "source": burning, **options}
    claw = controller(riemann.euler_with_efix_1D, [(0.0, 120.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs, claw.setplot = pyclaw.BC.extrap, setplot
    decay = np.linspace(0.0, 40.0, 4001)  # of the fuel's logarithm
    volume, pressure = steady(np.exp(-decay))
    lengths = SPEED * volume * np.exp(ACTIVATION / (pressure * volume))
    behind = cumulative_trapezoid(lengths, decay, initial=0.0)
    rate = np.interp(np.log(2.0), decay, behind)

    state = claw.solution.state
    state.problem_data.update(gamma=GAMMA, heat=HEAT, activation=ACTIVATION, rate=rate)
    x = state.grid.x.centers
    fuel = np.exp(-np.interp(START - x, behind / rate, decay))
    volume, pressure = np.where(x < START, steady(fuel), 1.0)
    u = SPEED * (1 - volume)
    state.q[...] = (
        np.array([1 + 0 * x, u, pressure * volume / (GAMMA - 1) + 0.5 * u * u, fuel]) / volume
    )
    return claw


def front_speed(solution: Any, q: Array) -> float:
    return (solution.patch.dimensions[0].centers[q[0] > 4.0].max() - START) / solution.t


def draw(solution: Any, q: Array) -> Figure:
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), sharex=True, layout="constrained")
    x, front = solution.patch.dimensions[0].centers, START + SPEED * solution.t
    shown = {"pressure": (GAMMA - 1) * (q[2] - 0.5 * q[1] ** 2 / q[0]), "fuel": q[3] / q[0]}
    for panel, (label, values) in zip(panels, shown.items(), strict=True):
        panel.plot(x, values, ".-", linewidth=1, markersize=3)
        panel.axvline(front, color="r", linestyle="--", linewidth=1, label="exact front")
        panel.set(xlabel="$x$", ylabel=label, xlim=(front - 10, front + 3))
    panels[0].legend()
    figure.suptitle(
        f"A detonation at speed {front_speed(solution, q):.3f}, for the exact {SPEED:.3f}"
    )
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 1)


if __name__ == "__main__":
    example("detonation", setup, draw)
