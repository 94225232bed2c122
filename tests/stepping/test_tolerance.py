import numpy as np
import pytest
from clawpack import pyclaw
from scipy.integrate import solve_ivp
from support import TVD, assert_within_ssp_bound, burgers, problem, sine

from ssplmm_claw import SSPMSV, StepError, solve
from ssplmm_claw.examples import orders

ODES = {
    "decay": (orders.rate, [1.0], lambda t: [orders.exact(t)]),
    "rotation": (lambda t, y: [y[1], -y[0]], [0.0, 1.0], lambda t: [np.sin(t), np.cos(t)]),
    "logistic": (lambda t, y: 2 * y * (1 - y), [0.01], lambda t: [1 / (1 + 99 * np.exp(-2 * t))]),
}
METHODS = [f"SSPMSV{m}" for m in (32, 82, 43, 53, 63, 54, 84, 124, 75, 95, 105, 125, 155, 305)]


def cost_and_error(ode, tolerance, method=SSPMSV, **options):
    f, y0, exact = ODES[ode]
    result = solve_ivp(f, (0, 6), y0, method, rtol=tolerance, atol=tolerance, **options)
    return result.nfev, np.abs(result.y - exact(result.t)).max()


@pytest.mark.parametrize("ode", ODES)
@pytest.mark.parametrize(("steps", "order"), [(3, 2), (4, 3), (5, 3), (8, 4), (12, 5)])
def test_the_error_falls_with_the_tolerance(ode, steps, order):
    tolerances = 10.0 ** -np.arange(order + 4, order + 9)
    errors = [cost_and_error(ode, each, steps=steps, order=order)[1] for each in tolerances]
    assert np.all(np.diff(errors) < 0)
    assert np.log10(errors[-2] / errors[-1]) == pytest.approx(order / (order + 1), abs=0.08)


@pytest.mark.parametrize("ode", ODES)
def test_cost_beside_rk23(ode):
    theirs = np.log([cost_and_error(ode, 10.0**-k, "RK23") for k in range(10, 2, -1)])
    for tolerance in (1e-6, 1e-8):
        cost, error = cost_and_error(ode, tolerance)
        assert cost <= 1.5 * np.exp(np.interp(np.log(error), theirs[:, 1], theirs[:, 0]))


def test_steps_stay_ssp_and_multistep(method):
    history = solve(orders.rate, (0, 30), 1.0, 0.1, method, rtol=1e-9).step_history
    assert_within_ssp_bound(history, method)
    assert history.starting.mean() < 0.1
    assert "tolerance" in history.limited_by
    assert solve(orders.rate, (0, 1), 1.0, np.inf, method, rtol=1e-8).u[-1] == pytest.approx(
        orders.exact(1.0), rel=1e-5
    )


def test_the_estimate_needs_no_evaluation():
    history = solve(orders.rate, (0, 6), 1.0, np.inf, rtol=1e-8).step_history
    attempts = len(history) + len(history.outputs) + history.rejected
    assert history.rhs_evaluations <= 1 + attempts + history.starting.sum() + history.rejected


@pytest.mark.parametrize("bad", [-1e-3, np.nan, np.inf, "tight", [1e-3, 1e-3]])
@pytest.mark.parametrize("name", ["rtol", "atol"])
def test_bad_tolerances(name, bad):
    with pytest.raises(ValueError, match=f"{name} must be finite and not negative"):
        solve(orders.rate, (0, 1), 1.0, 0.1, **{name: bad})


def test_a_tolerance_below_round_off_is_raised():
    with pytest.warns(UserWarning, match="below round-off"):
        result = solve(orders.rate, (0, 0.1), 1.0, 0.1, "SSPMSV125", rtol=1e-30)
    assert result.u[-1] == pytest.approx(orders.exact(0.1), rel=1e-11)


@pytest.mark.parametrize("name", ["SSPMSV32", "SSPMSV43", "SSPMSV53"])
@pytest.mark.parametrize(("rtol", "shortfall"), [(None, 0.01), (1e-3, 0.005)])
@pytest.mark.parametrize("start", [0.013, 0.1, 0.37, 0.5, 0.71, 0.83, 0.9])
def test_an_inflow_into_flow_at_rest(name, rtol, shortfall, start):
    def inflow(state, dim, t, qbc, auxbc, num_ghost):
        qbc[0, :num_ghost] = float(t >= start)

    options = {"bc_lower": [pyclaw.BC.custom], "user_bc_lower": inflow, "rtol": rtol, **TVD}
    options.update(bc=pyclaw.BC.extrap, time_integrator=name)
    solver, solution = problem("burgers_1D", 200, lambda x: 0.0, **options)
    solver.evolve_to_time(solution, 1.0)
    assert solution.q.mean() == pytest.approx((1 - start) / 2, rel=shortfall)


