"""Shock tubes on [0, 1] and round problems on [-1, 1]², and their errors beside Classic's."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from clawpack import pyclaw, riemann

from ssplmm_claw._types import Array
from ssplmm_claw.examples._setup import controller

from .stock import classic_twin

_RADIUS, _SAMPLES = 0.4, 8


class Tube(NamedTuple):
    tfinal: float
    #: Density, velocity and pressure at x.
    initial: Callable[[Array], Any]
    bc: int = pyclaw.BC.extrap


def _pieces(x: Array, jump: float, left: tuple[Any, ...], right: tuple[Any, ...]) -> list[Array]:
    return [np.where(x < jump, a, b) for a, b in zip(left, right, strict=True)]


TUBES = {
    "Sod": Tube(0.2, lambda x: _pieces(x, 0.5, (1, 0, 1), (0.125, 0, 0.1))),
    "Lax": Tube(0.13, lambda x: _pieces(x, 0.5, (0.445, 0.698, 3.528), (0.5, 0, 0.571))),
    "Shu–Osher": Tube(
        0.18,
        lambda x: _pieces(
            x, 0.1, (3.857143, 2.629369, 10.33333), (1 + 0.2 * np.sin(50 * x - 25), 0, 1)
        ),
    ),
    "blast": Tube(
        0.038, lambda x: (1, 0, np.select([x < 0.1, x > 0.9], [1000, 100], 0.01)), pyclaw.BC.wall
    ),
}


class Round(NamedTuple):
    tfinal: float
    inside: tuple[float, ...]
    outside: tuple[float, ...]
    #: In 1D and in 2D.
    solvers: tuple[Any, Any]


ROUND = {
    "dam break": Round(
        0.4,
        (2, 0, 0),
        (1, 0, 0),
        (riemann.shallow_roe_with_efix_1D, riemann.shallow_roe_with_efix_2D),
    ),
    "explosion": Round(
        0.25,
        (1, 0, 0, 2.5),
        (0.125, 0, 0, 0.25),
        (riemann.euler_with_efix_1D, riemann.euler_4wave_2D),
    ),
}


def shock_problem(name: str, num_cells: int, **options: Any) -> Any:
    """A Controller."""
    claw = (_tube if name in TUBES else _round)(name, num_cells, num_output_times=1, **options)
    claw.solution.problem_data.update(gamma=1.4, gamma1=0.4, grav=1.0)
    return claw


def error_of(name: str, q: Array) -> float:
    """The mean error in density or depth."""
    cells = q.shape[1]
    if name in TUBES:
        return np.abs(q[0] - _fine_tube(name).reshape(cells, -1).mean(axis=1)).mean()
    return np.abs(q[0] - _cell_means(lambda r: np.interp(r, *_fine_radial(name)), cells)).mean()


def _tube(name: str, num_cells: int, **options: Any) -> Any:
    tfinal, initial, bc = TUBES[name]
    claw = controller(riemann.euler_with_efix_1D, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs = bc
    density, u, pressure = np.broadcast_arrays(*initial(claw.solution.grid.x.centers))
    claw.solution.q[...] = density, density * u, pressure / 0.4 + 0.5 * density * u * u
    return claw


def _round(name: str, num_cells: int, **options: Any) -> Any:
    tfinal, inside, outside, (_, solver) = ROUND[name]
    claw = controller(solver, [(-1.0, 1.0, num_cells)] * 2, tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.extrap
    share = _cell_means(lambda r: r < _RADIUS, num_cells)
    claw.solution.q[...] = [b + share * (a - b) for a, b in zip(inside, outside, strict=True)]
    return claw


def _cell_means(of_radius: Callable[[Array], Any], cells: int) -> Array:
    x = (np.arange(cells * _SAMPLES) + 0.5) * (2.0 / (cells * _SAMPLES)) - 1.0
    values = of_radius(np.hypot(x[:, None], x))
    return values.reshape(cells, _SAMPLES, cells, _SAMPLES).mean(axis=(1, 3))


@cache
def _fine_tube(name: str) -> Array:
    claw = shock_problem(name, 6400)
    claw.solver = classic_twin(claw.solver)
    claw.run()
    return claw.solution.q[0]


@cache
def _fine_radial(name: str) -> tuple[Array, Array]:
    """By Classic in 1D, with the geometric source."""
    tfinal, inside, outside, (solver, _) = ROUND[name]
    claw = controller(solver, [(0.0, 1.5, 6000)], tfinal, num_output_times=1)
    claw.solver.bc_lower, claw.solver.bc_upper = [pyclaw.BC.wall], [pyclaw.BC.extrap]
    r, state = claw.solution.grid.x.centers, claw.solution.state
    state.problem_data.update(gamma=1.4, gamma1=0.4, grav=1.0)
    state.q[...] = np.delete(_pieces(r, _RADIUS, inside, outside), 1, axis=0)

    def spreading(q: Array) -> Array:
        carried = q.copy()
        if len(q) == 3:
            carried[2] += 0.4 * (q[2] - 0.5 * q[1] ** 2 / q[0])
        return -carried * q[1] / (q[0] * r)

    def spread(solver: Any, state: Any, dt: float) -> None:
        state.q += dt * spreading(state.q + 0.5 * dt * spreading(state.q))

    claw.solver = classic_twin(claw.solver)
    claw.solver.step_source = spread
    claw.run()
    return r, state.q[0]
