import numpy as np
import pytest
from flows import EXTRAP, WALL, WENO, G, after, centres, flow, gas
from scipy.special import j0, j1, jn_zeros
from support import SHARP, evaluate, orders, pressure_of

from ssplmm_claw import Discharge, Level, NavierStokes, Pressure, Reservoir


@pytest.mark.parametrize("scheme", [SHARP, WENO])
def test_a_nozzle_with_a_shock(scheme):
    def area(x):
        return 1 + 2.2 * (x[0] - 1.5) ** 2

    sides = [(Reservoir(pressure=1, density=1), Pressure(0.6784))]
    solver, solution = gas([0, 3], 120, lambda x: (1, 0, 1), sides, scheme, cross_section=area)
    q, x = after(200.0, solver, solution), centres(solution)
    choked = np.sqrt(1.4) * 1.2**-3
    assert (q[1] * area(x))[x[0] < 1.9] == pytest.approx(choked, rel=2e-3)
    assert x[0, np.diff(pressure_of(q, 1)).argmax()] + 0.0125 == pytest.approx(2.10, abs=0.03)


def test_a_spherical_blast_keeps_its_energy():
    volumes = 4 / 3 * np.pi * np.diff(np.linspace(0, 1.2, 241) ** 3)
    solver, solution = gas([0, 1.2], 240, lambda x: (1, 0, 1e-9), cross_section=lambda x: x[0] ** 2)
    solution.q[2, 0] = 0.851072 / volumes[0]
    before, q = solution.q @ volumes, after(1.0, solver, solution)
    np.testing.assert_allclose((q @ volumes)[[0, 2]], before[[0, 2]], rtol=1e-11)
    assert centres(solution)[0, q[0].argmax()] == pytest.approx(1.0, abs=0.015)


@pytest.mark.parametrize("kind", ["gas", "acoustics"])
def test_a_wave_across_an_axis_has_order_2(kind):
    """A standing wave in a cylinder."""
    k, size, errors = jn_zeros(1, 1)[0], 1e-7, []
    for cells in (20, 40, 80):
        radius = {"cross_section": lambda x: x[0]}
        if kind == "gas":
            run = gas(
                [0, 1], cells, lambda r: (1.4 + size * j0(k * r), 0, 1 + size * j0(k * r)), **radius
            )
        else:
            run = flow(
                "acoustics_1D",
                [0, 1],
                cells,
                lambda r: (size * j0(k * r), 0),
                data={"cc": 1.0, "zz": 1.0, "bulk": 1.0},
                **radius,
            )
        q, r = after(1.0, *run), centres(run[1])[0]
        errors.append(abs(q[1] / size - j1(k * r) * np.sin(k)).mean())
    assert orders(errors).min() > 1.85


def test_an_axis_in_2d_gives_the_sphere():
    def bubble(*x):
        return 1.0, *[0.0] * len(x), 1 + np.exp(-20 * sum(c * c for c in x))

    line = gas([0, 1], 400, bubble, cross_section=lambda x: x[0] ** 2)
    plane = gas([0, 1] * 2, (40, 40), bubble, cross_section=lambda x: x[1])
    expected = np.interp(np.hypot(*centres(plane[1])), centres(line[1])[0], after(0.3, *line)[0])
    assert abs(after(0.3, *plane)[0] - expected).max() < 0.01 * np.ptp(expected)


@pytest.mark.parametrize("name", ["sw_aug_1D", "shallow_hlle_1D"])
def test_a_channel_that_narrows(name):
    def width(x):
        return 2 - 0.6 * np.exp(-((x[0] - 10) ** 2) / 4)

    sides, aux = [(Discharge(4.0), Level(1.5))], lambda x: [0 * x]
    run = flow(
        name,
        [0, 20],
        80,
        lambda x: (1.5, 0),
        sides,
        aux=aux,
        data={"grav": G},
        cross_section=width,
        **SHARP,
    )
    q = after(300.0, *run)
    np.testing.assert_allclose(q[1] * width(centres(run[1])), 4.0, rtol=2e-3)
    assert np.ptp(q[0] + (q[1] / q[0]) ** 2 / (2 * G)) < 1e-3


@pytest.mark.parametrize("power", [1, 2])
def test_heat_spreads_from_an_axis_at_order_2(power):
    errors = []
    for cells in (20, 40, 80):
        run = flow(
            "advection_1D",
            [0, 2],
            cells,
            lambda r: [np.exp(-r * r / 0.1)],
            EXTRAP,
            data={"u": 0.0},
            diffusion=0.1,
            cross_section=lambda x: x[0] ** power,
        )
        r = centres(run[1])[0]
        errors.append(
            abs(after(0.25, *run)[0] - np.exp(-r * r / 0.2) / 2 ** (0.5 + power / 2)).max()
        )
    assert orders(errors).min() > 1.8


@pytest.mark.parametrize("power", [1, 2])
def test_viscosity_with_a_cross_section(power):
    """For u = r³, the force is 4/3 μ grad div u."""
    errors = []
    for cells in (20, 40, 80):
        rates = []
        for viscosity in (0.0, 1.0):
            solver, solution = gas(
                [0, 1],
                cells,
                lambda r: (1, r**3, 1),
                [(WALL, EXTRAP)],
                {"backend": "compiled", "time_integrator": "Euler", "lim_type": 1, "limiters": 1},
                diffusion=NavierStokes(viscosity),
                cross_section=lambda x: x[0] ** power,
            )
            rates.append((after(1e-9, solver, solution)[1]) / 1e-9)
        force = 4 / 3 * 2 * (3 + power) * centres(solution)[0]
        errors.append(abs(rates[1] - rates[0] - force)[:-1].mean())
    assert errors[-1] < 2e-2
    assert orders(errors).min() > 1.6


def test_flow_in_a_pipe_slows_at_the_exact_rate():
    from flows import PERIODIC

    from ssplmm_claw import Wall

    k = jn_zeros(0, 1)[0]
    sides = [(PERIODIC, PERIODIC), (WALL, Wall())]
    run = gas(
        [0, 100, 0, 1],
        (1, 24),
        lambda x, r: (1, 1e-3 * j0(k * r), 0, 1),
        sides,
        diffusion=NavierStokes(0.1),
        cross_section=lambda x: x[1],
    )
    expected = run[1].q[1] * np.exp(-0.1 * k * k)
    np.testing.assert_allclose(after(1.0, *run)[1], expected, atol=1e-6)


def test_gas_rests_in_any_duct():
    f, _ = evaluate(
        *gas(
            [0, 1] * 2,
            (9, 8),
            lambda x, y: (1, 0, 0, 3),
            cross_section=lambda x: x[1] * (2 + np.sin(9 * x[0])),
        )
    )
    assert abs(f).max() < 1e-12
