"""h_FE bounds each cell's sum of rates over the axes, unless the user has set a CFL number."""

import numpy as np
import pytest
from clawpack import riemann
from flows import PERIODIC, after, flow, gas
from support import MP5, TVD, assert_within_ssp_bound, evaluate, lookalike

UNIT = [0, 1] * 2


@pytest.mark.parametrize("method", ["SSPMSV43", "SSPMSV53", "SSP104", "SSP33"])
@pytest.mark.parametrize(
    ("velocity", "cells", "gain"),
    [((3, 0), (24, 24), 1.6), ((0, 0), (8, 64), 16 / 9), ((2, 2), (24, 24), 1.0)],
)
def test_the_gain_follows_from_the_wave_speeds(method, velocity, cells, gain):
    def step(**more):
        run = gas(
            UNIT,
            cells,
            lambda x, y: (1.4, *velocity, 1),
            PERIODIC,
            {},
            time_integrator=method,
            backend="compiled",
            **more,
        )
        after(2.0, *run)
        return run[0].step_history.h[-1]

    assert step() / step(cfl_fe=0.25) == pytest.approx(gain, rel=1e-3)


@pytest.mark.parametrize(
    "rp", [riemann.acoustics_2D, lookalike(riemann.acoustics_2D), riemann.vc_acoustics_3D]
)
def test_h_fe_is_half_over_the_sum(rp):
    """On our kernels, by address, and with the two passes of 3D."""
    cells = (4, 12, 8)[: 2 + (rp is riemann.vc_acoustics_3D)]
    solver, solution = flow(
        rp, [0, 1] * len(cells), cells, lambda *x: [x[0]], PERIODIC, aux=lambda *x: (2, 2)
    )
    after(0.1, solver, solution)
    history = solver.step_history
    np.testing.assert_allclose(history.h_fe, 0.5 / (2 * sum(cells)))
    np.testing.assert_allclose(history.cfl, history.h * 2 * 12)
    assert solver.cfl_fe == 0.5 / len(cells)


def test_the_sum_is_each_cells_own():
    """No cell is fast along both axes."""

    def velocity(x, y):
        return 3.0 * (y < 0.3), 3.0 * (y > 0.6) * (y < 0.8)

    solver, solution = flow(
        "vc_advection_2D", UNIT, (10, 10), lambda x, y: [x], PERIODIC, aux=velocity
    )
    solver.evolve_to_time(solution)
    assert solver.step_history.h_fe[0] == pytest.approx(0.5 / 30)
    assert evaluate(solver, solution)[1] == pytest.approx(30)


@pytest.mark.parametrize("method", ["SSPMSV43", "SSP104"])
@pytest.mark.parametrize(
    ("name", "value"), [("cfl_fe", 0.25), ("cfl_max", 0.1), ("cfl_desired", 0.1)]
)
def test_a_number_that_the_user_sets_keeps_its_meaning(method, name, value):
    run = flow(
        "advection_2D",
        UNIT,
        (16, 16),
        lambda x, y: [x],
        PERIODIC,
        data={"v": 0.0},
        time_integrator=method,
        backend="compiled",
        **{name: value},
    )
    after(1.0, *run)
    most = value * {"SSPMSV43": 1 / 3, "SSP104": 6}[method] if name == "cfl_fe" else value
    assert 0.89 * most < run[0].step_history.cfl[-1] <= most * (1 + 1e-6)


def swirl(x, y):
    """At the faces, from a stream function."""
    h = 1 / x.shape[0], 1 / x.shape[1]

    def stream(x, y):
        return np.sin(np.pi * x) ** 2 * np.sin(np.pi * y) ** 2

    x, y = x - h[0] / 2, y - h[1] / 2
    return (stream(x, y + h[1]) - stream(x, y)) / h[1], (stream(x, y) - stream(x + h[0], y)) / h[0]


@pytest.mark.parametrize("cells", [(32, 32), (8, 96)])
@pytest.mark.parametrize(
    "scheme",
    [{**TVD, "time_integrator": "SSPMSV32"}, {**MP5, "bounds": (0, 1)}, {"bounds": (0, 1)}],
)
def test_a_swirl_makes_no_new_extrema(cells, scheme):
    def disc(x, y):
        return [1.0 * (np.hypot(x - 0.5, y - 0.7) < 0.2)]

    solver, solution = flow("vc_advection_2D", UNIT, cells, disc, PERIODIC, aux=swirl, **scheme)
    solver.aux_bc_lower = solver.aux_bc_upper = [PERIODIC] * 2
    q = after(0.5, solver, solution)
    assert_within_ssp_bound(solver.step_history, solver.time_integrator)
    assert -1e-14 <= q.min() <= q.max() <= 1 + 1e-14


@pytest.mark.parametrize(
    "method", ["SSPMSV32", "SSPMSV62", "SSPMSV43", "SSPMSV53", "SSPMSV84", "SSP104"]
)
@pytest.mark.parametrize(("v", "cells"), [(1.0, (24, 24)), (0.0, (24, 24)), (0.3, (6, 48))])
def test_noise_does_not_grow(method, v, cells):
    def noise(x, y):
        return [np.random.default_rng(0).normal(size=x.shape)]

    run = flow(
        "advection_2D",
        UNIT,
        cells,
        noise,
        PERIODIC,
        data={"v": v},
        time_integrator=method,
        backend="compiled",
    )
    sizes = [np.linalg.norm(after(t, *run)) for t in (1.0, 5.0, 20.0)]
    assert sizes[2] < sizes[1] < sizes[0]
