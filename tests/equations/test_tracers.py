import numpy as np
import pytest
from clawpack import pyclaw
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARP, TVD, evaluate, gas, means, orders, problem, sine, single_steps, square

from ssplmm_claw import Equation, StepError

WALL = pyclaw.BC.wall
ONE = {"bounds": "positive", "tracers": [(0, 1)]}
SCHEMES = {"weno": {}, "tvd": TVD, "sharp": SHARP}
ISOTHERMAL = Equation(
    2,
    flux=lambda q, aux, p, axis: (q[-1], q[-1] ** 2 / q[0] + q[0]),
    speeds=lambda q, aux, p, axis: (q[-1] / q[0] - 1, q[-1] / q[0] + 1),
    positive=lambda q, aux, p: (q[-2],),
    primitive=lambda q, aux, p: (q[0], q[-1] / q[0]),
    conserved=lambda w, aux, p: (w[0], w[0] * w[-1]),
)


def assert_kept(solver, solution, tend):
    """Every step keeps each interval, and the run keeps each total."""
    count, (low, high) = len(solver.tracers), np.transpose(solver.tracers)
    totals = solution.q[-count:].reshape(count, -1).sum(axis=1)
    for q in single_steps(solver, solution, tend):
        c = (q[-count:, q[0] > 1e-200] / q[0, q[0] > 1e-200]).T
        assert (c >= low - 1e-11 * abs(low) - 1e-30).all() and (c <= high + 1e-11 * abs(high)).all()
    np.testing.assert_allclose(q[-count:].reshape(count, -1).sum(axis=1), totals, rtol=1e-12)
    return c.T


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_flood_over_a_rough_dry_bed(scheme):
    options = {**ONE, **SCHEMES[scheme], "tracers": [(0, 1), (0, 1), (0, 1), (0.2, 0.7)]}
    solver, solution = problem(
        "sw_aug_2D", (40, 36), lambda x, y: 0, bc=WALL, num_aux=1, manning=0.02, **options
    )
    x, y = solution.grid.p_centers
    solution.aux[0] = 0.2 * sine(2 * x) * sine(3 * y) + 0.05 * np.random.default_rng(0).random(
        x.shape
    )
    depth, patch = (
        np.maximum(0.6 - solution.aux[0], 0) * (x < 0.25),
        np.hypot(x - 0.15, y - 0.5) < 0.2,
    )
    solution.q[0], solution.q[3:] = (
        depth,
        [depth, 0.3 * depth, patch * depth, (0.2 + 0.5 * patch) * depth],
    )
    c = assert_kept(solver, solution, 3.0)
    assert abs(c[0] - 1).max() < 1e-11 and abs(c[1] - 0.3).max() < 1e-11


CARRIERS = {
    "euler_with_efix_1D": 64,
    "euler_hlle_2D": (12, 10),
    "euler_5wave_2D": (12, 10),
    "euler_3D": (6, 5, 7),
    "shallow_hlle_1D": 64,
    "shallow_roe_with_efix_2D": (12, 10),
    "sw_aug_1D": 64,
}


@pytest.mark.parametrize("scheme", ["weno", "sharp"])
@pytest.mark.parametrize("name", CARRIERS)
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6))
def test_wild_data(name, scheme, seed):
    options = {**ONE, **SCHEMES[scheme], "tracers": [(0, 1), (-3, 0.1), (1, np.inf)]}
    solver, solution = problem(name, CARRIERS[name], lambda *x: 0, bc=WALL, num_aux=1, **options)
    rng, q, num_dim = np.random.default_rng(seed), solution.q, solver.num_dim
    shape = q.shape[1:]
    solution.aux[0], q[0] = rng.random(shape), 10 ** rng.uniform(-5, 0, shape)
    q[1 : 1 + num_dim] = q[0] * rng.normal(size=(num_dim, *shape))
    if "euler" in name:
        q[1 + num_dim] = 0.5 * (q[1 : 1 + num_dim] ** 2).sum(axis=0) / q[0] + q[0] * rng.random(
            shape
        )
    else:
        q *= rng.random(shape) < 0.7
    shares = np.clip(rng.uniform(-1, 2, (3, *shape)), 0, 1)
    q[-3:] = q[0] * [shares[0], -3 + 3.1 * shares[1], 1 + 50 * shares[2]]
    assert_kept(solver, solution, 0.2)


def test_an_equation_sees_its_own_components_alone():
    def data(x):
        return [1 + 3 * square(x), 0 * x, (1 + 3 * square(x)) * (x > 0.4)]

    assert_kept(*(run := problem(ISOTHERMAL, 80, data, **ONE)), 0.3)
    alone, _ = evaluate(*problem(ISOTHERMAL, 80, lambda x: run[1].q[:2], bounds="positive"))
    np.testing.assert_allclose(evaluate(*run)[0][:2], alone, atol=1e-12)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("wind", [0, 0.5])
