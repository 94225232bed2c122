import numpy as np
import pytest
from flows import EXTRAP, PERIODIC, WALL, WENO, after, centres, flow, gas, vortex, water, wavy
from support import MP5, SHARP, TVD, evaluate, orders, pressure_of

from ssplmm_claw import Equation

POINTS = {"point_values": True}
HIGH = {**POINTS, "time_integrator": "SSPMSV84"}
TWO_PI = 2 * np.pi


def vortex_error(cells, **settings):
    solver, solution = gas([-10, 10] * 2, (cells, cells), vortex, PERIODIC, **POINTS, **settings)
    before, q = solution.q.sum(axis=(1, 2)), after(1.0, solver, solution)
    np.testing.assert_allclose(q.sum(axis=(1, 2)), before, rtol=1e-12)
    return abs(q[0] - vortex(*centres(solution), 1.0)[0]).mean()


@pytest.mark.parametrize("bounds", [None, "positive"])
def test_the_vortex(bounds):
    assert vortex_error(160, bounds=bounds) < 8e-7
    assert vortex_error(320, bounds=bounds) < 4e-8


def differences(run, cells):
    """Between grids that treble, whose centres then coincide."""
    results = [run(n) for n in cells]
    thirds = (slice(None), *[slice(1, None, 3)] * (results[0].ndim - 1))
    errors = [
        abs(a - b[thirds]).mean(axis=tuple(range(1, a.ndim)))
        for a, b in zip(results, results[1:], strict=False)
    ]
    return np.log(errors[0] / errors[1]) / np.log(3)


@pytest.mark.parametrize("scheme", [{**SHARP, "tracers": [(0, 1)]}, {}], ids=["mp5", "roe"])
def test_smooth_water_and_its_tracer(scheme):
    def initial(x, y):
        h = 1 + 0.2 * np.sin(TWO_PI * x) * np.cos(TWO_PI * y)
        q = h, h * 0.4 * np.sin(TWO_PI * y), h * 0.3 * np.cos(TWO_PI * (x + y))
        return (*q, h * (0.5 + 0.3 * np.sin(TWO_PI * (x - y))))[: 3 + ("tracers" in scheme)]

    def run(n):
        return after(
            0.05,
            *flow(
                "shallow_roe_with_efix_2D",
                [0, 1] * 2,
                (n, n),
                initial,
                PERIODIC,
                **{**scheme, **HIGH},
            ),
        )

    assert differences(run, (20, 60, 180)).min() > 3.7


def test_an_equation_with_a_source():
    def flux(q, aux, p, axis):
        return (q[0] ** 2 / 2 if axis == 0 else q[0] ** 3 / 3,)

    def speeds(q, aux, p, axis):
        speed = q[0] if axis == 0 else q[0] ** 2
        return speed, speed

    def exact(x, y, t):
        return 1 + 0.3 * np.sin(TWO_PI * (x + 2 * y - t))

    def source(q, aux, p, x, t):
        u = exact(x[0], x[1], t)
        return (
            0.3 * TWO_PI * np.cos(TWO_PI * (x[0] + 2 * x[1] - t)) * (u + 2 * u * u - 1) + u - q[0],
        )

    errors, law = [], Equation(1, flux=flux, speeds=speeds)
    for n in (32, 64, 128):
        run = flow(
            law, [0, 1] * 2, (n, n), lambda x, y: [exact(x, y, 0)], PERIODIC, source=source, **HIGH
        )
        errors.append(abs(after(0.1, *run)[0] - exact(*centres(run[1]), 0.1)).mean())
    assert orders(errors).min() > 3.7


