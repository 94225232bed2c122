"""Error against wall time, beside PyClaw's Runge–Kutta methods at their usual settings."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ssplmm_claw._types import Array
from ssplmm_claw.examples._script import save

from .launch import measured

# cfl_fe is our default, not the paper's. SSP33 has no default; these are PyClaw's examples' values.
CONTENDERS: dict[str, dict[str, Any]] = {
    "SSPMSV43": {"cfl_fe": 0.25},
    "SSPMSV53": {"cfl_fe": 0.25, "time_integrator": "SSPMSV53"},
    "SSPMSV43, Clawpack's kernels": {"cfl_fe": 0.25, "backend": "clawpack"},
    "stock SSP104": {"stock": True, "time_integrator": "SSP104"},
    "stock SSP33": {"stock": True, "time_integrator": "SSP33", "cfl_desired": 0.6, "cfl_max": 0.65},
}
SIZES = (45, 75, 135)
FINE = 675  # an odd multiple of each size, so that cell centres coincide


def accuracy() -> Iterator[str]:
    """Shallow water to t = 0.25, still smooth, on one thread: L1 error in depth, and seconds"""
    figure, panel = plt.subplots(figsize=(6.5, 4.5), layout="constrained")
    with tempfile.TemporaryDirectory() as folder:

        def depth(cells: int, **job: Any) -> tuple[Array, float]:
            path = str(Path(folder, "q.npy"))
            job.update(problem="shallow_water", tfinal=0.25, num_output_times=1, save=path)
            seconds = measured(num_cells=cells, **job)["seconds"]
            return np.load(path)[0], seconds

        reference = depth(FINE, cfl_fe=0.25)[0]
        for label, job in CONTENDERS.items():
            points = []
            for cells in SIZES:
                values, seconds = depth(cells, repeats=2, **job)
                stride = FINE // cells
                centres = reference[stride // 2 :: stride, stride // 2 :: stride]
                points.append((seconds, np.abs(values - centres).mean()))
            panel.loglog(*zip(*points, strict=True), "s--" if "stock" in job else "o-", label=label)
            yield f"{label:30}" + "".join(f"  {error:.2e} in {s:5.3f}" for s, error in points)
    grids = ", ".join(f"{n}²" for n in SIZES)
    panel.set(
        xlabel="wall time (s)", ylabel="L1 error in depth", title=f"Shallow water, WENO5: {grids}"
    )
    panel.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, fontsize="small")
    save(figure, "_output", "work_precision")
