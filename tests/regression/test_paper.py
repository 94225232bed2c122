"""The results of Hadjimichael et al. (2016); ``examples/paper.py`` holds the published numbers."""

import numpy as np
import pytest
from support import TVD, assert_within_ssp_bound, sine, single_steps, total_variation

from ssplmm_claw.examples import advection_convergence, burgers, paper, shallow_water
from ssplmm_claw.formulas.names import method_named
from ssplmm_claw.plot import observed_orders


@pytest.mark.parametrize("name", paper.TABLE_1)
def test_table_1(name):
    errors, published = paper.advection_errors(name), paper.TABLE_1[name]
    np.testing.assert_allclose(errors, published, rtol=0.05)
    orders = [observed_orders(paper.SIZES, column) for column in (errors, published)]
    np.testing.assert_allclose(*orders, atol=0.05)


@pytest.mark.parametrize("name", ["SSPMSV32", "SSPMSV43"])
@pytest.mark.parametrize(
    ("example", "backend"),
    [
        *[(e, b) for e in ("burgers", "woodward_colella") for b in ("compiled", "clawpack")],
        ("shallow_water", "compiled"),
        pytest.param("shallow_water", "clawpack", marks=pytest.mark.slow),
        pytest.param("shock_bubble", "compiled", marks=pytest.mark.slow),
    ],
)
def test_steps_and_efficiency(example, backend, name):
    setup, efficiencies, steps = paper.PROBLEMS[example]
    (claw := setup(time_integrator=name, backend=backend)).run()
    history, bubble = claw.solver.step_history, example == "shock_bubble"
    assert history.efficiency == pytest.approx(efficiencies[name], abs=0.04 if bubble else 0.01)
    if name == "SSPMSV32":
        assert len(history) == pytest.approx(steps, rel=0.03 if bubble else 0.01)
    if example == "burgers":
        before_the_shock = history.cfl[(history.t > 0.03) & (history.t < 0.12)]
        np.testing.assert_allclose(before_the_shock, 1 / 4 if name == "SSPMSV32" else 1 / 6, 2e-3)
    assert_within_ssp_bound(history, name)


def test_shallow_water_depth():
    """Means over 50 x 50 blocks of the authors' final depth, from their published run."""
    authors = [
        [1.20518, 1.04403, 0.97956, 1.04413, 1.33584],
        [1.04403, 0.864, 0.78803, 0.88376, 1.26161],
        [0.97956, 0.78803, 0.73721, 0.81876, 1.2157],
        [1.04413, 0.88376, 0.81876, 0.90353, 1.26172],
        [1.33584, 1.26161, 1.2157, 1.26172, 1.4847],
    ]
    (claw := shallow_water.setup(time_integrator="SSPMSV32")).run()
    blocks = claw.solution.q[0].reshape(5, 50, 5, 50).mean(axis=(1, 3))
    assert np.abs(blocks - authors).max() < 5e-4


def variation_rises(name, **options):
    """For each step, the total variation less the greatest of the previous k; and the record."""
    claw, k = burgers.setup(time_integrator=name, **options), method_named(name).steps
    tv = [total_variation(q) for q in single_steps(claw.solver, claw.solution, 0.8)]
    return [tv[n] - max(tv[max(0, n - k) : n]) for n in range(1, len(tv))], claw.solver.step_history


def test_burgers_is_tvd(method, backend):
    assert max(variation_rises(method, backend=backend, **TVD)[0]) <= 1e-12


def test_burgers_is_nearly_tvd_with_weno5(backend):
    rises, history = variation_rises("SSPMSV43", backend=backend)
    assert 1e-12 < max(rises[1:]) <= 1e-4
    # The peaks start between two cell centres, so at first the exact solution's samples rise too.
    x = (np.arange(256) + 0.5) / 256
    exact = initial = 0.5 + sine(x)
    for _ in range(10):
        exact = 0.5 + sine(x - exact * history.t[0])
    assert rises[0] == pytest.approx(total_variation(exact) - total_variation(initial), abs=1e-6)


def test_fifth_order_matches_weno5():
    (claw := advection_convergence.setup(128, 1.0, time_integrator="SSPMSV125")).run()
    assert advection_convergence.l1_error(claw) < 3e-7
