import numpy as np
import pytest
from flows import EXTRAP, PERIODIC, WALL, WENO, after, centres, conserved, flow, gas
from support import SHARP, orders, pressure_of

from ssplmm_claw import NavierStokes, Open, Pressure, Reservoir, Wall, Where

both_schemes = pytest.mark.parametrize("scheme", [SHARP, WENO], ids=["mp5", "weno"])
TANK = Reservoir(pressure=1, density=1)


def at_rest(*x):
    return 1.0, *[0.0] * len(x), 1.0


def isentropic_flux(pressure):
    return np.sqrt(7 * (pressure ** (2 / 1.4) - pressure ** (2.4 / 1.4)))


@both_schemes
def test_open_sides_return_to_the_far_pressure(scheme):
    def pulse(x, y):
        return 1.0, 0.0, 0.0, 1 + np.exp(-30 * (x * x + y * y))

    q = after(8.0, *gas([-1, 1] * 2, (50, 50), pulse, Open(), scheme))
    assert abs(pressure_of(q, 2) - 1).max() < 1e-3


@both_schemes
@pytest.mark.parametrize("back", [0.8, 0.55])
def test_a_tube_carries_the_isentropic_flux(scheme, back):
    q = after(150.0, *gas([0, 1], 20, at_rest, [(TANK, Pressure(back))], scheme))
    assert abs(q[1] / isentropic_flux(back) - 1).max() < 1e-4


def test_a_tube_chokes():
    q = after(100.0, *gas([0, 1], 20, at_rest, [(TANK, Pressure(0.01))]))
    assert abs(q[1] / isentropic_flux(1.2**-3.5) - 1).max() < 1e-3


def test_the_flow_reverses_at_an_outlet():
    outlet = Pressure(lambda t: 0.9 if t < 10 else 1.25)
    run = gas([0, 1], 20, at_rest, [(TANK, outlet)])
    assert after(9.0, *run)[1].min() > 0.3
    # The outlet's gas has the initial entropy.
    expected = -isentropic_flux(0.8) * np.sqrt(1.25 * 1.25 ** (1 / 1.4))
    assert abs(after(150.0, *run)[1] / expected - 1).max() < 1e-4


def test_a_high_back_pressure_pushes_a_shock_into_supersonic_flow():
    def stream(x):
        return 1.4, 2.0, 1.0

    swept = after(1.0, *gas([0, 1], 100, stream, [(Open(), Pressure(4.0))]))
    np.testing.assert_allclose(swept.T, [conserved(*stream(0))] * 100, rtol=1e-13)
    solver, solution = gas([0, 1], 100, stream, [(Open(), Pressure(8.0))])
    pressure = pressure_of(after(1.0, solver, solution), 1)
    place = 1 + 2 - np.sqrt((2.4 * 8 + 0.4) / 2.8)
    assert centres(solution)[0][pressure > 4.5].min() == pytest.approx(place, abs=0.015)
    assert pressure[-20:] == pytest.approx(8.0, rel=0.01)


def test_a_shock_leaves_through_an_outlet():
    """Behind a shock of Mach 3 the flow is supersonic, so nothing comes back."""
    behind = 1.4 * 27 / 7, 20 / 9, 31 / 3

    def shock(x):
        return np.where(x < 0.3, np.array(behind)[:, None], np.array([1.4, 0, 1])[:, None])

    q = after(4.0, *gas([0, 1], 50, shock, [(Open(), Pressure(1.0))]))
    np.testing.assert_allclose(q.T, [conserved(*behind)] * 50, rtol=1e-3)


@both_schemes
def test_a_pulse_enters_and_its_echo_leaves(scheme):
    def wave(x, t):
        size = 1e-4 * np.exp(-(((t - x[0] - 0.5) / 0.12) ** 2))
        return conserved(1.4 + size, size / 1.4, 1 + size)

    run = gas([0, 1], 100, lambda x: (1.4, 0.0, 1.0), [(Open(wave), WALL)], scheme)
    assert (pressure_of(after(1.005, *run), 1) - 1).max() == pytest.approx(1e-4, rel=0.01)
    assert abs(pressure_of(after(3.2, *run), 1) - 1).max() < 1e-6


def test_a_state_may_be_written_for_one_point():
    def scalar(x, t):
        return (1.0 if x[1] < 0.5 else 2.0), 3.0, 0.0, 9.0

    def arrays(x, t):
        return np.where(x[1] < 0.5, 1.0, 2.0), 3.0, 0.0, 9.0

    a, b = (
        after(0.05, *gas([0, 1] * 2, (8, 8), at_rest, [(Open(f), EXTRAP), (WALL, WALL)]))
        for f in (scalar, arrays)
    )
    assert a[1].max() > 1
    np.testing.assert_array_equal(a, b)


def jet(axis, end):
    """Into a box, through a slot in one side."""
    slot = Where(lambda x: abs(x[1 - axis] - 0.4) < 0.2, Reservoir(pressure=2, density=1), WALL)
    sides = [(Open(), Pressure(1.0))] * 2
    sides[axis] = (slot, Open())[:: 1 - 2 * end]
    q = after(0.6, *gas([0, 1] * 2, (16, 16), at_rest, sides))
    q = q[[0, 2, 1, 3]].swapaxes(1, 2) if axis else q
    return q[:, ::-1] * np.reshape([1, -1, 1, 1], (4, 1, 1)) if end else q


