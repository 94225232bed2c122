"""Flowing water over steps in the bed."""

import numpy as np
import pytest
from beds import BC, GRAVITY, lake
from support import SHARP, TVD, sine

SCHEMES = pytest.mark.parametrize("scheme", [{}, SHARP], ids=["WENO", "sharp"])


def energy_of_flow(solution):
    """Beyond that of the lake at level 1."""
    h, momenta, bed = solution.q[0], solution.q[1:], solution.aux[0]
    potential = GRAVITY * ((h + bed - 1) ** 2 - np.maximum(bed - 1, 0) ** 2)
    return 0.5 * ((momenta**2).sum(axis=0) / np.maximum(h, 1e-12) + potential).sum()


@SCHEMES
def test_a_current_over_a_step_keeps_its_energy(scheme):
    """On a tenth of [0, 10], and so for a tenth of t = 200."""

    def bed(x):
        return 0.25 * (x > 0.2) * (1 + np.cos(np.pi * np.clip((10 * x - 3) / 6, 0, 1)))

    solver, solution = lake(100, bed, lambda x: 1, bc=BC.periodic, **scheme)
    solution.q[1] = 0.2
    initial = energy_of_flow(solution)
    solver.evolve_to_time(solution, 20.0)
    assert 0.95 < energy_of_flow(solution) / initial < 1.01


@SCHEMES
@pytest.mark.parametrize(("height", "waves"), [(0.01, 13), (0.1, 3), (0.25, 3), (0.3, 3), (0.4, 3)])
def test_a_slow_current_over_barely_resolved_dunes_keeps_its_energy(height, waves, scheme):
    """These pass from the edges of a smooth bed to those of a rough one, along each dune."""
    options = {"bc": BC.periodic, **scheme}
    solver, solution = lake(40, lambda x: height * sine(waves * x), lambda x: 1, **options)
    solution.q[1] = 0.1 * np.sqrt(GRAVITY * (1 - height) ** 3)
    initial = energy_of_flow(solution)
    solver.evolve_to_time(solution, 15.0)
    assert energy_of_flow(solution) == pytest.approx(initial, rel=0.003)


def terraces(seed, cells, **options):
    """Under a current, with any heights and widths. In 2D, some are islands."""
    random = np.random.default_rng(seed)
    top = random.choice([0.02, 0.05, 0.1, 0.3, 0.6, 0.85, 0.97] + [1.2] * (len(cells) - 1))
    index = [np.cumsum(random.random(n) < 1 / random.choice([1, 2, 4, 10])) for n in cells]
    bed = top * random.random([each[-1] + 1 for each in index])[np.ix_(*index)]
    solver, solution = lake(cells, lambda *x: bed, lambda *x: 1, bc=BC.periodic, **options)
    depth = np.minimum(solution.q[0], 1 - top if top < 1 else 0.1)
    direction, froude = random.normal(size=len(cells)), random.choice([0.02, 0.1, 0.3, 0.6])
    discharge = froude * np.sqrt(GRAVITY * depth**3)
    solution.q[1:] = np.multiply.outer(direction / np.linalg.norm(direction), discharge)
    return solver, solution


@pytest.mark.parametrize("scheme", [{}, SHARP, TVD], ids=["WENO", "sharp", "TVD"])
@pytest.mark.parametrize(("cells", "seeds"), [((24,), 20), ((12, 10), 6)], ids=["1D", "2D"])
def test_a_current_over_random_terraces_gains_no_energy(cells, seeds, scheme):
    for seed in range(seeds):
        solver, solution = terraces(seed, cells, **scheme)
        least = energy_of_flow(solution)
        for t in np.linspace(0.5, 5, 10):
            solver.evolve_to_time(solution, t)
            assert energy_of_flow(solution) < 1.01 * least, seed
            least = min(least, energy_of_flow(solution))


