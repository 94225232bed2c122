import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from ssplmm_claw import optimal_formula, ssp_coefficient_bound
from ssplmm_claw.formulas.optimal import by_linear_programming

step_sizes = st.lists(st.floats(0.3, 3.0), min_size=2, max_size=12)


def conditions(steps, order):
    """The order conditions on alpha and beta, in powers of time scaled to [-1, 0]."""
    age = np.cumsum(steps[::-1])[::-1]
    x, degree = -age / age[0], np.arange(order + 1)[:, None]
    return x**degree, degree * x ** (degree - 1.0) * steps[-1] / age[0], np.eye(order + 1)[0]


def is_feasible(steps, order, coefficient):
    values, slopes, target = conditions(steps, order)
    matrix = np.hstack([values, coefficient * values + slopes])
    tight = {"primal_feasibility_tolerance": 1e-10}
    return linprog(np.zeros(matrix.shape[1]), A_eq=matrix, b_eq=target, options=tight).status == 0


@given(step_sizes, st.integers(1, 5))
@settings(max_examples=200)
def test_formula_has_its_order_and_coefficient_and_none_is_better(steps, order):
    formula = optimal_formula(steps, order)
    coefficient = formula.ssp_coefficient
    assert coefficient <= ssp_coefficient_bound(steps, order) + 1e-12
    assert not is_feasible(steps, order, coefficient + 1e-3) or order == 1
    if not formula.exists:
        assert coefficient == 0
        assert np.isnan(formula.alpha).all()
        return
    values, slopes, target = conditions(steps, order)
    np.testing.assert_allclose(values @ formula.alpha + slopes @ formula.beta, target, atol=1e-11)
    assert formula.beta.min() >= 0
    assert (formula.alpha - coefficient * formula.beta).min() >= -1e-13


@given(st.lists(st.floats(0.1, 10.0), min_size=3, max_size=15))
@settings(max_examples=200)
def test_third_order_theorem_agrees_with_the_linear_programme(steps):
    programme = by_linear_programming(np.array(steps) / steps[-1], 3)
    assert optimal_formula(steps, 3).ssp_coefficient == pytest.approx(
        programme.ssp_coefficient, abs=1e-7
    )


def test_first_example_of_the_paper():
    formula = optimal_formula(np.diff([0, 1, 7 / 3, 11 / 3, 5, 6]), 3)
    assert np.flatnonzero(formula.beta).tolist() == [0, 1, 4]
    np.testing.assert_allclose(formula.alpha, formula.ssp_coefficient * formula.beta, atol=1e-15)


@pytest.mark.parametrize("k", [3, 4, 5, 9])
def test_second_example_of_the_paper(k):
    formula = optimal_formula([5] * (k - 2) + [4, 1], 3)
    free = formula.beta[-2]
    assert 5 / 16 - 1e-12 <= free <= 2 / 5 + 1e-12
    beta, delta = np.zeros((2, k))
    beta[-3:] = 2 / 63 * (16 * free - 5), free, 5 / 63 * (20 - free)
    delta[-2] = (2 - 5 * free) / 7
    np.testing.assert_allclose(formula.beta, beta, atol=1e-12)
    np.testing.assert_allclose(formula.alpha, delta + formula.ssp_coefficient * beta, atol=1e-12)


def test_no_formula_after_too_short_a_past():
    assert not optimal_formula([1, 1, 1], 3).exists
    assert not optimal_formula([1] * 6, 5).exists


@pytest.mark.parametrize("steps", [[], [1, 0, 1], [1, -1], [1, np.nan], [np.inf, 1], [[1, 1]]])
def test_bad_steps(steps):
    with pytest.raises(ValueError, match="positive, finite"):
        optimal_formula(steps, 2)


@pytest.mark.parametrize("order", [0, 2.5, 16])
def test_bad_order(order):
    with pytest.raises(ValueError, match="order"):
        optimal_formula([1, 1, 1], order)
