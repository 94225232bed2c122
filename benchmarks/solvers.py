"""Each common Riemann solver against what a user had: stock SSP104 with its defaults."""

import gc
import json
import subprocess
import sys
from collections.abc import Iterator
from statistics import geometric_mean
from time import perf_counter
from types import ModuleType
from typing import Any

import numba
import numpy as np
from clawpack import pyclaw, riemann

import ssplmm_claw
from ssplmm_claw.equations import BUILT_IN

from .report import at_least
from .stock import stock_twin

SOLVERS = (
    *("acoustics_variable_1D", "vc_acoustics_2D", "vc_acoustics_3D", "advection_color_1D"),
    *("vc_advection_2D", "vc_advection_3D", "nonlinear_elasticity_fwave_1D", "psystem_fwave_1D"),
    *("psystem_2D", "shallow_hlle_1D", "shallow_hlle_2D", "shallow_bathymetry_fwave_1D"),
    *("shallow_bathymetry_fwave_2D", "shallow_roe_tracer_1D", "euler_hlle_1D", "euler_hlle_2D"),
    *("euler_3D", "burgers_2D", "burgers_3D", "traffic_1D", "cubic_1D"),
)
#: For each dimension: the cells on a side, and the length of a run in steps of SSP104.
_SIZES = {1: (4000, 50), 2: (200, 8), 3: (48, 3)}
_DATA = {"gamma": 1.4, "grav": 1.0, "dry_tolerance": 1e-3, "sea_level": 0.0, "coeff": (1, 0.5, 0.3)}
_DATA |= {"umax": 1.0, "pstar": 1.0, "vstar": 1.0}
_RUNGE_KUTTA = {"time_integrator": "SSP104", "backend": "compiled"}
_VARIANTS: dict[str, dict[str, Any]] = {
    "stock": {"time_integrator": "SSP104"},
    "one": {},
    "two": {},
    "SSP104": _RUNGE_KUTTA,
    "by address": _RUNGE_KUTTA,
}


def pulse(name: str, variant: str) -> tuple[Any, Any]:
    """A smooth pulse in a smoothly varying medium."""
    num_dim, module = int(name[-2]), getattr(riemann, name)
    solver = getattr(ssplmm_claw, f"SharpClawSolver{num_dim}D")(module)
    solver.all_bcs = pyclaw.BC.periodic
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.periodic] * num_dim
    for key, value in _VARIANTS[variant].items():
        setattr(solver, key, value)
    if variant == "by address":  # as if a user had built it
        solver.rp = ModuleType(name)
        vars(solver.rp).update(vars(module))
    law = BUILT_IN[name].plain
    assert law is not None
    domain = pyclaw.Domain([0.0] * num_dim, [1.0] * num_dim, [_SIZES[num_dim][0]] * num_dim)
    state = pyclaw.State(domain, law.num_eqn, law.num_aux + (name == "psystem_2D"))
    state.problem_data.update(_DATA)
    centres = np.array(domain.grid.p_centers)
    hump = np.exp(-50.0 * ((centres - 0.5) ** 2).sum(axis=0))
    state.q[...] = 0.05 * hump
    state.q[0] += 0.2 * hump + (0.0 if "elast" in name or name == "psystem_2D" else 1.0)
    state.q[-1] += 2.5 * name.startswith("euler")
    if state.num_aux:
        state.aux[...] = 1.0 + 0.1 * np.sin(2.0 * np.pi * centres.sum(axis=0))
        state.aux[2:3] = 2.0 if name == "psystem_2D" else state.aux[2:3]  # exponential
    return stock_twin(solver) if variant == "stock" else solver, pyclaw.Solution(state, domain)


def speed_ups(name: str) -> dict[str, float]:
    """From the fastest of three rounds of whole runs, set-up included."""
    solver, solution = pulse(name, "SSP104")
    step = solver.evolve_to_time(solution)["dtmax"]
    seconds: dict[str, list[float]] = {variant: [] for variant in _VARIANTS}
    # First a short round, to load or compile. Stock does not lose a step to a cut or a retry.
    for steps in [0.3] + [_SIZES[solver.num_dim][1] - 0.05] * 3:
        for variant, times in seconds.items():
            numba.set_num_threads(min(2 if variant == "two" else 1, numba.config.NUMBA_NUM_THREADS))
            del solver  # stock PyClaw dies if two of its solvers are set up at once
            gc.collect()
            solver, solution = pulse(name, variant)
            solver.dt = solver.dt_initial = step
            start = perf_counter()
            solver.evolve_to_time(solution, steps * step)
            times.append(perf_counter() - start)
    stock = min(seconds.pop("stock")[1:])
    return {variant: stock / min(times[1:]) for variant, times in seconds.items()}


def solvers() -> Iterator[str]:
    """Speed-up over stock SSP104 with its defaults, on 4000, 200² or 48³ cells"""
    goals = {"one": 1.5, "two": 0.0, "SSP104": 5.0, "by address": 1.4}
    yield f"{'':30}{'SSPMSV43':>12}{'2 threads':>12}{'SSP104':>12}{'by address':>12}"
    yield f"{'goal (* where missed)':30}" + "".join(f"{g or '':>11} " for g in goals.values())
    rows = {}
    for name in SOLVERS:
        command = [sys.executable, "-W", "ignore", "-m", __name__, name]
        rows[name] = row = json.loads(subprocess.check_output(command))
        cells = (
            f"{row[key]:11.2f}{'*' if row[key] < goal else ' '}" for key, goal in goals.items()
        )
        yield f"{name:30}{''.join(cells)}"
    yield at_least("geometric mean, 1 thread", geometric_mean(r["one"] for r in rows.values()), 2.5)
    threaded = geometric_mean(row["two"] for name, row in rows.items() if name[-2] != "1")
    yield at_least("geometric mean in 2D and 3D, 2 threads", threaded, 4)


if __name__ == "__main__":
    print(json.dumps(speed_ups(sys.argv[1])))
