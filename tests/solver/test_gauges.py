"""Gauges give what PyClaw's own method gives, with or without a Controller."""

from pathlib import Path

import numpy as np
import pytest
from clawpack import pyclaw
from support import burgers, controller, problem, sine

from ssplmm_claw import StepError
from ssplmm_claw.solver.grid.locating import cells_holding

PLACES = [[0.3], [0.71]]


def gauged(keep=True, **options):
    solver, solution = burgers(32, **options)
    solution.grid.add_gauges(PLACES)
    solution.state.keep_gauges = keep
    return solver, solution


def texts(folder):
    return {path.name: path.read_text() for path in Path(folder, "_gauges").iterdir()}


@pytest.mark.parametrize("num_dim", [1, 2])
@pytest.mark.parametrize(
    "values_of",
    [None, lambda q, aux: q[0] + aux[0], lambda q, aux: (1, q[1]), lambda q, aux: q[1:]],
)
def test_files_and_tables_are_those_of_pyclaw(num_dim, values_of):
    def run(outdir):
        def initial(*x):
            return [1e-5 * sine(x[0]), *x]

        cells = (12, 7)[:num_dim]
        solver, solution = problem(f"acoustics_{num_dim}D", cells, initial, num_aux=1, dt_max=4e-4)
        solution.aux[0], solution.state.keep_gauges = 0.25, True
        solution.grid.add_gauges([[0.3, 0.9][:num_dim], [0.71, 0.2][:num_dim]])
        solver.compute_gauge_values = values_of or solver.compute_gauge_values
        if outdir == "theirs":
            solver.write_gauge_values = pyclaw.solver.Solver.write_gauge_values.__get__(solver)
        controller(solver, solution, tfinal=0.44, num_output_times=2, outdir=outdir).run()
        return texts(outdir), solution.state.gauge_data

    ours = run("ours")
    assert len(ours[1][0]) > 1100
    np.testing.assert_equal(ours, run("theirs"))


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("name", ["SSPMSV43", "SSP104"])
def test_without_a_controller_the_rows_are_in_gauge_data(name, keep, backend):
    options = {"time_integrator": name, "backend": backend, "dt_initial": 1e-3, "dt": 1e-3}
    solver, solution = gauged(keep, **options)
    for t in (0.1, 0.2):
        solver.evolve_to_time(solution, t)
    other, expected = gauged(**options)
    controller(other, expected, tfinal=0.2, num_output_times=2).run()
    np.testing.assert_equal(solution.state.gauge_data, expected.state.gauge_data)


def test_the_files_go_on_after_a_controller_has_closed_them():
    solver, solution = gauged()
    controller(solver, solution, tfinal=0.1, outdir="first").run()
    solver.evolve_to_time(solution, 0.2)
    rows = np.loadtxt("first/_gauges/gauge0.71.txt")
    np.testing.assert_array_equal(rows, solution.state.gauge_data[1])
    controller(solver, solution, tfinal=0.3, outdir="second").run()
    assert np.loadtxt("second/_gauges/gauge0.71.txt")[[0, -1], 0].tolist() == [0.2, 0.3]


def test_a_table_is_seldom_copied_and_is_current_in_a_callback():
    tables = []

    def look(solver, state):
        tables.append(state.gauge_data[0])
        assert tables[-1][-1].tolist() == [state.t, state.q[0, 9]]

    solver, solution = gauged(after_step=look, dt_max=1e-3)
    solver.evolve_to_time(solution, 0.5)
    assert len(tables) >= 500 and len({id(table.base) for table in tables}) < 10


def test_a_table_that_the_user_has_cut_short_leaves_the_old_one_alone():
    solver, solution = gauged()
    solver.evolve_to_time(solution, 0.1)
    tables = solution.state.gauge_data
    old, expected = tables[0], tables[0].copy()
    tables[0] = old[:2]
    solver.evolve_to_time(solution, 0.11)
    np.testing.assert_array_equal(old, expected)
    assert tables[0][2, 0] > 0.1


def test_a_failure_loses_no_row():
    solver, solution = gauged(max_steps=20)
    with pytest.raises(StepError):
        solver.evolve_to_time(solution, 1.0)
    assert solution.state.gauge_data[0][:, 0].tolist() == [0, *solver.step_history.t]


def test_tables_go_on_after_a_checkpoint():
    solver, solution = gauged(keep=False)
    solver.evolve_to_time(solution, 0.1)
    solver.save_checkpoint(solution, "ck")
    solver.evolve_to_time(solution, 0.2)
    other, copy = gauged(keep=False)
    other.load_checkpoint(copy, "ck")
    other.evolve_to_time(copy, 0.2)
    np.testing.assert_equal(copy.state.gauge_data, solution.state.gauge_data)


def ring(r, angle, *z):
    return (1 + r) * np.cos(2 * np.pi * angle), (1 + r) * np.sin(2 * np.pi * angle), *z


@pytest.mark.parametrize(
    ("cells", "mapping"),
    [
        ([9], lambda x: 5 + x**2),
        ([5, 24], ring),
        ([5, 6], lambda r, a: (r * np.cos(a), r * np.sin(a))),  # an edge shrinks to a point
        ([7, 5], lambda x, y: (1e6 + 1e3 * x, 1e-2 * y * (1 + x))),
        ([3, 24, 4], ring),
    ],
)
def test_a_physical_point_is_found_in_its_cell(cells, mapping):
    grid = pyclaw.Domain([0.0] * len(cells), [1.0] * len(cells), cells).grid
    grid.mapc2p, random = mapping, np.random.default_rng(0)
    expected = random.integers(cells, size=(12, len(cells)))
    places = (expected + random.uniform(0.1, 0.9, expected.shape)) / cells
    assert cells_holding(grid, np.transpose(mapping(*places.T))) == expected.tolist()
    assert cells_holding(grid, [[-9.0] * len(cells)]) == [None]


def test_a_point_on_a_face_belongs_to_one_cell():
    grid = pyclaw.Domain([0.0, 0.0], [1.0, 1.0], [4, 8]).grid
    grid.mapc2p = ring
    points = [(1, 0), (1.5, 0), (0, 1.25), (2, 0), (0, 0)]
    assert cells_holding(grid, points) == [[0, 0], [2, 0], [1, 2], None, None]
