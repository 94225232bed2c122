"""An Equation's speeds against its flux. Parameters choose each mistake, to compile less."""

import math

import numpy as np
import pytest
from support import problem, sine, square

from ssplmm_claw import Equation

pytestmark = pytest.mark.filterwarnings("error:.*speeds miss a wave")
TRAFFIC, BUCKLEY, KINK, STEP = range(4)


def scalar_flux(q, aux, p, axis):
    s = q[0] / p.unit
    if p.kind == TRAFFIC:
        f = s * (1 - s)
    elif p.kind == BUCKLEY:
        f = s * s / (s * s + (1 - s) ** 2 / 2)
    elif p.kind == KINK:
        f = min(s, 0.25 * (1 - s) + 0.25)
    else:
        f = -s if s > 0.4 else s
    return (p.unit * (f + p.offset) if axis == p.along else 0.0,)


def scalar_speeds(q, aux, p, axis):
    s = q[0] / p.unit
    if p.kind == TRAFFIC:
        speed = 1 - 2 * s
    elif p.kind == BUCKLEY:
        speed = s * (1 - s) / (s * s + (1 - s) ** 2 / 2) ** 2
    else:
        speed = 1.0 if s <= 0.4 else -0.25
    speed = p.factor * (abs(speed) if p.unsigned else speed)
    return speed - p.margin, speed + p.margin


SCALAR = Equation(1, flux=scalar_flux, speeds=scalar_speeds)
RIGHT = {
    "kind": TRAFFIC,
    "unit": 1,
    "offset": 0,
    "along": 0,
    "factor": 1,
    "unsigned": 0,
    "margin": 0,
}


def set_up(law, initial, cells=40, **data):
    solver, solution = problem(law, cells, initial, data=RIGHT | data)
    solver.setup(solution)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
def test_speeds_without_their_sign(unit):
    with pytest.warns(RuntimeWarning, match=r"they span \(1, 1\), .* from -1 to -1\. .* signs"):
        set_up(SCALAR, lambda x: unit * square(x), unit=unit, unsigned=1)


def test_speeds_that_are_wrong_along_one_axis_in_one_cell():
    def one_jam(x, y):
        return 0.2 + 0.7 * (abs(x - 0.35) + abs(y - 0.75) < 0.01)

    with pytest.warns(RuntimeWarning, match=r"At q = \(0.9\), along axis 1"):
        set_up(SCALAR, one_jam, (10, 6), along=1, unsigned=1)


def test_speeds_that_miss_the_waves_between_two_states():
    with pytest.warns(RuntimeWarning, match="moves at 1. If the flux is not convex"):
        set_up(SCALAR, square, kind=BUCKLEY)


@pytest.mark.parametrize(
    ("initial", "data"),
    [
        pytest.param(square, {}, id="exact"),
        pytest.param(square, {"margin": 50}, id="generous"),
        pytest.param(square, {"factor": 0.99}, id="rounded"),
        pytest.param(lambda x: 0.4 * square(x), {"unsigned": 1}, id="no sign to lose"),
        pytest.param(lambda x: 0.5, {}, id="sonic"),
        pytest.param(lambda x: 0, {}, id="empty"),
        pytest.param(lambda x: 0.5 + 0.3 * sine(x), {"offset": 1e9}, id="round-off"),
        pytest.param(lambda x: 0.4, {"kind": KINK}, id="kink"),
        pytest.param(lambda x: 0.4 + 0.3 * square(x), {"kind": KINK}, id="from a kink"),
        pytest.param(lambda x: 0.4, {"kind": STEP}, id="threshold"),
        pytest.param(square, {"kind": BUCKLEY, "margin": 2.1}, id="not convex"),
    ],
)
def test_scalar_speeds_that_will_do(initial, data):
    set_up(SCALAR, initial, **data)


def water_flux(q, aux, p, axis):
    u = q[1] * q[0] / (q[0] ** 2 + 1e-12)
    return q[1], q[1] * u + 0.5 * p.grav * q[0] * abs(q[0])


def water_speeds(q, aux, p, axis):
    u, c = q[1] * q[0] / (q[0] ** 2 + 1e-12), p.factor * math.sqrt(p.grav * q[0])
    return u - c, u + c


WATER = Equation(2, flux=water_flux, speeds=water_speeds)


@pytest.mark.parametrize("u", [0, -0.5, 2])
def test_a_sound_speed_that_is_too_low(u):
    with pytest.warns(RuntimeWarning, match=f"eigenvalues from {u - 1:g} to {u + 1:g}"):
        set_up(WATER, lambda x: [square(x), u * square(x)], factor=0.85)


@pytest.mark.parametrize("grav", [0, 9.81], ids=["no pressure", "water"])
@pytest.mark.parametrize("u", [0, 3])
@pytest.mark.parametrize(
    "depth", [square, np.zeros_like, lambda x: 10 ** (-12 * x)], ids=["dam", "dry", "thinning"]
)
def test_a_vacuum_is_no_mistake(depth, u, grav):
    set_up(WATER, lambda x: [depth(x), u * depth(x)], grav=grav)
