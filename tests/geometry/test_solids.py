import numpy as np
import pytest
from flows import (
    EXTRAP,
    PERIODIC,
    WALL,
    WENO,
    after,
    centres,
    conserved,
    flow,
    gas,
    own_euler,
    water,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARP, TVD, assert_threads_change_no_bit, evaluate, pressure_of

from ssplmm_claw import NavierStokes, Open, Wall


def blast(*x):
    velocity = [0.3, -0.2, 0.1][: len(x)]
    return 1 + x[0], *velocity, 1 + 5 * (sum((c - 0.4) ** 2 for c in x) < 0.06)


def in_a_box(make, cells, thickness=2):
    """The same run within walls, and within solid cells that hold NaN."""
    margins = thickness / np.array(cells)
    box, inner = (
        np.column_stack([-margins, 1 + margins]),
        [slice(thickness, -thickness)] * len(cells),
    )
    solid = np.ones(np.add(cells, 2 * thickness), bool)
    solid[*inner] = False
    solver, solution = make(box, solid.shape, EXTRAP, solid=solid)
    solution.q[:, solid] = np.nan
    if solution.state.num_aux:
        solution.aux[:, solid] = np.nan
    q = after(0.2, solver, solution)
    assert np.isnan(q[:, solid]).all()
    return q[:, *inner]


@pytest.mark.parametrize(
    ("cells", "scheme"),
    [
        ((17,), SHARP),
        ((14, 11), SHARP),
        ((14, 11), {}),
        ((14, 2), SHARP),
        ((7, 6, 5), SHARP),
        ((17,), {**TVD, "point_values": True}),
        ((17,), {**SHARP, "point_values": True}),
    ],
)
def test_a_box_of_solid_cells_is_a_box_of_walls(cells, scheme):
    def make(box, cells, sides, **more):
        return gas(box, cells, blast, sides, scheme, **more)

    expected = after(0.2, *make([0, 1] * len(cells), cells, WALL))
    np.testing.assert_allclose(in_a_box(make, cells), expected, atol=1e-10, rtol=0)


def test_solid_cells_do_not_slip_in_a_viscous_gas():
    def make(box, cells, sides, **more):
        return gas(box, cells, blast, sides, diffusion=NavierStokes(0.02), **more)

    expected = after(0.2, *make([0, 1] * 2, (14, 11), Wall()))
    np.testing.assert_allclose(in_a_box(make, (14, 11), 1), expected, atol=1e-10, rtol=0)


def test_a_box_for_water_with_all_its_terms():
    def initial(x, y):
        depth = np.maximum(0.3 + 0.4 * (x < 0.4) - x * y, 0.0)
        return depth, 0.2 * depth, 0.0, depth * y.clip(0, 1)

    def rain(q, aux, p, x, t):
        return 0.1 * x[0], 0.0, 0.0, 0.0

    def make(box, cells, sides, **more):
        terms = {"manning": 0.05, "tracers": [(0, 1)], "source": rain, "diffusion": 1e-3}
        fixed = {"dt_variable": False, "dt_initial": 5e-4}
        return water(box, cells, lambda x, y: x * y, initial, sides, **terms, **fixed, **more)

    expected = after(0.2, *make([0, 1] * 2, (14, 11), WALL))
    np.testing.assert_allclose(in_a_box(make, (14, 11)), expected, atol=1e-10, rtol=0)


@pytest.mark.parametrize("name", ["vc_acoustics_2D", "own"])
def test_a_box_for_other_laws(name):
    def make(box, cells, sides, **more):
        if name == "own":
            return flow(
                own_euler(vectors=[(1, 2)]),
                box,
                cells,
                lambda *x: conserved(*blast(*x)),
                sides,
                **more,
            )
        run = flow(
            name,
            box,
            cells,
            lambda x, y: (x * y, y, x),
            sides,
            aux=lambda x, y: (1 + x, 1 + y),
            **more,
        )
        run[0].aux_bc_lower = run[0].aux_bc_upper = [sides] * 2
        return run

    expected = after(0.2, *make([0, 1] * 2, (14, 11), WALL))
    np.testing.assert_allclose(in_a_box(make, (14, 11)), expected, atol=1e-10, rtol=0)


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.sampled_from([SHARP, WENO]))
def test_nothing_passes_a_wall_one_cell_thick(seed, scheme):
    random = np.random.default_rng(seed)
    solid = random.random((21, 13)) < 0.3
    solid[10] = True

    def initial(x, y):
        return 1.0, 0.0, 0.0, np.where(x < 0.5, 10 ** random.uniform(-3, 2, x.shape), 1.0)

    solver, solution = gas(
        [0, 1] * 2, solid.shape, initial, [(WALL, WALL), (PERIODIC,) * 2], scheme, solid=solid
    )
    before, q = solution.q.copy(), after(0.05, solver, solution)
    np.testing.assert_allclose(q[:, 11:], before[:, 11:], atol=1e-12)
    np.testing.assert_array_equal(q[:, solid], before[:, solid])
    np.testing.assert_allclose(
        q[[0, 3]].sum(axis=(1, 2)), before[[0, 3]].sum(axis=(1, 2)), rtol=1e-12
    )


