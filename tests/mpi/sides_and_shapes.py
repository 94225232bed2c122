"""What each rank runs for named sides and geometry: ``sides_and_shapes.py name [arguments]``."""

import json
import os
import sys
from functools import partial

import numpy as np
from clawpack import pyclaw, riemann
from petsc4py import PETSc

from ssplmm_claw import (
    Discharge,
    Equation,
    Level,
    NavierStokes,
    Open,
    Outfall,
    Pressure,
    StepError,
    Wall,
    Where,
)
from ssplmm_claw.examples._setup import SHARP, controller

RANK, SIZE = PETSc.COMM_WORLD.getRank(), PETSc.COMM_WORLD.getSize()
LAST = RANK == SIZE - 1
WALL, PERIODIC = pyclaw.BC.wall, pyclaw.BC.periodic


def square(rp, lower, upper, num_aux=0, mapc2p=None, **settings):
    """Two ranks cut it along x = 0.5 or y = 0.5, and four along both."""
    settings |= {"bc_lower": lower, "bc_upper": upper, "mapped": mapc2p is not None}
    claw = controller(rp, [(0.0, 1.0, 16)] * 2, 0.1, num_aux, use_petsc=SIZE > 1, **settings)
    claw.solver.aux_bc_lower, claw.solver.aux_bc_upper = [WALL] * 2, [WALL] * 2
    claw.solution.state.problem_data.update(gamma=1.4, grav=9.81)
    claw.solution.grid.mapc2p = mapc2p or claw.solution.grid.mapc2p
    return claw, claw.solution.state, *claw.solution.grid.c_centers


def gas(lower=(WALL, WALL), upper=(WALL, WALL), **settings):
    claw, state, x, y = square(riemann.euler_4wave_2D, [*lower], [*upper], **SHARP | settings)
    bump = np.exp(-30 * ((x - 0.4) ** 2 + (y - 0.45) ** 2))
    state.q[...] = 1 + bump, 0.3 + 0 * x, 0.1 * bump, 2.5 + 2 * bump
    return claw


def river(total=lambda t: 0.1 + t, far=None, depth=0.15, **settings):
    """One Discharge comes in across both cuts."""
    inflow = Discharge(total, tracers=(1.0,))
    lower = [
        Where(lambda x: abs(x[1] - 0.5) < 0.3, inflow, WALL),
        Where(lambda x: abs(x[0] - 0.5) < 0.2, inflow, WALL),
    ]
    upper = [Outfall(), far or Level(lambda t: 0.1 + 0.1 * t, tracers=(0.5,))]
    settings |= {"tracers": [(0, 1)], "manning": 0.03}
    claw, state, x, y = square(riemann.sw_aug_2D, lower, upper, 1, **SHARP | settings)
    state.aux[0] = 0.4 * (y - 0.45) ** 2 - 0.05 * x
    state.q[...] = 0.0
    state.q[0] = np.maximum(depth - 0.05 - state.aux[0], 0.0) * (depth > 0)
    state.q[3] = state.q[0] * y
    return claw


def channel():
    """In 1D a side has one face, which most ranks lack."""
    sides = {"bc_lower": [Discharge(0.3)], "bc_upper": [Level(0.25)]}
    axes, settings = [(0.0, 1.0, 32)], SHARP | sides | {"cross_section": lambda x: 1 + x[0]}
    claw = controller(riemann.sw_aug_1D, axes, 0.1, 1, use_petsc=SIZE > 1, **settings)
    state = claw.solution.state
    state.problem_data.update(grav=9.81, dry_tolerance=1e-3)
    state.aux[0], state.q[0], state.q[1] = -0.1 * state.grid.x.centers, 0.3, 0.0
    return claw


def corner(x):
    """With four ranks, all of the first is solid."""
    return ((x[0] < 0.5) & (x[1] < 0.5)) | ((abs(x[0] - 0.75) < 0.1) & (abs(x[1] - 0.53) < 0.03))


def blocked(form, **settings):
    claw = gas([Open(), WALL], [Pressure(0.9), Open()], **settings)
    own, centres = corner(claw.solution.grid.c_centers), (np.arange(16) + 0.5) / 16
    whole = corner(np.meshgrid(centres, centres, indexing="ij"))
    claw.solver.solid = {"function": corner, "global": whole, "local": own}[form]
    claw.solution.state.q[:, own] = np.nan
    return claw


def gate():
    """Between calls, one rank alone changes its part of the mask."""
    claw = blocked("local")
    claw.solver.evolve_to_time(claw.solution, 0.03)
    x, y = claw.solution.grid.c_centers
    claw.solver.solid[(x > 0.8) & (y > 0.8)] = True
    return claw


def wavy(x, y):
    bend = 0.05 * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y)
    return x + bend, y + 0.7 * bend


def ring(r, angle):
    return (1 + r) * np.cos(2 * np.pi * angle), (1 + r) * np.sin(2 * np.pi * angle)


def hollow(x, y):
    """It is straight in one half, and means nothing in the solid corner."""
    bent = y + 0.2 * np.maximum(x - 0.6, 0.0) ** 2
    return x, np.where((x > 0.75) & (y > 0.75), np.nan, bent)


