"""A flood wave runs down a river, and a wide reach stores a part of it. In metres and seconds."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from clawpack import riemann

from ssplmm_claw import Discharge, Outfall, record
from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import save
from ssplmm_claw.examples._setup import SHARP, controller

LENGTH, SLOPE, MANNING, HOUR = 20e3, 5e-4, 0.035, 3600.0
BASE_FLOW, PEAK_FLOW = 40.0, 300.0


def width(x: Any) -> Any:
    return 40.0 + 160.0 * np.exp(-(((x - 0.5 * LENGTH) / 2e3) ** 2))


def hydrograph(t: float) -> float:
    """The discharge upstream, in m³/s. It rises once the base flow has settled."""
    rise = max(t / HOUR - 6.0, 0.0) / 2.0
    return BASE_FLOW + (PEAK_FLOW - BASE_FLOW) * (rise * np.exp(1.0 - rise)) ** 4


def setup(num_cells: int = 200, tfinal: float = 24 * HOUR, **options: Any) -> Any:
    """Each cell starts with the base flow, at the depth where friction balances the slope."""
    options = {**SHARP, "manning": MANNING, "cross_section": lambda x: width(x[0]), **options}
    claw = controller(riemann.sw_aug_1D, [(0.0, LENGTH, num_cells)], tfinal, 1, **options)
    solver, state = claw.solver, claw.solution.state
    solver.bc_lower, solver.bc_upper = [Discharge(hydrograph)], [Outfall()]
    state.problem_data.update(grav=9.81, dry_tolerance=1e-3)
    x = state.grid.x.centers
    state.aux[0], state.q[1] = SLOPE * (LENGTH - x), BASE_FLOW / width(x)
    state.q[0] = (MANNING * state.q[1] / SLOPE**0.5) ** 0.6
    return claw


def main(**options: Any) -> None:
    claw = setup(**options)
    run = record(claw.solver, claw.solution, np.linspace(0.0, claw.tfinal, 289))
    discharge, hours, km = run.discharge_x * width(run.x), run.time / HOUR, run.x / 1e3
    figure, panels = plt.subplot_mosaic("ac;bc", figsize=(10, 4.2), layout="constrained")
    plan, side, gauges = panels["a"], panels["b"], panels["c"]
    plan.fill_between(km, -0.5 * width(run.x), 0.5 * width(run.x), color="lightblue")
    plan.set(ylabel="across (m)", title="The river from above, and its depth")
    side.plot(km, run.depth.max("time"), "k", label="greatest")
    side.plot(km, run.depth[-1], "k--", label="at the end")
    side.set(xlabel="$x$ (km)", ylabel="depth (m)", ylim=(0.0, None))
    side.legend()
    gauges.plot(hours, [hydrograph(t) for t in run.time.values], "k", label="inflow")
    for place in (5, 15, 20):
        flow = discharge.sel(x=1e3 * place, method="nearest")
        (line,) = gauges.plot(hours, flow, label=f"at {place} km")
        plan.axvline(place, color=line.get_color())
        print(f"at {place} km: {flow.max():.0f} m³/s after {flow.idxmax() / HOUR:.1f} hours")
    gauges.set(xlabel="$t$ (hours)", ylabel="discharge (m³/s)", title="Hydrographs")
    gauges.legend()
    save(figure, claw.outdir, "river")


if __name__ == "__main__":
    command(main, setup, controller)
