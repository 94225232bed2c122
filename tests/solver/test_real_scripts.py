"""What users' scripts do, for every kind of method and both back ends."""

import copy

import numpy as np
import pytest
from clawpack import pyclaw
from support import (
    TVD,
    assert_within_ssp_bound,
    burgers,
    controller,
    problem,
    sine,
    square,
    total_variation,
)

from ssplmm_claw import StepError
from ssplmm_claw.formulas.names import method_named


@pytest.fixture
def choice(method, backend):
    return {"time_integrator": method, "backend": backend}


def test_outputs_change_nothing(choice):
    runs, asked = [], [0.0]

    def not_ahead(solver, state):
        assert state.t <= asked[0]

    for outputs in (1, 1000):
        solver, solution = burgers(256, before_step=not_ahead, **TVD, **choice)
        for asked[0] in np.linspace(0, 0.8, outputs + 1)[1:]:
            solver.evolve_to_time(solution, asked[0])
            assert solution.t == asked[0]
        assert_within_ssp_bound(solver.step_history, solver.time_integrator)
        runs.append((solution.q, solver.step_history))
    (q, few), (other_q, many) = runs
    np.testing.assert_allclose(q, other_q, rtol=0, atol=1e-12)
    np.testing.assert_array_equal(few.h, many.h)
    stages = len(method_named(solver.time_integrator).starter.rows)
    while_starting = (many.outputs.t < many.t[many.starting].max()).sum()
    assert many.rhs_evaluations <= few.rhs_evaluations + 999 + (stages - 1) * while_starting


@pytest.mark.parametrize("check_lmm_cond", [False, True])
def test_speed_jumps(choice, check_lmm_cond):
    def jump(solver, state):
        solver.rp.cparam.u = 1.0 if state.t < 0.2 else 5.0

    options = {"before_step": jump, "check_lmm_cond": check_lmm_cond, **TVD, **choice}
    solver, solution = problem("advection_1D", 100, square, **options)
    for t in np.linspace(0.01, 0.3, 30):
        solver.evolve_to_time(solution, t)
        assert total_variation(solution.q) <= 2 + 1e-12
    assert solution.t == 0.3
    assert np.abs(solution.q[0] - np.roll(square(solution.grid.x.centers), 70)).mean() < 0.05
    assert_within_ssp_bound(solver.step_history, solver.time_integrator)


@pytest.mark.parametrize(
    ("name", "rho", "rho_fe"), [("SSPMSV43", 0.6, 0.9), ("SSPMSV53", 0.57, 0.962)]
)
def test_the_extra_conditions_of_the_paper(name, rho, rho_fe):
    def swing(solver, state):
        solver.rp.cparam.u = 1.0 + 0.5 * np.sin(40 * state.t)

    def holds(check):
        options = {"before_step": swing, "time_integrator": name, "check_lmm_cond": check}
        solver, solution = problem("advection_1D", 32, sine, **options)
        solver.evolve_to_time(solution, 0.5)
        history = solver.step_history
        slow = np.abs(np.diff(np.log(history.h_fe))) <= -np.log(rho_fe)
        return (
            slow.all() and (history.h[:-1] <= rho * history.h_fe[1:])[history.starting[:-1]].all()
        )

    assert holds(True)
    assert not holds(False)


def test_flow_at_rest(choice):
    solver, solution = problem("burgers_1D", 50, lambda x: 0.0, **choice)
    solver.evolve_to_time(solution, 1.0)
    assert solution.t == 1.0
    assert not solution.q.any()


@pytest.mark.parametrize("each_stage", [False, True])
def test_speed_through_zero(choice, each_stage):
    if choice["time_integrator"] == "SSPMSV32":
        choice["rtol"] = 1e-6  # its steps are otherwise too long for its order

    def swing(solver, state):
        solver.rp.cparam.u = np.sin(2 * np.pi * state.t)

    options = {"before_step": swing, "call_before_step_each_stage": each_stage, **choice}
    solver, solution = problem("advection_1D", 128, sine, **options)
    solver.evolve_to_time(solution, 1.0)
    assert np.abs(solution.q[0] - sine(solution.grid.x.centers)).mean() < 2e-4


@pytest.mark.parametrize("each_stage", [False, True])
def test_a_before_step_that_only_watches_sees_stages_only_if_asked(each_stage):
    times = []
    solver, solution = burgers(call_before_step_each_stage=each_stage)
    solver.before_step = lambda solver, state: times.append(state.t)
    solver.evolve_to_time(solution, 0.1)
    assert len(times) == 2 + len(solver.step_history) + 3 * each_stage


