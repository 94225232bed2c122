"""A stiff source given both ways: Jin and Xin's system, which relaxes to Burgers' equation.

    u_t + v_x = 0,    v_t + c² u_x = rate (u² / 2 - v).

As ``solver.source``, the rate sets the steps. As ``solver.step_source``, the waves do.
"""

from math import exp
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw

import ssplmm_claw
from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import run, save
from ssplmm_claw.examples._setup import controller

SYSTEM = ssplmm_claw.Equation(
    2,
    flux=lambda q, aux, p, axis: (q[1], p.c**2 * q[0]),
    speeds=lambda q, aux, p, axis: (-p.c, p.c),
)


def as_a_rate(q: Any, aux: Any, p: Any, x: Any, t: float) -> Any:
    return 0.0, p.rate * (0.5 * q[0] ** 2 - q[1])


def as_a_flow(solver: Any, state: Any, dt: float) -> None:
    u, v = state.q
    v[...] = 0.5 * u**2 + (v - 0.5 * u**2) * exp(-state.problem_data["rate"] * dt)


WAYS = {"source": as_a_rate, "step_source": as_a_flow}


def setup(
    way: str, num_cells: int = 400, tfinal: float = 0.4, rate: float = 5e4, **options: Any
) -> Any:
    claw = controller(SYSTEM, [(0.0, 1.0, num_cells)], tfinal, **options, **{way: WAYS[way]})
    claw.solver.all_bcs = pyclaw.BC.periodic
    state = claw.solution.state
    state.problem_data.update(c=2.0, rate=rate)
    state.q[0] = 0.5 + np.sin(2.0 * np.pi * state.grid.x.centers)
    state.q[1] = 0.5 * state.q[0] ** 2
    return claw


def main(**options: Any) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
    for way, style in zip(WAYS, ("-", "--"), strict=True):
        seconds = run(f"relaxation by {way}", claw := setup(way, **options))
        q, history = claw.solution.state.get_q_global(), claw.solver.step_history
        if claw.is_proc_0():
            label = f"solver.{way}: {claw.solver.status['numsteps']} steps, {seconds:.2f} s"
            left.plot(claw.solution.patch.dimensions[0].centers, q[0], style, label=label)
            right.semilogy(history.t, history.h, style)
    left.set(xlabel="$x$", ylabel="$u$", title=f"Relaxation, $t = {claw.solution.t:g}$")
    right.set(xlabel="$t$", ylabel="step size")
    if claw.is_proc_0():
        figure.legend(loc="outside lower center", ncols=2)
        save(figure, claw.outdir, "relaxation")


if __name__ == "__main__":
    command(main, setup, controller)
