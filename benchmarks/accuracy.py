"""Error against wall time, beside PyClaw's own solvers at their usual settings."""

from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ssplmm_claw.examples._script import save

from .launch import with_solution

# cfl_fe is our default, not the paper's.
_Z = {"weno_weights": "z"}
CONTENDERS: dict[str, dict[str, Any]] = {
    "SSPMSV43": {"cfl_fe": 0.25},
    "SSPMSV53, WENO-Z": {"cfl_fe": 0.25, "time_integrator": "SSPMSV53", **_Z},
    "SSPMSV53, MP5": {"cfl_fe": 0.25, "time_integrator": "SSPMSV53", "reconstruction": "mp5"},
    "SSP104 compiled, WENO-Z": {
        "time_integrator": "SSP104",
        "backend": "compiled",
        "cfl_fe": 0.25,
        **_Z,
    },
    "stock SSP104": {"stock": True, "time_integrator": "SSP104"},
    "Classic": {"stock": "classic"},
}
_REFERENCE: dict[str, Any] = {
    "cfl_fe": 0.25,
    "time_integrator": "SSP104",
    "backend": "compiled",
    "reconstruction": "mp5",
}
PROBLEMS: dict[str, dict[str, Any]] = {
    "smooth": {"problem": "shallow_water", "tfinal": 0.25, "num_output_times": 1},
    "full of shocks": {"problem": "round_dam", "tfinal": 1.0, "num_output_times": 1},
}
SIZES = (45, 75, 135, 225)
FINE = 675  # an odd multiple of each size, so that cell centres coincide


def accuracy() -> Iterator[str]:
    """Shallow water on 45², 75², 135² and 225² cells, one thread: L1 error in depth, and seconds"""
    figure, panels = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
    for panel, (title, problem) in zip(panels, PROBLEMS.items(), strict=True):
        yield title
        reference = with_solution(num_cells=FINE, threads=2, **problem, **_REFERENCE)[0][0]
        for label, job in CONTENDERS.items():
            points = []
            for cells in SIZES:
                repeats = 3 if cells < 100 else 1
                q, seconds = with_solution(num_cells=cells, repeats=repeats, **problem, **job)
                # The smooth problem starts from values at centres, the other from means.
                blocks, middle = (
                    reference.reshape(cells, -1, cells, FINE // cells),
                    FINE // cells // 2,
                )
                exact = (
                    blocks[:, middle, :, middle] if title == "smooth" else blocks.mean(axis=(1, 3))
                )
                points.append((seconds, np.abs(q[0] - exact).mean()))
            panel.loglog(*zip(*points, strict=True), "s--" if "stock" in job else "o-", label=label)
            yield f"  {label:24}" + "".join(f"  {error:.2e} in {s:5.3f}" for s, error in points)
        panel.set(
            xlabel="wall time (s)", ylabel="L1 error in depth", title=f"Shallow water, {title}"
        )
        panel.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    save(figure, "_output", "work_precision")