def test_a_scalar_does_not_pass_a_solid():
    solver, solution = flow(
        "advection_1D",
        [0, 1],
        20,
        lambda x: [1.0 * (x < 0.5)],
        PERIODIC,
        solid=lambda x: abs(x[0] - 0.52) < 0.02 or x[0] > 0.95,
    )
    q = after(1.0, solver, solution)[0]
    assert q[:10].sum() == pytest.approx(10.0)
    assert not q[11:].any()


def test_the_mach_3_step():
    def step(x):
        return (x[0] > 0.6) & (x[1] < 0.2)

    sides = [(Open(), EXTRAP), (WALL, WALL)]
    solver, solution = gas([0, 3, 0, 1], (120, 40), lambda x, y: (1.4, 3, 0, 1), sides, solid=step)
    pressure, x = pressure_of(after(4.0, solver, solution), 2), centres(solution)[0, :, 0]
    assert x[(pressure[:, 0] > 5).argmax()] == pytest.approx(0.31, abs=0.03)
    assert x[(pressure[:, -1] > 5).argmax()] == pytest.approx(0.6, abs=0.08)


def blocks(**more):
    def solid(x):
        return (abs(x[0] - 0.6) < 0.3) & (abs(x[1] - 0.7) < 0.2)

    return gas([0, 1] * 2, (300, 130), blast, solid=solid, **more)


def test_skipping_solid_regions_changes_no_bit():
    """A source's stored ghost cells show the sweep what the user's q holds there."""
    plain, noisy = blocks(), blocks(dq_src=lambda solver, state, dt: np.zeros_like(state.q))
    solid = plain[0].solid(centres(plain[1]))
    noisy[1].q[:, solid] = np.random.default_rng(0).normal(size=(4, solid.sum()))
    f, rate = evaluate(*plain)
    np.testing.assert_equal(evaluate(*noisy), (f, rate))
    assert not f[:, solid].any()


def test_threads_change_no_bit():
    assert_threads_change_no_bit(lambda: after(0.005, *blocks()))


@pytest.mark.parametrize(
    "more",
    [{}, {"rtol": 1e-4}, {"step_source": lambda solver, state, dt: state.q.__imul__(1 - dt)}],
)
def test_outputs_and_checkpoints_leave_the_run_alone(more):
    def make():
        solver, solution = gas([0, 1], 30, blast, solid=np.arange(30) % 12 == 0, **more)
        solution.q[:, ::12] = np.nan
        return solver, solution

    first, second = make(), make()
    after(0.1, *first)
    first[0].save_checkpoint(first[1], "run.npz")
    second[0].load_checkpoint(second[1], "run.npz")
    expected = after(0.2, *make())
    np.testing.assert_array_equal(after(0.2, *first), expected)
    np.testing.assert_array_equal(after(0.2, *second), expected)
