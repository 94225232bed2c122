"""What each rank runs: ``scenarios.py name [arguments]``."""

import json
import os
import resource
import signal
import sys
from collections import Counter

import numpy as np
from clawpack import pyclaw, riemann
from petsc4py import PETSc

import ssplmm_claw
from ssplmm_claw import StepError
from ssplmm_claw.examples import (
    burgers,
    conical_island,
    double_mach,
    flood,
    relaxation,
    sedov,
    sedov_3d,
    shallow_water,
    shock_bubble,
    two_fluids,
    viscous_shock_tube,
)
from ssplmm_claw.examples._setup import controller
from ssplmm_claw.solver.parallel.ranks import PetscRanks

RANK, SIZE = PETSc.COMM_WORLD.getRank(), PETSc.COMM_WORLD.getSize()
LAST = RANK == SIZE - 1


def moving_aux(**options):
    """Only the right end of aux changes, and only after a while."""

    def speed(solver, state):
        x = state.grid.x.centers
        state.aux[0] = 1 + (x > 0.4) * max(state.t - 0.1, 0) * np.sin(9 * x)

    claw = controller(
        riemann.advection_color_1D, [(0.0, 1.0, 101)], 0.4, before_step=speed, **options
    )
    solver, state = claw.solver, claw.solution.state
    solver.all_bcs = pyclaw.BC.periodic
    solver.aux_bc_lower, solver.aux_bc_upper = [pyclaw.BC.periodic], [pyclaw.BC.periodic]
    state.aux = np.ones(state.q.shape, order="F")
    state.q[0] = np.sin(2 * np.pi * state.grid.x.centers)
    return claw


def edited(**options):
    """Both edits touch one rank alone."""
    claw, done = burgers.setup(101, 0.3, **options), []

    def add(state, x):
        state.q[0, abs(state.grid.x.centers - x) < 0.02] += 0.5

    def once(solver, state):
        if state.t > 0.2 and not done:
            done.append(add(state, 0.9))

    claw.solver.before_step = once
    claw.solver.evolve_to_time(claw.solution, 0.1)
    add(claw.solution.state, 0.1)
    return claw


def limited_on_one_rank(**options):
    def limit(solver, state):
        return 1e-3 if state.t > 0.1 and state.grid.upper[0] > 0.99 else np.inf

    def cap(solver, state):
        solver.dt_max = 2e-4 if 0.03 < state.t < 0.05 and state.grid.lower[0] == 0 else 1.0

    return burgers.setup(101, 0.2, dt_fe_limit=limit, before_step=cap, **options)


CASES = {
    **{
        f"{name} {backend}": lambda make=make, backend=backend, **options: make(
            backend=backend, **options
        )
        for backend in ("compiled", "clawpack")
        for name, make in {
            "shallow water": lambda **options: shallow_water.setup(53, **options),
            "shock-bubble": lambda **options: shock_bubble.setup(101, 25, 0.2, **options),
            "periodic": lambda **options: burgers.setup(101, 0.5, **options),
            "edited": edited,
        }.items()
    },
    "limit compiled": limited_on_one_rank,
    "order 5 compiled": lambda **options: burgers.setup(
        101, time_integrator="SSPMSV125", **options
    ),
    "positive compiled": lambda **options: sedov.setup(29, 0.1, **options),
    "interval compiled": lambda **options: burgers.setup(101, bounds=(-0.5, 1.5), **options),
    "aux compiled": moving_aux,
    "aux clawpack": lambda **options: moving_aux(backend="clawpack", **options),
    "Equation compiled": lambda **options: sedov_3d.setup(13, 0.05, **options),
    "bed compiled": lambda **options: conical_island.setup(24, 7.0, **options),
    "mp5 compiled": lambda **options: double_mach.setup(15, 0.02, **options),
    "primitive compiled": lambda **options: two_fluids.setup(101, **options),
    "tracer compiled": lambda **options: flood.setup(20, 30.0, **options),
    "viscous compiled": lambda **options: viscous_shock_tube.setup(30, 0.3, **options),
    "flow compiled": lambda **options: relaxation.setup("step_source", 101, 0.1, **options),
    "stiff compiled": lambda **options: relaxation.setup("source", 41, 0.1, 500.0, **options),
    "tolerance compiled": lambda **options: burgers.setup(101, 0.1, rtol=1e-8, **options),
    "SSP104 compiled": lambda **options: burgers.setup(
        101, time_integrator="SSP104", backend="compiled", **options
    ),
    "SSP104 clawpack": lambda **options: burgers.setup(101, time_integrator="SSP104", **options),
}


def results(use_petsc):
    arrays = {}
    for name, make in CASES.items():
        (claw := make(use_petsc=use_petsc == "petsc")).run()
        history = claw.solver.step_history
        arrays[name] = claw.solution.state.get_q_global()
        arrays[f"steps of {name}"] = [claw.solver.status["numsteps"], history.starting.sum()]
    if RANK == 0:
        np.savez("results.npz", **arrays)


