"""Water over a bed, against exact solutions."""

import warnings
from importlib import import_module

import numpy as np
import pytest
from beds import BC, GRAVITY, incline, lake
from clawpack import pyclaw
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARP, TVD, sine, single_steps

import ssplmm_claw
from ssplmm_claw.examples import beach


def hump(*x):
    return np.exp(-100 * sum((each - 0.5) ** 2 for each in x))


BEDS = {
    "smooth": lambda *x: -1 + 0.8 * hump(*x),
    "island": lambda *x: -1 + 1.2 * hump(*x),
    "stepped": lambda *x: -1 + 0.4 * np.floor(4 * x[0] * x[-1]),
    "rough": lambda *x: np.random.default_rng(0).uniform(-1, 0.3, x[0].shape),
}


@pytest.mark.parametrize("scheme", [{}, TVD], ids=["WENO", "TVD"])
@pytest.mark.parametrize("datum", [0.0, 3812.0])
@pytest.mark.parametrize("bed", BEDS)
@pytest.mark.parametrize("cells", [100, (30, 23)])
def test_a_lake_stays_at_rest(cells, bed, datum, scheme):
    name = "shallow_bathymetry_fwave" if datum else "sw_aug"
    solver, solution = lake(
        cells, lambda *x: datum + BEDS[bed](*x), lambda *x: datum, name, **scheme
    )
    initial = solution.q.copy()
    solver.evolve_to_time(solution, 0.5)
    np.testing.assert_allclose(solution.q, initial, rtol=0, atol=1e-13)


@pytest.mark.parametrize("cells", [40, (12, 9)])
@given(seed=st.integers(0, 10**6), scheme=st.sampled_from([{}, TVD, {"manning": 0.03}]))
@settings(max_examples=12)
def test_any_flood_keeps_its_mass_and_a_depth(cells, seed, scheme):
    random = np.random.default_rng(seed)

    def noise(*x):
        return random.uniform(-1, 1, x[0].shape)

    solver, solution = lake(cells, noise, noise, **scheme)
    mass = solution.q[0].sum()
    for q in single_steps(solver, solution, 0.1):
        assert q[0].min() >= 0
        assert q[0].sum() == pytest.approx(mass, rel=1e-13)
    assert len(solver.step_history) < 2000


def test_order_over_a_wavy_bed():
    def run(cells):
        options = {"bc": BC.periodic, "time_integrator": "SSPMSV125"}
        mean = np.sinc(1 / cells)  # of a sine over a cell, relative to its centre
        bed, surface = lambda x: 0.2 * mean * sine(x), lambda x: 1 + 0.1 * mean * sine(x + 0.2)
        solver, solution = lake(cells, bed, surface, **options)
        solution.q[1] = 0.5
        solver.evolve_to_time(solution, 0.05)
        return solution.q.reshape(2, 40, -1).mean(axis=2)

    fine = run(1280)
    assert np.log2(np.abs(run(40) - fine).sum() / np.abs(run(80) - fine).sum()) > 4


@pytest.mark.parametrize(("num_dim", "sizes"), [(1, (100, 200, 400)), (2, (25, 50, 100))])
def test_thackers_bowl(num_dim, sizes):
    """A planar surface sloshes in a parabola, and in 2D it circles."""
    radius, depth, shift = 0.3, 0.1, 0.1
    omega = np.sqrt(2 * GRAVITY * depth) / radius

    def bowl(*x, centre=(0, 0)):
        return depth * sum((a - 0.5 - c) ** 2 for a, c in zip(x, centre, strict=False)) / radius**2

    def surface(*x):
        return bowl(*x) + depth - bowl(*x, centre=(shift, 0))

    errors = []
    for n in sizes:
        solver, solution = lake([n] * num_dim, bowl, surface)
        solution.q[2:] = shift * omega * solution.q[0]
        initial = solution.q[0].copy()
        solver.evolve_to_time(solution, 2 * np.pi / omega)
        errors.append(np.abs(solution.q[0] - initial).sum() / initial.sum())
        history = solver.step_history
        # A fast film would show in the wave speeds, or in the steps.
        fastest = shift * omega + np.sqrt(GRAVITY * depth)
        assert (history.cfl / history.h).max() / n < 1.5 * fastest
        assert len(history) < 1.3 * solution.t * fastest * n * 3 / solver.cfl_fe
    assert np.all(np.divide(errors[:-1], errors[1:]) > 2)
    assert errors[-1] < 0.01


