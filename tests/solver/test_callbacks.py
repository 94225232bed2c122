"""What a callback sees of the run."""

import numpy as np
import pytest
from clawpack import pyclaw
from support import burgers, problem, sine, single_steps

WALL = pyclaw.BC.wall


def test_before_step_finds_the_status_of_the_steps_so_far(backend):
    seen = []

    def look(solver, state):
        history = solver.step_history
        if len(history):
            h, cfl = history.h, history.cfl
            expected = {"dtmin": h.min(), "dtmax": h.max(), "cflmax": cfl.max()}
            assert solver.status == {**expected, "numsteps": len(history)}
            seen.append(solver.cfl.get_cached_max() / cfl[-1])

    solver, solution = burgers(before_step=look, backend=backend)
    for t in (0.05, 0.1):
        solver.evolve_to_time(solution, t)
    assert len(seen) > 30
    np.testing.assert_allclose(seen, 1, rtol=0.01)  # the history has the rate before the step


@pytest.mark.parametrize("is_set_up", [False, True])
def test_step_names_the_way_to_take_one(is_set_up):
    solver, solution = burgers()
    if is_set_up:
        solver.setup(solution)
    for arguments in ((), (True, 0.0, None)):
        with pytest.raises(ValueError, match=r"SSPMSV43.*solver.evolve_to_time\(solution\)"):
            solver.step(solution, *arguments)


def spring(**options):
    """It starts on a dry slope, where nothing bounds the first attempts at a step."""

    def well(q, aux, p, x, t):
        return (1.0 if t > 0.05 and abs(x[0] - 0.3) < 0.05 else 0.0), 0.0

    options = {"bounds": "positive", "source": well, "dt_max": 2.0, "dt_initial": 2.0, **options}
    solver, solution = problem("sw_aug_1D", 40, lambda x: 0 * x, bc=WALL, num_aux=1, **options)
    solution.aux[0] = -0.1 * solution.grid.x.centers
    return solver, solution


def test_after_step_does_not_see_rejected_steps():
    tried, seen = [], []
    solver, solution = spring(
        before_step=lambda solver, state: tried.append(state.q[0].max()),
        after_step=lambda solver, state: seen.append(state.q[0].max()),
    )
    solver.evolve_to_time(solution, 2.0)
    depths = [q[0].max() for q in single_steps(*spring(), 2.0)]
    assert seen[:-1] == depths[1:-1]
    assert max(tried) > 2 * max(seen)


def watched_run(backend, watch, **options):
    seen = []

    def look(solver, state):
        seen.append((state.t, state.q, solver.status["numsteps"]))

    solver, solution = burgers(32, backend=backend, after_step=look if watch else None, **options)
    outputs = {}
    for t in (0.001, 0.05, 0.0501, 0.2):
        solver.evolve_to_time(solution, t)
        outputs[t] = solution.q.copy()
    return seen, outputs, solver.step_history


def test_after_step_sees_each_step_and_output_and_changes_no_bit(method, backend):
    seen, outputs, history = watched_run(backend, True, time_integrator=method)
    np.testing.assert_equal(outputs, watched_run(backend, False, time_integrator=method)[1])
    assert [t for t, *_ in seen] == sorted({*history.t, *outputs})
    assert [count for *_, count in seen] == [(history.t <= t).sum() for t, *_ in seen]
    np.testing.assert_equal({t: q for t, q, _ in seen if t in outputs}, outputs)


def test_time_never_goes_back_for_after_step():
    seen = []
    solver, solution = burgers(after_step=lambda solver, state: seen.append(state.t))
    solver.evolve_to_time(solution, 0.1)
    solver.dt_max = 0.2 * (0.1 - solver.step_history.t[-1])
    solver.evolve_to_time(solution, 0.101)
    assert np.all(np.diff(seen) > 0) and not set(solver.step_history.t) <= set(seen)


@pytest.mark.parametrize(
    "write", ["state.q[0, 3] = 0", "state.q = 2 * state.q", "state.q = state.q[:, 1:]"]
)
def test_a_write_to_q_in_after_step_is_refused_and_undone(write, backend):
    def spoil(solver, state):
        if state.t > 0.05:
            exec(write)

    solver, solution = burgers(after_step=spoil, backend=backend)
    with pytest.raises(ValueError, match="after_step changed state.q.*before_step|must have the"):
        solver.evolve_to_time(solution, 0.1)
    solver.after_step = None
    solver.evolve_to_time(solution, 0.1)
    other, expected = burgers(backend=backend)
    other.evolve_to_time(expected, 0.1)
    np.testing.assert_array_equal(solution.q, expected.q)


@pytest.mark.parametrize(
    "write",
    [
        *("state.t = 0.0", "state.aux[0, 1] = 7.0", "state.problem_data['u'] = 2.0"),
        *("solver.rp.cparam.u = 2.0", "solver.dt = 1.0", "solver.bc_lower[0] = 1"),
        "solver.reset()",
    ],
)
def test_after_step_may_change_nothing_else(write):
    solver, solution = problem("advection_1D", 16, sine, num_aux=1)
    solution.aux[0], solver.after_step = 0.0, lambda solver, state: exec(write)
    with pytest.raises(ValueError, match="after_step changed .* may only read.*before_step"):
        solver.evolve_to_time(solution, 0.1)


def test_after_step_goes_on_after_a_checkpoint():
    whole, parts = [], []
    solver, solution = burgers(after_step=lambda solver, state: whole.append(state.t))
    solver.evolve_to_time(solution, 0.05)
    solver.save_checkpoint(solution, "ck")
    solver.evolve_to_time(solution, 0.1)
    solver, solution = burgers(after_step=lambda solver, state: parts.append(state.t))
    solver.load_checkpoint(solution, "ck")
    solver.evolve_to_time(solution, 0.1)
    assert parts == [t for t in whole if t > 0.05]


def test_after_step_with_runge_kutta_needs_our_loop():
    seen = []
    solver, solution = burgers(time_integrator="SSP104", after_step=lambda *_: seen.append(1))
    with pytest.raises(ValueError, match="solver.after_step.*backend = 'compiled'"):
        solver.evolve_to_time(solution, 0.1)
    solver.backend = "compiled"
    solver.evolve_to_time(solution, 0.1)
    assert len(seen) == len(solver.step_history) + 1
