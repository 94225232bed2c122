import sys
from importlib.util import find_spec
from pathlib import Path
from runpy import run_module
from types import SimpleNamespace

import numpy as np
import pytest
import xarray

from ssplmm_claw import record
from ssplmm_claw.examples import (
    cavity,
    city_flood,
    cylinder,
    detonation,
    forward_step,
    nozzle,
    river,
    shock_bubble,
    step_recursion,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


@pytest.fixture
def run(monkeypatch, capsys):
    def run(name, *options):
        monkeypatch.setattr(sys, "argv", [name, *options])
        run_module(f"ssplmm_claw.examples.{name}", run_name="__main__", alter_sys=True)
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("advection_convergence", ["sizes=[16,32]", "time_integrator=SSPMSV32"]),
        ("burgers", []),
        ("woodward_colella", ["tfinal=0.01", "backend=clawpack", "tfluct_solver=False"]),
        ("shallow_water", ["num_cells=20"]),
        ("shock_bubble", ["mx=40", "my=10"]),
        ("sedov", ["num_cells=16", "tfinal=0.1"]),
        ("sedov_3d", ["num_cells=12", "tfinal=0.1"]),
        ("double_mach", ["num_cells=15"]),
        ("detonation", ["num_cells=300", "tfinal=1"]),
        ("viscous_shock_tube", ["num_cells=20"]),
        ("two_fluids", ["num_cells=50"]),
        ("brio_wu", ["num_cells=50", "checkpoint=saved"]),
        ("forward_step", ["num_cells=10", "tfinal=0.5"]),
        ("cylinder", ["num_cells=8", "tfinal=1"]),
        ("nozzle", ["num_cells=30", "tfinal=5"]),
        ("cavity", ["num_cells=8", "tfinal=0.2", "mach=0.5"]),
    ],
)
def test_report_and_pictures(run, name, options):
    report = run(name, "outdir=out", *options)
    assert all(word in report for word in (" steps, ", "efficiency s = 0.", "run time"))
    for kind in ("solution", "steps"):
        (picture,) = Path("out").glob(f"*_{kind}.png")
        assert str(picture.resolve()) in report


@pytest.mark.parametrize(
    "command",
    [
        "orders",
        "step_recursion",
        "beach num_cells=200",
        "conical_island num_cells=24",
        "flood num_cells=16",
        "city_flood num_cells=15 tfinal=20",
        "river num_cells=20",
        "relaxation num_cells=20 rate=100",
    ],
)
def test_other_figures(run, command):
    name, *options = command.split()
    run(name, *options)
    assert Path(f"_output/{name}.png").exists()


def test_a_sweep_joins_its_runs_into_one_file(run):
    run("sweep", "manning=[0.01,0.1]", "num_cells=50", "tfinal=20")
    sweep = xarray.load_dataset("_output/sweep.nc")
    assert sweep.depth.sizes == {"manning": 2, "time": 101, "x": 50}
    smooth, rough = sweep.discharge_x.isel(time=-1).sum("x")
    assert smooth > 1.5 * rough > 0


@pytest.mark.parametrize("name", ["burgers", "shallow_water"])
def test_htmlplot(run, name):
    run(name, "htmlplot=1", "num_cells=12", "num_output_times=1")
    assert Path("_plots/frame0001fig0.png").exists()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("cells=3", "no option"),
        ("num_cells=0", "positive"),
        ("time_integrator=x", "SSPMSV43"),
        ("3", "key=value"),
    ],
)
def test_bad_options(run, option, message):
    with pytest.raises(SystemExit, match=message):
        run("burgers", option)


@pytest.mark.parametrize(
    "command",
    ["burgers num_output_times=0", "burgers num_output_times=abc"]
    + [f"{name} cells=3" for name in ("orders", "step_recursion", "paper", "beach")],
)
def test_a_bad_option_gets_one_line_with_the_valid_ones(run, command):
    with pytest.raises(SystemExit, match="^.*The options are .*outdir=.*$"):
        run(*command.split())


def test_help(run):
    text = run("burgers", "--help")
    assert "steepens" in text and "num_cells=256" in text and "num_output_times=10" in text


@pytest.mark.parametrize("name", ["burgers", "beach", "conical_island"])
def test_an_example_that_has_finished_resumes_at_its_end(run, name):
    first, second = (run(name, "num_cells=24", "checkpoint=saved") for _ in range(2))
    assert first.split(" steps")[0] == second.split(" steps")[0]


@pytest.mark.skipif(find_spec("petsc4py") is not None, reason="petsc4py is installed")
def test_use_petsc_says_what_to_install(run):
    with pytest.raises(SystemExit, match="python3-petsc4py-real"):
        run("burgers", "use_petsc=1")