@pytest.mark.parametrize("outputs", [1, 10])
def test_inflow_that_starts_late(choice, outputs):
    def inflow(state, dim, t, qbc, auxbc, num_ghost):
        qbc[0, :num_ghost] = 1.0 if t >= 0.3 else 1e-3

    options = {"bc_lower": [pyclaw.BC.custom], "user_bc_lower": inflow, **choice}
    solver, solution = problem("burgers_1D", 200, lambda x: 1e-3, bc=pyclaw.BC.extrap, **options)
    controller(solver, solution, num_output_times=outputs).run()
    assert solution.q.mean() == pytest.approx(0.351, rel=0.01)


@pytest.mark.parametrize(
    ("limit", "column", "most"),
    [
        ({"dt_max": 1e-4}, "h", 1e-4),
        ({"cfl_desired": 0.03}, "cfl", 0.03),
        ({"cfl_max": 0.03}, "cfl", 0.03),
        ({"dt_fe_limit": lambda solver, state: 3e-4}, "h_fe", 3e-4),
    ],
)
def test_limits_bound_the_step(choice, limit, column, most):
    solver, solution = burgers(**limit, **choice)
    solver.evolve_to_time(solution, 0.02)
    assert getattr(solver.step_history, column).max() == pytest.approx(most, rel=1e-12)
    assert not solver.step_history.starting[-1]
    assert_within_ssp_bound(solver.step_history, solver.time_integrator)


def test_first_step_and_a_limit_set_later(choice):
    solver, solution = burgers(dt_initial=1e-7, **choice)
    solver.evolve_to_time(solution, 0.1)
    assert solver.step_history.h[0] == 1e-7
    solver.dt_max, taken = 1e-4, len(solver.step_history)
    solver.evolve_to_time(solution, 0.11)
    assert solver.step_history.h[taken:].max() == 1e-4


def test_cfl_numbers_meant_for_ssp104_change_nothing():
    runs = burgers(), burgers(cfl_desired=2.45, cfl_max=2.5)
    for solver, solution in runs:
        solver.evolve_to_time(solution, 0.1)
    np.testing.assert_array_equal(runs[0][1].q, runs[1][1].q)


EDITS = {
    "q in place": lambda solver, state: state.q.__setitem__((0, 3), 2.0),
    "new q": lambda solver, state: setattr(state, "q", np.ones(state.q.shape)),
    "t": lambda solver, state: setattr(state, "t", 0.02),
    "aux": lambda solver, state: state.aux.fill(2.0),
    "problem_data": lambda solver, state: state.problem_data.update(u=-2.0),
    "array in problem_data": lambda solver, state: state.problem_data["rates"].fill(3.0),
    "boundary": lambda solver, state: solver.bc_lower.__setitem__(0, pyclaw.BC.extrap),
    "scheme": lambda solver, state: setattr(solver, "lim_type", 1),
    "method": lambda solver, state: setattr(solver, "time_integrator", "SSPMSV73"),
    "reset": lambda solver, state: solver.reset(),
}


@pytest.mark.parametrize("edit", EDITS)
def test_after_an_edit_the_run_is_like_a_fresh_one(choice, edit):
    def source(solver, state, dt):
        return -dt * state.aux * state.problem_data["rates"] * state.q

    def make():
        options = {"data": {"rates": np.ones(1)}, "num_aux": 1, "dq_src": source, **choice}
        solver, solution = problem("advection_1D", 32, sine, **options)
        solution.state.aux[...] = 1.0
        return solver, solution

    (solver, solution), (fresh, _) = make(), make()
    solver.evolve_to_time(solution, 0.1)
    for each in (solver, fresh):
        EDITS[edit](each, solution.state)
    twin = copy.deepcopy(solution)
    solver.evolve_to_time(solution, 0.2)
    fresh.evolve_to_time(twin, 0.2)
    np.testing.assert_allclose(solution.q, twin.q, rtol=0, atol=1e-12)


@pytest.mark.parametrize("cells", [64, 90])
def test_another_solution(choice, cells):
    solver, first = burgers(64, **choice)
    solver.evolve_to_time(first, 0.1)
    (fresh, expected), (_, second), kept = burgers(cells, **choice), burgers(cells), first.q.copy()
    solver.evolve_to_time(second, 0.15)
    fresh.evolve_to_time(expected, 0.15)
    np.testing.assert_allclose(second.q, expected.q, rtol=0, atol=1e-12)
    np.testing.assert_array_equal(first.q, kept)


def test_another_solution_gets_its_own_parameters(backend):
    def speed_up(solver, state):
        if state.t > 0.1:
            solver.rp.cparam.u = 2.0

    solver, first = problem("advection_1D", 64, sine, before_step=speed_up, backend=backend)
    second = copy.deepcopy(first)
    solver.evolve_to_time(first, 0.2)
    solver.evolve_to_time(second, 0.1)
    np.testing.assert_allclose(second.q[0], sine(second.grid.x.centers - 0.1), atol=1e-4)


