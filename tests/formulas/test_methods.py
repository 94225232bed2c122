import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssplmm_claw
from ssplmm_claw.formulas.names import FEWEST_STEPS, method_named, method_with
from ssplmm_claw.formulas.stability import weno_cfl_limit

# The optimal SSP coefficients at fixed step size (Lenferink 1989, Ketcheson 2009).
OPTIMA = {
    (6, 3): 0.58282, (6, 4): 0.16476, (7, 4): 0.28156, (8, 4): 0.35858, (10, 4): 0.42084,
    (12, 4): 0.46001, (9, 5): 0.22768, (10, 5): 0.28219, (12, 5): 0.34548, (15, 5): 0.40632,
}  # fmt: skip
PAPER = [(3, 2), (4, 2), (9, 2), (4, 3), (5, 3)]


def assert_valid(step, past, mu, order):
    h, coefficient, states, alpha, h_beta = map(np.array, step)
    times = np.cumsum([0, *past]) - sum(past) - h
    x, h_beta = times[states] / -times[0], h_beta
    assert alpha.min() >= 0
    assert h_beta.min() >= 0
    assert np.all(h_beta <= alpha * mu * (1 + 1e-12))
    assert coefficient == pytest.approx(
        min(h * a / b for a, b in zip(alpha, h_beta, strict=True) if b)
    )
    for degree in range(order + 1):
        value = alpha @ x**degree + h_beta @ (degree * x ** (degree - 1.0)) / -times[0]
        assert value == pytest.approx(float(degree == 0), abs=1e-11)


@pytest.mark.parametrize(("steps", "order"), [*PAPER, (6, 3), (8, 4), (12, 5)])
@given(seed=st.integers(0, 10**6), spread=st.floats(0, 0.6), share=st.floats(1e-6, 1))
@settings(max_examples=40)
def test_steps_have_the_order_and_are_ssp(steps, order, seed, spread, share):
    method, mu = method_with(steps, order), 0.37
    factors = 1 + spread * np.random.default_rng(seed).uniform(-1, 1, steps - 1)
    past = (method.ssp_coefficient * mu * factors).tolist()
    greedy = method.greedy_step(past, mu)
    if greedy is None:
        assert (steps, order) not in PAPER
        return
    assert_valid(greedy, past, mu, order)
    assert_valid(method.step_of_size(past, mu, share * greedy[0]), past, mu, order)
    assert_valid(method.step_of_size(past, mu, share * greedy[0], accurate=True), past, mu, order)
    assert method.step_of_size(past, mu, 1.001 * greedy[0]) is None


@pytest.mark.parametrize(("steps", "order"), [*PAPER, *OPTIMA])
def test_the_error_of_an_accurate_step_vanishes_with_it(steps, order):
    method = method_with(steps, order)

    def error(h):
        step = method.step_of_size([1.0] * (steps - 1), 1.1 / method.ssp_coefficient, h, True)
        _, _, states, alpha, h_beta = map(np.array, step)
        t = states + 1 - h
        return abs(alpha @ t ** (order + 1) + (order + 1) * h_beta @ t**order)

    assert error(1e-3) < 1e-4 * error(1.0)


@pytest.mark.parametrize(("steps", "order"), PAPER)
@given(seed=st.integers(0, 10**6), mu=st.floats(1e-3, 1e3))
@settings(max_examples=20)
def test_recursion_tends_to_the_limit_of_the_paper(steps, order, seed, mu):
    method = method_with(steps, order)
    past = (mu * np.random.default_rng(seed).uniform(1e-3, method.rho, steps - 1)).tolist()
    for _ in range(200):
        past = [*past[1:], method.greedy_step(past, mu)[0]]
    assert past[-1] / mu == pytest.approx((steps - order) / (steps - 1), rel=1e-9)


def history_of(steps, order, h_fe):
    name = f"SSPMSV{steps}{order}"
    return ssplmm_claw.solve(lambda t, u: 0 * u, (0, 200), 1.0, h_fe, name, [200]).step_history


@pytest.mark.parametrize(("steps", "order"), OPTIMA)
def test_constant_bound_gives_the_fixed_step_optimum(steps, order):
    assert history_of(steps, order, 1.0).h[-1] == pytest.approx(OPTIMA[steps, order], abs=2e-5)


@pytest.mark.parametrize(("steps", "order"), OPTIMA)
def test_varying_bound_costs_little_and_no_restart(steps, order):
    history = history_of(steps, order, lambda t, u: 1 + 0.5 * np.sin(t / 5))
    assert history.starting.sum() == steps - 1
    mu = np.lib.stride_tricks.sliding_window_view(history.h_fe, steps).min(axis=1)
    assert np.mean(history.h[steps - 1 :] / mu) >= 0.93 * OPTIMA[steps, order]


@pytest.mark.parametrize(("order", "steps"), FEWEST_STEPS.items())
def test_fewest_steps(order, steps):
    assert ssplmm_claw.optimal_formula([1] * steps, order).exists
    assert not ssplmm_claw.optimal_formula([1] * (steps - 1), order).exists
    with pytest.raises(ValueError, match=f"at least {steps} "):
        method_with(steps - 1, order)


@pytest.mark.parametrize("name", ["sspmsv43", "SSPLMM43", "SspLmm43"])
def test_aliases(name):
    assert method_named(name).name == "SSPMSV43"


@pytest.mark.parametrize("name", ["SSPMSV33", "SSPMSV99999992", "SSPMSV206", "SSPMSV", "x", None])
def test_bad_names_list_the_choices(name):
    with pytest.raises(ValueError, match="SSPMSV43.*at most 100 steps"):
        method_named(name)


@pytest.mark.parametrize(
    ("steps", "order", "limit"),
    [(3, 2, 0.28), (4, 2, 0.2), (8, 2, 0.11), (4, 3, 0.255), (12, 5, 0.21)],
)
def test_stability_limits_with_weno5(steps, order, limit):
    assert weno_cfl_limit(steps, order, 5) == pytest.approx(limit, abs=0.005)
