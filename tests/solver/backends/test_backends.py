"""Which back end serves, and that all of SharpClaw's options give what stock gives."""

import copy
import logging
import tracemalloc

import numba
import numpy as np
import pytest
from clawpack import pyclaw, riemann
from clawpack.pyclaw.sharpclaw import euler_sharpclaw1, euler_tfluct1, sharpclaw1
from support import TVD, assert_threads_change_no_bit, burgers, gas, lookalike, problem, sine

import ssplmm_claw
from benchmarks.stock import stock_twin
from ssplmm_claw.examples import shallow_water, shock_bubble

EULER = {"fmod": euler_sharpclaw1, "tfluct": euler_tfluct1, "tfluct_solver": True}


def smooth_gas(**options):
    return problem("euler_with_efix_1D", 64, lambda x: gas(1 + 0.2 * sine(x), 0.5, 1.0), **options)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"fmod": lookalike(sharpclaw1)}, "fmod"),
        ({"weno_order": 7}, "weno_order 7"),
        ({"char_decomp": 1}, "char_decomp 1"),
    ],
)
def test_fallback_says_why(options, reason, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("pyclaw.solver"), "handlers", [caplog.handler])
    solver, solution = smooth_gas(**options)
    with pytest.warns(RuntimeWarning, match=f"slower than PyClaw's SSP104.*{reason}") as notices:
        solver.evolve_to_time(solution, 0.005)
        solver.evolve_to_time(solution, 0.01)
    assert solver.active_backend == "clawpack"
    assert reason in caplog.text
    assert len(notices) == 1
    solver.backend = "compiled"
    with pytest.raises(ValueError, match=reason):
        solver.evolve_to_time(solution, 0.02)


@pytest.mark.parametrize("name", ["dq", "dq_hyperbolic"])
@pytest.mark.parametrize("on", ["class", "instance"])
def test_an_overridden_right_hand_side_is_used(name, on):
    def doubled(self, state):
        return 2 * getattr(ssplmm_claw.SharpClawSolver1D, name)(self, state)

    solver, solution = problem("advection_1D", 64, sine, cfl_fe=0.25)
    if on == "class":
        solver.__class__ = type("Mine", (type(solver),), {name: doubled})
    else:
        setattr(solver, name, doubled.__get__(solver))
    solver.evolve_to_time(solution, 0.25)
    assert solver.active_backend == "clawpack"
    np.testing.assert_allclose(solution.q[0], -sine(solution.grid.x.centers), atol=1e-4)


def test_an_overridden_step_is_reported():
    solver, solution = burgers(step=lambda *arguments: None)
    with pytest.warns(UserWarning, match=r"does not call your step\(\)"):
        solver.setup(solution)


def diffusion(solver, state, dt):
    return dt * np.diff(solver.qbc[:, 2:-2], 2)


def in_c_order(solver, state, dt):
    return np.ascontiguousarray(-dt * state.t * state.q)


def with_moving_aux():
    def speed(solver, state):
        state.aux[0] = 1 + 0.5 * sine(state.grid.x.centers + state.t)

    options = {"num_aux": 1, "before_step": speed, "call_before_step_each_stage": True}
    return problem("advection_color_1D", 64, sine, **options)


def with_python_kernel(**options):
    rp = riemann.advection_1D_py.advection_1D
    return problem(rp, 64, sine, kernel_language="Python", **options)


CASES = {
    **{f"weno{n}": lambda n=n: smooth_gas(weno_order=n) for n in range(5, 19, 2)},
    **{f"weno {n}": lambda n=n: smooth_gas(char_decomp=n, **EULER) for n in (0, 2, 3)},
    **{f"tvd {n}": lambda n=n: smooth_gas(char_decomp=n, **TVD, **EULER) for n in (0, 2)},
    "waves": lambda: problem("advection_1D", 64, sine, char_decomp=1),
    "tvd waves": lambda: problem("advection_1D", 64, sine, char_decomp=1, **TVD),
    "python": with_python_kernel,
    "python waves": lambda: with_python_kernel(char_decomp=1),
    "godunov": lambda: with_python_kernel(lim_type=-1),
    "aux": with_moving_aux,
    "source on ghost cells": lambda: burgers(dq_src=diffusion),
    "source in C order": lambda: smooth_gas(dq_src=in_c_order),
}


