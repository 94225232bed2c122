"""Capacity functions: kappa q_t + f(q)_x = 0."""

import numpy as np
import pytest
from support import assert_within_ssp_bound, problem, sine


def with_capacity(name, cells, **options):
    solver, solution = problem(name, cells, lambda *x: 1 + sine(sum(x)), num_aux=1, **options)
    state = solution.state
    state.aux[0], state.index_capa = 1 + sine(sum(state.grid.p_centers)) / 2, 0
    return solver, solution


@pytest.mark.parametrize(
    ("name", "cells"),
    [("advection_1D", 100), ("advection_2D", (19, 23)), ("burgers_3D", (7, 9, 8))],
)
def test_mass_is_kept_and_the_cfl_number_sees_the_capacity(name, cells, backend):
    solver, solution = with_capacity(name, cells, backend=backend)
    mass = (solution.aux * solution.q).mean()
    solver.evolve_to_time(solution, 0.3)
    assert (solution.aux * solution.q).mean() == pytest.approx(mass, abs=1e-13)
    assert_within_ssp_bound(history := solver.step_history, "SSPMSV43")
    if name.startswith("advection"):
        fastest = np.max(cells) / solution.aux.min()
        np.testing.assert_allclose(history.cfl, history.h * fastest, rtol=1e-12)


def test_order(backend):
    def error(cells):
        solver, solution = with_capacity("advection_1D", cells, backend=backend)
        x = solution.grid.x.centers
        travel_time = x - np.cos(2 * np.pi * x) / (4 * np.pi)
        solution.q[0] = sine(travel_time)
        solver.evolve_to_time(solution, 0.3)
        return np.abs(solution.q[0] - sine(travel_time - 0.3)).mean()

    assert np.log2(error(200) / error(400)) > 2.9


def test_stock_integrators_warn_once():
    solver, solution = with_capacity("advection_1D", 20, time_integrator="SSP104")
    with pytest.warns(RuntimeWarning, match="capacity") as notices:
        for t in (0.1, 0.2):
            solver.evolve_to_time(solution, t)
    assert len(notices) == 1


@pytest.mark.parametrize("bad", [0.0, -1.0, np.nan])
def test_a_capacity_that_is_not_positive(bad, backend):
    solver, solution = with_capacity("advection_1D", 20, backend=backend)
    solution.aux[0, 7] = bad
    with pytest.raises(ValueError, match="capacity.*cell 7"):
        solver.evolve_to_time(solution, 0.1)