@SCHEMES
@pytest.mark.parametrize("seed", range(4))
def test_terraces_are_alike_when_turned_and_in_other_units(seed, scheme):
    """The image is mirrored, has its axes swapped, and is 4096 times as deep."""
    deeper, faster = 4096.0, 64.0

    def image(q):
        factors = deeper * np.array([1, faster, -faster])
        return (factors * q[[0, 2, 1], ::-1].transpose(2, 1, 0)).transpose(2, 0, 1)

    solver, solution = terraces(seed, (12, 10), **scheme)
    bed, options = deeper * solution.aux[0, ::-1].T, {"bc": BC.periodic, **scheme}
    other, turned = lake((10, 12), lambda *x: bed, lambda *x: 0, **options)
    turned.q[...] = image(solution.q)
    turned.problem_data["dry_tolerance"] *= deeper
    other.dt = other.dt_initial = solver.dt_initial / faster
    solver.evolve_to_time(solution, 0.2)
    other.evolve_to_time(turned, 0.2 / faster)
    np.testing.assert_allclose(turned.q, image(solution.q), rtol=0, atol=1e-11 * deeper * faster)


def river(bed, surface, inflow, **options):
    options.update(bc=BC.extrap, bc_lower=[BC.custom], user_bc_lower=inflow)
    return lake(50, bed, surface, **options)


@SCHEMES
def test_a_broad_weir_passes_its_discharge_at_the_critical_head(scheme):
    discharge, crest = 0.15, 1.0

    def inflow(state, dim, t, qbc, auxbc, num_ghost):
        qbc[0, :num_ghost], qbc[1, :num_ghost] = qbc[0, num_ghost], discharge

    bed, surface = lambda x: crest * (abs(x - 0.5) < 0.2), lambda x: 1.2 * (x < 0.3)
    solver, solution = river(bed, surface, inflow, **scheme)
    solver.evolve_to_time(solution, 12.0)
    h, m = solution.q[:, 5]
    assert m == pytest.approx(discharge, rel=1e-3)
    head = h - crest + (m / h) ** 2 / (2 * GRAVITY)
    assert head == pytest.approx(1.5 * (discharge**2 / GRAVITY) ** (1 / 3), rel=0.015)


@SCHEMES
@pytest.mark.parametrize("drop", [0.05, 0.2, 1.0])
def test_fast_flow_over_a_drop_becomes_steady(drop, scheme):
    discharge = 1.2 * np.sqrt(GRAVITY)

    def inflow(state, dim, t, qbc, auxbc, num_ghost):
        qbc[0, :num_ghost], qbc[1, :num_ghost] = 1.0, discharge

    bed, surface = lambda x: -drop * (x > 0.5), lambda x: 1 - drop * (x > 0.5)
    solver, solution = river(bed, surface, inflow, **scheme)
    solution.q[1] = discharge
    solver.evolve_to_time(solution, 4.0)
    settled = solution.q.copy()
    for t in (4.03, 4.1, 4.3):
        solver.evolve_to_time(solution, t)
        np.testing.assert_allclose(solution.q, settled, rtol=1e-6)


@SCHEMES
def test_equal_discharges_and_heads_are_steady(scheme):
    depth, discharge = np.repeat([1.0, 0.4, 0.8, 0.25, 0.6], [4, 1, 3, 2, 5]), 0.2
    surface = 1 - (discharge / depth) ** 2 / (2 * GRAVITY)
    solver, solution = lake(
        15, lambda x: surface - depth, lambda x: surface, bc=BC.periodic, **scheme
    )
    solution.q[1] = discharge
    initial = solution.q.copy()
    solver.evolve_to_time(solution, 2.0)
    np.testing.assert_allclose(solution.q, initial, rtol=1e-12)


@pytest.mark.parametrize("speed", [-1.0, 1.0])
def test_a_current_beside_a_barely_covered_shelf_keeps_the_steps_long(speed):
    solver, solution = lake(20, lambda x: 0.9999 * (x > 0.5), lambda x: 1, bc=BC.periodic)
    solution.q[1] = speed * solution.q[0]
    solver.evolve_to_time(solution, 0.2)
    history = solver.step_history
    assert history.h_fe.min() > 0.5 * history.h_fe.max()