def failures(backend):
    def nan_in_data(solver, state):
        state.q[0, abs(state.grid.x.centers - 0.905) < 1e-3] = np.nan

    def nan_later(solver, state):
        solver.dq_src = lambda solver, state, dt: np.where(
            (state.t > 0.05) & (abs(state.grid.x.centers - 0.905) < 1e-3), np.nan, 0.0
        )

    def raising(name):
        def hook(solver, state, *dt):
            if LAST and state.t > 0.05:
                raise ZeroDivisionError("mine")
            return 0.0

        return lambda solver, state: setattr(solver, name, hook)

    def outside(solver, state):
        solver.bounds, solver.backend = (-2, 2), "auto"
        state.q[0, abs(state.grid.x.centers - 0.905) < 1e-3] = 3.0

    def gauge(solver, state):
        state.grid.add_gauges([[0.95]])
        solver.compute_gauge_values = lambda q, aux: 1 / (not 0.05 < state.t < 0.06)

    report = {}
    cases = {"data": nan_in_data, "later": nan_later, "bounds": outside, "gauge": gauge}
    for name, spoil in {
        **cases,
        **{name: raising(name) for name in ("before_step", "after_step", "dq_src")},
    }.items():
        claw = burgers.setup(100, 0.1, use_petsc=True, backend=backend)
        spoil(claw.solver, claw.solution.state)
        try:
            claw.run()
        except (StepError, ValueError, ZeroDivisionError) as error:
            report[name] = type(error).__name__, str(error), claw.solution.t
    return report


def watched():
    """The last rank writes to q."""

    def look(solver, state):
        times.append(state.t)
        state.q[...] += LAST and state.t > 0.05

    claw, times, errors = burgers.setup(100, use_petsc=True, after_step=look), [], []
    solver, solution = claw.solver, claw.solution
    solution.grid.add_gauges([[0.95]])
    for call in (ssplmm_claw.record, type(solver).evolve_to_time):
        try:
            call(solver, solution, 0.1)
        except ValueError as error:
            errors.append(str(error))
    return errors, times, [len(rows) for rows in solution.state.gauge_data], solution.q.max()


def rough(use_petsc):
    """Loads the checkpoint, or makes one after the roughness has grown in a part of the grid."""

    def grow(solver, state):
        solver.manning[...] = 0.1 + state.t * (state.grid.p_centers[0] > 0)

    claw = shallow_water.setup(21, use_petsc=use_petsc == "petsc")
    solver, solution = claw.solver, claw.solution
    solver.manning = np.full(solution.grid.num_cells, 0.1)
    if os.path.exists("ck"):
        solver.load_checkpoint(solution, "ck")
        return solver.manning.sum(), solution.t
    solver.before_step = grow
    solver.evolve_to_time(solution, 0.1)
    solver.save_checkpoint(solution, "ck")
    return solver.manning.sum(), solution.t


def communication():
    ssplmm_claw.register()
    from clawpack import petclaw

    counts = Counter()

    def count(owner, name):
        original = getattr(owner, name)
        setattr(owner, name, lambda *a: counts.update([name]) or original(*a))

    count(PetscRanks, "gather")
    for name in ("get_qbc_from_q", "get_auxbc_from_aux", "get_q_global"):
        count(petclaw.State, name)
    count(petclaw.CFL, "update_global_max")
    report = {}
    for backend in ("compiled", "clawpack"):
        claw = shock_bubble.setup(400, 100, use_petsc=True, backend=backend)
        solver, state = claw.solver, claw.solution.state
        state.aux = np.ones((1, *state.grid.num_cells), order="F")
        solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap] * 2
        solver.before_step = lambda solver, state: None
        solver.dt_fe_limit = lambda solver, state: 1.0  # a probe for stiffness is one more message
        solver.evolve_to_time(claw.solution, 1e-3)
        counts.clear()
        before = solver.step_history.rhs_evaluations
        solver.evolve_to_time(claw.solution, 4e-3)
        evaluations = solver.step_history.rhs_evaluations - before
        report[backend] = dict(counts, evaluations=evaluations, threads=solver._run.context.threads)
    return report


def resumed(use_petsc):
    """Goes on for a while from the checkpoint, if there is one, and saves it."""
    claw = conical_island.setup(24, use_petsc=use_petsc == "petsc")
    solver, solution = claw.solver, claw.solution
    solution.grid.gauges.clear()
    if os.path.exists("ck"):
        solver.load_checkpoint(solution, "ck")
    solver.evolve_to_time(solution, solution.t + 2.0)
    solver.save_checkpoint(solution, "ck")


def failed_save():
    """The last rank finds the disk full."""
    (claw := shallow_water.setup(60, 0.1, use_petsc=True)).run()
    claw.solver.save_checkpoint(claw.solution, "ck")
    claw.solver.evolve_to_time(claw.solution, 0.2)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000 if LAST else limits[0], limits[1]))
    try:
        claw.solver.save_checkpoint(claw.solution, "ck")
    except (OSError, StepError) as error:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        claw.solver.load_checkpoint(claw.solution, "ck")
        return type(error).__name__, claw.solution.t


def frames():
    (claw := shallow_water.setup(21, 0.2, use_petsc=True, write_frames=True)).run()
    frame = type(claw.solution)(10, path=claw.outdir, file_format="petsc", file_prefix="claw")
    return bool(np.array_equal(frame.q, claw.solution.q)), frame.t


def registered(order):
    if order == "first":
        ssplmm_claw.register()
    from clawpack import petclaw

    ssplmm_claw.register()
    claw = burgers.setup(101, use_petsc=True)
    claw.solver = petclaw.SharpClawSolver1D(riemann.burgers_1D)
    claw.solver.all_bcs, default = pyclaw.BC.periodic, claw.solver.time_integrator
    claw.solver.time_integrator = "SSPMSV43"
    claw.run()
    return default, claw.solver.active_backend, len(claw.solver.step_history)


if __name__ == "__main__":
    outcome = globals()[sys.argv[1]](*sys.argv[2:])
    with open(f"rank{RANK}.json", "w") as file:
        json.dump(outcome, file)
