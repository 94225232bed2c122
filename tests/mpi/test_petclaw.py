import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from clawpack.pyclaw.examples.burgers_1d import burgers_1d

from benchmarks.launch import MPI_ENVIRONMENT, mpi_python
from ssplmm_claw.examples import burgers

pytestmark = pytest.mark.mpi

SCENARIOS = Path(__file__).with_name("scenarios.py")
SHAPES = SCENARIOS.with_name("sides_and_shapes.py")


def launch(ranks, *arguments, cwd=None, **variables):
    command = [*mpi_python(ranks, 180), *map(str, arguments)]
    environment = {**MPI_ENVIRONMENT, "MPLBACKEND": "Agg", **variables}
    result = subprocess.run(
        command, capture_output=True, text=True, timeout=200, env=environment, cwd=cwd
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def outcomes(ranks, *arguments, script=SCENARIOS):
    launch(ranks, script, *arguments)
    return [json.loads(Path(f"rank{rank}.json").read_text()) for rank in range(ranks)]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    launch(1, SCENARIOS, "results", "serial", cwd=folder)
    return dict(np.load(folder / "results.npz"))


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_ranks_match_the_serial_run(serial, ranks):
    launch(ranks, SCENARIOS, "results", "petsc")
    parallel = np.load("results.npz")
    for name, expected in serial.items():
        tolerance = 1e-9 if name.endswith("compiled") else 1e-5
        np.testing.assert_allclose(parallel[name], expected, rtol=0, atol=tolerance, err_msg=name)


@pytest.mark.parametrize("backend", ["compiled", "clawpack"])
def test_a_failure_on_one_rank_is_raised_on_all(backend):
    reports = outcomes(3, "failures", backend)
    for name, kind in {
        "data": "NotFiniteError",
        "later": "NotFiniteError",
        "bounds": "ValueError",
    }.items():
        for report in reports:
            assert report[name][0] == kind
            assert "cell 90 (x = 0.905)" in report[name][1]
    for name in ("before_step", "after_step", "dq_src", "gauge"):
        assert [report[name][0] for report in reports] == ["StepError"] * 2 + ["ZeroDivisionError"]
        assert "ZeroDivisionError" in reports[0][name][1]
    for name in reports[0]:
        assert len({report[name][2] for report in reports}) == 1


def test_watching_a_run_on_two_ranks():
    first, last = outcomes(2, "watched")
    for (refusal, write), times, _, highest in (first, last):
        assert "several MPI ranks" in refusal and "after_step changed state.q" in write
        assert times == first[1] and highest <= 1.5
    assert (first[2], last[2]) == ([], [1 + len(last[1])])


def test_a_changed_array_goes_on_with_other_ranks():
    saved, loaded = outcomes(2, "rough", "petsc"), outcomes(3, "rough", "petsc")
    assert sum(total for total, _ in loaded) == pytest.approx(sum(total for total, _ in saved))


def test_one_exchange_and_one_reduction_for_each_step():
    for report in outcomes(2, "communication"):
        for counts in report.values():
            evaluations = counts.pop("evaluations")
            assert evaluations > 10
            assert counts.pop("threads") <= max(1, os.cpu_count() // 2)
            # Each call begins by asking whether any rank has edited the solution.
            assert counts == {"get_qbc_from_q": evaluations, "gather": evaluations + 1}


@pytest.mark.parametrize("order", ["first", "last"])
def test_register(order):
    (claw := burgers.setup(101)).run()
    expected = ["SSP104", "compiled", len(claw.solver.step_history)]
    assert outcomes(2, "registered", order) == [expected] * 2


@pytest.mark.parametrize(
    "example",
    [
        "advection_convergence sizes=[16,32]",
        "burgers htmlplot=1 num_output_times=1",
        "woodward_colella tfinal=0.002",
        "shallow_water num_cells=21",
        "shock_bubble mx=41 my=11",
        "sedov num_cells=15 tfinal=0.1",
        "brio_wu num_cells=50",
        "sedov_3d num_cells=9 tfinal=0.1",
        "beach num_cells=100",
        "conical_island num_cells=24 checkpoint=saved",
        "relaxation num_cells=20 rate=100",
        "step_recursion",
    ],
)
def test_examples_speak_once(example):
    name, *options = example.split()
    lines = launch(
        2, "-m", f"ssplmm_claw.examples.{name}", "use_petsc=1", *options
    ).stdout.splitlines()
    pictures = [line for line in lines if line.startswith("picture")]
    assert 0 < len(pictures) == len(set(pictures))
    assert sum("run time" in line for line in lines) == {
        "advection_convergence": 2,
        "relaxation": 2,
        "step_recursion": 0,
    }.get(name, 1)
    assert Path("_plots/frame0001fig0.png").exists() == ("htmlplot=1" in options)


def test_a_run_resumes_on_any_number_of_ranks():
    def final(*ranks):
        Path("ck").unlink(missing_ok=True)
        for count in ranks:
            launch(count or 1, SCENARIOS, "resumed", "petsc" if count else "serial")
        with np.load("ck") as saved:
            return saved["q"], saved["steps"]

    np.testing.assert_equal(final(0, 4, 3, 0), final(0, 0, 0, 0))


def test_a_save_that_fails_on_one_rank_fails_on_all_and_loses_nothing():
    assert outcomes(2, "failed_save") == [["StepError", 0.1], ["OSError", 0.1]]


def test_frames_are_written_and_read():
    assert outcomes(2, "frames") == [[True, 0.2]] * 2


def test_an_unedited_petclaw_script():
    launch(2, "-m", "ssplmm_claw", burgers_1d.__file__, "use_petsc=1")
    assert Path("_output/claw.ptc0010").exists()


def test_ranks_that_compile_at_once(tmp_path):
    command = "-m", "ssplmm_claw.examples.burgers", "use_petsc=1"
    cold, warm = (launch(4, *command, NUMBA_CACHE_DIR=str(tmp_path / "cache")) for _ in range(2))
    assert cold.stderr.count("compiling kernels") <= 1
    assert "compiling" not in warm.stderr
    assert "1609 steps" in cold.stdout
    assert "1609 steps" in warm.stdout


def test_sides_and_shapes_match_the_serial_run():
    def results(ranks):
        launch(ranks, SHAPES, "results")
        return dict(np.load("results.npz"))

    serial = results(1)
    for parallel in map(results, (2, 4)):
        for name, expected in serial.items():
            np.testing.assert_array_equal(parallel[name], expected, err_msg=name)
    for form in ("global", "local"):
        np.testing.assert_array_equal(serial[f"solid {form}"], serial["solid function"])


def test_sides_and_shapes_resume_on_any_number_of_ranks(tmp_path):
    def final(folder, *counts):
        folder.mkdir()
        for ranks in counts:
            launch(ranks, SHAPES, "resumed", cwd=folder)
        return {name: np.load(folder / name)["q"] for name in ("river", "solid local", "ring")}

    np.testing.assert_equal(final(tmp_path / "several", 4, 2, 1), final(tmp_path / "one", 1, 1, 1))


def test_a_side_or_a_shape_that_fails_on_one_rank_fails_on_all():
    reports = outcomes(4, "failures", script=SHAPES)
    for name, message in {
        "NaN": "The state of Open is NaN",
        "NaN at rest": "The state of Open is NaN",
        "start": "mine",
        "total": "division by zero",
        "withdrawal": "Discharge is to withdraw 100",
        "fold": "folds the grid",
    }.items():
        assert all(message in report[name][0] for report in reports), name
        assert len({report[name][1] for report in reports}) == 1


def test_one_rank_records_each_gauge_of_a_mapped_grid():
    (names,), shares = (outcomes(ranks, "gauges", script=SHAPES) for ranks in (1, 4))
    assert len(names) == 4 and sorted(sum(shares, [])) == sorted(names)
    for name in names:
        assert Path("on4/_gauges", name).read_text() == Path("on1/_gauges", name).read_text()
