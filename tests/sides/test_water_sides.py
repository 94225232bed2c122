import numpy as np
import pytest
from flows import WALL, WENO, G, after, centres, flow, water
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARP

from ssplmm_claw import Discharge, Level, Open, Outfall, StepError, Where

both_schemes = pytest.mark.parametrize("scheme", [SHARP, WENO], ids=["mp5", "weno"])


def flat(*x):
    return 0.0 * x[0]


def dry(*x):
    return [0.0] * (1 + len(x))


def lake(bed, level):
    return lambda *x: [np.maximum(level - bed(*x), 0.0), *[0.0] * len(x)]


@both_schemes
def test_subcritical_flow_over_a_bump(scheme):
    def bump(x):
        return 0.2 * np.exp(-((x - 10) ** 2) / 2)

    solver, solution = water(
        [0, 25], 100, bump, lake(bump, 2), [(Discharge(4.42), Level(2))], scheme
    )
    q, x = after(300.0, solver, solution), centres(solution)[0]
    head, depth = 2 + 4.42**2 / (8 * G), 2.0
    for _ in range(200):
        depth = head - bump(x) - 4.42**2 / (2 * G * depth**2)
    assert abs(q[0] - depth).mean() < 3e-4
    assert abs(q[1] - 4.42).mean() < 3e-4


def valley(x, y):
    return 0.02 * (60 - x) + 0.02 * y * y


@both_schemes
def test_a_discharge_into_a_dry_valley_is_exact(scheme):
    inlet = Where(lambda x: abs(x[1]) < 6, Discharge(3), WALL)
    run = water(
        [0, 60, -12, 12], (30, 24), valley, dry, [(inlet, WALL), (WALL, WALL)], scheme, manning=0.03
    )
    q = after(20.0, *run)
    assert 2.0 * q[0].sum() == pytest.approx(60.0, rel=1e-10)
    assert q[0][:, [0, 1, 2, 3, -4, -3, -2, -1]].max() == 0.0


@both_schemes
@pytest.mark.parametrize("froude", [0.3, 1.5])
def test_a_river_finds_its_normal_depth(scheme, froude):
    depth, n = 0.5, 0.03
    discharge = froude * np.sqrt(G * depth**3)
    slope = (n * discharge) ** 2 / depth ** (10 / 3)
    sides = [(Discharge(discharge), Outfall())]
    q = after(4000.0, *water([0, 200], 40, lambda x: -slope * x, dry, sides, scheme, manning=n))
    assert abs(q[0] / depth - 1).max() < 0.01


@pytest.mark.parametrize(
    "side", [Open(), Level(1.0), Discharge(0.0), Open(lambda x, t: (1 - np.sin(x[0]) / 3, 0))]
)
def test_a_lake_rests_beside_a_side(side):
    def bed(x):
        return np.sin(x) / 3

    solver, solution = water([0, 10], 40, bed, lake(bed, 1), side)
    assert abs(after(50.0, solver, solution)[1]).max() < 1e-11
    solution.q[0, 5:9] += 1e-6  # and a ripple does not grow
    assert abs(after(500.0, solver, solution)[1]).max() < 3e-6


@pytest.mark.parametrize("sides", [(Open(), Open()), (Discharge(0.5), Level(0.3))])
def test_a_river_does_not_back_up(sides):
    n = np.sqrt(0.001 * 0.5 ** (10 / 3)) / 0.5
    q = after(
        1000.0, *water([0, 200], 40, lambda x: -0.001 * x, lambda x: (0.5, 0.5), [sides], manning=n)
    )
    np.testing.assert_allclose(q, 0.5, rtol=1e-6)


def test_a_tide_fills_and_drains_a_basin_and_leaves_it_dry():
    def bed(x):
        return 0.01 * x

    tide = Level(lambda t: -0.3 + np.sin(np.pi * t / 4000) ** 2, tracers=[1.0])
    run = water(
        [0, 100], 25, bed, lambda x: (0, 0, 0), [(tide, WALL)], manning=0.02, tracers=[(0, 1)]
    )
    q, x = after(2000.0, *run), centres(run[1])[0]
    assert abs((q[0] + bed(x))[x < 60] - 0.7).max() < 0.01
    np.testing.assert_allclose(q[2], q[0], atol=1e-10)
    assert after(4000.0, *run)[0].max() < 1e-3


def test_water_falls_out_over_a_level_below_the_bed():
    """As in Ritter's dam break, whose discharge at the dam is 8/27 h c."""
    q = after(2.0, *water([0, 10], 200, flat, lake(flat, 1), [(WALL, Level(-5))]))
    assert 10 - 0.05 * q[0].sum() == pytest.approx(2 * 8 / 27 * np.sqrt(G), rel=0.01)


def test_a_hydrograph_after_a_long_rest_is_not_missed():
    flood = Discharge(lambda t: np.interp(t, [5000, 5020, 5060], [0, 1, 0]))
    q = after(6000.0, *water([0, 100], 20, flat, dry, [(flood, WALL)], manning=0.03))
    assert 5.0 * q[0].sum() == pytest.approx(30.0, rel=1e-3)