@pytest.mark.parametrize("scheme", [{}, TVD], ids=["WENO", "TVD"])
@pytest.mark.parametrize(("cells", "tolerance"), [(100, 0.04), (400, 0.02), (1600, 0.005)])
def test_a_dam_break_down_a_steep_slope(cells, tolerance, scheme):
    """Ritter's solution in the falling frame: 2 m of water, on 1500 m of a 10% slope, for 30 s."""
    slope, depth, t = 0.1, 2 / 1500, 30 / np.sqrt(1500)
    solver, solution = incline(cells, slope, lambda x: depth * (abs(x - 0.2) < 0.1), **scheme)
    solver.evolve_to_time(solution, t)
    beyond_dam = abs(solution.grid.x.centers - 0.2 - 0.5 * GRAVITY * slope * t**2) - 0.1
    c = np.sqrt(GRAVITY * depth)
    ritter = np.clip((2 * c - beyond_dam / t) / 3, 0, c) ** 2 / GRAVITY
    assert np.abs(solution.q[0] - ritter).sum() < tolerance * ritter.sum()


@pytest.mark.parametrize("scheme", [{}, {"weno_weights": "z"}, TVD], ids=str)
def test_a_ripple_does_not_grow_as_the_flow_gathers_speed(scheme):
    slope, depth, height, froude = 0.01, 1e-3, 1e-6, 28
    solver, solution = incline(
        100, slope, lambda x: depth + height * hump(x), BC.periodic, **scheme
    )
    speed = froude * np.sqrt(GRAVITY * depth)
    for t in np.linspace(0.1, 1, 10) * speed / (GRAVITY * slope):
        solver.evolve_to_time(solution, t)
        assert np.abs(solution.q[0] - depth).max() < height
    np.testing.assert_allclose(solution.q[1] / solution.q[0], speed, rtol=1e-4)


def surface_after_a_step(cells, before, after):
    """In units of the wave's height, when it would have gone 0.45 without the step."""
    height, c_before = 1e-5, np.sqrt(GRAVITY * before)
    solver, solution = lake(
        cells,
        lambda x: np.where(x < 0.5, -before, -after),
        lambda x: height * hump(2 * x),
        bc=BC.extrap,
    )
    solution.q[1] = c_before * (solution.q[0] + solution.aux[0])
    solver.evolve_to_time(solution, 0.45 / c_before)
    return np.split((solution.q[0] + solution.aux[0]) / height, 2)


@pytest.mark.parametrize(("before", "after"), [(1.0, 0.3), (0.3, 1.0), (1.0, 0.1)])
def test_a_step_passes_and_reflects_a_small_wave_as_lamb_found(before, after):
    back, ahead = surface_after_a_step(1200, before, after)
    passed = 2 / (1 + np.sqrt(after / before))
    assert ahead.max() == pytest.approx(passed, abs=3e-3)
    assert back[np.abs(back).argmax()] == pytest.approx(passed - 1, abs=3e-3)


