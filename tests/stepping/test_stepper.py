"""The invariant, checked on the weights that are really applied."""

from math import inf
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_within_ssp_bound, total_variation

import ssplmm_claw
from ssplmm_claw.stepping import states


@st.composite
def euler_bounds(draw):
    """h_FE(t): smooth pieces, between which it jumps by up to 1000 either way, or to infinity."""
    scales = draw(st.lists(st.sampled_from([1e-3, 0.03, 1.0, inf]), min_size=1, max_size=5))
    ends = np.cumsum([min(scale, 1.0) * draw(st.floats(0.5, 15)) for scale in scales])
    wobble = draw(st.floats(0, 0.6))

    def h_fe(t, u=None):
        scale = scales[min(np.searchsorted(ends, t), len(scales) - 1)]
        return scale * (1 + wobble * np.sin(t / min(scale, 1.0)))

    return h_fe, ends[-1]


@pytest.mark.parametrize("atol", [None, 1e-3])
@given(bound=euler_bounds(), shares=st.lists(st.floats(0, 1), max_size=12))
@settings(max_examples=40)
def test_always_ends_on_time_within_the_bound_and_tvd(method, atol, bound, shares):
    h_fe, end = bound
    t_eval = end * np.array(sorted([*shares, 1.0]))
    combine, calls = states.combine, []

    def upwind_at_cfl_one(t, u):
        assert t <= end
        return (np.roll(u, 1) - u) / h_fe(t)

    def checked(out, points, which, alpha, h_beta, threads):
        combine(out, points, which, alpha, h_beta, threads)
        assert sum(alpha) == pytest.approx(1, abs=1e-13)
        for j, a, b in zip(which, alpha, h_beta, strict=True):
            assert 0 <= b <= a * h_fe(points[j].t) * (1 + 1e-12)
        assert total_variation(out) <= max(total_variation(points[j].u) for j in which) + 1e-12
        calls.append(which)

    u0 = np.repeat([0.0, 1.0, 0.3], 20)
    with mock.patch.object(states, "combine", checked):
        result = ssplmm_claw.solve(upwind_at_cfl_one, (0, end), u0, h_fe, method, t_eval, atol=atol)
    assert len(calls) >= max(1, len(result.step_history))
    np.testing.assert_array_equal(result.t, t_eval)
    assert max(map(total_variation, result.u)) <= total_variation(u0) + 1e-12
    assert_within_ssp_bound(result.step_history, method)


def test_a_multistep_step_costs_one_evaluation(method):
    def extra_evaluations(end):
        history = ssplmm_claw.solve(lambda t, u: -u, (0, end), 1.0, 0.1, method).step_history
        return history.rhs_evaluations - len(history)

    assert extra_evaluations(2.0) == extra_evaluations(5.0)
