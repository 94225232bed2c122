"""Manning's friction."""

import numpy as np
import pytest
from beds import GRAVITY, incline
from clawpack import pyclaw
from support import problem, single_steps

DEPTH, N = 0.5, 0.06
RATE = GRAVITY * N**2 / DEPTH ** (4 / 3)  # at a speed of 1


def worst_error(width, velocity=(1.0,), capacity=None, **options):
    """In the speed of a uniform flow, as it falls from 1 to 0.04. Cells are this wide."""
    cells = [6] * len(velocity)
    options.update(data={"grav": GRAVITY}, num_aux=1)
    solver, unit = problem(f"shallow_hlle_{len(cells)}D", cells, lambda *x: 0, **options)
    domain = pyclaw.Domain([0] * len(cells), [6 * width] * len(cells), cells)
    solution = pyclaw.Solution(pyclaw.State(domain, unit.state.num_eqn, 1), domain)
    solution.problem_data.update(unit.problem_data)
    solution.q.T[...], solution.aux[0] = DEPTH * np.array([1, *velocity]), capacity or 1
    solution.state.index_capa = 0 if capacity else -1
    errors = []
    for t in np.linspace(10, 300, 30):
        solver.evolve_to_time(solution, t)
        errors.append(abs(solution.q[1:].T * (1 + RATE * t) / DEPTH / velocity - 1).max())
    return max(errors)


@pytest.mark.parametrize("name", ["SSPMSV43", "SSPMSV53", "SSPMSV32"])
@pytest.mark.parametrize(("width", "tolerance"), [(10, 0.005), (30, 0.03)])
def test_a_uniform_flow_slows_as_it_should_on_coarse_cells(width, tolerance, name):
    assert worst_error(width, manning=N, time_integrator=name) < tolerance


def test_so_it_does_across_the_axes():
    assert worst_error(30, (0.6, -0.8), manning=N) < 0.03


def test_a_capacity_counts_as_width():
    expected = worst_error(300, manning=N)
    assert worst_error(3, capacity=100, manning=N) == pytest.approx(expected, rel=1e-6)


def test_friction_as_a_step_source_is_as_exact_as_its_flow():
    def drag(solver, state, dt):
        state.q[1] /= 1 + dt * RATE * abs(state.q[1]) / DEPTH

    assert worst_error(30, step_source=drag) < 0.03


@pytest.mark.parametrize("name", ["SSPMSV43", "SSPMSV32", "SSPMSV84", "SSP104"])
@pytest.mark.parametrize("depth", [1.0, 1e-3])
def test_flow_down_a_slope_keeps_its_normal_depth(name, depth):
    slope, n = 0.01, 0.03
    options = {"manning": n, "time_integrator": name, "backend": "compiled"}
    solver, solution = incline(20, slope, lambda x: depth, **options)
    solution.q[1] = depth ** (5 / 3) * np.sqrt(slope) / n
    initial = solution.q.copy()
    solver.evolve_to_time(solution, 2.0)
    np.testing.assert_allclose(solution.q, initial, rtol=1e-10)


@pytest.mark.parametrize("depth", [1.0, 1e-2, 1e-9])
def test_friction_on_a_flat_bed_neither_reverses_the_flow_nor_shortens_the_step(depth, backend):
    options = {"data": {"grav": GRAVITY}, "backend": backend, "manning": np.full(20, 0.05)}
    solver, solution = problem("shallow_hlle_1D", 20, lambda x: [[depth], [depth]], **options)
    assert all(q[1].min() > 0 for q in single_steps(solver, solution, 1.0))
    assert set(solver.step_history.limited_by) <= {"waves", "growth", "first_step"}
    assert solver.step_history.rejected == 0


def test_friction_converges_to_mannings_law():
    def error(h):
        options = {"data": {"grav": GRAVITY}, "manning": 0.05, "dt_max": h}
        solver, solution = problem("shallow_hlle_1D", 20, lambda x: 0.1, **options)
        solver.evolve_to_time(solution, 1.0)
        return abs(solution.q[1, 0] / 0.1 - 1 / (1 + GRAVITY * 0.05**2 / 0.1 ** (4 / 3)))

    assert error(1e-3) < min(error(2e-3) / 1.9, 1e-3)
