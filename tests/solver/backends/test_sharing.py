"""Solvers that share a process. The Fortran runtime would kill it, so each case gets its own."""

import os
from pathlib import Path

from support import python

PRELUDE = """
import gc, numpy as np, ssplmm_claw
from clawpack import riemann
from clawpack.pyclaw.sharpclaw import euler_sharpclaw1, euler_tfluct1
from support import *
from benchmarks.stock import stock_twin

def tube(cells, gamma, **options):
    initial = lambda x: gas(1 + 0.3 * sine(x), 0.2, 1 + 0.1 * sine(2 * x))
    return problem("euler_with_efix_1D", cells, initial, data={"gamma": gamma}, **options)

EULER = dict(fmod=euler_sharpclaw1, tfluct=euler_tfluct1, tfluct_solver=True)
TIMES = (0.02, 0.04, 0.06)

def alone(solver, solution):
    for t in TIMES:
        solver.evolve_to_time(solution, t)
    return solution.q
"""


def survives(code):
    tests = Path(__file__).parents[2]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tests), str(tests.parent)])}
    # A Fortran STOP ends the process with status 0.
    return python("-c", f"{PRELUDE}{code}\nprint('end')", env=environment).stdout.endswith("end\n")


def test_many_solvers_take_turns():
    assert survives("""
makers = [
    lambda: tube(30, 1.4), lambda: tube(50, 1.1, backend="clawpack"),
    lambda: tube(70, 1.6, weno_order=9), lambda: tube(20, 1.3, lim_type=3, backend="clawpack"),
    lambda: tube(40, 1.2, time_integrator="SSP104"), lambda: tube(44, 1.5, char_decomp=3, **EULER),
    lambda: tube(33, 1.7, char_decomp=2, backend="clawpack", **TVD, **EULER),
]
expected = [alone(*make()) for make in makers]
runs = [make() for make in makers]
for solver, solution in runs:
    solver.setup(solution)
for t in TIMES:
    for solver, solution in runs:
        solver.evolve_to_time(solution, t)
        ssplmm_claw.SharpClawSolver1D(riemann.burgers_1D)
        alone(*tube(10, 2.0, backend="clawpack"))
        gc.collect()
for (_, solution), q in zip(runs, expected):
    assert np.array_equal(solution.q, q)
""")


def test_a_solver_runs_within_the_callback_of_another():
    assert survives("""
def inner(solver, state):
    alone(*tube(9, 1.9, backend="clawpack", **TVD))

for backend in ("compiled", "clawpack"):
    nested = alone(*tube(30, 1.4, backend=backend, before_step=inner))
    assert np.array_equal(nested, alone(*tube(30, 1.4, backend=backend)))
""")


def test_a_stock_solver_lives_and_dies_beside_ours():
    assert survives("""
def stock(gamma):
    solver, solution = tube(64, gamma, weno_order=7, time_integrator="SSP104")
    return stock_twin(solver), solution

expected, stock_expected = alone(*tube(30, 1.4, backend="clawpack")), alone(*stock(1.4))
ours, theirs = tube(30, 1.4, backend="clawpack"), stock(1.4)
for t in TIMES:
    for solver, solution in (theirs, ours):
        solver.evolve_to_time(solution, t)
assert np.array_equal(ours[1].q, expected) and np.array_equal(theirs[1].q, stock_expected)
del theirs

doomed = []
solver, solution = tube(30, 1.4, backend="clawpack")
solver.before_step = lambda solver, state: state.t % 0.02 > 0.01 and doomed.clear()
for t in TIMES:
    solver.evolve_to_time(solution, t)
    doomed.append(stock(1.1))
    alone(*doomed[0])
assert np.array_equal(solution.q, expected)
""")


def test_solvers_in_threads_and_forked_processes():
    assert survives("""
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

def job(gamma):
    solver, solution = tube(6000, gamma, backend="compiled" if gamma > 1.3 else "clawpack")
    solver.evolve_to_time(solution, 3e-4)
    return solution.q

gammas = (1.1, 1.2, 1.4, 1.6)
expected = [job(gamma) for gamma in gammas]
with ThreadPoolExecutor(4) as pool:
    assert np.array_equal(list(pool.map(job, gammas)), expected)
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert np.array_equal(pool.map_async(job, gammas).get(200), expected)
""")


def test_riemann_solvers_that_would_stop_the_process():
    assert survives("""
import pytest

def apart(speed, extra):
    return lambda x, *yz: [1 + 0 * x, speed * np.sign(x - 0.5), 0 * x, 0 * x,
                           0.1 + speed**2 / 2 + 0 * x, *[0 * x] * extra]

for name, cells, extra in (("euler_3D", (30, 4, 4), 0), ("mhd_roe_1D", 30, 3)):
    options = dict(bc=1, data={"gamma1": 0.4}, cfl_desired=0.02, cfl_max=0.03)
    solver, solution = problem(name, cells, apart(4.0, extra), **options)
    with pytest.raises(ssplmm_claw.StepError, match=r"cell \\(?1[2-7]"):
        solver.evolve_to_time(solution, 0.1)
    assert np.isfinite(solution.q).all() and solver.rp is getattr(riemann, name)
    guarded = alone(*problem(name, cells, apart(0.05, extra), **options))
    plain = alone(*problem(name, cells, apart(0.05, extra), time_integrator="SSP104", **options))
    assert np.allclose(guarded, plain, atol=1e-4) and np.ptp(guarded[0]) > 0.05
""")


def test_a_stock_solver_keeps_its_parameters():
    assert survives("""
def dam(grav, is_stock):
    hump = lambda x: [1 + (x < 0.5), 0 * x]
    solver, solution = problem("shallow_roe_with_efix_1D", 40, hump, data={"grav": grav})
    if is_stock:
        solver = pyclaw.ClawSolver1D(solver.rp)
        solver.all_bcs = pyclaw.BC.periodic
    return solver, solution

expected = alone(*dam(9.81, True)), alone(*dam(1.0, False))
for order in (1, -1):
    runs = dam(9.81, True), dam(1.0, False)
    for t in TIMES:
        for solver, solution in runs[::order]:
            solver.evolve_to_time(solution, t)
    assert all(np.array_equal(run[1].q, q) for run, q in zip(runs, expected))

(solver, solution), (twin, other) = runs[1], dam(1.0, False)
alone(twin, other)
other.problem_data["grav"] = 4.0
twin.evolve_to_time(other, 0.5)
solver.rp.cparam.grav = 4.0
solver.evolve_to_time(solution, 0.5)
assert np.array_equal(solution.q, other.q)
""")


def test_a_fork_after_the_users_own_threads_and_before_our_import():
    code = """
import multiprocessing, numba, numpy as np

def job(cells):
    from ssplmm_claw.examples import shallow_water
    (claw := shallow_water.setup(cells, 0.01)).run()
    return claw.solution.t

numba.njit(parallel=True)(lambda x: (x + 1).sum())(np.ones(99999))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map_async(job, [100]).get(200))
"""
    assert "[0.01]" in python("-c", code).stdout
