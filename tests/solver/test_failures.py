import signal

import numpy as np
import pytest
from clawpack import pyclaw
from support import burgers, problem, sine

from ssplmm_claw import StepError
from ssplmm_claw.examples import woodward_colella


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("lim_type", [1, 2])
def test_bad_initial_data(backend, bad, lim_type):
    options = {"backend": backend, "lim_type": lim_type}
    solver, solution = problem("advection_2D", (10, 20), lambda x, y: sine(x), **options)
    solution.q[0, 7, 11] = bad
    given = solution.q.copy()
    with pytest.raises(StepError, match=r"t = 0, q is NaN.*cell \(7, 11\) \(x = 0.75, y = 0.575\)"):
        solver.evolve_to_time(solution, 0.1)
    np.testing.assert_array_equal(solution.q, given)
    solution.q[0, 7, 11] = 0.0
    solver.evolve_to_time(solution, 0.1)
    assert solution.t == 0.1


def test_blast_waves_with_plain_weno5(method, backend):
    options = {"time_integrator": method, "backend": backend, "write_frames": True}
    claw = woodward_colella.setup(lim_type=2, char_decomp=0, **options)
    with pytest.raises(StepError, match=r"At t = .* cell \d+ .*bounds = 'positive'"):
        claw.run()
    assert np.isfinite(claw.solution.q).all()
    assert claw.solution.t == (claw.solver.step_history.t[-1:].tolist() or [0.0])[0] < 0.04
    frames = int(claw.solution.t / 0.004) + 1
    assert np.isfinite(pyclaw.Solution(frames - 1, path=claw.outdir).q).all()


def test_a_source_that_turns_nan(backend):
    def source(solver, state, dt):
        return np.where((state.t > 0.05) & (np.arange(64) == 9), np.nan, 0.0)

    solver, solution = burgers(dq_src=source, backend=backend)
    with pytest.raises(StepError, match="dq_src is NaN or infinite in cell 9 "):
        solver.evolve_to_time(solution, 0.1)
    assert 0.045 < solution.t <= 0.05


@pytest.mark.parametrize("limit", [lambda t: 1e-30, lambda t: 0.1 * abs(0.05 - t) + 1e-300])
def test_a_step_too_small_to_advance(method, limit):
    solver, solution = burgers(time_integrator=method, dt_fe_limit=lambda _, state: limit(state.t))
    with pytest.raises(StepError, match="too small to advance t"):
        solver.evolve_to_time(solution, 0.1)
    assert solution.t <= 0.05


@pytest.mark.parametrize("callback", ["before_step", "dq_src", "dt_fe_limit", "user_bc_lower"])
@pytest.mark.parametrize("exception", [KeyboardInterrupt, ZeroDivisionError])
def test_the_run_goes_on_after_exceptions(method, backend, callback, exception):
    def make(failing_calls):
        calls = iter(range(10**6))

        def hook(*arguments):
            if next(calls) in failing_calls:
                raise exception
            if callback == "user_bc_lower":
                arguments[3][:, :3] = 0.5
            return {"dq_src": 0.0, "dt_fe_limit": 1.0}.get(callback)

        solver, solution = burgers(time_integrator=method, backend=backend, **{callback: hook})
        if callback == "user_bc_lower":
            solver.bc_lower[0] = pyclaw.BC.custom
        return solver, solution

    (solver, solution), failures = make({0, 3, 7, 8, 40, 130}), 0
    while solution.t < 0.5:
        try:
            solver.evolve_to_time(solution, 0.5)
        except exception:
            failures += 1
            assert solution.t == (solver.step_history.t[-1:].tolist() or [0.0])[0]
    undisturbed, expected = make(())
    undisturbed.evolve_to_time(expected, 0.5)
    assert failures == 6
    np.testing.assert_array_equal(solution.q, expected.q)


def test_a_failure_never_goes_back_before_the_last_output(backend):
    def fail(solver, state):
        if state.t > 0.1:
            raise ZeroDivisionError

    solver, solution = burgers(before_step=fail, backend=backend)
    solver.evolve_to_time(solution, 0.1)
    shown = solution.q.copy()
    with pytest.raises(ZeroDivisionError):
        solver.evolve_to_time(solution, 0.2)
    assert solution.t == 0.1
    np.testing.assert_array_equal(solution.q, shown)


@pytest.mark.parametrize("tend", [100.0, None])
def test_ctrl_c_at_any_moment(backend, tend):
    options = {"backend": backend, "dt_max": 1e-5}
    runs = [problem("advection_1D", 64, sine, data={"u": u}, **options) for u in (1.0, -2.0)]
    for solver, solution in runs:
        solver.evolve_to_time(solution, 1e-3)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    previous = signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        for delay in np.random.default_rng(0).uniform(1e-4, 1e-3, 600):
            runs.reverse()
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, delay)
                for solver, solution in runs * 1000:
                    solver.evolve_to_time(solution, tend)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    for solver, solution in runs:
        exact = sine(solution.grid.x.centers - solution.problem_data["u"] * solution.t)
        np.testing.assert_allclose(solution.q[0], exact, atol=2e-5)
        assert solver.step_history.starting.sum() == 3