def test_a_jump_leaves_a_sound_wave_alone(scheme, wind):
    def wave(x):
        return gas(1 + 0.05 * sine(x), wind + 0.06 * sine(x), 1 + 0.07 * sine(x))

    options = {**ONE, **SCHEMES[scheme]}
    runs = [
        problem("euler_with_efix_1D", 200, lambda x: [*wave(x), wave(x)[0] * square(x)], **options),
        problem("euler_with_efix_1D", 200, wave, **options | {"tracers": None}),
    ]
    steps = [solver.evolve_to_time(solution, 1.0)["numsteps"] for solver, solution in runs]
    assert abs(runs[0][1].q[0] - runs[1][1].q[0]).max() < 1e-6 and steps[0] <= 2 * steps[1]


@pytest.mark.parametrize("options", [{"weno_weights": "z"}, {"reconstruction": "mp5"}])
@pytest.mark.parametrize("amplitude", [0.3, 0.5])
def test_order_five_where_the_density_varies(options, amplitude):
    def data(x):
        density = 1 + 0.3 * sine(x + 0.2)
        return [*gas(density, 1, 1), density * (0.5 + amplitude * sine(x))]

    def error(cells):
        solver, solution = problem(
            "euler_with_efix_1D",
            cells,
            lambda x: means(data, x),
            time_integrator="SSPMSV125",
            **ONE,
            **options,
        )
        start = solution.q[3].copy()
        solver.evolve_to_time(solution, 1.0)
        return abs(solution.q[3] - start).mean()

    assert orders([error(cells) for cells in (40, 80, 160)]).min() > 4.8


def burn(solver, state, dt):
    state.q[3] *= np.exp(-30 * dt)


@pytest.mark.parametrize(
    "sink", [{"source": lambda q, aux, p, x, t: (0, 0, 0, -30 * q[3])}, {"step_source": burn}]
)
def test_a_tracer_that_is_consumed(sink):
    solver, solution = problem(
        "euler_with_efix_1D", 200, lambda x: [*gas(2 + 0 * x, 1, 1), 2 * square(x)], **ONE, **sink
    )
    for q in single_steps(solver, solution, 0.3):
        assert q[3].min() >= -1e-200 and (q[3] <= q[0] * (1 + 1e-11)).all()
    assert solution.q[3].mean() == pytest.approx(np.exp(-30 * solution.t), rel=1e-4)


def still_gas(c=0.5, **options):
    return problem(
        "euler_with_efix_1D", 20, lambda x: [*gas(2 + 0 * x, 1, 1), 2 * c + 0 * x], **ONE | options
    )


def overfull(state, dim, t, qbc, auxbc, num_ghost):
    qbc[:, :num_ghost] = [[2], [2], [3.5], [2.4]]


@pytest.mark.parametrize(
    "options",
    [
        {"source": lambda q, aux, p, x, t: (0, 0, 0, 10)},
        {"source": lambda q, aux, p, x, t: (0, 0, 0, -10)},
        {"bc_lower": [0], "bc_upper": [1], "user_bc_lower": overfull},
        {"step_source": lambda solver, state, dt: state.q[3].__iadd__(10 * dt)},
    ],
)
def test_a_drive_out_of_the_interval_stops_the_run(options):
    solver, solution = still_gas(max_steps=5000, **options)
    with pytest.raises(StepError, match=r"q\[3\]/q\[0\] within \[0.0, 1.0\].*solver.tracers"):
        solver.evolve_to_time(solution, 1.0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": 1.001}, "initial data violate solver.tracers"),
        ({"tracers": [(0, 1)] * 2}, "num_eqn=5"),
        ({"tracers": None}, "set solver.tracers"),
        ({"tracers": (0, 1)}, r"such as \[\(0, 1\)\]"),
        ({"tracers": [(1, 0)]}, "low < high"),
        ({"bounds": None}, "needs solver.bounds"),
        ({"reflect_index": [3], "bc_lower": [WALL], "bc_upper": [WALL]}, "or a tracer"),
        ({"rp": Equation(3, riemann=lambda *face: 0, positive=lambda *cell: 0)}, "mass flux"),
    ],
)
def test_mistakes(changes, message):
    solver, solution = still_gas(changes.get("c", 0.5))
    for name in changes.keys() - {"c"}:
        setattr(solver, name, changes[name])
    with pytest.raises(ValueError, match=message):
        solver.setup(solution)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_two_fractions_keep_their_sum(scheme):
    def data(x):
        density, share = 1 + 5 * (x < 0.4), square(x) * x
        return [*gas(density, 0.3, density), density * share, density * (1 - share)]

    options = {**ONE, **SCHEMES[scheme], "tracers": [(0, 1)] * 2}
    c = assert_kept(*problem("euler_with_efix_1D", 100, data, **options), 0.3)
    assert abs(c.sum(axis=0) - 1).max() < 1e-9


