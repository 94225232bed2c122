"""``record`` gives what a loop over ``evolve_to_time`` gives, by name."""

import pickle
import signal

import numpy as np
import pytest
import xarray
from clawpack import pyclaw, riemann
from support import burgers, controller, gas, problem, python, sine

import ssplmm_claw
from ssplmm_claw import StepError, record
from ssplmm_claw.solver.record import frames

TIMES = [0.0, 0.01, 0.0101, 0.05, 0.1]


def first_of(run):
    return next(iter(run.data_vars.values()))


def assert_as_a_loop_gives(**options):
    run = record(*burgers(32, **options), TIMES)
    solver, solution = burgers(32, **options)
    for k, t in enumerate(TIMES):
        if t:
            solver.evolve_to_time(solution, t)
        np.testing.assert_array_equal(first_of(run)[k], solution.q[0])
    assert run.time.values.tolist() == TIMES
    return run


def test_frames_have_the_bits_of_separate_calls(method, backend):
    run = assert_as_a_loop_gives(time_integrator=method, backend=backend)
    assert run.attrs == {"method": method, "ssplmm_claw_version": ssplmm_claw.__version__}


@pytest.mark.parametrize(
    "options",
    [
        {"time_integrator": "SSP104"},
        {"time_integrator": "SSP104", "backend": "compiled"},
        {"dt_variable": False, "dt_initial": 1e-3},
        {"rtol": 1e-6},
        {"max_steps": 25},
        {"before_step": lambda solver, state: setattr(solver, "dt_max", 1e-3 + state.t)},
        {"step_source": lambda solver, state, dt: np.multiply(state.q, 1 - dt, out=state.q)},
    ],
)
def test_with_other_options(options):
    assert_as_a_loop_gives(**options)


@pytest.mark.parametrize("num_dim", [1, 2, 3])
def test_a_file_holds_the_dataset(num_dim):
    name, cells = (
        {1: "burgers_1D", 2: "advection_2D", 3: "burgers_3D"}[num_dim],
        (8, 6, 7)[:num_dim],
    )
    solver, solution = problem(name, cells, lambda *x: sine(sum(x)), backend="clawpack")
    solution.grid.add_gauges([[0.3] * num_dim])
    run = record(solver, solution, [0, 0.01])
    assert first_of(run).dims == ("time", *"xyz"[:num_dim]) and "physical_x" not in run.coords
    np.testing.assert_array_equal(first_of(run)[-1], solution.q[0])
    for axis, dimension in zip("xyz", solution.grid.dimensions, strict=False):
        np.testing.assert_allclose(run[axis], dimension.centers, rtol=1e-15)
    run.to_netcdf("run.nc")
    xarray.testing.assert_identical(xarray.load_dataset("run.nc"), run)


@pytest.mark.filterwarnings("ignore:The waves ignore the shapes")
def test_a_mapping_gives_physical_coordinates():
    solver, solution = problem("advection_2D", (8, 6), lambda x, y: x, backend="clawpack")
    solution.grid.mapc2p = lambda x, y: (x + y, 2 * y)
    solution.grid.add_gauges([[0.3, 0.6]])
    run = record(solver, solution, 0)
    np.testing.assert_allclose(run.physical_x, run.x + run.y)
    assert run.gauge_y.item() == pytest.approx(2 * 3.5 / 6)


def test_names_derived_fields_and_solid_cells():
    solid = np.arange(8) == 2
    options = {"bounds": "positive", "tracers": [(0, 1)], "solid": solid, "num_aux": 1}
    solver, solution = problem("sw_aug_1D", 8, lambda x: [1 + x, x, x], **options)
    solution.aux[0] = 3.0
    run = record(solver, solution, TIMES)
    assert list(run) == ["depth", "discharge_x", "tracer0", "velocity_x", "surface", "bed"]
    np.testing.assert_array_equal(run.surface, run.depth + 3.0)
    assert (run.to_dataarray().isnull() == solid).all()


def test_what_people_plot_of_a_gas(backend):
    def initial(x):
        return gas(1 + x, 0.5, 2 + x)

    run = record(*problem("euler_with_efix_1D", 8, initial, backend=backend), [0, 0.01])
    assert list(run) == ["density", "momentum_x", "energy", "velocity_x", "pressure"]
    np.testing.assert_allclose([run.velocity_x[0], run.pressure[0] - run.x], [[0.5] * 8, [2] * 8])


