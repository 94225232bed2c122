"""PyClaw's Runge–Kutta methods on our loop, and the WENO-Z weights."""

import numpy as np
import pytest
from support import burgers, problem, sine, single_steps, square

from benchmarks.stock import stock_twin


@pytest.mark.parametrize("name", ["Euler", "SSP33", "SSP104"])
def test_fixed_steps_equal_stocks(name):
    options = {"time_integrator": name, "cfl_max": 1.0, "cfl_desired": 0.9}
    solver, solution = burgers(backend="compiled", **options)
    twin, expected = stock_twin(solver), burgers()[1]
    for each, target in ((solver, solution), (twin, expected)):
        each.dt_variable, each.dt = False, 2.0**-9
        each.evolve_to_time(target, 0.125)
    del twin, each
    assert solver.active_backend == "compiled" and len(solver.step_history) == 64
    np.testing.assert_allclose(solution.q, expected.q, atol=1e-9)


@pytest.mark.parametrize(("limits", "cfl"), [({}, 2.45), ({"cfl_desired": 1.0, "cfl_max": 1.2}, 1)])
def test_steps_aim_at_cfl_desired(limits, cfl):
    solver, solution = burgers(256, time_integrator="SSP104", backend="compiled", **limits)
    solver.evolve_to_time(solution, 0.5)
    assert np.median(solver.step_history.cfl) == pytest.approx(cfl)
    assert solver.step_history.cfl.max() <= cfl * (1 + 1e-12)


@pytest.mark.parametrize(("name", "coefficient"), [("Euler", 1), ("SSP33", 1), ("SSP104", 6)])
def test_bounds_hold_them_to_their_ssp_step(name, coefficient):
    options = {"time_integrator": name, "backend": "compiled", "cfl_desired": 4.0, "cfl_max": 5.0}
    solver, solution = problem("advection_1D", 50, square, bounds=(0, 1), **options)
    for q in single_steps(solver, solution, 0.3):
        assert q.min() >= 0 and q.max() <= 1 + 1e-15
    history = solver.step_history
    assert np.all(history.h <= coefficient * history.h_fe)
    assert history.cfl.max() <= coefficient * solver.cfl_fe


@pytest.mark.parametrize("shape", [square, lambda x: sine(4 * x)])
def test_z_weights_are_more_accurate(shape):
    def error(weights):
        options = {"weno_weights": weights, "time_integrator": "SSPMSV84"}
        solver, solution = problem("advection_1D", 100, shape, **options)
        solver.evolve_to_time(solution, 1.0)
        return np.abs(solution.q[0] - shape(solution.grid.x.centers)).mean()

    assert error("z") < 0.9 * error("js")


@pytest.mark.parametrize("limits", [{}, {"cfl_max": 2.5}])
def test_the_default_step_is_within_the_ssp_bound_in_2d(limits):
    options = {"time_integrator": "SSP104", "backend": "compiled", "data": {"v": -1.0}, **limits}
    solver, solution = problem("advection_2D", (64, 64), lambda x, y: sine(x) * sine(y), **options)
    initial = solution.q.copy()
    solver.evolve_to_time(solution, 4.0)
    assert solver.step_history.cfl.max() <= 6 * solver.cfl_fe
    assert abs(solution.q - initial).mean() < 6e-5


def test_a_users_own_cfl_desired_holds_in_2d():
    options = {"time_integrator": "SSP104", "backend": "compiled", "cfl_desired": 2.0}
    solver, solution = problem("advection_2D", (32, 32), lambda x, y: sine(x), **options)
    solver.evolve_to_time(solution, 1.0)
    assert np.median(solver.step_history.cfl) == pytest.approx(2.0)