@pytest.mark.parametrize("where", ["cparam", "problem_data"])
@pytest.mark.parametrize("when", ["between calls", "before_step"])
def test_a_changed_parameter_reaches_the_kernels(backend, where, when):
    def reverse(solver, state):
        if state.t >= 0.25 and where == "cparam":
            solver.rp.cparam.u = -1.0
        elif state.t >= 0.25:
            state.problem_data["u"] = -1.0

    solver, solution = problem("advection_1D", 128, sine, backend=backend)
    solver.before_step = reverse if when == "before_step" else None
    solver.evolve_to_time(solution, 0.25)
    reverse(solver, solution.state)
    solver.evolve_to_time(solution, 0.5)
    np.testing.assert_allclose(solution.q[0], sine(solution.grid.x.centers), atol=0.03)


def test_an_edit_in_before_step_is_kept(choice):
    done = []

    def refill(solver, state):
        if state.t > 0.1 and not done:
            done.append(state.t)
            state.q[...] = 1.0

    solver, solution = burgers(before_step=refill, **choice)
    solver.evolve_to_time(solution, 0.2)
    np.testing.assert_array_equal(solution.q, 1.0)


def test_an_edit_at_every_step_is_reported():
    solver, solution = burgers(before_step=lambda solver, state: state.q.__imul__(0.999))
    with pytest.warns(RuntimeWarning, match="every step"):
        solver.evolve_to_time(solution, 0.2)


def test_arrays_that_a_script_keeps_are_not_overwritten(backend):
    kept = []
    solver, solution = burgers(backend=backend)
    solver.before_step = lambda solver, state: kept.append((state.q[0], state.q[0].copy()))
    for t in (0.02, 0.04):
        kept.append((solution.q, solution.q.copy()))
        solver.evolve_to_time(solution, t)
    for array, original in kept:
        np.testing.assert_array_equal(array, original)


def test_the_same_time_twice_and_single_steps(choice):
    (solver, solution), (other, expected) = burgers(**choice), burgers(**choice)
    for t in (0.0, 0.1, 0.1, 0.05):
        solver.evolve_to_time(solution, t)
    assert solution.t == 0.1
    for _ in range(3):
        steps, t = len(solver.step_history), solution.t
        status = solver.evolve_to_time(solution)
        assert len(solver.step_history) == status["numsteps"] == steps + 1
        assert t < solution.t == solver.step_history.t[-1]
    solver.evolve_to_time(solution, 0.2)
    other.evolve_to_time(expected, 0.2)
    np.testing.assert_array_equal(solution.q, expected.q)
    assert status["dtmax"] == solver.step_history.h.max()
    assert status["cflmax"] == solver.step_history.cfl.max()


@pytest.mark.parametrize("name", ["SSPMSV43", "SSPMSV53", "SSPMSV84"])
def test_diagonal_advection_with_default_settings(name, backend):
    options = {"time_integrator": name, "backend": backend}
    solver, solution = problem("advection_2D", (64, 64), lambda x, y: sine(x + y), **options)
    initial = solution.q.copy()
    solver.evolve_to_time(solution, 1.0)
    assert np.abs(solution.q - initial).mean() < 1e-4


def diagonal_sound_wave(cells, t):
    """Clawpack has no 3D advection solver. This wave's error, relative to its amplitude."""

    def wave(x, y, z, t=0.0):
        pressure = sine(x + y + z - np.sqrt(3) * t)
        return [pressure, *[pressure / np.sqrt(3)] * 3]

    solver, solution = problem("vc_acoustics_3D", (cells,) * 3, wave, num_aux=2)
    solution.state.aux[...] = 1.0
    solver.evolve_to_time(solution, t)
    assert solver.step_history.cfl[-1] == pytest.approx(1 / 18)
    return np.abs(solution.q - wave(*solution.grid.p_centers, t))[0].mean()


def test_diagonal_wave_in_3d():
    assert diagonal_sound_wave(16, 0.5) < 0.02


@pytest.mark.slow
def test_diagonal_wave_in_3d_at_full_size():
    assert diagonal_sound_wave(64, 1.0) < 1e-4


def test_default_max_steps_does_not_stop_a_run():
    solver, solution = burgers(8, dt_max=1e-5)
    solver.evolve_to_time(solution, 0.11)
    assert len(solver.step_history) > solver.max_steps == 10000


def test_max_steps_that_the_user_set(choice):
    solver, solution = burgers(max_steps=20, **choice)
    with pytest.raises(StepError, match="max_steps = 20"):
        solver.evolve_to_time(solution, 0.5)
    assert len(solver.step_history) == 20
    solver.max_steps = 10000
    solver.evolve_to_time(solution, 0.5)
    assert solution.t == 0.5