def test_nothing_comes_in_at_an_outfall():
    solver, solution = water([0, 10], 40, flat, lambda x: (1.0, -2.0), [(WALL, Outfall())])
    totals = [after(t, solver, solution)[0].sum() for t in np.linspace(0.1, 1.5, 8)]
    assert max(totals) <= 40 * (1 + 1e-13)


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.floats(-0.3, 5.0), st.integers(0, 3))
def test_volume_and_tracer_are_exact_over_any_bed(seed, total, place):
    heights = np.random.default_rng(seed).uniform(0, 1, (7, 7))
    heights[3, :], heights[:, 3] = 0.0, 0.0

    def initial(x, y):
        depth = np.maximum(0.7 - heights, 0.0)
        return depth, 0.0, 0.0, 0.5 * depth

    sides = [[WALL, WALL], [WALL, WALL]]
    sides[place // 2][place % 2] = Discharge(total, tracers=[0.9])
    solver, solution = water(
        [0, 14] * 2, (7, 7), lambda x, y: heights, initial, sides, tracers=[(0, 1)]
    )
    before, q = solution.q.sum(axis=(1, 2)), after(2.0, solver, solution)
    gain = 4.0 * (q.sum(axis=(1, 2)) - before)
    assert gain[0] == pytest.approx(2.0 * total, abs=1e-11)
    assert gain[3] == pytest.approx(2.0 * total * (0.9 if total > 0 else 0.5), abs=1e-11)


@pytest.mark.parametrize("name", ["shallow_roe_with_efix_2D", "shallow_hlle_2D"])
def test_one_discharge_serves_all_the_faces_that_have_it(name):
    solver, solution = flow(name, [0, 2, 0, 1], (9, 6), lake(flat, 1), Discharge(lambda t: 0.1 + t))
    assert 2 * after(1.0, solver, solution)[0].mean() == pytest.approx(2.6, rel=1e-6)


def test_withdrawing_more_than_there_is_loses_nothing():
    solver, solution = water([0, 10], 20, flat, lake(flat, 1), [(Discharge(-0.3), WALL)])
    with pytest.raises(StepError, match="withdraw 0.3.*at most"):
        solver.evolve_to_time(solution, 100.0)
    assert solution.t > 10
    assert 0.5 * solution.q[0].sum() == pytest.approx(10 - 0.3 * solution.t, rel=1e-10)


@pytest.mark.parametrize(("seed", "noise"), [(0, 0.0), (1, 0.01), (2, 0.01), (3, 0.01)])
def test_a_rough_survey_does_not_dam_an_outfall(seed, noise):
    def bed(x):
        return (
            -0.001 * x
            + np.random.default_rng(seed).uniform(-noise, noise, x.shape)
            + 0.01 * (x > 495)
        )

    sides = [(Discharge(1.0), Outfall())]
    q = after(8000.0, *water([0, 500], 100, bed, lambda x: (1.0, 1.0), sides, manning=0.03))
    assert q[0] == pytest.approx((0.03 / np.sqrt(0.001)) ** 0.6, rel=0.1)


def test_an_outfall_on_level_rough_ground_warns():
    with pytest.warns(RuntimeWarning, match="does not fall towards an Outfall"):
        after(1.0, *water([0, 10], 20, flat, lake(flat, 1), [(WALL, Outfall())], manning=0.03))


@pytest.mark.parametrize("noise", [0.0, 0.001, 0.003])
def test_an_outfall_follows_a_change_of_slope_under_noise(noise):
    def bed(x):
        return np.maximum(0.03 * (150 - x), 0.002 * (150 - x)) + np.random.default_rng(1).uniform(
            -noise, noise, x.shape
        )

    q = after(3000.0, *water([0, 200], 40, bed, dry, [(Discharge(1.0), Outfall())], manning=0.03))
    assert q[0, -1] == pytest.approx((0.03 / np.sqrt(0.002)) ** 0.6, rel=0.05)


@pytest.mark.parametrize("phase", [0.0, 1.0, 2.0])
def test_an_outfall_does_not_take_a_meander_for_a_slope(phase):
    def bed(x, y):
        return -0.001 * x + 0.004 * (y - 6 * np.sin(x / 40 + phase)) ** 2

    def depth(cells):
        sides = [(Discharge(10.0), Outfall()), (WALL, WALL)]
        run = water([0, 5 * cells, -36, 36], (cells, 18), bed, dry, sides, manning=0.03)
        return after(2500.0, *run)[0, 39].max()

    assert depth(40) == pytest.approx(depth(90), rel=0.05)


@pytest.mark.parametrize(("width", "banks"), [(3, 0.0), (3, 0.004), (1, -0.01)])
def test_dry_banks_have_no_say_in_an_outfall(width, banks):
    def bed(x, y):
        return np.where(abs(y) < width / 2, -0.002 * x, 3 + banks * x)

    sides = [(Discharge(0.3 * width), Outfall()), (WALL, WALL)]
    q = after(1500.0, *water([0, 100, -7.5, 7.5], (10, 15), bed, dry, sides, manning=0.03))
    assert q[0, -1, 7] == pytest.approx((0.03 * 0.3 / np.sqrt(0.002)) ** 0.6, rel=0.01)
