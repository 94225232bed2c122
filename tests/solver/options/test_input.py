"""Input as people give it acts like the clean form, or is refused with its cause."""

import importlib.metadata
import multiprocessing
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from clawpack import pyclaw, riemann
from support import burgers, controller, problem, sine

import ssplmm_claw
from ssplmm_claw.runner.settings import split_words

WALL, EXTRAP, PERIODIC = pyclaw.BC.wall, pyclaw.BC.extrap, pyclaw.BC.periodic


def lake(**attributes):
    solver, solution = problem("sw_aug_1D", 40, np.zeros_like, num_aux=1, bounds="positive")
    solution.aux[0] = 0.3 * sine(solution.grid.x.centers + 0.1)
    solution.q[0] = 1 - solution.aux[0]
    for name, value in attributes.items():
        setattr(solver, name, value)
    return solver, solution


@pytest.mark.parametrize("of_q", [WALL, EXTRAP, PERIODIC])
@pytest.mark.parametrize("of_aux", [WALL, EXTRAP, PERIODIC])
@pytest.mark.parametrize("dq_src", [None, lambda solver, state, dt: 0 * state.q])
def test_a_lake_rests_whatever_aux_bc_says(of_q, of_aux, dq_src):
    sides = {"aux_bc_lower": [of_aux], "aux_bc_upper": [of_aux]}
    solver, solution = lake(all_bcs=of_q, dq_src=dq_src, **sides)
    solver.evolve_to_time(solution, 0.3)
    assert abs(solution.q[1]).max() < 1e-14


def with_a_gap(values, is_masked=True):
    mask = np.zeros(np.shape(values), bool)
    mask.flat[3] = is_masked
    return np.ma.array(values, mask=mask)


@pytest.mark.parametrize("name", ["q", "aux", "manning", "dq_src"])
def test_masked_arrays(name):
    def run(is_masked):
        solver, solution = lake(manning=np.full(40, 0.03))
        solution.q[1] = 0.1
        if name == "dq_src":
            solver.dq_src = lambda solver, state, dt: with_a_gap(0 * state.q, is_masked)
        elif name:
            owner = solver if name == "manning" else solution.state
            setattr(owner, name, with_a_gap(getattr(owner, name), is_masked))
        solver.evolve_to_time(solution, 0.05)
        return solution.q

    with pytest.raises(ValueError, match=f"{name} is a masked array.*filled"):
        run(True)
    whole, name = run(False), ""
    np.testing.assert_array_equal(whole, run(False))


def test_a_users_dry_depth_is_their_own():
    solver, solution = lake(source=lambda q, aux, p, x, t: (p.dry_depth, 0))
    solution.problem_data["dry_depth"], before = 0.25, solution.q[0].mean()
    solver.evolve_to_time(solution, 0.4)
    assert solution.q[0].mean() - before == pytest.approx(0.1)


def pool(**attributes):
    def hump(x, y):
        return [1 + 0.2 * sine(x * y), 0.1 * x, 0.2 * y]

    return problem("shallow_roe_with_efix_2D", (12, 10), hump, bc=WALL, **attributes)


@pytest.mark.parametrize("entries", [[1, 5, 2, 6], [1], 1, [1, [2, 3]]])
def test_a_reflect_index_that_does_not_fit(entries):
    solver, solution = pool(reflect_index=entries)
    with pytest.raises(ValueError, match="reflect_index"):
        solver.setup(solution)


@pytest.mark.parametrize("entries", [[1, 2, 3], (-2, -1), [[1, 2], (1, 2)], np.array([1, 2])])
def test_walls_are_those_of_pyclaws_own_code(entries):
    results = []
    for backend in ("compiled", "clawpack"):
        solver, solution = pool(reflect_index=entries, backend=backend, lim_type=1, cfl_fe=0.25)
        solver.evolve_to_time(solution, 0.1)
        results.append(solution.q)
    np.testing.assert_allclose(*results, atol=1e-12)


