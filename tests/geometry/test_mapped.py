from itertools import product

import numpy as np
import pytest
from flows import (
    EXTRAP,
    PERIODIC,
    WALL,
    WENO,
    G,
    after,
    centres,
    conserved,
    flow,
    gas,
    own_euler,
    volumes,
    vortex,
    water,
    wavy,
)
from support import SHARP, controller, orders, pressure_of

import ssplmm_claw
from ssplmm_claw import Discharge, Equation, NavierStokes, Open, Outfall, Wall

UNIT = [0, 1] * 2


def wavy_3d(x, y, z):
    bend = 0.04 * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y) * np.sin(2 * np.pi * z + 1)
    return x + bend, y - bend, z + 0.5 * bend


def polar(r, angle):
    return r * np.cos(2 * np.pi * angle), r * np.sin(2 * np.pi * angle)


def turned(angle):
    c, s = np.cos(angle), np.sin(angle)
    return lambda x, y: (c * x - s * y, s * x + c * y)


@pytest.mark.parametrize(
    ("mapc2p", "cells"),
    [
        (wavy, (12, 9)),
        (lambda x, y: wavy(y, x), (12, 9)),
        (wavy_3d, (6, 5, 7)),
        (lambda x: -x - 0.1 * np.sin(2 * np.pi * x), (9,)),
    ],
)
def test_uniform_flow_stays_so(mapc2p, cells):
    state = 1.0, *[0.7, -0.4, 0.2][: len(cells)], 1.0
    q = after(0.5, *gas([0, 1] * len(cells), cells, lambda *x: state, PERIODIC, mapc2p=mapc2p))
    assert abs(q.T - conserved(*state)).max() < 1e-12


def test_a_vortex_converges_at_order_2():
    errors = []
    for n in (40, 80, 160):
        solver, solution = gas(
            UNIT, (n, n), vortex, PERIODIC, mapc2p=lambda x, y: [16 * c - 8 for c in wavy(x, y)]
        )
        before, q = (solution.q * volumes(solution)).sum(axis=(1, 2)), after(0.5, solver, solution)
        np.testing.assert_allclose((q * volumes(solution)).sum(axis=(1, 2)), before, rtol=1e-12)
        errors.append(abs(q[0] - vortex(*centres(solution), 0.5)[0]).mean())
    assert orders(errors).min() > 1.9


def test_a_ramp_at_mach_2():
    def ramp(x, y):
        return x, y + (1 - y) * np.tan(np.radians(15)) * np.maximum(x - 0.25, 0)

    sides = [(Open(), EXTRAP), (WALL, EXTRAP)]
    solver, solution = gas(
        [0, 1.25, 0, 1], (50, 40), lambda x, y: (1.4, 2, 0, 1), sides, mapc2p=ramp
    )
    assert pressure_of(after(2.0, solver, solution), 2)[20:, 0] == pytest.approx(2.195, rel=0.01)


def blast(x, y):
    return 1 + 0.5 * np.hypot(x, y), 0.0, 0.0, 1 + 5 * (np.hypot(x, y) < 0.45)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"scheme": {}},
        {"diffusion": NavierStokes(0.01), "sides": Wall(), "solid": np.eye(14, 11, 2) > 0},
    ],
    ids=["sharp", "roe", "viscous"],
)
def test_a_turned_grid_gives_the_turned_solution(more):
    plain = after(0.3, *gas(UNIT, (14, 11), blast, dt_variable=False, dt_initial=1e-3, **more))
    q = after(
        0.3,
        *gas(UNIT, (14, 11), blast, mapc2p=turned(2.0), dt_variable=False, dt_initial=1e-3, **more),
    )
    q[1:3] = turned(-2.0)(*q[1:3])
    np.testing.assert_allclose(q, plain, atol=1e-9)


def test_a_turned_grid_in_3d():
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]

    def run(**more):
        initial = lambda *x: (1.0, 0, 0, 0, 1 + np.exp(-5 * sum(c * c for c in x)))  # noqa: E731
        return after(0.2, *gas([0, 1] * 3, (7, 6, 5), initial, **more))

    q = run(mapc2p=lambda *x: np.tensordot(rotation, x, 1))
    q[1:4] = np.tensordot(rotation.T, q[1:4], 1)
    # The two shears are limited in another frame.
    np.testing.assert_allclose(q, run(), atol=2e-3)


