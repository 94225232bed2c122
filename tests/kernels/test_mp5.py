import numpy as np
import pytest
from clawpack import pyclaw, riemann
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    MP5,
    evaluate,
    gas,
    lookalike,
    means,
    orders,
    problem,
    sine,
    single_steps,
    square,
)

FIFTH_ORDER = {"reconstruction": "mp5", "time_integrator": "SSPMSV125"}


def minmod(*values):
    values = np.array(values)
    is_one_sign = (values > 0).all(axis=0) | (values < 0).all(axis=0)
    return is_one_sign * np.sign(values[0]) * abs(values).min(axis=0)


def published_edge(q, alpha):
    """The upper edges of periodic data, in Suresh and Huynh's own terms."""
    a, b, c, d, e = (np.roll(q, shift) for shift in (2, 1, 0, -1, -2))
    curvature = b - 2 * c + d
    ahead = np.roll(curvature, -1)
    upper = minmod(4 * curvature - ahead, 4 * ahead - curvature, curvature, ahead)
    median, large = (c + d - upper) / 2, c + (c - b) / 2 + 4 / 3 * np.roll(upper, 1)
    first, second = np.array([c, d, median]), np.array([c, c + alpha * (c - b), large])
    low = np.maximum(first.min(axis=0), second.min(axis=0))
    high = np.minimum(first.max(axis=0), second.max(axis=0))
    return np.clip((2 * a - 13 * b + 47 * c + 27 * d - 3 * e) / 60, low, high)


@pytest.mark.parametrize("u", [1, -1])
def test_against_the_published_formula(u):
    rng, x = np.random.default_rng(0), np.arange(600) / 600
    q = sine(40 * x) + rng.normal(size=600) * x**4 + (rng.random(600) < 0.02).cumsum()
    edge = published_edge(q[::u], 2)
    f, _ = evaluate(*problem("advection_1D", 600, lambda x: q, data={"u": u}, **MP5))
    np.testing.assert_allclose(f[0], 600 * (np.roll(edge, 1) - edge)[::u], atol=1e-10)


@settings(max_examples=30)
@given(
    st.sampled_from(["advection_1D", "burgers_1D"]),
    st.sampled_from(["SSPMSV32", "SSPMSV43", "SSPMSV53", "SSPMSV125", "SSP104"]),
    st.integers(0, 10**6),
    st.sampled_from([1, -1]),
)
def test_monotone_data_stay_monotone(name, method, seed, sign):
    rng = np.random.default_rng(seed)
    rises = rng.exponential(size=30) ** 3 * (rng.random(30) < rng.uniform(0.05, 1)) + np.eye(30)[9]
    q = sign * (np.pad(rises, 25).cumsum() / rises.sum() - rng.uniform(-0.5, 1.5))
    options = {"reconstruction": "mp5", "time_integrator": method, "backend": "compiled"}
    solver, solution = problem(name, 80, lambda x: q, bc=pyclaw.BC.extrap, **options)
    for now in single_steps(solver, solution, 0.15):
        assert (sign * np.diff(now[0])).min() > -1e-14
        assert q.min() - 1e-14 <= now.min() and now.max() <= q.max() + 1e-14


@pytest.mark.parametrize(("name", "cells"), [("advection_1D", 40), ("advection_2D", (20, 20))])
@pytest.mark.parametrize(("cfl_fe", "summed"), [(0.5, 1 / 3), (0.1, None)])
def test_a_scalar_law_takes_the_proved_step(name, cells, cfl_fe, summed):
    solver, solution = problem(name, cells, lambda x, *y: square(x), cfl_fe=cfl_fe, **MP5)
    solver.evolve_to_time(solution, 0.1)
    expected = (summed / solver.num_dim if summed else cfl_fe) * solution.grid.delta[0]
    np.testing.assert_allclose(solver.step_history.h_fe, expected)


def test_order_five_in_advection():
    def error(cells):
        solver, solution = problem("advection_1D", cells, lambda x: means(sine, x), **FIFTH_ORDER)
        start = solution.q.copy()
        solver.evolve_to_time(solution, 1.0)
        return abs(solution.q - start).max()

    assert orders([error(cells) for cells in (20, 40, 80, 160)]).min() > 4.9


@pytest.mark.parametrize("options", [{}, {"flux": "hllc", "bounds": "positive"}])
def test_order_five_in_a_simple_wave_of_gas(options):
    def wave(x, t=0.0):
        u = 0 * x
        for _ in range(60):
            u = 0.1 * sine(x - (1 + 1.2 * u) * t)
        c = 1 + 0.2 * u
        return gas(c**5, u, c**7 / 1.4)

    def error(cells):
        solver, solution = problem(
            "euler_with_efix_1D", cells, lambda x: means(wave, x), **FIFTH_ORDER, **options
        )
        solver.evolve_to_time(solution, 0.3)
        return abs(solution.q - means(lambda x: wave(x, 0.3), solution.grid.x.centers)).mean()

    assert orders([error(cells) for cells in (40, 80, 160)]).min() > 4.9


def test_a_fortran_solver_gets_the_same_edges():
    def data(x):
        return [square(x), sine(x)]

    own, _ = evaluate(*problem("acoustics_1D", 50, data, **MP5))
    foreign, _ = evaluate(*problem(lookalike(riemann.acoustics_1D), 50, data, **MP5))
    np.testing.assert_allclose(foreign, own, atol=1e-11)


@pytest.mark.parametrize(
    "ignored", [{"lim_type": 1, "num_ghost": 2}, {"weno_order": 9}, {"char_decomp": 3}]
)
def test_it_overrules_the_settings_of_pyclaw(ignored):
    expected, _ = evaluate(*problem("burgers_1D", 30, square, **MP5))
    assert (evaluate(*problem("burgers_1D", 30, square, **MP5, **ignored))[0] == expected).all()