def drift_flux(q, aux, p, axis):
    """Alike in all directions only where aux[0] is below 1."""
    wind = max(aux[0] - 1.0, 0.0) * (axis == 0)
    return (
        q[1 + axis] + wind * q[0],
        q[0] * (axis == 0) + wind * q[1],
        q[0] * (axis == 1) + wind * q[2],
    )


def sound_in_a_local_wind():
    law = Equation(3, flux=drift_flux, speeds=lambda q, aux, p, axis: (-1.5, 1.5), vectors=[(1, 2)])
    claw, state, x, y = square(law, [PERIODIC] * 2, [PERIODIC] * 2, 1, wavy)
    claw.solver.aux_bc_lower, claw.solver.aux_bc_upper = [PERIODIC] * 2, [PERIODIC] * 2
    state.aux[0] = np.where((x > 0.6) & (y > 0.6), 1.4, 0.5)
    state.q[...] = np.sin(2 * np.pi * x), np.cos(2 * np.pi * y), 0 * x
    return claw


CASES = {
    "channel": channel,
    "river": river,
    "river after a rest": partial(river, lambda t: float(t > 0.05), WALL, depth=0.0),
    "river round a pier": partial(river, solid=lambda x: np.hypot(x[0] - 0.1, x[1] - 0.5) < 0.12),
    "open": partial(
        gas, [Open(lambda x, t: (1 + t * x[1], 0.3, 0.0, 2.6)), Open()], [Pressure(0.9), Open()]
    ),
    **{f"solid {form}": partial(blocked, form) for form in ("function", "global", "local")},
    "gate": gate,
    "wavy": partial(gas, [PERIODIC] * 2, [PERIODIC] * 2, mapc2p=wavy),
    "hollow": partial(gas, mapc2p=hollow, solid=lambda x: ~(np.minimum(*x) < 0.75)),
    "ring": partial(
        gas,
        [Wall(temperature=1.2), PERIODIC],
        [Wall(), PERIODIC],
        mapc2p=ring,
        diffusion=NavierStokes(0.01),
    ),
    "axis": partial(gas, cross_section=lambda x: x[1]),
    "point values": partial(gas, point_values=True),
    "thin cells": partial(gas, mapc2p=lambda x, y: (x, 0.125 * y), time_integrator="SSPMSV43"),
    "wind": sound_in_a_local_wind,
}


def final(claw):
    claw.solver.evolve_to_time(claw.solution, claw.solution.t + 0.1)
    return claw.solution.state.get_q_global(), claw.solver.step_history.h


def results():
    arrays = {}
    for name, make in CASES.items():
        arrays[name], arrays[f"steps of {name}"] = final(make())
    if RANK == 0:
        np.savez("results.npz", **arrays)


def resumed():
    """Each goes on for a while from its checkpoint, if there is one, and saves it."""
    for name in ("river", "solid local", "ring"):
        claw = CASES[name]()
        if os.path.exists(name):
            claw.solver.load_checkpoint(claw.solution, name)
        final(claw)
        claw.solver.save_checkpoint(claw.solution, name)


def failures():
    def water(x, t):
        return np.where((x[0] > 0.9) & (t > 0.05), np.nan, 0.1), 0.0, 0.0, 0.0

    def only_beyond(x, t):
        if np.any((x[0] > 0.9) & (x[1] < 1.0)):
            raise ZeroDivisionError("mine")
        return 0.1, 0.0, 0.0, 0.0

    def at_rest(x, t):
        return np.where((x[0] > 0.9) & (0.05 < t < 0.06), np.nan, 0.0), 0.0, 0.0, 0.0

    def folded(x, y):
        return np.where((x > 0.9) & (y > 0.9), 0.5, x), y

    report = {}
    for name, make in {
        "NaN": partial(river, far=Open(water)),
        "NaN at rest": partial(river, 0.0, Open(at_rest), depth=0.0),
        "start": partial(river, far=Open(only_beyond)),
        "total": partial(river, lambda t: 0.1 / (not (LAST and t > 0.05))),
        "withdrawal": partial(river, lambda t: -100.0 * (t > 0.05)),
        "fold": partial(gas, mapc2p=folded),
    }.items():
        claw = make()
        try:
            final(claw)
        except (StepError, ValueError, ZeroDivisionError) as error:
            report[name] = str(error), claw.solution.t
    return report


def gauges():
    """Two lie on the cuts between ranks, and one outside the computational box."""
    claw = gas([WALL, PERIODIC], [WALL, PERIODIC], mapc2p=ring, outdir=f"on{SIZE}")
    claw.solution.grid.add_gauges([[1.5, 0.0], [-1.5, 0.0], [0.3, 1.2], [-0.9, -1.4]])
    claw.run()
    return claw.solution.grid.gauge_file_names


if __name__ == "__main__":
    outcome = globals()[sys.argv[1]](*sys.argv[2:])
    with open(f"rank{RANK}.json", "w") as file:
        json.dump(outcome, file)
