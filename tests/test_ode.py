import copy
import os
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import python

from ssplmm_claw import SSPMSV, StepError, solve
from ssplmm_claw.examples import orders


def decay(t, u):
    return -u


@pytest.mark.parametrize(
    "name", ["SSPMSV32", "SSPMSV43", "SSPMSV63", "SSPMSV84", "SSPMSV104", "SSPMSV125"]
)
def test_order_at_outputs_with_varying_bound(name):
    observed = np.log2(orders.error(name, 256) / orders.error(name, 512))
    assert observed == pytest.approx(int(name[-1]), abs=0.15)


def test_outputs_do_not_change_the_run(method):
    few, many = (solve(decay, (0, 2), 1.0, 0.05, method, t) for t in ([2], np.linspace(0, 2, 301)))
    assert few.u[-1] == many.u[-1]
    np.testing.assert_array_equal(few.step_history.h, many.step_history.h)


def test_any_shape_and_inputs_stay_as_they_are():
    u0 = np.asfortranarray(np.arange(6.0).reshape(2, 3))
    buffer, original = np.empty((2, 3)), u0.copy()

    def careless(t, u):
        np.negative(u, out=buffer)
        u[...] = np.nan
        return buffer

    result = solve(careless, (0, 1), u0, 0.01)
    np.testing.assert_array_equal(u0, original)
    np.testing.assert_allclose(result.u, np.multiply.outer(np.exp(-result.t), u0), rtol=1e-6)


def test_complex_and_backwards():
    result = solve(lambda t, u: 1j * u, (1, 0), [1 + 0j], 0.01, t_eval=[0.5, 0])
    np.testing.assert_allclose(result.u[:, 0], np.exp([-0.5j, -1j]), atol=1e-6)


@pytest.mark.parametrize(
    "h_fe", [-1.0, 0, np.nan, None, lambda t, u: np.nan, lambda t, u: 0.1 - (t > 0.3)]
)
def test_bad_bound(h_fe):
    with pytest.raises(ValueError, match="h_fe.*positive"):
        solve(decay, (0, 1), 1.0, h_fe)


@pytest.mark.parametrize("t_eval", [[0.5, 0.2], [2.0], [np.nan]])
def test_bad_output_times(t_eval):
    with pytest.raises(ValueError, match="t_eval"):
        solve(decay, (0, 1), 1.0, 0.1, t_eval=t_eval)


def test_failure_keeps_the_solution_so_far():
    with pytest.raises(StepError, match=r"index \(1,\)") as caught:
        solve(lambda t, u: np.array([1, np.nan if t > 0.5 else 1]), (0, 1), [0, 0], 0.1)
    result = caught.value.result
    assert 0.4 < result.t[-1] <= 0.5
    np.testing.assert_allclose(result.u[-1], result.t[-1])


def test_collapsing_step():
    with pytest.raises(StepError, match="too small to advance"):
        solve(decay, (0, 2), 1.0, lambda t, u: 0.1 * abs(1 - t))


@pytest.mark.parametrize(("steps", "order", "error"), [(4, 3, 1e-6), (12, 5, 1e-9)])
def test_solve_ivp_with_outputs_dense_output_and_events(steps, order, error):
    def half(t, u):
        return u[0] - 0.5

    options = {"method": SSPMSV, "h_fe": 0.01, "steps": steps, "order": order}
    t = np.linspace(0, 1, 23)
    result = solve_ivp(decay, (0, 1), [1.0], t_eval=t, dense_output=True, events=half, **options)
    assert result.success
    np.testing.assert_allclose(result.y[0], np.exp(-t), atol=error)
    np.testing.assert_allclose(result.sol(t**2)[0], np.exp(-(t**2)), atol=error)
    assert result.t_events[0] == pytest.approx([np.log(2)], abs=error)
    half.terminal = True
    assert solve_ivp(decay, (0, 1), [1.0], events=half, **options).t[-1] == pytest.approx(np.log(2))


def test_solve_ivp_reports_failure():
    result = solve_ivp(lambda t, u: u * (np.nan if t > 0.5 else 1), (0, 1), [1.0], SSPMSV, h_fe=0.1)
    assert not result.success
    assert "not finite" in result.message


def test_clawpack_is_not_imported():
    code = (
        "import sys, ssplmm_claw as s; s.SSPMSV;"
        "s.solve(lambda t, u: -u, (0, 1), 1., .1, 'SSPMSV84');"
        "print('clawpack' in sys.modules)"
    )
    assert python("-c", code).stdout.strip() == "False"


@pytest.mark.parametrize(("steps", "order"), [(3, 2), (4, 3), (8, 4), (12, 5)])
def test_dense_output_holds_only_data_and_has_the_order(steps, order):
    def error(h_fe):
        rate = [1.0]
        options = {"h_fe": h_fe, "steps": steps, "order": order, "dense_output": True}
        result = solve_ivp(lambda t, y: -rate[0] * y, (0, 2), [1.0], SSPMSV, **options)
        rate.clear()  # f would now fail
        t = np.linspace(0, 2, 1001)
        values = pickle.loads(pickle.dumps(result.sol))(t)[0]
        assert np.all(np.diff(values) < 0)
        return np.abs(values - np.exp(-t)).max()

    assert np.log2(error(0.05) / error(0.025)) > order - 0.25


def test_dense_output_from_several_threads():
    code = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np, scipy.integrate, ssplmm_claw
options = dict(method=ssplmm_claw.SSPMSV, h_fe=0.05, dense_output=True, steps=8, order=4)
sol = scipy.integrate.solve_ivp(lambda t, y: -y, (0, 1), np.ones(40000), **options).sol
t = np.linspace(0, 1, 200)
with ThreadPoolExecutor(4) as pool:
    assert np.allclose([y[0] for y in pool.map(sol, t)], np.exp(-t))