@pytest.mark.parametrize("attribute", ["dt", "dt_initial"])
def test_fixed_step(choice, attribute):
    solver, solution = problem("advection_1D", 50, sine, dt_variable=False, **choice)
    setattr(solver, attribute, 1e-3)
    for t in (0.1, 0.1505, 0.2):
        solver.evolve_to_time(solution, t)
    np.testing.assert_array_equal(solver.step_history.h, np.full(200, 1e-3))
    assert solver.step_history.starting.sum() == method_named(solver.time_integrator).steps - 1
    np.testing.assert_allclose(solution.q[0], sine(solution.grid.x.centers - 0.2), atol=1e-4)


def test_fixed_step_beyond_the_bound_names_the_largest(choice):
    solver, solution = problem("advection_1D", 50, sine, dt_variable=False, **TVD, **choice)
    with pytest.raises(ValueError, match="largest step allowed") as caught:
        solver.evolve_to_time(solution, 1.0)
    assert solution.t == 0.0
    solver.dt = float(str(caught.value).split("allowed is ")[1].split(":")[0])
    assert solver.dt == pytest.approx(0.01 * method_named(solver.time_integrator).ssp_coefficient)
    solver.evolve_to_time(solution, 0.3)
    assert_within_ssp_bound(solver.step_history, solver.time_integrator)


def test_before_step_may_change_a_fixed_step():
    def halve(solver, state):
        solver.dt = 1e-3 if state.t < 0.05 else 5e-4

    solver, solution = burgers(dt_variable=False, dt_initial=1e-3, before_step=halve)
    solver.evolve_to_time(solution, 0.1)
    assert solver.step_history.h[[0, -1]].tolist() == [1e-3, 5e-4]


@pytest.mark.parametrize("name", ["SSPMSV42", "SSPMSV82"])
def test_second_order_with_weno_is_held_to_its_stability_limit(name):
    solver, solution = problem("advection_1D", 128, sine, time_integrator=name)
    solver.evolve_to_time(solution, 5.0)
    assert np.abs(solution.q[0] - sine(solution.grid.x.centers)).max() < 5e-3
    solver.dt_variable, solver.dt = False, 0.3 / 128
    with pytest.warns(RuntimeWarning, match="unstable above CFL"):
        solver.evolve_to_time(solution, 5.1)


def test_source_at_rest_is_reported():
    solver, solution = problem("advection_1D", 8, sine, data={"u": 0.0})
    solver.dq_src = lambda solver, state, dt: -dt * state.q
    with pytest.warns(RuntimeWarning, match="dt_fe_limit"):
        solver.evolve_to_time(solution, 1.0)


def test_restart_from_a_frame_keeps_the_order(backend):
    errors = []
    for cells in (64, 128):
        options = {"backend": backend, "weno_order": 5, "time_integrator": "SSPMSV53"}
        solver, solution = problem("advection_1D", cells, sine, **options)
        controller(solver, solution, tfinal=0.5, output_format="ascii", outdir="out").run()
        solver, _ = problem("advection_1D", cells, sine, **options)
        restarted = pyclaw.Solution(10, path="out")
        restarted.state.problem_data["u"] = 1.0
        controller(solver, restarted).run()
        errors.append(np.abs(restarted.q[0] - sine(restarted.grid.x.centers)).mean())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize("style", [1, 2, 3])
def test_output_styles_and_gauges(choice, style):
    solver, solution = problem("advection_1D", 64, sine, **choice)
    solution.grid.add_gauges([[0.3]])
    times = {1: np.linspace(0, 0.2, 11), 2: [0, 0.001, 0.17, 0.2]}
    options = {"tfinal": 0.2, "out_times": times[2], "nstepout": 7, "outdir": "out"}
    claw = controller(solver, solution, output_style=style, keep_copy=True, **options)
    claw.run()
    times[3] = [0, *solver.step_history.t[6::7]]
    np.testing.assert_array_equal([frame.t for frame in claw.frames], times[style])
    x = solution.grid.x.centers
    for frame in claw.frames:
        np.testing.assert_allclose(frame.q[0], sine(x - frame.t), atol=1e-3)
    t, values = np.loadtxt("out/_gauges/gauge0.3.txt").T
    assert np.all(np.diff(t) > 0)
    assert set(solver.step_history.t) | {solution.t} <= set(t)
    np.testing.assert_allclose(values, sine(x[19] - t), atol=1e-3)


@pytest.mark.parametrize("progress", [True, False, None])
def test_progress_bar(progress, capsys):
    solver, solution = burgers(progress=progress)
    solver.evolve_to_time(solution, 0.1)
    assert ("to t = 0.1" in capsys.readouterr().err) == bool(progress)
