"""What a run has changed on its solver goes on after a checkpoint."""

import json
from pathlib import Path

import numpy as np
import pytest
from clawpack import pyclaw
from support import burgers, problem, sine

from ssplmm_claw import NavierStokes
from ssplmm_claw.solver.checkpoint import settings

WALL, EXTRAP = pyclaw.BC.wall, pyclaw.BC.extrap
ROUGH = np.linspace(0.1, 0.9, 48).reshape(8, 6)


def pond(cells=(8, 6), **options):
    def initial(x, y):
        return [1 + 0.2 * sine(x), 0.3 * y, 0.2 * x]

    return problem("shallow_roe_with_efix_2D", cells, initial, bc=WALL, **options)


def resumed(solver, solution, make):
    solver.save_checkpoint(solution, "ck")
    other, copy = make()
    other.load_checkpoint(copy, "ck")
    return other, copy


def assert_go_on_alike(*runs):
    for solver, solution in runs:
        solver.evolve_to_time(solution, solution.t + 0.2)
    np.testing.assert_array_equal(runs[0][1].q, runs[1][1].q)


@pytest.mark.parametrize(
    ("name", "first", "then"),
    [
        ("manning", 0.1, ROUGH),
        ("manning", ROUGH, 0.1),
        ("manning", ROUGH, ROUGH[::-1]),
        ("manning", ROUGH.tolist(), (2 * ROUGH).tolist()),
        ("rtol", 1e-3, 1e-7),
        ("rtol", np.full(3, 1e-3), np.array([1e-7, 1e-6, 1e-5])),
        ("atol", 1e-3, np.array([1e-7, 1e-6, 1e-5])),
        ("bc_lower", np.array([WALL, WALL]), np.array([EXTRAP, WALL])),
        ("bc_upper", [WALL, WALL], np.array([WALL, EXTRAP])),
        ("reflect_index", np.array([1, 2]), np.array([[1, 2], [1, 2]])),
        ("reflect_index", [slice(1, 2), slice(2, 3)], [[1, 2], [1, 2]]),
        ("diffusion", np.full(3, 0.01), np.array([0, 0.02, 0.02])),
        ("dt_max", np.array(1.0), np.array([1e-3])),
    ],
)
def test_a_changed_setting_goes_on(name, first, then):
    def make():
        return pond(**{name: first.copy() if hasattr(first, "copy") else first})

    solver, solution = make()
    solver.evolve_to_time(solution, 0.05)
    setattr(solver, name, then)
    solver.evolve_to_time(solution, 0.1)
    assert_go_on_alike((solver, solution), resumed(solver, solution, make))


def test_a_callback_keeps_its_hold_on_an_array():
    def make():
        manning = ROUGH.copy()

        def grow(solver, state):
            manning[4:] *= 1.01

        return pond(manning=manning, before_step=grow)

    solver, solution = make()
    solver.evolve_to_time(solution, 0.1)
    second = resumed(solver, solution, make)
    assert_go_on_alike((solver, solution), second)
    assert_go_on_alike((solver, solution), resumed(*second, make))


def test_an_array_that_the_run_has_put_aside_is_not_overwritten():
    def make():
        summer, winter = ROUGH.copy(), 0.1 * ROUGH

        def season(solver, state):
            solver.manning = winter if 0.05 < state.t < 0.2 else summer

        return pond(manning=summer, before_step=season)

    solver, solution = make()
    solver.evolve_to_time(solution, 0.1)
    assert_go_on_alike((solver, solution), resumed(solver, solution, make))


def test_another_array_in_the_script_holds():
    solver, solution = pond(manning=ROUGH)
    solver.evolve_to_time(solution, 0.05)
    solver.manning = 2 * ROUGH
    other, _ = resumed(solver, solution, lambda: pond(manning=ROUGH[::-1]))
    np.testing.assert_array_equal(other.manning, ROUGH[::-1])


def test_a_change_just_before_a_save_outlasts_two_loads():
    def make():
        return pond(manning=0.1)

    solver, solution = make()
    solver.evolve_to_time(solution, 0.05)
    solver.manning = 0.5
    second = resumed(solver, solution, make)
    assert_go_on_alike((solver, solution), second)
    assert resumed(*second, make)[0].manning == 0.5


def test_a_change_that_a_file_cannot_hold_is_reported():
    solver, solution = burgers(bc=WALL, reflect_index=[0])
    solver.evolve_to_time(solution, 0.05)
    solver.reflect_index = [slice(0, 0)]
    with pytest.warns(RuntimeWarning, match="solver.reflect_index.*Set it again"):
        resumed(solver, solution, lambda: burgers(bc=WALL, reflect_index=[0]))


def test_a_cfl_fe_from_a_file_of_version_1_bounds_each_axis():
    """It was saved at t = 0.1, before the summed rate, by a run of ``pond`` that had set cfl_fe at
    t = 0.05. The numbers are from that run. Never write it anew.
    """
    solver, solution = pond((8, 4))
    solver.load_checkpoint(solution, Path(__file__).with_name("version_1_in_2d.checkpoint"))
    solver.evolve_to_time(solution, 0.3)
    assert (solver.cfl_fe, len(solver.step_history)) == (0.2, 42)
    assert solution.q[0, 0, 0] == pytest.approx(1.076787820132577, rel=1e-12)


def test_a_cfl_fe_that_the_run_has_set_to_its_default_counts_as_set():
    solver, solution = pond()
    solver.evolve_to_time(solution, 0.05)
    solver.cfl_fe = solver.cfl_fe
    solver.evolve_to_time(solution, 0.1)
    assert_go_on_alike((solver, solution), resumed(solver, solution, pond))


def test_a_gas_may_be_spelt_as_in_the_first_files(monkeypatch):
    def make():
        options = {"diffusion": NavierStokes(0.01)}
        return problem("euler_with_efix_1D", 8, lambda x: [1 + x, x, 4 + x], **options)

    with monkeypatch.context() as patch:
        patch.setattr(settings, "_text_of", lambda gas: f"NavierStokes({gas.viscosity}, 0.72)")
        solver, solution = make()
        solver.evolve_to_time(solution, 0.05)
        solver.diffusion = NavierStokes(0.02)
        solver.save_checkpoint(solution, "ck")
    header = json.loads(np.load("ck")["header"].tobytes())
    assert header["beginning"]["settings"]["diffusion"] == "NavierStokes(0.01, 0.72)"
    other, copy = make()
    other.load_checkpoint(copy, "ck")
    assert other.diffusion == NavierStokes(0.02)