@pytest.mark.parametrize("after", [0.3, 0.1])
def test_a_wave_passes_a_step_at_order_two(after):
    def error(cells):
        beyond, slowing = (np.arange(cells // 2) + 0.5) / cells, np.sqrt(after)
        exact = 2 / (1 + slowing) * hump(2 * (0.05 + beyond / slowing))
        return abs(surface_after_a_step(cells, 1.0, after)[1] - exact).mean()

    assert np.log2(error(300) / error(600)) > 1.8


@pytest.mark.parametrize("scheme", [{}, TVD, SHARP], ids=["WENO", "TVD", "sharp"])
@pytest.mark.parametrize("cells", [60, (16, 14)])
@pytest.mark.parametrize("seed", range(3))
def test_ripples_among_rough_islands_die_away(cells, scheme, seed):
    random = np.random.default_rng(seed)
    solver, solution = lake(
        cells,
        lambda *x: -0.01 + 0.011 * random.random(x[0].shape),
        lambda *x: 1e-9 * random.random(x[0].shape),
        **scheme,
    )
    solver.evolve_to_time(solution, 1.0)
    early = abs(solution.q[1:]).max()
    solver.evolve_to_time(solution, 60.0)
    assert abs(solution.q[1:]).max() < early


@pytest.mark.parametrize("seed", [13, 45, 184, 276])
def test_water_thrown_over_rocks_only_loses_energy(seed):
    """In these, a film runs fast against a sill, where a drag made for slow flow would drive it."""
    random = np.random.default_rng(seed)

    def noise(x):
        return 0.05 * random.uniform(-1, 1, x.shape)

    solver, solution = lake(40, noise, noise)
    slack, least = 1e-4 * GRAVITY * solution.q[0].sum(), energy_of(solution)
    for t in np.linspace(0.1, 15, 150):
        solver.evolve_to_time(solution, t)
        assert energy_of(solution) < least + slack
        least = min(least, energy_of(solution))


def test_a_solitary_wave_runs_up_as_far_as_it_should():
    (claw := beach.setup()).run()
    assert max(claw.solver.after_step.heights) == pytest.approx(0.0909, rel=0.03)


def test_a_bed_that_rises_lifts_the_water():
    def quake(solver, state):
        state.aux[0] = -1 + 0.1 * min(state.t / 1e-3, 1) * hump(state.grid.x.centers)

    solver, solution = lake(200, lambda x: -1, lambda x: 0, before_step=quake)
    solver.evolve_to_time(solution, 0.1)
    x, c = solution.grid.x.centers, np.sqrt(GRAVITY)
    linear = 0.05 * (hump(x - 0.1 * c) + hump(x + 0.1 * c))
    np.testing.assert_allclose(solution.q[0] + solution.aux[0], linear, atol=0.012)


@pytest.mark.parametrize("kind", [int, np.float32])
def test_beds_of_other_types(kind):
    solver, solution = lake(30, lambda x: np.floor(5 * x), lambda x: 2.5)
    solution.state.aux, initial = solution.aux.astype(kind), solution.q.copy()
    solver.evolve_to_time(solution, 0.1)
    np.testing.assert_allclose(solution.q, initial, atol=1e-13)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda solver, state: state.aux.put(7, np.nan), "bed.*NaN.*cell 7"),
        (lambda solver, state: state.q[0].put(7, -1e-3), "not negative.*cell 7"),
        (lambda solver, state: state.q.T[7].put([0, 1], [0, 0.2]), "cells that are dry.*cell 7"),
        (lambda solver, state: setattr(state, "aux", None), r"bed in aux\[0\]"),
        (lambda solver, state: setattr(solver, "manning", -0.1), "manning is -0.1"),
        (lambda solver, state: setattr(solver, "manning", [0.1] * 3), r"shape \(20,\)"),
    ],
)
def test_bad_input_is_refused_at_set_up(spoil, message):
    solver, solution = lake(20, BEDS["smooth"], lambda x: 0)
    spoil(solver, solution.state)
    with pytest.raises(ValueError, match=message):
        solver.setup(solution)


@pytest.mark.parametrize("film", [0.0, 1e-14])
@pytest.mark.parametrize(
    ("name", "cells"), [("sw_aug", 20), ("sw_aug", (12, 9)), ("shallow_hlle", 20)]
)
def test_momentum_in_dry_cells_is_refused_also_after_an_edit(name, cells, film):
    solver, solution = lake(cells, BEDS["island"], lambda *x: 0, name, max_steps=100)
    solver.evolve_to_time(solution, 1e-3)
    solution.q[0], solution.q[-1] = np.maximum(-solution.aux[0] - 0.3, film), 0.2
    with pytest.raises(ValueError, match="momentum in cells that are dry"):
        solver.evolve_to_time(solution, 2e-3)