@pytest.mark.parametrize("inner", [0.0, 0.2])
def test_curved_walls_are_tight(inner):
    def initial(x, y):
        return 1.0, 0.5, 0.0, 1e-3 + 5 * (np.hypot(x - 0.5, y) < 0.25)

    solver, solution = gas(
        [inner, 1, 0, 1], (10, 24), initial, [(WALL, WALL), (PERIODIC,) * 2], mapc2p=polar
    )
    before, q = (solution.q * volumes(solution)).sum(axis=(1, 2)), after(0.5, solver, solution)
    np.testing.assert_allclose(
        (q * volumes(solution)).sum(axis=(1, 2))[[0, 3]], before[[0, 3]], rtol=1e-12
    )
    np.testing.assert_allclose(q[0], q[0, :, ::-1], rtol=1e-6)


def islands(x, y):
    return 0.8 * np.sin(7 * x) * np.cos(5 * y) + 0.3 * (x > 0.6)


SHAPES = {
    "mapc2p": [None, wavy],
    "cross_section": [None, lambda x: 1 + x[0] * x[1]],
    "solid": [None, lambda x: abs(x[0] - x[1]) < 0.06],
}


@pytest.mark.parametrize("shapes", list(product(*SHAPES.values()))[1:])
def test_a_lake_with_islands_rests(shapes):
    def lake(x, y):
        return np.maximum(0.5 - islands(x, y), 0.0), 0.0, 0.0

    solver, solution = water(
        UNIT, (16, 14), islands, lake, **dict(zip(SHAPES, shapes, strict=True))
    )
    before = solution.q.copy()
    assert abs(after(2.0, solver, solution) - before).max() < 1e-11


@pytest.mark.parametrize("scheme", [SHARP, WENO])
def test_a_current_over_terraces_gains_no_energy(scheme):
    def bed(x, y):
        return 0.3 * (np.sin(2 * np.pi * x) * np.sin(4 * np.pi * y) > 0.3)

    solver, solution = water(
        UNIT, (14, 12), bed, lambda x, y: (1 - bed(x, y), 0.2, 0.1), PERIODIC, scheme, mapc2p=wavy
    )

    def energy(q):
        heights = q[0] + solution.aux[0] - 1
        return (volumes(solution) * ((q[1] ** 2 + q[2] ** 2) / q[0] + G * heights**2)).sum()

    energies = [energy(solution.q)] + [
        energy(after(t, solver, solution)) for t in (5.0, 10.0, 20.0)
    ]
    assert np.diff(energies).max() < 0


def test_a_river_round_a_bend():
    def bed(x, y):
        return -0.002 * 50 * np.arctan2(y, x)

    sides = [(WALL, WALL), (Discharge(5.0), Outfall())]
    solver, solution = water(
        [45, 55, 0, 0.25], (5, 24), bed, lambda x, y: (0, 0, 0), sides, mapc2p=polar, manning=0.03
    )
    assert (after(20.0, solver, solution)[0] * volumes(solution)).sum() == pytest.approx(
        100, rel=1e-11
    )
    normal_depth = (0.03 * 0.5 / np.sqrt(0.002)) ** 0.6
    assert after(1500.0, solver, solution)[0].mean(axis=0) == pytest.approx(normal_depth, rel=0.03)


def bump(x, y):
    return np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y)


def drift(q, aux, p, axis):
    return (q[0] * (p.u if axis == 0 else p.v),)


def drift_speeds(q, aux, p, axis):
    return (p.u, p.u) if axis == 0 else (p.v, p.v)


@pytest.mark.parametrize(
    ("law", "diffusion"),
    [("advection_2D", 0.02), (Equation(1, flux=drift, speeds=drift_speeds), None)],
)
def test_a_scalar_converges(law, diffusion):
    errors = []
    for n in (16, 32, 64):
        run = flow(
            law,
            UNIT,
            (n, n),
            lambda *x: [bump(*x)],
            PERIODIC,
            mapc2p=wavy,
            data={"v": -0.5},
            diffusion=diffusion,
        )
        (x, y), decay = centres(run[1]), np.exp(-8 * np.pi**2 * (diffusion or 0) * 0.3)
        errors.append(abs(after(0.3, *run)[0] - decay * bump(x - 0.3, y + 0.15)).mean())
    assert orders(errors).min() > 1.8


def test_a_scalar_keeps_its_bounds_under_diffusion_on_a_skewed_grid():
    def square(x, y):
        return [1.0 * (np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.2)]

    run = flow(
        "advection_2D", UNIT, (24, 24), square, PERIODIC, mapc2p=wavy, diffusion=0.02, bounds=(0, 1)
    )
    total, q = (run[1].q * volumes(run[1])).sum(), after(0.1, *run)
    assert 0 <= q.min() <= q.max() <= 1
    assert (q * volumes(run[1])).sum() == pytest.approx(total, rel=1e-12)


