import numpy as np
import pytest
from flows import PERIODIC, WALL, after, conserved, flow, gas, own_euler, water, wavy

UNIT = [0, 1] * 2


def box(sides=WALL, **settings):
    return gas(UNIT, (8, 6), lambda x, y: (1, 0, 0, 1 + x), sides, **settings)


def own(equation, **settings):
    return flow(equation, UNIT, (8, 6), lambda x, y: conserved(1, 0, 0, 1), **settings)


def with_capacity():
    solver, solution = box(mapc2p=wavy, aux=lambda x, y: [1.0])
    solution.state.index_capa = 0
    return solver, solution


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: box(mapc2p=lambda x, y: (x * (1.2 - x), y)), r"folds the grid.* cell \(5, 0\)"),
        (
            lambda: box(mapc2p=lambda x, y: (x, np.where(x > 0.8, np.nan, y))),
            r"not finite in cell \(6, 0\)",
        ),
        (lambda: box(cross_section=lambda x: 0.49 - x[1]), r"negative.* cell \(0, 2\)"),
        (lambda: box(cross_section=lambda x: np.sqrt(0.6 - x[0])), r"not finite.* cell \(4, 0\)"),
        (
            lambda: box(cross_section=lambda x: 1.0 * (x[0] < 0.5)),
            r"zero throughout.* cell \(4, 0\)",
        ),
        (lambda: box(cross_section=lambda x, y: y), "tuple of 2 coordinates"),
        (lambda: box(cross_section=lambda x: x), "one number"),
        (lambda: box(cross_section=2.0), "must be a function"),
        (lambda: box(solid=np.zeros((6, 8), bool)), r"shape \(8, 6\)"),
        (lambda: box(solid=lambda x: x[0]), "True or False"),
        (lambda: box(solid="yes"), "True and False"),
        (lambda: box(solid=lambda x: True), "every cell"),
        (lambda: box(PERIODIC, cross_section=lambda x: 1 + x[1]), "axis 1 do not match"),
        (lambda: box(PERIODIC, mapc2p=lambda x, y: (x, y * (1 + x))), "axis 0 do not match"),
        (with_capacity, "index_capa = -1"),
        (lambda: box(scheme={}, mapc2p=wavy, backend="clawpack"), "mapped needs the compiled"),
        (
            lambda: box(scheme={}, solid=np.eye(8, 6), time_integrator="SSP104"),
            "cannot serve solver.solid",
        ),
        (
            lambda: flow(
                "kpp_2D", UNIT, (8, 6), lambda x, y: [x], PERIODIC, solid=np.eye(8, 6), num_waves=1
            ),
            "needs an Equation",
        ),
        (
            lambda: flow(
                "vc_advection_2D",
                UNIT,
                (8, 6),
                lambda x, y: [x],
                PERIODIC,
                mapc2p=wavy,
                aux=lambda x, y: (1, 1),
            ),
            "knows only the axes",
        ),
        (
            lambda: flow(
                "vc_acoustics_2D",
                UNIT,
                (8, 6),
                lambda x, y: [x],
                cross_section=lambda x: x[1],
                aux=lambda x, y: (1, 1),
            ),
            "only fluctuations",
        ),
        (
            lambda: water(UNIT, (8, 6), lambda x, y: 0, lambda x, y: [1], scheme={}, mapc2p=wavy),
            "bounds = 'positive'",
        ),
        (lambda: own(own_euler(), mapc2p=wavy), "Equation's vectors"),
        (lambda: own(own_euler(vectors=[(1, 2)]), cross_section=lambda x: x[1]), "the pressure"),
        (lambda: own(own_euler(vectors=[(1,)]), mapc2p=wavy), "for each axis"),
        (lambda: own(own_euler(vectors=[(1, 4)])), "components from 0 to 3"),
    ],
)
def test_bad_input_is_refused_at_set_up(make, message):
    def set_up():
        solver, solution = make()
        solver.setup(solution)

    with pytest.raises(ValueError, match=message):
        set_up()


def test_a_mapping_may_mean_nothing_among_solid_cells():
    run = box(cross_section=lambda x: np.sqrt(0.75 - x[0]), solid=lambda x: x[0] > 0.6)
    assert np.isfinite(after(0.1, *run)).all()


def test_a_function_of_one_point_is_taken_in_that_sense():
    a, b = (
        after(0.1, *box(solid=solid))
        for solid in (lambda x: np.linalg.norm(x) < 0.4, lambda x: np.hypot(*x) < 0.4)
    )
    np.testing.assert_array_equal(a, b)


SHAPE = {"mapc2p": wavy, "cross_section": lambda x: x[1], "solid": np.eye(8, 6, 4) > 0}


@pytest.mark.parametrize(
    "change",
    [
        {"mapc2p": lambda x, y: wavy(x + 1e-6, y)},
        {"cross_section": lambda x: x[1] + 1e-6},
        {"solid": np.eye(8, 6, 3) > 0},
        {"solid": None},
    ],
)
def test_a_checkpoint_refuses_another_geometry(change):
    first, same, other = box(**SHAPE), box(**SHAPE), box(**{**SHAPE, **change})
    after(0.05, *first)
    first[0].save_checkpoint(first[1], "run.npz")
    with pytest.raises(ValueError, match="another geometry"):
        other[0].load_checkpoint(other[1], "run.npz")
    same[0].load_checkpoint(same[1], "run.npz")
    np.testing.assert_allclose(
        after(0.1, *same)[:, ~SHAPE["solid"]], after(0.1, *first)[:, ~SHAPE["solid"]], rtol=0
    )