"""
    python("-c", code, env={**os.environ, "NUMBA_THREADING_LAYER": "workqueue"})


def test_a_finished_solver_goes_on_to_a_later_bound():
    solver = SSPMSV(decay, 0.0, [1.0], 0.0, h_fe=0.05)
    for solver.t_bound in np.array([1.0, 1.001, 2.0]):
        solver.status = "running"
        for _ in range(200):
            if solver.status == "running":
                solver.step()
        assert (solver.status, solver.t) == ("finished", solver.t_bound)
        assert solver.dense_output()(solver.t) == solver.y
    assert solver.y[0] == solve(decay, (0, 2), 1.0, 0.05).u[-1]


def test_tiny_steps_that_grow_are_no_stall():
    result = solve(lambda t, y: -(y**3), (0, 100), [1e9], lambda t, y: 0.05 / y[0] ** 2)
    assert result.u[-1, 0] == pytest.approx(200**-0.5, rel=1e-3)


@pytest.mark.parametrize(("steps", "order"), [(4, 3), (8, 4), (9, 5), (12, 5), (15, 5)])
def test_solve_ivp_with_a_tolerance_and_pickled_dense_output(steps, order):
    t = np.linspace(0, 1, 101)
    options = {"rtol": 1e-6, "steps": steps, "order": order, "dense_output": True}
    result = solve_ivp(decay, (0, 1), [1.0], SSPMSV, t, **options)
    assert result.success
    np.testing.assert_allclose(result.y[0], np.exp(-t), rtol=2e-5)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result.sol))(t), result.y)


@pytest.mark.parametrize("number", [np.float64, np.float32, np.int64, np.array, int])
@pytest.mark.parametrize("end", [1, -1])
def test_numpy_numbers_act_like_pythons(number, end):
    def values(number, integer):
        options = {"h_fe": 0.05, "steps": integer(8), "order": integer(4)}
        solver = SSPMSV(decay, number(0), [1.0], number(end), **options)
        while solver.status == "running":
            solver.step()
        return solver.dense_output()([solver.t_old, (solver.t_old + end) / 2, end])

    np.testing.assert_array_equal(values(number, np.int64), values(float, int))
    assert values(number, int)[0, -1] == pytest.approx(np.exp(-end), rel=1e-6)


@pytest.mark.parametrize(("t0", "t_bound"), [(np.nan, 1), (np.inf, 1), (0, np.nan)])
def test_bad_times(t0, t_bound):
    with pytest.raises(ValueError, match="t0 must be finite and t_bound a number"):
        SSPMSV(decay, t0, [1.0], t_bound, h_fe=0.1)


def finished(solver):
    while solver.status == "running":
        solver.step()
    return solver


@pytest.mark.parametrize("options", [{"h_fe": 0.05}, {"rtol": 1e-6, "steps": 8, "order": 4}])
def test_a_deep_copy_goes_its_own_way(options):
    original = SSPMSV(decay, 0.0, [1.0, 2.0], 1.0, **options)
    for _ in range(5):
        original.step()
    before = original.t, original.nfev, len(original.step_history)
    twin = finished(copy.deepcopy(original))
    assert (original.t, original.nfev, len(original.step_history)) == before
    assert not len(original.step_history.outputs)
    finished(original)
    np.testing.assert_equal(
        *((each.y, each.nfev, each.step_history.h) for each in (twin, original))
    )


@pytest.mark.parametrize("end", [1.0, -1.0])
@pytest.mark.parametrize("steps_before", [0, 1, 9])
@pytest.mark.parametrize("edit", ["y = 2 * solver.y", "y[0] = 5", "y = [3, 4]", "t = 0.0"])
def test_an_edit_between_steps_starts_the_method_anew(edit, steps_before, end):
    solver = SSPMSV(decay, 0.0, [1.0, 2.0], end, h_fe=0.05)
    for _ in range(steps_before):
        solver.step()
    exec(f"solver.{edit}")
    t, y = solver.t, np.array(solver.y, dtype=float)
    solver.step()
    np.testing.assert_array_equal(solver.dense_output()(t), y)
    fresh = finished(SSPMSV(decay, t, y, end, h_fe=0.05))
    np.testing.assert_allclose(finished(solver).y, fresh.y, rtol=1e-13)


def test_a_finished_solver_goes_on_from_an_edit():
    solver = finished(SSPMSV(decay, 0.0, [1.0], 1.0, rtol=1e-8))
    solver.y, solver.t_bound, solver.status = np.ones(1), 3.0, "running"
    assert finished(solver).y == pytest.approx(np.exp(-2), rel=1e-5)


@pytest.mark.parametrize("y", [1.0, [1.0, 2.0, 3.0], [1j, 1j]])
def test_an_edit_that_does_not_fit(y):
    solver = SSPMSV(decay, 0.0, [1.0, 2.0], 1.0, h_fe=0.05)
    solver.y = y
    with pytest.raises(ValueError, match="y must remain an array of float64 with the shape"):
        solver.step()


@pytest.mark.parametrize("rate", [1.0, [1.0]])
@pytest.mark.parametrize("vectorized", [False, True])
def test_one_rate_is_not_spread_over_a_system(rate, vectorized):
    with pytest.raises(ValueError, match="must have the shape of u"):
        solve(lambda t, u: rate, (0, 1), [1.0, 2.0], 0.1)
    with pytest.raises(ValueError, match="must have the shape of u"):
        solve_ivp(lambda t, u: rate, (0, 1), [1.0, 2.0], SSPMSV, vectorized=vectorized, h_fe=0.1)