@pytest.mark.parametrize("name", ["acoustics_2D", "vc_acoustics_2D"])
def test_sound_converges(name):
    errors = []
    for n in (64, 128):
        run = flow(
            name,
            UNIT,
            (n, n),
            lambda *x: (bump(*x), 0, 0),
            PERIODIC,
            mapc2p=wavy,
            aux=lambda x, y: (1, 2),
        )
        exact = bump(*centres(run[1])) * np.cos(2 * np.sqrt(8) * np.pi * 0.1)
        errors.append(abs(after(0.1, *run)[0] - exact).mean())
    assert orders(errors).min() > 1.8


def test_an_equation_meets_the_geometry_as_the_built_in_gas_does():
    from flows import euler_pressure

    own = own_euler(vectors=[(1, 2)], pressure=euler_pressure)
    shape = {"mapc2p": wavy, "cross_section": lambda x: x[1], "solid": np.eye(14, 11, 7) > 0}

    def initial(x, y):
        return conserved(1.0, 0.1, 0.0, 1 + 0.2 * np.exp(-9 * (x * x + y * y)))

    a, b = (
        after(0.2, *flow(rp, UNIT, (14, 11), initial, **shape, **more))
        for rp, more in ((own, {}), ("euler_4wave_2D", WENO))
    )
    np.testing.assert_allclose(a, b, atol=1e-10)


def test_viscous_flow_between_two_cylinders_decays_as_a_bessel_mode():
    from scipy.optimize import brentq
    from scipy.special import j1, y1

    k = brentq(lambda k: j1(k) * y1(2 * k) - j1(2 * k) * y1(k), 2, 4)

    def swirl(x, y):
        r = np.hypot(x, y)
        speed = 1e-3 * (j1(k * r) * y1(k) - j1(k) * y1(k * r)) / r
        return 1.0, -speed * y, speed * x, 1.0

    def twisted(r, angle):
        return polar(r, angle + 0.05 * r)

    errors = []
    for n in (10, 20):
        run = gas(
            [1, 2, 0, 1],
            (n, 8 * n),
            swirl,
            [(Wall(), Wall()), (PERIODIC,) * 2],
            mapc2p=twisted,
            diffusion=NavierStokes(0.1),
        )
        exact = run[1].q[1:3] * np.exp(-0.05 * k * k)
        errors.append(abs(after(0.5, *run)[1:3] - exact).max() / abs(exact).max())
    assert errors[1] < 0.01
    assert orders(errors).min() > 1.7


def test_a_source_gets_physical_coordinates():
    def heat(q, aux, p, x, t):
        return 0.0, 0.0, 0.0, x[0] + 2 * x[1]

    solver, solution = gas(UNIT, (9, 8), lambda x, y: (1, 0, 0, 1), mapc2p=turned(1.0), source=heat)
    x, y = centres(solution)
    np.testing.assert_allclose(
        (after(1e-7, solver, solution)[3] - 2.5) / 1e-7, x + 2 * y, atol=1e-4
    )


def test_gauges_take_physical_coordinates(tmp_path):
    solver, solution = gas(
        [1, 2, 0, 1],
        (4, 16),
        lambda x, y: (3 + x, 0, 0, 1),
        [(WALL, WALL), (PERIODIC,) * 2],
        mapc2p=polar,
    )
    solution.state.grid.add_gauges([(-1.6, 0.3), (9.0, 9.0)])
    with pytest.warns(RuntimeWarning, match=r"\(9.0, 9.0\) lies outside"):
        controller(solver, solution, tfinal=0.1, num_output_times=1, outdir=str(tmp_path)).run()
    rows = np.loadtxt(tmp_path / "_gauges" / "gauge-1.6_0.3.txt")
    assert rows[0, 1] == pytest.approx(3 - 1.6, abs=0.01)
    run = ssplmm_claw.record(solver, solution, [0.2])
    assert (run.gauge_x.item(), run.gauge_y.item()) == pytest.approx((-1.6, 0.3), abs=0.03)


def test_a_mapping_alone_means_what_it_meant():
    with pytest.warns(RuntimeWarning, match="solver.mapped"):
        q = after(0.1, *gas(UNIT, (9, 8), lambda x, y: (1, 0.3, 0, 1), mapc2p=wavy, mapped=False))
    np.testing.assert_array_equal(q, after(0.1, *gas(UNIT, (9, 8), lambda x, y: (1, 0.3, 0, 1))))