@pytest.mark.parametrize("name", ["sw_aug", "shallow_hlle"])
def test_what_a_flood_leaves_in_dry_cells_will_do_as_initial_data(name):
    solver, solution = lake(40, lambda x: 2 * abs(x - 0.6), lambda x: 1.3 * (x < 0.1), name)
    for t in np.linspace(0.01, 2, 60):
        solver.setup(solution)
        solver.evolve_to_time(solution, t)


@pytest.mark.parametrize("name", ["sw_aug", "shallow_bathymetry_fwave"])
def test_without_the_switch_only_an_uneven_bed_gets_a_notice(name):
    solver, solution = lake(20, BEDS["smooth"], lambda x: 0, name, bounds=None)
    with pytest.warns(RuntimeWarning, match="bounds = 'positive'") as notices:
        for t in (0.01, 0.02):
            solver.evolve_to_time(solution, t)
    assert len(notices) == 1
    solver, solution = lake(20, lambda x: -1, lambda x: 0, name, bounds=None)
    with warnings.catch_warnings(action="error"):
        solver.evolve_to_time(solution, 0.01)


@pytest.mark.parametrize("num_dim", [1, 2])
def test_a_script_for_classic_needs_only_the_class_and_the_switch(num_dim, monkeypatch):
    def surface(**attributes):
        module = import_module(f"clawpack.pyclaw.examples.shallow_{num_dim}d.sill")
        claw = module.setup(kernel_language="Fortran")
        for name, value in attributes.items():
            setattr(claw.solver, name, value)
        initial = claw.solution.q[0].copy()
        claw.output_format, claw.tfinal = None, 0.2 * claw.tfinal
        claw.run()
        return claw.solution.q[0] - initial

    expected = surface()
    ours = getattr(ssplmm_claw, f"SharpClawSolver{num_dim}D")
    monkeypatch.setattr(pyclaw, f"ClawSolver{num_dim}D", ours)
    assert np.abs(surface(bounds="positive") - expected).sum() < 0.1 * np.abs(expected).sum()


def energy_of(solution):
    h, momenta, bed = solution.q[0], solution.q[1:], solution.aux[0]
    kinetic = 0.5 * (momenta**2).sum(axis=0) / np.maximum(h, 1e-12)
    return (kinetic + GRAVITY * h * (bed + 0.5 * h)).sum()


def test_a_puddle_on_a_rough_slope_gains_no_energy():
    bed = np.array([2, 2, 1.8, 1.521, 0.914, 1.068, 0.484, 0.4, 0, 0]) / 50
    solver, solution = lake(10, lambda x: bed, lambda x: bed + 0.004 * (np.arange(10) == 4))
    initial = energy_of(solution)
    assert max(energy_of(solution) for _ in single_steps(solver, solution, 5.0)) <= initial


@pytest.mark.parametrize("u", [-0.1, 0.1])
def test_water_in_a_hollow_comes_to_rest(u):
    solver, solution = lake(9, lambda x: abs(x - 0.5), lambda x: 0.02)
    solution.q[1] = u * solution.q[0]
    solver.evolve_to_time(solution, 5.0)
    np.testing.assert_allclose(solution.q[:, 4], [0.02, 0], atol=1e-12)


def test_an_inflow_to_a_dry_channel_asks_for_a_step_limit():
    def flood(state, dim, t, qbc, auxbc, num_ghost):
        qbc[:, :num_ghost] = 0.01 * (abs(t - 30) < 0.1)

    options = {"bc_lower": [BC.custom], "user_bc_lower": flood}
    solver, solution = lake(20, lambda x: 0, lambda x: 0, **options)
    with pytest.warns(RuntimeWarning, match="no wave speed.*dt_max"):
        solver.evolve_to_time(solution, 100.0)
