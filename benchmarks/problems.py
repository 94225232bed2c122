"""Problems that no example has. Each function returns a Controller."""

from math import sqrt
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw import Equation
from ssplmm_claw.examples import sedov_3d, shallow_water
from ssplmm_claw.examples._setup import controller


def quadrants(tfinal: float, **options: Any) -> Any:
    """Four shocks that meet (Lax and Liu's configuration 4), on the shock-bubble's grid."""
    claw = controller(
        riemann.euler_4wave_2D, [(-1.0, 1.0, 640), (-0.25, 0.25, 160)], tfinal, **options
    )
    claw.solver.all_bcs = pyclaw.BC.extrap
    state = claw.solution.state
    state.problem_data["gamma"] = 1.4
    x, y = state.grid.p_centers
    density, pressure = np.where(x * y > 0, 1.1, 0.5065), np.where(x * y > 0, 1.1, 0.35)
    u, v = 0.8939 * (x < 0), 0.8939 * (y < 0)
    state.q[...] = (
        density,
        density * u,
        density * v,
        pressure / 0.4 + 0.5 * density * (u * u + v * v),
    )
    return claw


def sine_power(tfinal: float, num_cells: int, **options: Any) -> Any:
    """Cell averages of the fourth power of sin(pi x), advected."""
    claw = controller(riemann.advection_1D, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    state = claw.solution.state
    state.problem_data["u"] = 1.0
    angle, width = 2.0 * np.pi * state.grid.x.centers, 1.0 / num_cells
    state.q[0] = (
        3 / 8 - np.sinc(width) * np.cos(angle) / 2 + np.sinc(2 * width) * np.cos(2 * angle) / 8
    )
    return claw


def rarefactions(tfinal: float, **options: Any) -> Any:
    claw = controller(riemann.euler_with_efix_1D, [(-0.5, 0.5, 400)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.extrap
    state = claw.solution.state
    state.problem_data["gamma"] = 1.4
    state.q[0], state.q[1], state.q[2] = 1.0, 2.0 * np.sign(state.grid.x.centers), 3.0
    return claw


def own_water(**options: Any) -> Any:
    """The shallow-water example, with its physics as a user would write it."""

    def flux(q: Any, aux: Any, p: Any, axis: int) -> Any:
        h, hu, hv = q
        u, push = q[1 + axis] / h, 0.5 * p.grav * h * h
        return (h * u, hu * u + push, hv * u) if axis == 0 else (h * u, hu * u, hv * u + push)

    def speeds(q: Any, aux: Any, p: Any, axis: int) -> Any:
        u, c = q[1 + axis] / q[0], sqrt(p.grav * q[0])
        return u - c, u + c

    return shallow_water.setup(rp=Equation(3, flux=flux, speeds=speeds), **options)


def blast_3d(tfinal: float, as_equation: bool = False, **options: Any) -> Any:
    gas = sedov_3d.GAS if as_equation else riemann.euler_3D
    claw = controller(gas, [(-0.5, 0.5, 96)] * 3, tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.extrap
    state = claw.solution.state
    state.problem_data["gamma"] = 1.4
    state.q[0], state.q[1:4] = 1.0, 0.0
    state.q[4] = 2.5 + np.exp(-50.0 * np.square(state.grid.p_centers).sum(axis=0))
    return claw


def round_dam(tfinal: float, num_cells: int, **options: Any) -> Any:
    """In a box. The cells that its edge cuts get their share."""
    axes = [(-1.0, 1.0, num_cells)] * 2
    claw = controller(riemann.shallow_roe_with_efix_2D, axes, tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.wall
    state = claw.solution.state
    state.problem_data["grav"] = 1.0
    inside = (0.4 - np.hypot(*state.grid.p_centers)) / state.patch.delta[0]
    state.q[0], state.q[1:] = 1.0 + np.clip(0.5 + inside, 0.0, 1.0), 0.0
    return claw