def test_shock_bubble_against_the_example_of_clawpack():
    from clawpack.pyclaw.examples.euler_2d import shock_bubble_interaction as theirs

    expected = theirs.setup(mx=160, my=40).solution.state
    claw = shock_bubble.setup(160, 40)
    state = claw.solution.state
    beyond = state.grid.x.centers > 0.2  # theirs has no shock in the initial data
    np.testing.assert_allclose(state.q[:, beyond], expected.q[:, beyond], atol=1e-4)
    qbc = np.zeros((5, 3, 1))
    theirs.incoming_shock(expected, None, 0.0, qbc, None, 3)
    np.testing.assert_allclose(state.q[:, 0, 0], qbc[:, 0, 0])
    state.q[1:3] = np.random.default_rng(0).uniform(-0.1, 0.1, state.q[1:3].shape)
    expected.q = state.q
    rates = claw.solver.source(state.q, (), SimpleNamespace(gamma=1.4), state.grid.p_centers, 0.0)
    increment = theirs.dq_Euler_radial(None, expected, 1.0)
    np.testing.assert_allclose(np.broadcast_arrays(*rates), increment, rtol=1e-12)


def test_the_recursion_stays_between_its_extremes():
    n = np.arange(200)
    low, h, high = map(step_recursion.greedy_steps, (0.5 + 0 * n, 1 + np.sin(n) / 2, 1.5 + 0 * n))
    assert np.all((np.array(low) <= h) & (np.array(h) <= high))
    assert (low[-1], high[-1]) == pytest.approx((0.25, 0.75))


def test_the_detonation_has_the_exact_speed():
    (claw := detonation.setup()).run()
    q = claw.solution.q
    assert detonation.front_speed(claw.solution, q) == pytest.approx(6.8095, rel=1e-3)
    assert q[3].min() >= 0 and (q[3] / q[0]).max() <= 1 + 1e-11


def finished(example, *arguments, **options):
    (claw := example.setup(*arguments, **options)).run()
    return claw.solution, claw.solution.q


def test_the_cavity_has_the_velocities_of_ghia_ghia_and_shin():
    solution, q = finished(cavity, 24, 10.0, mach=0.2)
    assert cavity.distance_from_ghia(solution, q) < 0.015
    assert q[0].mean() == pytest.approx(1.0, abs=1e-11)


def test_the_nozzle_has_the_exact_pressure():
    solution, q = finished(nozzle, 60)
    errors = nozzle.mach_and_pressure(q) - nozzle.exact(solution.state.grid.x.centers)
    assert abs(errors[1]).mean() < 3e-3


@pytest.mark.parametrize("mach", [3.0, 8.0])
def test_the_bow_shock_stands_near_billigs_distance(mach):
    solution, q = finished(cylinder, 20, 15.0, mach)
    assert cylinder.stand_off(solution, q) == pytest.approx(cylinder.billig(mach), rel=0.1)
    pitot = (1.2 * mach**2) ** 3.5 * (6 / (7 * mach**2 - 1)) ** 2.5 / (1.4 * mach**2)  # Rayleigh's
    assert 0.4 * q[3, 0, 20] == pytest.approx(pitot, rel=0.02)


def test_the_shock_stands_ahead_of_the_step():
    solution, q = finished(forward_step, 20)
    shocked = solution.state.grid.x.centers[q[0, :, 0] > 3.4]
    assert (shocked[0], shocked[-1]) == pytest.approx((0.31, 0.575), abs=0.04)


def test_the_river_delays_and_lowers_the_flood_and_passes_all_of_it():
    claw, times = river.setup(50), np.linspace(0, 30 * river.HOUR, 301)
    discharge = record(claw.solver, claw.solution, times).discharge_x[60:, -1]
    outflow = discharge * river.width(river.LENGTH)
    inflow = np.array([river.hydrograph(t) for t in times[60:]])
    assert outflow.values.sum() == pytest.approx(inflow.sum(), rel=0.01)
    assert outflow.max() < 0.7 * inflow.max() and outflow.values.argmax() > inflow.argmax() + 20


def test_the_streets_hold_all_that_came_through_the_breach():
    solution, q = finished(city_flood, 30, 60.0)
    grid = solution.state.grid
    assert q[0].sum() * np.prod(grid.delta) == pytest.approx(80 * 45, rel=1e-4)
    assert not q[:, city_flood.buildings(grid.p_centers)].any()
    assert q[0, grid.x.centers > 70].max() > 0.1
