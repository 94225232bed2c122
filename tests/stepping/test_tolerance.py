import numpy as np
import pytest
from clawpack import pyclaw
from scipy.integrate import solve_ivp
from support import TVD, assert_within_ssp_bound, burgers, problem

from ssplmm_claw import SSPMSV, solve
from ssplmm_claw.examples import orders

ODES = {
    "decay": (orders.rate, [1.0], lambda t: [orders.exact(t)]),
    "rotation": (lambda t, y: [y[1], -y[0]], [0.0, 1.0], lambda t: [np.sin(t), np.cos(t)]),
    "logistic": (lambda t, y: 2 * y * (1 - y), [0.01], lambda t: [1 / (1 + 99 * np.exp(-2 * t))]),
}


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
