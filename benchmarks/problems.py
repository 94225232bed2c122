"""Problems that no example has. Each function returns a Controller."""

from math import sqrt
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann

import ssplmm_claw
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


def ripples(
    tfinal: float, medium: str = "gas", viscosity: float = 0.0, num_cells: int = 256, **options: Any
) -> Any:
    """Waves in every cell, so that none can be skipped."""
    rp = riemann.euler_4wave_2D if medium == "gas" else riemann.shallow_roe_with_efix_2D
    if viscosity:
        options["diffusion"] = ssplmm_claw.NavierStokes(viscosity)
    claw = controller(rp, [(0.0, 1.0, num_cells)] * 2, tfinal, num_output_times=1, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    state = claw.solution.state
    state.problem_data.update(gamma=1.4, grav=1.0)
    x, y = 2.0 * np.pi * np.array(state.grid.p_centers)
    state.q[...] = 1.0 + 0.2 * np.sin(x) * np.sin(y)
    state.q[1:3] *= 0.3 * np.sin(y), 0.2 * np.cos(x)
    state.q[3:4] *= 2.5
    state.q[4:] *= 0.5 + 0.4 * np.sin(x + y)
    return claw


def ripples_between(open_ends: bool, **options: Any) -> Any:
    """With two ends across x that let waves out."""
    claw = ripples(**options)
    for sides in (claw.solver.bc_lower, claw.solver.bc_upper):
        sides[0] = ssplmm_claw.Open() if open_ends else pyclaw.BC.extrap
    return claw


def shaped_ripples(shape: str, **options: Any) -> Any:
    def wavy(x: Any, y: Any) -> Any:
        bend = 0.03 * np.sin(2.0 * np.pi * x) * np.sin(2.0 * np.pi * y)
        return x + bend, y + 0.7 * bend

    shapes: dict[str, dict[str, Any]] = {
        "plain": {},
        "disc": {"solid": lambda x: np.hypot(x[0] - 0.5, x[1] - 0.5) < 0.15},
        "posts": {"solid": lambda x: (8 * x[0] % 1 < 0.25) & (8 * x[1] % 1 < 0.25)},
        "half along x": {"solid": lambda x: x[0] > 0.5},
        "half along y": {"solid": lambda x: x[1] > 0.5},
        "cross-section": {"cross_section": lambda x: 2.0 + np.cos(2.0 * np.pi * (x[0] + x[1]))},
        "mapped": {"mapped": True},
    }
    claw = ripples(**shapes[shape], **options)
    if claw.solver.mapped:
        claw.solution.state.grid.mapc2p = wavy
    return claw


def stream(velocity: list[float], cells: list[int], **options: Any) -> Any:
    """A weak pulse in a uniform stream of gas, whose speed of sound is 1."""
    claw = controller(riemann.euler_4wave_2D, [(0.0, 1.0, n) for n in cells], 1.0, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    state, (u, v) = claw.solution.state, velocity
    state.problem_data["gamma"] = 1.4
    x, y = state.grid.p_centers
    pressure = 1.0 + 0.01 * np.exp(-50.0 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))
    state.q[:3] = np.reshape([1.4, 1.4 * u, 1.4 * v], (3, 1, 1))
    state.q[3] = pressure / 0.4 + 0.7 * (u * u + v * v)
    return claw


def exact_vortex(num_cells: int, t: float, means: bool) -> Any:
    """q at the cells' centres, or its means over the cells by Gauss's rule of order 6."""
    width = 20.0 / num_cells
    centres = width * (np.arange(num_cells) + 0.5) - 10.0 - t
    rule = list(zip(*np.polynomial.legendre.leggauss(3 if means else 1), strict=True))

    def at(x: Any, y: Any) -> Any:
        swirl = 2.5 / np.pi * np.exp(0.5 * (1.0 - x * x - y * y))
        temperature, u, v = 1.0 - swirl**2 / 7.0, 1.0 - swirl * y, 1.0 + swirl * x
        energy = temperature / 0.4 + 0.5 * (u * u + v * v)
        return temperature**2.5 * np.array([np.ones_like(u), u, v, energy])

    return sum(
        0.25
        * weight_x
        * weight_y
        * at(centres[:, None] + 0.5 * width * a, centres + 0.5 * width * b)
        for a, weight_x in rule
        for b, weight_y in rule
    )


def vortex(num_cells: int, means: bool, **options: Any) -> Any:
    """The isentropic vortex of strength 5, which moves with (1, 1) until t = 1."""
    axes = [(-10.0, 10.0, num_cells)] * 2
    claw = controller(riemann.euler_4wave_2D, axes, 1.0, num_output_times=1, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    claw.solution.state.problem_data["gamma"] = 1.4
    claw.solution.state.q[...] = exact_vortex(num_cells, 0.0, means)
    return claw


def flood(tfinal: float = 40.0, **options: Any) -> Any:
    """A reservoir bursts on a rough, dry plain of 300² cells, and wets under a tenth of it."""
    options = {"bounds": "positive", "manning": 0.03, **options}
    claw = controller(riemann.sw_aug_2D, [(0.0, 1500.0, 300)] * 2, tfinal, 1, **options)
    solver, state = claw.solver, claw.solution.state
    solver.all_bcs = pyclaw.BC.wall
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap] * 2
    state.problem_data["grav"] = 9.81
    x, y = state.grid.p_centers
    state.aux[0] = 0.3 * np.sin(x / 23) * np.cos(y / 31) - 0.002 * x
    state.q[0], state.q[1:] = 4.0 * (np.hypot(x - 500, y - 400) < 70), 0.0
    return claw


def gauged(keep_gauges: bool, outdir: str, **options: Any) -> Any:
    """A pulse of sound goes round 500 cells thirty times, past five gauges."""
    claw = controller(riemann.acoustics_1D, [(0.0, 1.0, 500)], 30.0, outdir=outdir, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    state = claw.solution.state
    state.problem_data.update(rho=1.0, bulk=1.0, zz=1.0, cc=1.0)
    state.q[0], state.q[1] = np.exp(-100.0 * (state.grid.x.centers - 0.5) ** 2), 0.0
    state.grid.add_gauges([[0.1], [0.3], [0.5], [0.7], [0.9]])
    state.keep_gauges = keep_gauges
    return claw


def channel(callbacks: bool, **options: Any) -> Any:
    """A small script as most are: 300 cells, perhaps with friction in NumPy and an inflow."""

    def friction(solver: Any, state: Any, dt: float) -> Any:
        h, hu = state.q
        dq = np.zeros_like(state.q)
        dq[1] = -dt * 9.81 * 0.03**2 * hu * np.abs(hu) / h ** (7 / 3)
        return dq

    def inflow(state: Any, dim: Any, t: float, qbc: Any, auxbc: Any, num_ghost: int) -> None:
        qbc[0, :num_ghost], qbc[1, :num_ghost] = qbc[0, num_ghost], 1.0 + 0.5 * np.sin(0.3 * t)

    claw = controller(riemann.shallow_roe_with_efix_1D, [(0.0, 100.0, 300)], 100.0, **options)
    solver, state = claw.solver, claw.solution.state
    solver.all_bcs = pyclaw.BC.extrap if callbacks else pyclaw.BC.wall
    if callbacks:
        solver.dq_src, solver.bc_lower, solver.user_bc_lower = friction, [pyclaw.BC.custom], inflow
    state.problem_data["grav"] = 9.81
    state.q[0], state.q[1] = 1.0 + 0.2 * np.exp(-0.02 * (state.grid.x.centers - 50) ** 2), 0.0
    return claw
