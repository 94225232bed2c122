"""The paper's convergence test: a sine wave advected at the speed 2 + 1.5 sin(2 pi t).

Besides the usual options: ``sizes=[128,256]`` for the grids, or ``num_cells`` for just one.
"""

from collections.abc import Sequence
from math import cos, pi, sin
from typing import Any

import numpy as np
from clawpack import pyclaw, riemann
from matplotlib.figure import Figure

from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import (
    Array,
    convergence,
    observed_orders,
    profile,
    run,
    run_example,
    save,
)
from ssplmm_claw.examples._setup import controller, first_component_plot

SIZES = (128, 256, 512, 1024, 2048)


def set_speed(solver: Any, state: Any) -> None:
    solver.rp.cparam.u = 2.0 + 1.5 * sin(2.0 * pi * state.t)


def exact(x: Array, t: float) -> Array:
    distance = 2.0 * t + 1.5 * (1.0 - cos(2.0 * pi * t)) / (2.0 * pi)
    return np.sin(2.0 * pi * (x - distance))


def setup(num_cells: int = 128, tfinal: float = 5.0, **options: Any) -> Any:
    claw = controller(riemann.advection_1D, [(0.0, 1.0, num_cells)], tfinal, **options)
    claw.solver.all_bcs = pyclaw.BC.periodic
    claw.solver.before_step = set_speed
    claw.solver.call_before_step_each_stage = True
    claw.setplot = setplot
    state = claw.solution.state
    state.problem_data["u"] = 2.0
    state.q[0] = exact(state.grid.x.centers, 0.0)
    return claw


def l1_error(claw: Any) -> float:
    """On PetClaw, NaN on every rank but the first."""
    q, x = claw.solution.state.get_q_global(), claw.solution.patch.dimensions[0].centers
    return np.nan if q is None else float(np.abs(q[0] - exact(x, claw.solution.t)).mean())


def draw(solution: Any, q: Array) -> Figure:
    return profile(solution, q[0], "$u$", "Advection at a varying speed")


def setplot(plotdata: Any) -> Any:
    return first_component_plot(plotdata, "u", 1)


def main(sizes: Sequence[int] = SIZES, num_cells: int | None = None, **options: Any) -> None:
    """The coarsest grid is the one drawn."""
    sizes = sizes if num_cells is None else [num_cells]
    errors = [
        l1_error(claw := run_example("advection", setup, draw, num_cells=sizes[0], **options))
    ]
    options = {
        key: value
        for key, value in options.items()
        if key not in ("htmlplot", "iplot", "checkpoint")
    }
    for size in sizes[1:]:
        run(f"advection on {size} cells", claw := setup(size, **{**options, "write_frames": False}))
        errors.append(l1_error(claw))
    if claw.is_proc_0():
        orders = ["", *(f"{order:.2f}" for order in observed_orders(sizes, errors))]
        print("    N    L1 error  order")
        for size, error, order in zip(sizes, errors, orders, strict=True):
            print(f"{size:5}  {error:.4e}  {order:>5}")
        figure = convergence(sizes, {claw.solver.time_integrator: errors}, "cells")
        save(figure, claw.outdir, "advection_convergence")


if __name__ == "__main__":
    command(main, run_example, setup, controller)