def test_two_calls_and_a_checkpoint_give_one_run():
    solver, solution = burgers()
    first = record(solver, solution, TIMES[:3])
    solver.save_checkpoint(solution, "ck")
    other, copy = burgers()
    other.load_checkpoint(copy, "ck")
    for rest in record(solver, solution, TIMES[3:]), record(other, copy, TIMES[3:]):
        joined = xarray.concat([first, rest], "time")
        xarray.testing.assert_identical(joined, record(*burgers(), TIMES))


@pytest.mark.parametrize("has_files", [False, True])
def test_gauges(has_files):
    def gauged():
        solver, solution = burgers(32)
        solution.grid.add_gauges([[0.3], [0.71]])
        return solver, solution

    solver, solution = gauged()
    if has_files:
        solution.grid.setup_gauge_files("out")
    record(solver, solution, 0.05)
    run = record(solver, solution, [0.1])
    assert not solution.state.keep_gauges and bool(solution.state.gauge_data) != has_files
    other, expected = gauged()
    expected.state.keep_gauges = True
    controller(other, expected, tfinal=0.1, num_output_times=2).run()
    rows = expected.state.gauge_data[1]
    series = run[f"gauge_{first_of(run).name}"].sel(gauge=1)
    np.testing.assert_array_equal(
        np.transpose([series.gauge_time, series]), rows[rows[:, 0] >= 0.05]
    )
    assert series.gauge_x == 22.5 / 32

    solver.compute_gauge_values = lambda q, aux: (q[0], 2 * q[0])
    solution.state.gauge_data.clear()
    run = record(solver, solution, [0.11])
    np.testing.assert_array_equal(run.gauge_value1, 2 * run.gauge_value0)


@pytest.mark.parametrize("kind", [StepError, KeyboardInterrupt, ZeroDivisionError])
def test_a_failure_keeps_the_frames_so_far(kind, request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))

    def spoil(solver, state, dt):
        if state.t > 0.06:
            if kind is KeyboardInterrupt:
                signal.raise_signal(signal.SIGINT)
            return np.nan * state.q if kind is StepError else 1 / 0
        return 0 * state.q

    solver, solution = burgers(dq_src=spoil)
    solution.grid.add_gauges([[0.3]])
    with pytest.raises(kind) as caught:
        record(solver, solution, TIMES)
    assert "`frames` holds the 4 frames" in caught.value.__notes__[0]
    kept = pickle.loads(pickle.dumps(caught.value)).frames  # as from a process pool
    xarray.testing.assert_equal(first_of(kept), first_of(record(*burgers(), TIMES[:4])))
    assert 0.05 < kept.gauge_time[-1] == solution.t <= 0.06


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0.3, 0.2], "0.2 follows 0.3"),
        ([0.2, 0.2], "must increase"),
        ([0.0, 0.2], "already at t = 0.1"),
        *((bad, "finite numbers") for bad in ([], [np.nan], [0.2, np.inf], [[0.2]], "soon", None)),
    ],
)
def test_bad_times(times, message):
    solver, solution = burgers()
    solution.t = 0.1
    with pytest.raises(ValueError, match=message):
        record(solver, solution, times)
    assert solution.t == 0.1


def test_a_stock_solver_is_refused():
    with pytest.raises(ValueError, match="one of ssplmm_claw's solvers"):
        record(pyclaw.ClawSolver1D(riemann.burgers_1D), burgers()[1], TIMES)


def test_a_result_that_cannot_fit_is_refused_before_the_run(monkeypatch):
    solver, solution = burgers(10**6)
    with pytest.raises(MemoryError, match=r"need 8e\+03 GB"):
        record(solver, solution, np.arange(10**6))
    monkeypatch.setattr(frames, "_free_bytes", lambda: 5e7)
    with pytest.raises(MemoryError, match="at most 6 times"):
        record(solver, solution, np.arange(10))
    assert solution.t == 0


def test_only_record_imports_xarray():
    code = "import sys, ssplmm_claw as s; s.register, s.record; print('xarray' in sys.modules)"
    assert python("-c", code).stdout == "False\n"
