"""A dam breaks onto dry ground of each roughness. A pool of processes runs them into one file."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import xarray
from clawpack import pyclaw, riemann

import ssplmm_claw
from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import save

LENGTH, DAM, WET = 1000.0, 200.0, 0.01  # metres


def dam_break(manning: float, num_cells: int, tfinal: float) -> xarray.Dataset:
    """One run. It makes its own solver, so that only numbers and results pass between processes."""
    solver = ssplmm_claw.SharpClawSolver1D(riemann.shallow_roe_with_efix_1D)
    solver.bounds, solver.manning, solver.progress = "positive", manning, False
    solver.bc_lower, solver.bc_upper = [pyclaw.BC.wall], [pyclaw.BC.extrap]
    solution = pyclaw.Solution(2, pyclaw.Domain([0.0], [LENGTH], [num_cells]))
    solution.q[0], solution.q[1] = 5.0 * (solution.grid.x.centers < DAM), 0.0
    solution.problem_data["grav"] = 9.81
    run = ssplmm_claw.record(solver, solution, np.linspace(0.0, tfinal, 101))
    return run.expand_dims(manning=[manning])


def main(
    manning: tuple[float, ...] = (0.01, 0.02, 0.03, 0.05, 0.08, 0.12),
    num_cells: int = 400,
    tfinal: float = 80.0,
    processes: int = 2,
    outdir: str = "./_output",
) -> None:
    # Forking is unsafe once a library has started threads, so each worker starts afresh.
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        runs = pool.map(partial(dam_break, num_cells=num_cells, tfinal=tfinal), manning)
        sweep = xarray.concat(list(runs), "manning")
    path = Path(outdir, "sweep.nc").resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    sweep.to_netcdf(path)
    print(f"{len(manning)} runs: {path}")

    figure, panel = plt.subplots(figsize=(6.5, 4), layout="constrained")
    front = sweep.x.where(sweep.depth > WET).max("x")
    front.plot.line(x="time", hue="manning", ax=panel)
    panel.set(xlabel="$t$ (s)", ylabel="$x$ (m)", title="The front of a flood, by Manning's $n$")
    save(figure, outdir, "sweep")


if __name__ == "__main__":
    command(main)
