"""Neither the units nor the origin of time change a result."""

import numpy as np
import pytest
from clawpack import pyclaw
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import TVD, assert_within_ssp_bound, gas, problem, sine, square

from ssplmm_claw import Equation

# Powers of two leave no round-off of their own. 2**199 is 8e59.
EXPONENTS = st.integers(-199, 199)
SCHEMES = [{}, {"weno_weights": "z"}, TVD]


def stretched(name, q, length, time, tend, **options):
    """The solution after a run in other units."""
    solver, unit = problem(name, q.shape[1], lambda x: q, dt_initial=time, **options)
    solution = pyclaw.Solution(len(q), pyclaw.Domain([0.0], [length], [q.shape[1]]))
    solution.q[...] = q
    solution.problem_data.update(unit.problem_data)
    solver.evolve_to_time(solution, tend * time)
    return solution.q


X = (np.arange(60) + 0.5) / 60


@pytest.mark.parametrize("is_bounded", [False, True])
@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@given(height=EXPONENTS, length=EXPONENTS, time=EXPONENTS)
@example(-199, 199, -199)
@example(199, -199, 199)
@settings(max_examples=6)
def test_a_square_wave(scheme, is_bounded, height, length, time):
    def run(height, length, time):
        options = {"data": {"u": length / time}, "bounds": (0, height) if is_bounded else None}
        q = height * square(X)[None]
        return stretched("advection_1D", q, length, time, 0.2, **options, **scheme) / height

    np.testing.assert_allclose(run(2.0**height, 2.0**length, 2.0**time), run(1, 1, 1), atol=1e-12)


@pytest.mark.parametrize("bounds", [None, "positive"])
@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@given(density=EXPONENTS, energy=EXPONENTS, length=EXPONENTS)
@example(-199, 199, 199)
@example(199, -199, -199)
@example(-199, -199, 0)
@example(199, 199, 0)
@settings(max_examples=6)
def test_a_shock_tube(scheme, bounds, density, energy, length):
    def run(density, speed, length):
        units = density * np.array([[1], [speed], [speed**2]])
        q = units * gas(1 - 0.875 * square(X), 0.75 * (1 - square(X)), 1 - 0.9 * square(X))
        options = {"bounds": bounds, **scheme}
        return stretched("euler_with_efix_1D", q, length, length / speed, 0.1, **options) / units

    speed = 2.0 ** ((energy - density) // 2)
    np.testing.assert_allclose(run(2.0**density, speed, 2.0**length), run(1, 1, 1), atol=1e-11)


@pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("shallow_roe_with_efix_1D", None),
        ("shallow_hlle_1D", None),
        ("shallow_hlle_1D", "positive"),
    ],
)
@given(depth=EXPONENTS, discharge=EXPONENTS)
@example(-199, -199)
@example(199, 199)
@example(-199, 199)
@settings(max_examples=6)
def test_a_dam_break(name, bounds, depth, discharge):
    def run(depth, speed):
        units = depth * np.array([[1], [speed]])
        q = units * np.array([1 - (1.0 if bounds else 0.9) * square(X), 0 * X])
        options = {"bounds": bounds, "data": {"grav": speed**2 / depth}}
        return stretched(name, q, speed, 1.0, 0.1, **options) / units

    np.testing.assert_allclose(run(2.0**depth, 2.0 ** (discharge - depth)), run(1, 1), atol=1e-11)


@pytest.mark.parametrize("height", [1e-60, 1e-18, 1.0, 1e34, 1e60])
def test_a_square_wave_of_any_height_does_not_overshoot(height):
    solver, solution = problem("advection_1D", 100, lambda x: height * square(x))
    solver.evolve_to_time(solution, 1.0)
    assert solution.q.max() / height < 1 + 1e-7


BURGERS = Equation(
    1,
    flux=lambda q, aux, p, axis: (0.5 * q[0] * q[0],),
    speeds=lambda q, aux, p, axis: (q[0], q[0]),
)


@pytest.mark.parametrize("bounds", [None, (0, 1)])
@pytest.mark.parametrize("scheme", [{}, {"lim_type": 1}], ids=["WENO", "TVD"])
@pytest.mark.parametrize("cells", [20, (40, 40)])
def test_speeds_that_fade_to_nothing_ahead_of_a_front(cells, scheme, bounds):
    """Each diagonal cuts from a box a pulse of one dimension: a ramp, a plateau and a shock."""
    solver, solution = problem(
        BURGERS, cells, lambda *x: np.prod(square(np.array(x)), axis=0), bounds=bounds, **scheme
    )
    total, x, t = solution.q.sum(), np.array(solution.grid.p_centers), 0.3
    solver.evolve_to_time(solution, t)
    along, width = x.min(axis=0) - 0.25, np.maximum(0.5 - np.ptp(x, axis=0), 0)
    shock = np.where(t < 2 * width, width + t / 2, np.sqrt(2 * width * t))
    exact = np.clip(along / t, 0, 1) * (along < shock)
    assert np.abs(solution.q[0] - exact).mean() < solution.grid.delta[0]
    assert solution.q.sum() == pytest.approx(total, rel=1e-13)


@pytest.mark.parametrize("height", [5e-324, 1e-310, 3e-308])
def test_subnormal_speeds_move_nothing(height):
    solver, solution = problem(BURGERS, 20, lambda x: height * square(x))
    solver.evolve_to_time(solution, 1.0)
    np.testing.assert_array_equal(solution.q[0], height * square(solution.grid.x.centers))


@pytest.mark.parametrize("name", ["shallow_hlle_1D", "shallow_roe_tracer_1D", "sw_aug_1D"])
@pytest.mark.parametrize("film", [5e-324, 1e-310, 1e-300, 1e-160])
def test_a_subnormal_film_is_dry_land(name, film):
    def run(film):
        solver, solution = problem(name, 40, lambda x: 0.0, bounds="positive", num_aux=1)
        solution.aux[:], solution.q[0] = 0.0, film + square(solution.grid.x.centers)
        solution.q[1] = 0.3 * solution.q[0]
        solver.evolve_to_time(solution, 0.05)
        return solution.q

    np.testing.assert_allclose(run(film), run(0.0), rtol=0, atol=1e-13, equal_nan=False)


def test_the_fortran_kernels_warn_of_small_units():
    solver, solution = problem("advection_1D", 20, lambda x: 1e-18 * square(x), backend="clawpack")
    with pytest.warns(RuntimeWarning, match="fixed epsilon"):
        solver.setup(solution)


def test_a_late_clock_costs_no_accuracy(method, backend):
    def error(start):
        solver, solution = problem(
            "advection_1D", 128, sine, time_integrator=method, backend=backend
        )
        solution.t = start
        for t in (0.25, 1.0):
            solver.evolve_to_time(solution, start + t)
        assert_within_ssp_bound(solver.step_history, method)
        return np.abs(solution.q[0] - sine(solution.grid.x.centers)).mean()

    assert error(1.7e9) == pytest.approx(error(0.0), rel=1e-3)
