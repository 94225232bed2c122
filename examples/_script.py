"""What the examples print and draw."""

from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import pyclaw
from matplotlib.figure import Figure
from numpy.typing import NDArray

import ssplmm_claw
from ssplmm_claw.examples._setup import package_for
from ssplmm_claw.plot import convergence as convergence
from ssplmm_claw.plot import observed_orders as observed_orders
from ssplmm_claw.plot import step_sizes as step_sizes

Array = NDArray[np.float64]


class GreatestDepth:
    """An ``after_step`` that keeps each cell's greatest depth."""

    depth: Any = 0.0

    def __call__(self, solver: Any, state: Any) -> None:
        self.depth = np.maximum(self.depth, state.q[0])

    def gathered(self, state: Any) -> tuple[Array, Array]:
        """The whole grid's q and aux. This depth replaces q[1], so that PetClaw can gather it."""
        state.q[1] = self.depth
        return state.get_q_global(), state.get_aux_global()


def run_example(
    name: str,
    setup: Callable[..., Any],
    draw: Callable[[Any, Array], Figure],
    htmlplot: bool = False,
    iplot: bool = False,
    checkpoint: str = "",
    **options: Any,
) -> Any:
    """Run, report and draw. ``draw`` gets the solution and the whole of its q."""
    claw = setup(**options)
    claw.keep_copy = bool(htmlplot or iplot)
    run(name, claw, checkpoint)
    for number, frame in enumerate(claw.frames, start=getattr(claw, "start_frame", 0)):
        write_whole(frame, number, claw.outdir)
    q = claw.solution.state.get_q_global()
    if claw.is_proc_0():
        save(draw(claw.solution, q), claw.outdir, f"{name}_solution")
        if len(history := claw.solver.step_history):
            save(step_sizes({claw.solver.time_integrator: history}), claw.outdir, f"{name}_steps")
        if htmlplot or iplot:
            from clawpack.pyclaw.plot import plot

            plot(claw.setplot, claw.outdir, htmlplot=htmlplot, iplot=iplot)
    return claw


def write_whole(frame: Any, number: int, outdir: str) -> None:
    """As text for VisClaw, which one rank runs alone. Reading PetClaw's format takes them all."""
    q = frame.state.get_q_global()
    if q is not None:
        whole = pyclaw.Solution(len(q), pyclaw.Domain(frame.patch.dimensions))
        whole.state.q[...], whole.t = q, frame.t
        whole.write(number, outdir)


def run(name: str, claw: Any, checkpoint: str = "") -> float:
    """Returns the run time."""
    solver = claw.solver
    start = perf_counter()
    solver.setup(claw.solution)
    solver.dt = solver.dt_initial
    ready = perf_counter()
    if checkpoint:
        ssplmm_claw.run_with_checkpoints(claw, checkpoint)
    else:
        claw.run()
    seconds = perf_counter() - ready
    if claw.is_proc_0():
        print(
            f"{name}, {solver.time_integrator}, {solver.active_backend} back end: "
            f"{solver.status['numsteps']} steps, "
            f"efficiency s = {solver.step_history.efficiency:.3f}, "
            f"run time {seconds:.2f} s (set-up {ready - start:.1f} s)",
            flush=True,
        )
    return seconds


def save(figure: Figure, outdir: str, name: str) -> None:
    path = Path(outdir, f"{name}.png").resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=200)
    plt.close(figure)
    print(f"picture: {path}", flush=True)


def profile(solution: Any, values: Array, ylabel: str, title: str) -> Figure:
    figure, panel = plt.subplots(figsize=(6.5, 4), layout="constrained")
    axis = solution.patch.dimensions[0]
    panel.plot(axis.centers, values, ".-", linewidth=1, markersize=3)
    panel.set(xlabel="$x$", ylabel=ylabel, xlim=(axis.lower, axis.upper))
    panel.set_title(f"{title}, $t = {solution.t:g}$")
    panel.grid(alpha=0.3)
    return figure


def all_centres(solution: Any) -> Any:
    """The coordinates of the whole grid's cells, of which an MPI rank's own grid has a part."""
    return np.meshgrid(*(axis.centers for axis in solution.patch.dimensions), indexing="ij")


def field(solution: Any, values: Array, label: str, title: str) -> Figure:
    """Cells whose values are masked show as grey."""
    x, y = solution.patch.dimensions[:2]
    wide = x.upper - x.lower > 2 * (y.upper - y.lower)
    figure, panel = plt.subplots(figsize=(9, 2.8) if wide else (6, 5), layout="compressed")
    image = panel.imshow(values.T, origin="lower", extent=(x.lower, x.upper, y.lower, y.upper))
    figure.colorbar(image, label=label, aspect=12 if wide else 20, pad=0.02)
    panel.set_facecolor("0.6")
    panel.set(xlabel="$x$", ylabel="$y$", title=f"{title}, $t = {solution.t:g}$")
    return figure


def is_first_rank(use_petsc: bool) -> bool:
    return bool(package_for(use_petsc).Controller().is_proc_0())