@pytest.mark.parametrize("options", [{}, {"backend": "clawpack"}, {"time_integrator": "SSP104"}])
def test_euler_3d_has_three_waves_whatever_it_is_told(options):
    def run(num_waves):
        def blob(x, y, z):
            return [1 + 0.1 * sine(x + y + z), 0 * x, 0 * x, 0 * x, 2.5 + 0.1 * sine(x)]

        solver, solution = problem("euler_3D", (6, 6, 6), blob, num_waves=num_waves, **options)
        solver.dt = 0.01
        solver.evolve_to_time(solution, 0.05)
        return solution.q

    np.testing.assert_array_equal(run(5), run(3))


def test_the_mapped_euler_solver_keeps_mass(backend):
    def blob(x, y):
        return [1 + 0.1 * sine(x + y), 0.1 + 0 * x, 0.2 * sine(x), 2.5 + 0.1 * sine(y)]

    solver, solution = problem("euler_mapgrid_2D", (12, 12), blob, num_aux=7, backend=backend)
    solution.aux[...] = np.reshape([1, 0, 1, 0, 1, 1, 1], (7, 1, 1))
    mass = solution.q[0].sum()
    solver.evolve_to_time(solution, 0.2)
    assert solution.q[0].sum() == pytest.approx(mass, rel=1e-13)


def test_too_few_waves():
    solver, solution = pool(num_waves=2)
    with pytest.raises(ValueError, match="num_waves = 3"):
        solver.setup(solution)


@pytest.mark.parametrize("word", ["False", "FALSE", "no", "Off", "0"])
def test_the_runner_reads_no_as_no(word):
    assert not split_words([f"solver.dt_variable={word}"])[0]["dt_variable"]


@pytest.mark.parametrize(
    ("word", "message"),
    [("cfl=0.01", "cfl_desired"), ("dt_variable=perhaps", "True or False"), ("dt_max=x", "number")],
)
def test_the_runner_refuses_what_it_cannot_heed(word, message):
    with pytest.raises(ValueError, match=message):
        split_words([f"solver.{word}"])


def test_a_checkpoint_in_the_home_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for _ in range(2):
        claw = controller(*burgers(), tfinal=0.1)
        ssplmm_claw.run_with_checkpoints(claw, "~/job.ck")
    assert Path("home/job.ck").exists() and not Path("~").exists()
    assert claw.solution.start_frame == 10


@pytest.mark.parametrize("first_time", [0.0, 0.02])
def test_a_resumed_job_writes_the_frames_of_an_unbroken_one(first_time):
    def job(outdir, stop=np.inf):
        def before_step(solver, state):
            if state.t > stop:
                raise KeyboardInterrupt

        claw = controller(*burgers(before_step=before_step), outdir=outdir, output_format="ascii")
        claw.output_style, claw.out_times, claw.overwrite = 2, [first_time, 0.05, 0.1], False
        ssplmm_claw.run_with_checkpoints(claw, f"{outdir}.ck")
        return {path.name: path.read_text() for path in Path(outdir).glob("fort.[qt]*")}

    with pytest.raises(KeyboardInterrupt):
        job("broken", stop=0.01)
    assert job("broken") == job("whole")


def run_briefly():
    solver, solution = burgers()
    solver.evolve_to_time(solution, 0.01)


def test_a_child_forked_while_another_thread_steps():
    inside, done = threading.Event(), threading.Event()
    solver, solution = burgers(before_step=lambda solver, state: (inside.set(), done.wait()))
    thread = threading.Thread(target=solver.evolve_to_time, args=(solution, 0.01))
    thread.start()
    inside.wait(120)
    child = multiprocessing.get_context("fork").Process(target=run_briefly)
    child.start()
    child.join(60)
    done.set(), child.kill(), thread.join()
    assert child.exitcode == 0


@pytest.mark.parametrize(("cfl_desired", "count"), [(None, 1), (0.5, 0)])
def test_the_notice_of_speed_compares_with_the_scripts_own_steps(cfl_desired, count):
    solver, solution = burgers(weno_order=7, cfl_desired=cfl_desired)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        solver.setup(solution)
    assert sum("slower" in str(notice.message) for notice in notices) == count


def test_a_sink_that_empties_a_cell_is_sent_to_step_source():
    solver, solution = lake(source=lambda q, aux, p, x, t: (-10, 0))
    with pytest.raises(ssplmm_claw.StepError, match="step_source"):
        solver.evolve_to_time(solution, 1.0)