@pytest.mark.parametrize(("axis", "end"), [(0, 1), (1, 0), (1, 1)])
def test_a_side_is_the_same_on_every_side_of_the_grid(axis, end):
    expected = jet(0, 0)
    assert expected[1].max() > 0.5
    np.testing.assert_allclose(jet(axis, end), expected, atol=1e-9)


@pytest.mark.parametrize("axis", range(3))
def test_sides_in_3d(axis):
    cells, sides = [3, 2, 4], [(PERIODIC, PERIODIC), (WALL, WALL), (Open(), EXTRAP)]
    cells[axis], sides[axis] = 12, (TANK, Pressure(0.7))
    sides = [(WALL, WALL) if k != axis and k == 2 else each for k, each in enumerate(sides)]
    fixed = {"dt_variable": False, "dt_initial": 0.005}
    q = after(1.0, *gas([0, 1] * 3, cells, at_rest, sides, **fixed))
    line = after(1.0, *gas([0, 1], 12, at_rest, [sides[axis]], **fixed))
    found = np.moveaxis(q[[0, 1 + axis, 4]], 1 + axis, 1)
    np.testing.assert_allclose(found.T, np.broadcast_to(line.T, found.T.shape), atol=1e-10)


@pytest.mark.parametrize("stock", [WALL, EXTRAP])
def test_a_where_of_one_kind_is_that_kind(stock):
    def blast(x, y):
        return 1.0, 0.3, -0.2, 1 + 5 * (np.hypot(x - 0.3, y - 0.4) < 0.2)

    either = Where(lambda x: x[0] + x[1] < 0.9, stock, stock)
    a, b = (after(0.3, *gas([0, 1] * 2, (14, 11), blast, side)) for side in (either, stock))
    np.testing.assert_allclose(a, b, atol=1e-12)


def test_a_reservoir_brings_its_tracers():
    tank = Reservoir(pressure=1, density=1, tracers=[lambda t: 0.25 + 0.5 * (t > 1)])
    q = after(
        20.0, *gas([0, 1], 20, lambda x: (1, 0, 1, 0), [(tank, Pressure(0.8))], tracers=[(0, 1)])
    )
    np.testing.assert_allclose(q[3] / q[0], 0.75, atol=1e-6)


@pytest.mark.parametrize("name", ["burgers_1D", "traffic_vc_1D"])
def test_open_serves_any_law_and_an_event_after_a_long_rest(name):
    """Traffic runs on Fortran. Burgers has no waves until the event."""
    gate = Open([lambda t: 0.2 * (1000 < t < 1008)] if name == "burgers_1D" else [0.2])
    aux = (lambda x: [1.0]) if name != "burgers_1D" else None
    solver, solution = flow(name, [0, 10], 100, lambda x: [0.0], [(gate, EXTRAP)], aux=aux)
    total = 0.1 * after(1020.0 if aux is None else 1.0, solver, solution).sum()
    assert total == pytest.approx(0.16, rel=0.02)


def couette(cells, mapc2p=None, scheme=SHARP):
    walls = Wall(temperature=1), Wall(velocity=(1, 0), temperature=1.2)
    solver, solution = gas(
        [0, 100, 0, 1],
        (1, cells),
        lambda x, y: (1.0, y, 0.0, 1.1),
        [(PERIODIC, PERIODIC), walls],
        scheme,
        diffusion=NavierStokes(0.2),
        mapc2p=mapc2p,
    )
    q, y = after(7.0, solver, solution)[:, 0], centres(solution)[1, 0]
    temperature = 1 + 0.2 * y + 0.72 / 7 * y * (1 - y)
    return q, abs(q[1] / q[0] - y).max(), abs(pressure_of(q, 2) / q[0] - temperature).max()


@both_schemes
def test_couette_flow(scheme):
    q, *errors = couette(32, scheme=scheme)
    assert max(errors) < 5e-4
    assert q[0].mean() == pytest.approx(1.0, abs=1e-11)


def test_a_viscous_layer_on_a_stretched_grid_has_order_2():
    errors = [couette(n, lambda x, y: (x, np.expm1(y) / np.expm1(1)))[2] for n in (8, 16, 32)]
    assert orders(errors).min() > 1.85


def test_a_cavity_is_tight_and_keeps_its_energy_with_walls_at_rest():
    def swirl(x, y):
        return 1.0, 0.5 - y, x - 0.5, 1 + x

    solver, solution = gas([0, 1] * 2, (12, 12), swirl, Wall(), diffusion=NavierStokes(0.05))
    before, q = solution.q.sum(axis=(1, 2)), after(6.0, solver, solution)
    np.testing.assert_allclose(q.sum(axis=(1, 2))[[0, 3]], before[[0, 3]], rtol=1e-12)
    assert abs(q[1:3]).max() < 0.02