@pytest.mark.parametrize(("scheme", "cells"), [(SHARP, (48, 96)), (WENO, (16, 32))])
def test_smooth_gas_in_3d(scheme, cells):
    def initial(x, y, z):
        x, y, z = TWO_PI * x, TWO_PI * y, TWO_PI * z
        return 1 + 0.2 * np.sin(x + y + z), 0.4 * np.sin(y), 0.3 * np.cos(z + x), 0.2 * np.sin(x), 1

    errors = []
    for n in cells:
        solver, solution = gas([0, 1] * 3, (n, n, n), initial, PERIODIC, scheme, **HIGH)
        q, (f, _) = solution.q, evaluate(solver, solution)
        for axis in range(3):  # a spectral derivative of each flux
            u, pressure = q[1 + axis] / q[0], pressure_of(q, 3)
            flux = u * q
            flux[1 + axis] += pressure
            flux[4] += u * pressure
            modes = (
                np.fft.rfft(np.moveaxis(flux, 1 + axis, -1)) * 1j * TWO_PI * np.arange(n // 2 + 1)
            )
            f += np.moveaxis(np.fft.irfft(modes), -1, 1 + axis)
        errors.append(abs(f).mean(axis=(1, 2, 3)))
    assert orders(errors).min() > 3.7


@pytest.mark.parametrize("scheme", [SHARP, WENO])
@pytest.mark.parametrize(
    ("left", "right", "t"),
    [
        ((1, -2, 0.4), (1, 2, 0.4), 0.15),
        ((7, -1, 0.2), (7, 1, 0.2), 0.3),
        ((1, 0, 2 / 30), (1e-3, 0, 2e-10 / 3), 0.6),
        ((1, 0, 1e3), (1, 0, 1e-9), 0.01),
        ((1, -20, 1), (1, 20, 1), 0.02),
    ],
)
def test_gas_stays_positive_near_vacuum(scheme, left, right, t):
    def tube(x):
        return np.where(x < 0.5, np.array(left)[:, None], np.array(right)[:, None])

    steps = []
    for point_values in (True, False):
        solver, solution = gas([0, 1], 200, tube, EXTRAP, scheme, point_values=point_values)
        q = after(t, solver, solution)
        assert min(q[0].min(), pressure_of(q, 1).min()) > 0
        steps.append(len(solver.step_history))
    assert steps[0] < 1.2 * steps[1]


@pytest.mark.parametrize("scheme", [MP5, {}])
def test_a_scalar_keeps_its_interval(scheme):
    def initial(x, y):
        return [np.sin(TWO_PI * x).clip(-0.2, 0.7) * (y < 0.6)]

    run = flow(
        "burgers_2D",
        [0, 1] * 2,
        (40, 40),
        initial,
        PERIODIC,
        bounds=(-0.2, 0.7),
        **scheme,
        **POINTS,
    )
    for t in (0.02, 0.2, 0.6):
        q = after(t, *run)
        assert -0.2 - 1e-15 <= q.min() <= q.max() <= 0.7 + 1e-15


def test_a_tracer_keeps_its_interval_over_dry_land():
    def initial(x, y):
        h = 1.0 * (np.hypot(x - 0.4, y - 0.5) < 0.2)
        return h, 0, 0, h * (0.2 + 0.6 * (x + y > 0.9))

    q = after(
        0.3,
        *flow(
            "shallow_hlle_2D",
            [0, 1] * 2,
            (40, 40),
            initial,
            WALL,
            tracers=[(0.2, 0.8)],
            **SHARP,
            **POINTS,
        ),
    )
    assert q[0].min() >= 0
    assert (abs(q[3] - 0.5 * q[0]) <= 0.3 * q[0] * (1 + 1e-10)).all()


@pytest.mark.parametrize(
    "make",
    [
        lambda **more: water([0, 1], 20, np.sin, lambda x: (1 + x, 0), **more),
        lambda **more: gas([0, 1] * 2, (9, 8), vortex, mapc2p=wavy, **more),
        lambda **more: gas([0, 1], 20, lambda x: (1, x, 1), scheme=TVD, **more),
        lambda **more: flow("acoustics_1D", [0, 1], 20, lambda x: (x, 0), **more),
    ],
    ids=["bed", "mapped", "tvd", "linear"],
)
def test_where_it_can_gain_no_order_nothing_changes(make):
    np.testing.assert_array_equal(after(0.1, *make(**POINTS)), after(0.1, *make()))


@pytest.mark.parametrize("name", ["vc_advection_2D", "euler_5wave_2D"])
def test_a_law_without_a_flux_is_refused(name):
    solver, solution = flow(
        name, [0, 1] * 2, (4, 4), lambda x, y: [1], PERIODIC, aux=lambda x, y: (1, 1), **POINTS
    )
    with pytest.raises(ValueError, match="point_values needs the law's flux"):
        solver.setup(solution)
