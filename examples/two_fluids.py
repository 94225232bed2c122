"""A shock tube with air on the left and helium on the right, as an Equation.

q is (ρ, ρ u, E, Γ), where Γ = 1 / (γ - 1) moves with the flow: Γ_t + u Γ_x = 0. The pressure stays
flat across the interface because p and u themselves are reconstructed.
"""

from math import sqrt
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw
from matplotlib.figure import Figure

import ssplmm_claw
from ssplmm_claw.examples._options import example
from ssplmm_claw.examples._script import Array
from ssplmm_claw.examples._setup import controller, first_component_plot

#: Density, velocity, pressure and Γ.
AIR, HELIUM = (1.0, 0.0, 1.0, 2.5), (0.125, 0.0, 0.1, 1.5)


def primitive(q: Any, aux: Any, p: Any) -> Any:
    density, momentum, energy, big_gamma = q
    u = momentum / density
    return density, u, (energy - 0.5 * momentum * u) / big_gamma, big_gamma


def conserved(w: Any, aux: Any, p: Any) -> Any:
    density, u, pressure, big_gamma = w
    return density, density * u, big_gamma * pressure + 0.5 * density * u * u, big_gamma


def hllc(q_l: Any, q_r: Any, aux_l: Any, aux_r: Any, p: Any, axis: int) -> Any:
    """Three waves, of which Γ jumps only across the middle one."""
    (rho_l, u_l, p_l, _), (rho_r, u_r, p_r, _) = primitive(q_l, aux_l, p), primitive(q_r, aux_r, p)
    c_l, c_r = sqrt((1 + 1 / q_l[3]) * p_l / rho_l), sqrt((1 + 1 / q_r[3]) * p_r / rho_r)
    slow, fast = min(u_l - c_l, u_r - c_r), max(u_l + c_l, u_r + c_r)
    swept_l, swept_r = rho_l * (slow - u_l), rho_r * (fast - u_r)
    middle = (p_r - p_l + swept_l * u_l - swept_r * u_r) / (swept_l - swept_r)
    states = q_l, star(q_l, u_l, p_l, slow, middle), star(q_r, u_r, p_r, fast, middle), q_r
    amdq = waves(states, min(slow, 0.0), min(middle, 0.0), min(fast, 0.0))
    return amdq, waves(states, max(slow, 0.0), max(middle, 0.0), max(fast, 0.0)), max(fast, -slow)


def star(q: Any, u: float, pressure: float, outer: float, middle: float) -> Any:
    """The state between an outer wave and the middle one."""
    ratio = (outer - u) / (outer - middle)
    energy = q[2] + (middle - u) * (q[0] * middle + pressure / (outer - u))
    return ratio * q[0], ratio * q[0] * middle, ratio * energy, q[3]


def waves(states: Any, first: float, second: float, third: float) -> Any:
    """The jumps between four states, each times its speed."""
    a, b, c, d = states

    def part(k: int) -> float:
        return first * (b[k] - a[k]) + second * (c[k] - b[k]) + third * (d[k] - c[k])

    return part(0), part(1), part(2), part(3)


TWO_GASES = ssplmm_claw.Equation(4, riemann=hllc, primitive=primitive, conserved=conserved)


def setup(num_cells: int = 400, tfinal: float = 0.2, **options: Any) -> Any:
    options = {"time_integrator": "SSPMSV53", "reconstruction": "mp5", **options}
    claw = controller(TWO_GASES, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs, claw.setplot = pyclaw.BC.extrap, setplot
    is_air = claw.solution.grid.x.centers < 0.5
    claw.solution.q[...] = conserved(
        np.where(is_air, np.c_[list(AIR)], np.c_[list(HELIUM)]), (), None
    )
    return claw


def draw(solution: Any, q: Array) -> Figure:
    figure, panels = plt.subplots(2, 2, figsize=(8, 5), sharex=True, layout="constrained")
    density, u, pressure, big_gamma = primitive(q, (), None)
    shown = {"density": density, "velocity": u, "pressure": pressure, "γ": 1 + 1 / big_gamma}
    for panel, (label, values) in zip(panels.flat, shown.items(), strict=True):
        panel.plot(solution.patch.dimensions[0].centers, values, ".-", linewidth=1, markersize=3)
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
    figure.suptitle(f"Air into helium, $t = {solution.t:g}$")
    figure.supxlabel("$x$")
    return figure


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "density", 1)


if __name__ == "__main__":
    example("two_fluids", setup, draw)
