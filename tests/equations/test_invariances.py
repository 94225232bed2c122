"""A moving frame, a mirror and swapped axes change nothing in gas or water."""

import numpy as np
import pytest
from clawpack import pyclaw
from support import TVD, gas, problem, sine

pytestmark = pytest.mark.filterwarnings("ignore:.*bounds = 'positive'")

SCHEMES = pytest.mark.parametrize("scheme", [{}, TVD], ids=["WENO", "TVD"])
LAWS = pytest.mark.parametrize(
    ("name", "bounds"),
    [
        ("euler_4wave_2D", None),
        ("euler_4wave_2D", "positive"),
        ("shallow_roe_with_efix_2D", None),
        ("shallow_hlle_2D", None),
        ("shallow_hlle_2D", "positive"),
        ("shallow_bathymetry_fwave_2D", None),
        ("shallow_bathymetry_fwave_2D", "positive"),
    ],
)


def conserved(name, density, u, v):
    """Waves move at speed 1 where the density is 1."""
    q = [density, density * u, density * v]
    if name.startswith("euler"):
        q.append(gas(density, np.hypot(u, v), density**1.4 / 1.4)[2])
    return np.array(q)


def evolved(name, bounds, q, bed, tend, **options):
    has_bed = "bathymetry" in name
    options.update(bounds=bounds, num_aux=int(has_bed))
    solver, solution = problem(name, q.shape[1:], lambda x, y: q, **options)
    if has_bed:
        solution.aux[0] = bed
    solver.evolve_to_time(solution, tend)
    return solution.q


def rough_flow(name, bounds):
    """q and a bed. With bounds, some cells are nearly empty and the flow is transonic."""
    density, u, v, bed = np.random.default_rng(0).uniform(-1, 1, (4, 13, 10))
    if bounds:
        return conserved(name, np.where(density < -0.9, 1e-7, 1 + 0.5 * density), u, v), 0.2 * bed
    return conserved(name, 1 + 0.2 * density, 0.3 * u, 0.3 * v), 0.05 * bed


@LAWS
@SCHEMES
@pytest.mark.parametrize("axis", [0, 1])
def test_a_mirror(name, bounds, scheme, axis):
    def mirrored(q):
        image = np.flip(q, 1 + axis).copy()
        image[1 + axis] *= -1
        return image

    (q, bed), options = rough_flow(name, bounds), {"bc": pyclaw.BC.wall, **scheme}
    image = evolved(name, bounds, mirrored(q), np.flip(bed, axis), 0.05, **options)
    expected = evolved(name, bounds, q, bed, 0.05, **options)
    np.testing.assert_allclose(mirrored(image), expected, rtol=0, atol=1e-11)


@LAWS
@SCHEMES
def test_swapped_axes(name, bounds, scheme):
    def swapped(q):
        return q[[0, 2, 1, *range(3, len(q))]].transpose(0, 2, 1)

    q, bed = rough_flow(name, bounds)
    image = evolved(name, bounds, swapped(q), bed.T, 0.05, **scheme)
    expected = evolved(name, bounds, q, bed, 0.05, **scheme)
    np.testing.assert_allclose(swapped(image), expected, rtol=0, atol=1e-11)


@LAWS
@pytest.mark.parametrize("speed", [0, 1, -4, 20])
def test_a_ripple_in_a_moving_frame(name, bounds, speed):
    """It splits into two linear waves, which the stream carries along."""
    x, height, tend = np.outer(np.arange(0.5, 64) / 64, np.ones(3)), 1e-5, 0.2
    q = evolved(name, bounds, conserved(name, 1 + height * sine(x), speed, 0), 0.0, tend)
    exact = sine(x - speed * tend) * np.cos(2 * np.pi * tend)
    np.testing.assert_allclose((q[0] - 1) / height, exact, rtol=0, atol=2e-3)


@SCHEMES
def test_a_frame_that_moves_along_the_ridges_of_a_bed(scheme):
    name = "shallow_bathymetry_fwave_2D"
    q, bed = (np.repeat(each[..., :1], 3, axis=-1) for each in rough_flow(name, "positive"))
    drift = np.array([0, 0, 5]).reshape(3, 1, 1)
    options = {"dt_variable": False, "dt_initial": 1e-3, **scheme}
    moving = evolved(name, "positive", q + drift * q[0], bed, 0.05, **options)
    expected = evolved(name, "positive", q, bed, 0.05, **options)
    np.testing.assert_allclose(moving - drift * moving[0], expected, rtol=0, atol=1e-11)