def test_a_modest_tolerance_does_not_collapse_the_step_at_a_shock(method):
    def steps(**options):
        solver, solution = burgers(256, time_integrator=method, **options)
        return solver.evolve_to_time(solution, 0.8)["numsteps"]

    assert steps(rtol=1e-3, atol=1e-3) < 1.5 * steps()


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("ode", ["rotation", "logistic"])
def test_outputs_are_as_accurate_as_the_steps_and_leave_them_alone(ode, name):
    f, y0, exact = ODES[ode]
    plain = solve(f, (0, 3), y0, 0.5, name, rtol=1e-6, atol=1e-6)
    ends = plain.t[:-1]
    t = np.unique([*np.linspace(0, 3, 101), *np.nextafter(ends, 3), *np.minimum(ends + 1e-9, 3)])
    result = solve(f, (0, 3), y0, 0.5, name, t, rtol=1e-6, atol=1e-6)
    np.testing.assert_array_equal(result.step_history.h, plain.step_history.h)
    assert_within_ssp_bound(result.step_history, name)
    assert np.abs(result.u.T - exact(t)).max() < np.abs(plain.u.T - exact(plain.t)).max() + 4e-6
    assert np.abs(result.u.T - exact(t)).max() < 2e-6 * len(plain.t)


@pytest.mark.parametrize("name", ["SSPMSV43", "SSPMSV84", "SSPMSV95", "SSPMSV125", "SSPMSV155"])
def test_many_frames(name):
    solver, solution = problem("advection_1D", 64, sine, time_integrator=name, rtol=1e-8, atol=1e-8)
    (x,) = solution.state.grid.p_centers
    for t in np.linspace(0, 0.5, 101)[1:]:
        solver.evolve_to_time(solution, t)
        np.testing.assert_allclose(solution.q[0], sine(x - t), atol=2e-5)
    assert_within_ssp_bound(solver.step_history, name)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("tolerance", [1e-6, 1e-9])
def test_a_kink_among_the_older_states_is_seen(name, tolerance):
    t = np.linspace(0, 1, 21)
    result = solve(lambda t, y: abs(t - 0.437), (0, 1), 0.0, np.inf, name, t, atol=tolerance)
    exact = (0.437**2 + (t - 0.437) * abs(t - 0.437)) / 2
    np.testing.assert_allclose(result.u, exact, rtol=0, atol=10 * tolerance)


def tank(t, y):
    with np.errstate(invalid="ignore"):
        return 0.01 - np.sqrt(y)


@pytest.mark.parametrize("t_eval", [None, np.linspace(0, 10, 101)])
def test_a_step_that_meets_nan_is_redone(method, t_eval):
    result = solve(tank, (0, 10), 1.0, np.inf, method, t_eval, rtol=1e-3, atol=1e-3)
    assert result.t[-1] == 10 and result.u.min() >= 0
    assert result.u[-1] == pytest.approx(1e-4, abs=1e-3)
    draining = result.u > 0.1
    root = np.sqrt(result.u[draining])
    exact_t = 2 * (1 - root) + 0.02 * np.log(0.99 / (root - 0.01))
    np.testing.assert_allclose(result.t[draining], exact_t, atol=0.03)


def test_nan_in_a_stage_is_redone():
    result = solve_ivp(tank, (0, 10), [1.0], SSPMSV, first_step=5.0, rtol=1e-3, atol=1e-3)
    assert result.success
    assert result.y[0, -1] == pytest.approx(1e-4, abs=1e-3)


def test_nan_in_the_bound_is_redone():
    def h_fe(t, y):
        return np.nan if y < 0 else 1e3

    result = solve(lambda t, y: tank(t, abs(y)), (0, 10), 1.0, h_fe, rtol=1e-3, atol=1e-3)
    assert result.u.min() >= 0
    assert result.u[-1] == pytest.approx(1e-4, abs=1e-3)


@pytest.mark.parametrize("edge", [0.0, 0.5])
def test_nan_that_no_step_avoids_is_named(method, edge):
    with pytest.raises(StepError, match=r"f\(t, u\) is not finite") as caught:
        solve(lambda t, y: np.nan if t > edge else 1.0, (0, 1), 0.0, 0.1, method, rtol=1e-6)
    result = caught.value.result
    assert result.t[-1] == pytest.approx(edge, abs=1e-13)
    assert result.u[-1] == pytest.approx(edge, abs=1e-13)