@pytest.mark.parametrize("interval", [(0, 1), (-np.inf, np.inf)])
def test_cars_that_outrun_their_waves(interval):
    traffic = Equation(
        1,
        flux=lambda q, aux, p, axis: (q[0] * (1 - q[0]),),
        speeds=lambda q, aux, p, axis: (1 - 2 * q[0], 1 - 2 * q[0]),
        positive=lambda q, aux, p: (q[0], 1 - q[0]),
    )

    def road(x, t=0):
        return 0.49 * np.array([1 + 0 * x, 0.5 + 0.4 * sine(x - 0.51 * t)])

    solver, solution = problem(traffic, 100, road, bounds="positive", tracers=[interval])
    solver.evolve_to_time(solution, 2)
    np.testing.assert_allclose(solution.q, road(solution.grid.x.centers, 2), atol=2e-6)


def decay(q, aux, p, x, t):
    return 0, 0, (-0.01 * q[2] ** 2 / q[0] if q[0] > 0 else 0)


def decay_on_arrays(solver, state, dt):
    h, _, load = state.q
    return -0.01 * dt * np.array([0 * h, 0 * h, load**2 / np.where(h > 0, h, 1)])


@pytest.mark.parametrize("term", [{"source": decay}, {"dq_src": decay_on_arrays}])
def test_a_mild_reaction_is_not_stiff_at_a_dry_front(term):
    def dam(x):
        return np.outer([1, 0, 0.5], x < 0.5)

    solver, solution = problem("shallow_roe_with_efix_1D", 100, dam, bc=WALL, **ONE, **term)
    solver.evolve_to_time(solution, 0.2)
    assert "stiff_source" not in solver.step_history.limited_by
    np.testing.assert_allclose(solution.q[2], solution.q[0] * 0.5 / 1.001, atol=1e-7)


def test_round_off_does_not_pile_up_in_a_still_pond():
    options = {"bounds": "positive", "tracers": [(35, 40)], "data": {"grav": 9.81}}
    solver, solution = problem("sw_aug_1D", 16, lambda x: 0, bc=WALL, num_aux=1, **options)
    solution.aux[0] = 0.5 * np.random.default_rng(0).random(16)
    depth = np.maximum(0.4 - solution.aux[0] + 0.05 * np.linspace(-1, 1, 16), 0)
    solution.q[0], solution.q[2] = depth, 35 * depth
    solver.evolve_to_time(solution, 200)
    assert (solution.q[2] >= (1 - 2e-13) * 35 * solution.q[0]).all()
    assert solution.q[2].sum() == pytest.approx(35 * depth.sum(), rel=1e-11)


def test_an_inflow_below_zero_is_named():
    def inflow(state, dim, t, qbc, auxbc, num_ghost):
        qbc[:, :num_ghost] = [[1], [0.5], [-0.1]]

    def river(x):
        return [[1], [0.5], [0]]

    options = {"bc": pyclaw.BC.extrap, "bc_lower": [0], "user_bc_lower": inflow, **ONE}
    solver, solution = problem("shallow_roe_with_efix_1D", 20, river, **options)
    with pytest.raises(StepError, match=r"q\[2\]/q\[0\] within .* in cell 0 .* boundary"):
        solver.evolve_to_time(solution, 1)


@pytest.mark.parametrize(
    ("intervals", "total", "drifts"),
    [
        ([(0, 1)] * 3, 1, True),
        ([(0, np.inf)] * 2, 1, True),
        ([(0, 1)] * 2, 1, False),
        ([(0, 1)] * 3, 0.9, False),
    ],
)
def test_fractions_that_will_not_keep_their_sum_get_a_notice(intervals, total, drifts, recwarn):
    def data(x):
        shares = np.random.default_rng(0).random((len(intervals), 8)).repeat(5, axis=1) ** 4
        return [*gas(1 + square(x), 1, 1), *(total * (1 + square(x)) * shares / shares.sum(axis=0))]

    solver, solution = problem("euler_with_efix_1D", 40, data, bounds="positive", tracers=intervals)
    solver.evolve_to_time(solution, 0.3)
    assert sum("one minus the others" in str(each.message) for each in recwarn) == drifts
    if total == 1:
        assert (abs(solution.q[3:].sum(axis=0) / solution.q[0] - 1).max() > 1e-12) == drifts