def test_a_trial_step_that_gives_nan_is_redone():
    solver, solution = problem(riemann.advection_1D, 4, np.ones_like, data={"u": 0.0})
    solver.rtol = solver.atol = 1e-3
    solver.source = lambda q, aux, p, x, t: (0.01 - np.sqrt(q[0]),)
    solver.dt_fe_limit = lambda solver, state: np.inf
    solver.evolve_to_time(solution, 10.0)
    assert solution.q == pytest.approx(1e-4, abs=1e-4)


def test_the_version():
    assert ssplmm_claw.__version__ == importlib.metadata.version("ssplmm_claw")


@pytest.mark.parametrize("rtol", [None, 1e-3])
def test_before_step_may_set_a_tolerance(rtol):
    def tighten(solver, state):
        if state.t > 0.05:
            solver.rtol = 1e-10

    solver, solution = burgers(rtol=rtol, before_step=tighten)
    solver.evolve_to_time(solution, 0.1)
    assert solver.step_history.limited_by[-1] == "tolerance"


def test_the_balanced_scheme_needs_no_sea_level():
    solver, solution = lake(rp=riemann.shallow_bathymetry_fwave_1D)
    del solution.problem_data["sea_level"]
    solver.evolve_to_time(solution, 0.1)
    assert abs(solution.q[1]).max() < 1e-14


def test_euler_with_weno_warns():
    solver, solution = burgers(time_integrator="Euler", backend="compiled")
    with pytest.warns(RuntimeWarning, match="unstable"):
        solver.setup(solution)


def test_boundary_conditions_must_be_a_list():
    solver, solution = burgers(bc_lower=1)
    with pytest.raises(ValueError, match="must be a list"):
        solver.setup(solution)


def test_the_runner_points_out_a_near_miss(capsys):
    split_words(["time_integrater=SSPMSV53", "solvr.rtol=1", "solver_type=x", "num_cells=3"])
    meant = [line.split()[-1] for line in capsys.readouterr().err.splitlines()]
    assert meant == ["time_integrator?", "solver.rtol?"]


def test_the_runner_reads_navier_stokes():
    settings, _ = split_words(["solver.diffusion=NavierStokes(1e-3, prandtl=inf)"])
    assert settings["diffusion"] == ssplmm_claw.NavierStokes(1e-3, np.inf)
    settings, _ = split_words(["solver.diffusion=NavierStokes(1e-3, schmidt=0.7)"])
    assert settings["diffusion"] == ssplmm_claw.NavierStokes(1e-3, 0.72, 0.7)
    with pytest.raises(ValueError, match="viscosity, prandtl"):
        split_words(["solver.diffusion=NavierStokes(mu=1)"])


def test_the_runner_points_out_a_missing_prefix(capsys):
    split_words(["reconstruction=mp5", "weno_order=5"])
    assert capsys.readouterr().err.count("Did you mean solver.") == 1


@pytest.mark.parametrize(
    ("name", "index"), [("euler_with_efix_1D", [[1, 2]]), ("shallow_roe_with_efix_1D", [0])]
)
def test_a_wall_reverses_no_scalar(name, index):
    solver, solution = problem(name, 10, lambda x: 1, bc=WALL, reflect_index=index)
    with pytest.raises(ValueError, match="count from 0"):
        solver.setup(solution)


def test_before_step_finds_current_ghost_cells():
    def look(solver, state):
        assert (solver.auxbc[0, :3] == state.aux[0, -3:]).all()
        lags.append(abs(solver.qbc[:, 3:-3] - state.q).max())

    lags, results = [], []
    for callback in (look, None):
        solver, solution = problem("advection_color_1D", 50, sine, num_aux=1, before_step=callback)
        solution.aux[0] = 1 + 0.1 * solution.grid.x.centers
        solver.evolve_to_time(solution, 0.3)
        results.append(solution.q)
    assert max(lags) < 0.05  # as in PyClaw, they are those of the last evaluation
    np.testing.assert_array_equal(*results)


def test_a_scheme_set_in_before_step_is_pointed_out():
    solver, solution = burgers(before_step=lambda solver, state: setattr(solver, "lim_type", 1))
    with pytest.warns(RuntimeWarning, match="only at the next call"):
        solver.evolve_to_time(solution, 0.05)
