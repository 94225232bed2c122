"""What the examples' ``setup()`` functions share."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from clawpack import pyclaw

import ssplmm_claw

MC = 4  # PyClaw's number for the monotonised central limiter
#: The settings for shocks in gas and water.
SHARP = {
    "time_integrator": "SSPMSV53",
    "reconstruction": "mp5",
    "flux": "hllc",
    "bounds": "positive",
}


def package_for(use_petsc: bool) -> Any:
    if not use_petsc:
        return pyclaw
    ssplmm_claw.register()  # which lets PetClaw run on a current petsc4py
    return import_module("clawpack.petclaw")


def controller(
    riemann_solver: Any,
    axes: Sequence[tuple[float, float, int]],
    tfinal: float,
    num_aux: int = 0,
    /,
    *,
    time_integrator: str = "SSPMSV43",
    use_petsc: bool = False,
    outdir: str = "./_output",
    write_frames: bool = False,
    num_output_times: int = 10,
    **attributes: Any,
) -> Any:
    """A Controller with a solver and an empty solution. Each axis is (lower, upper, cells).

    As in the paper, order 2 gets the TVD reconstruction and higher orders WENO5. Any further
    keyword sets the solver's attribute of that name, such as ``backend`` or ``lim_type``.
    """
    package = package_for(use_petsc)
    if not all(isinstance(cells, int) and cells > 0 for _, _, cells in axes):
        raise ValueError(f"Numbers of cells must be positive integers, not {[a[2] for a in axes]}.")
    solver_class = getattr(ssplmm_claw, f"SharpClawSolver{len(axes)}D")
    solver = solver_class(riemann_solver, time_integrator=time_integrator)
    solver.lim_type = 1 if time_integrator[-1] == "2" and time_integrator[-2].isdigit() else 2
    solver.limiters = MC
    for name, value in attributes.items():
        if not hasattr(solver, name):
            raise ValueError(f"{name} is no option of this example and no attribute of its solver.")
        setattr(solver, name, value)

    dimensions = [
        pyclaw.Dimension(*axis, name=name) for axis, name in zip(axes, "xyz", strict=False)
    ]
    domain = package.Domain(dimensions)
    claw = package.Controller()
    claw.solver, num_eqn = solver, solver.num_eqn + len(solver.tracers or ())
    claw.solution = package.Solution(package.State(domain, num_eqn, num_aux), domain)
    claw.tfinal, claw.num_output_times, claw.outdir = tfinal, num_output_times, outdir
    if not write_frames:
        claw.output_format = None  # as text, they take longer to write than to compute
        claw.verbosity = 2
    return claw


def first_component_plot(plotdata: Any, title: str, num_dim: int) -> Any:
    """A VisClaw set-up that shows q[0]."""
    plotdata.clearfigures()
    axes = plotdata.new_plotfigure(name=title, figno=0).new_plotaxes()
    axes.title, axes.scaled = title, num_dim == 2
    item = axes.new_plotitem(plot_type="1d_plot" if num_dim == 1 else "2d_pcolor")
    item.plot_var = 0
    if num_dim == 2:
        item.pcolor_cmap, item.add_colorbar = "viridis", True
    return plotdata