@pytest.mark.parametrize("case", CASES)
def test_fixed_steps_equal_those_of_the_authors_implementation(case):
    solver, solution = CASES[case]()
    twin, expected = stock_twin(solver), CASES[case]()[1]
    for each, target in ((solver, solution), (twin, expected)):
        each.dt_variable, each.dt = False, 5e-4
        each.evolve_to_time(target, 0.05)
    del twin, each
    np.testing.assert_allclose(solution.q, expected.q, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["Euler", "SSP33", "SSP104", "SSPLMMk2", "SSPLMMk3"])
def test_stock_integrators_give_stock_results(name):
    options = {"cfl_max": 0.15, "cfl_desired": 0.14, "time_integrator": name}
    claw = shallow_water.setup(20, 0.3, **options)
    twin, expected = stock_twin(claw.solver), copy.deepcopy(claw.solution)
    claw.solver.evolve_to_time(claw.solution, 0.3)
    steps = twin.evolve_to_time(expected, 0.3)["numsteps"]
    del twin
    np.testing.assert_array_equal(claw.solution.q, expected.q)
    assert claw.solver.status["numsteps"] == steps


def test_a_grid_too_long_for_the_fortran():
    def make(backend):
        def hump(x, y):
            return [1 + 0.1 * sine(x), 0 * x, 0 * x]

        return problem("shallow_roe_with_efix_2D", (4000, 8), hump, backend=backend)

    solver, solution = make("auto")
    solver.evolve_to_time(solution, 1e-3)
    assert solution.q[0].mean() == pytest.approx(1.0, abs=1e-14)
    assert np.abs(solution.q[1]).max() > 1e-4
    solver, solution = make("clawpack")
    with pytest.raises(ValueError, match="at most 1800 cells"):
        solver.evolve_to_time(solution, 1e-3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: shock_bubble.setup(301, 53, 0.01),
        lambda: shock_bubble.setup(1100, 5, 0.002, bounds="positive"),
        lambda: shallow_water.setup(99, 0.1, time_integrator="SSPMSV63"),
    ],
)
def test_results_do_not_depend_on_threads(make):
    def run():
        (claw := make()).run()
        assert claw.solver._run.context.threads == numba.get_num_threads()
        return claw.solution.q

    assert_threads_change_no_bit(run)


def test_totals_are_kept_to_round_off(method):
    def blob(x, y):
        inside = np.hypot(x - 0.4, y - 0.5) < 0.2
        return [1.0 + inside, 0.3 + 0 * x, 0.1 * inside, 2.5 + 2 * inside]

    solver, solution = problem("euler_4wave_2D", (33, 27), blob, time_integrator=method)
    totals = solution.q.sum(axis=(1, 2))
    solver.evolve_to_time(solution, 0.3)
    np.testing.assert_allclose(solution.q.sum(axis=(1, 2)), totals, rtol=1e-13)


@pytest.mark.parametrize(("name", "copies"), [("SSPMSV43", 13), ("SSPMSV32", 10)])
@pytest.mark.parametrize("example", [shallow_water.setup, shock_bubble.setup])
def test_memory(example, name, copies):
    example(tfinal=1e-3, time_integrator=name).run()
    claw = example(time_integrator=name, before_step=lambda solver, state: None)
    solver, solution, size = claw.solver, claw.solution, claw.solution.q.nbytes
    tracemalloc.start()
    try:
        solution.state.q = solution.q.copy(order="F")
        for _ in range(8):
            solver.evolve_to_time(solution)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.reset_peak()
        solver.evolve_to_time(solution, solution.t + 10.5 * solver.dt)
        later = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < copies * size
    assert later - held < 0.05 * size


def test_boundaries_switched_in_before_step():
    def close(solver, state):
        solver.all_bcs = pyclaw.BC.periodic if state.t < 0.1 else pyclaw.BC.wall

    runs = [smooth_gas(before_step=close, backend=name) for name in ("compiled", "clawpack")]
    for solver, solution in runs:
        solver.evolve_to_time(solution, 0.2)
    assert np.ptp(runs[0][1].q[2]) > 1
    np.testing.assert_allclose(runs[0][1].q, runs[1][1].q, atol=1e-6)
