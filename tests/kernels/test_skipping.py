"""Leaving out the lanes in which nothing happens changes no bit."""

import numba
import numpy as np
import pytest
from clawpack import pyclaw
from hypothesis import given, settings
from hypothesis import strategies as st
from support import MP5, SHARP, TVD, assert_threads_change_no_bit, evaluate, problem

from benchmarks.problems import flood
from ssplmm_claw import Equation
from ssplmm_claw._jit import VECTOR, compiled
from ssplmm_claw._jit.pointers import start_of
from ssplmm_claw.kernels import skipping, sweep
from ssplmm_claw.kernels.passes import share_out


def leaking(q_l, q_r, aux_l, aux_r, p, axis):
    """A uniform state is not steady."""
    return (0.1 * q_l[0],), (q_r[0] - q_l[0] + aux_r[0],), 1 + q_l[0]


#: The Riemann solver, the state around the patches, and the options.
CASES = {
    "transonic": ("euler_4wave_2D", (1, 1.1, -1.1, 3.5), {}),
    "sharp": ("euler_4wave_2D", (1, 0.5, 0, 3), SHARP),
    "3D": ("euler_3D", (1, 0, 0, 0.2, 3), MP5),
    "media": ("vc_acoustics_2D", (1, 2, 3), TVD),
    "own": (Equation(1, riemann=leaking), (1,), {}),
    "dry": ("shallow_roe_with_efix_2D", (0, 0, 0), SHARP),
    "bed": ("sw_aug_2D", (0, 0, 0), {"bounds": "positive"}),
    "lake": ("sw_aug_2D", (1, 0, 0), SHARP),
}


def rate(case, seed):
    (name, around, options), rng = CASES[case], np.random.default_rng(seed)
    cells = (rng.integers(20, 40), 24, 20) if case == "3D" else (rng.integers(5, 600), 50)
    solver, solution = problem(name, cells, lambda *x: 0, bc=seed % 2 + 1, num_aux=2, **options)
    q, aux = solution.q.T, solution.aux.T
    q[...], aux[...] = around, rng.random(aux.shape) if case == "bed" else 1
    for array in (q, q, q, aux):
        corners = [rng.integers(n) for n in cells[::-1]]
        patch = array[tuple(slice(a, a + rng.choice([1, 3, 1000])) for a in corners)]
        patch += rng.uniform(0, 0.2, array.shape[-1])
    if "bed" in case:
        q[..., 0] += 1e-7 * rng.random(q.shape[:-1])  # a film that counts as dry
    solver.evolve_to_time(solution)
    return solution.q.copy(), *evaluate(solver, solution)


@pytest.mark.parametrize("case", CASES)
def test_the_same_bits(case, monkeypatch):
    skipped = [rate(case, seed) for seed in range(12)]
    monkeypatch.setattr(sweep, "any_of", lambda masks: -1)
    np.testing.assert_equal(skipped, [rate(case, seed) for seed in range(12)])


def test_lanes_are_really_left_out(monkeypatch):
    def rate_of_a_ramp():
        return evaluate(*problem("advection_2D", (30, 30), lambda x, y: y**2, bc=pyclaw.BC.extrap))[
            0
        ]

    right = rate_of_a_ramp()
    monkeypatch.setattr(sweep, "changes", lambda *rows: 0)
    assert not np.allclose(rate_of_a_ramp(), right)


@given(st.integers(0, 69), st.sampled_from([-np.inf, 0.5, 2.0]))
def test_a_cell_wakes_the_lanes_that_read_it(cell, dry):
    def mask(a, b, dry):
        return skipping.changes(start_of(a), start_of(b), 1, 70, dry, -1)

    rows = np.zeros((2, 80))
    rows[0, cell] = rows[1, 70:] = 1
    chunks = {lane // skipping.CHUNK for lane in range(max(cell - 5, 0), cell + 1) if dry < 1}
    assert compiled(mask, (VECTOR, VECTOR, numba.float64))(*rows, dry) == sum(
        1 << k for k in chunks
    )


@settings(max_examples=50)
@given(st.lists(st.integers(1, 300), min_size=5, max_size=60), st.integers(2, 5))
def test_threads_get_equal_work(efforts, threads):
    boxes = np.tile([0, 1, 0, len(efforts), 0, 1], (threads, 1))
    share_out(boxes.ravel(), list(efforts), threads, 1, len(efforts))
    bottoms, tops = boxes[:, 2], boxes[:, 3]
    assert (bottoms < tops).all() and [*bottoms, len(efforts)] == [0, *tops]
    shares = [sum(efforts[a:b]) for a, b in zip(bottoms, tops, strict=True)]
    assert max(shares) <= sum(efforts) / threads + max(efforts)


def test_moving_borders_between_threads_change_no_bit():
    def run():
        (claw := flood(3.0)).run()
        return claw.solution.q, claw.solver.step_history.h

    assert_threads_change_no_bit(run)


@pytest.mark.parametrize("name", ["euler_with_efix_1D", "sw_aug_1D"])
def test_level_tiles_in_1d_change_no_bit(monkeypatch, name):
    """A fast state in one tile must not linger in the next one's speeds."""

    def run():
        def initial(x):
            q = [1 + (x < 0.3), 0.5 * (x < 0.55), 3 + 9 * (abs(x - 0.1) < 0.01)]
            return q[: 2 + ("euler" in name)]

        solver, solution = problem(name, 2000, initial, num_aux=1, bounds="positive")
        solution.aux[0] = 0.1 * (solution.grid.x.centers > 0.8)
        solver.evolve_to_time(solution, 0.01)
        return solution.q, solver.step_history.h_fe

    skipped = run()
    monkeypatch.setattr(sweep, "is_uniform", lambda row, values, cells: False)
    np.testing.assert_equal(skipped, run())
