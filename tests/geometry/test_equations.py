"""What an Equation says of itself, where the geometry relies on it."""

import numpy as np
import pytest
from flows import WALL, after, conserved, euler_flux, euler_pressure, flow, gas, own_euler, wavy

from ssplmm_claw import Equation, Open

UNIT = [0, 1] * 2
RADIUS = {"cross_section": lambda x: x[1]}


def still(equation, **settings):
    return flow(equation, UNIT, (8, 6), lambda x, y: conserved(1, 0, 0, 1 + x), **settings)


def maxwell(q, aux, p, axis):
    """q is (H_z, E_x, E_y)."""
    return (q[2], 0.0, q[0]) if axis == 0 else (-q[1], -q[0], 0.0)


@pytest.mark.filterwarnings("error")
def test_a_wall_may_reverse_the_tangential_part_on_a_turned_grid():
    law = Equation(3, flux=maxwell, speeds=lambda q, aux, p, axis: (-1.0, 1.0), vectors=[(1, 2)])

    def field(angle):
        c, s = np.cos(angle), np.sin(angle)
        run = flow(
            law,
            UNIT,
            (12, 12),
            lambda x, y: [np.cos(3 * np.hypot(x, y))],
            reflect_index=[[2], [1]],
            mapc2p=lambda x, y: (c * x - s * y, s * x + c * y),
        )
        return after(1.0, *run)[0]

    np.testing.assert_allclose(field(0.5), field(0.0), atol=1e-9)


@pytest.mark.parametrize("vectors", [[], [(2, 1)]])
def test_wrong_vectors_warn_at_a_curved_wall(vectors):
    solver, solution = still(own_euler(vectors=vectors), mapc2p=wavy)
    with pytest.warns(RuntimeWarning, match="does not mirror the Equation's flux"):
        solver.setup(solution)


@pytest.mark.parametrize(
    ("traits", "message"),
    [
        ({"vectors": [(1, 2)], "pressure": lambda q, aux, p: 0.0}, "the two must agree"),
        ({"vectors": [(1, 2)], "pressure": lambda q, aux, p: 0.8 * q[3]}, "the two must agree"),
        ({"vectors": []}, "Component 1 of the Equation is part of a momentum"),
    ],
)
@pytest.mark.filterwarnings("ignore:Reversing")
def test_a_wrong_pressure_is_refused(traits, message):
    solver, solution = still(own_euler(**traits), **RADIUS)
    with pytest.raises(ValueError, match=message):
        solver.setup(solution)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("more", [{}, {"reflect_index": [[1, 2], [1, 2]]}])
def test_right_traits_pass_in_silence(more):
    law = own_euler(vectors=[(1, 2)], pressure=euler_pressure)
    assert np.isfinite(after(0.5, *still(law, mapc2p=wavy, **RADIUS, **more))).all()


def test_a_wall_is_tight_for_a_law_without_vectors():
    traffic = Equation(
        1,
        flux=lambda q, aux, p, axis: (q[0] * (1 - q[0]),),
        speeds=lambda q, aux, p, axis: (-1.0, 1.0),
        vectors=[],
    )
    assert after(3.0, *flow(traffic, [0, 1], 30, lambda x: [0.3 + 0 * x]))[
        0
    ].mean() == pytest.approx(0.3)


def test_speeds_that_are_right_only_at_rest_warn():
    def of_sound(q, aux, p, axis):
        c = np.sqrt(1.4 * euler_pressure(q, aux, p) / q[0])
        return -c, c

    law = Equation(4, flux=euler_flux, speeds=of_sound)
    run = flow(law, UNIT, (40, 1), lambda x, y: conserved(1, 0, 0, 1 + 3 * (x < 0.5)))
    with pytest.warns(RuntimeWarning, match="speeds miss a wave") as seen:
        after(0.2, *run)
    assert len(seen) == 1


@pytest.mark.parametrize(
    ("section", "side", "message"),
    [
        (lambda x: 1 + 4 * (x[0] > 0.5), WALL, "changes suddenly after cell 9 "),
        (lambda x: 1 - 0.5 * (abs(x[0] - 0.52) < 0.02), WALL, "changes suddenly after cell 9 "),
        (lambda x: x[0], Open(), r"bc_lower\[0\] has no area"),
    ],
)
def test_a_doubtful_cross_section_warns(section, side, message):
    solver, solution = gas([0, 1], 20, lambda x: (1, 0, 1), side, cross_section=section)
    with pytest.warns(RuntimeWarning, match=message):
        solver.setup(solution)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "section",
    [lambda x: x[0] ** 2, lambda x: 1 + 20 * (x[0] - 0.5) ** 2, lambda x: 1 + max(x[0] - 0.5, 0)],
)
def test_a_smooth_cross_section_does_not(section):
    solver, solution = gas([0, 1], 20, lambda x: (1, 0, 1), cross_section=section)
    assert after(0.1, solver, solution)[1] == pytest.approx(0, abs=1e-12)


def test_a_gauge_outside_the_grid_warns():
    solver, solution = gas([0, 1], 20, lambda x: (1, 0, 1))
    solution.grid.add_gauges([[1.0], [0.5]])
    with pytest.warns(RuntimeWarning, match=r"gauge at \(1.0,\) lies outside"):
        solver.setup(solution)


def test_a_wall_that_cannot_be_tight_warns():
    law = Equation(1, riemann=lambda a, b, c, d, p, axis: ((0.0,), (b[0] - a[0],), 1.0), vectors=[])
    solver, solution = flow(law, [0, 1], 8, lambda x: [x])
    with pytest.warns(RuntimeWarning, match="gives only fluctuations"):
        solver.setup(solution)


@pytest.mark.parametrize(
    ("vectors", "more"), [([(2, 1)], {}), ([], {"mapc2p": wavy, "reflect_index": [1, 2]})]
)
def test_wrong_vectors_warn_whatever_hides_them(vectors, more):
    solver, solution = still(own_euler(vectors=vectors), **more)
    with pytest.warns(RuntimeWarning, match="does not mirror the Equation's flux"):
        solver.setup(solution)


def test_a_vector_may_be_longer_than_the_grid_has_axes():
    law = own_euler(vectors=[(1, 2)], pressure=euler_pressure)
    run = flow(law, [0, 1], 8, lambda x: conserved(1, 0, 0.3, 1), cross_section=lambda x: 1 + x[0])
    assert abs(after(0.5, *run).T - conserved(1, 0, 0.3, 1)).max() < 1e-13
