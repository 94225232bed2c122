import numpy as np
import pytest
from clawpack import pyclaw, riemann
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from support import (
    GAS,
    SHARP,
    assert_threads_change_no_bit,
    assert_within_ssp_bound,
    gas,
    lookalike,
    orders,
    pressure_of,
    problem,
    sine,
    single_steps,
    square,
)

from ssplmm_claw import Diffusion, Equation, NavierStokes, StepError
from ssplmm_claw.examples import sedov

pytestmark = pytest.mark.filterwarnings("ignore:solver.diffusion makes the steps")

OPEN, PERIODIC, WALL = pyclaw.BC.extrap, pyclaw.BC.periodic, pyclaw.BC.wall
STILL = Equation(1, flux=lambda q, aux, p, axis: (0,), speeds=lambda q, aux, p, axis: (0, 0))
POROUS = Diffusion(
    flux=lambda q, gradient, aux, p, axis: (2 * q[0] * gradient[axis][0],),
    diffusivity=lambda q, aux, p: 2 * q[0],
)


def test_a_viscous_front():
    """On [0, 1], so with half the lengths and times, and half the viscosity, of [-1, 1]."""

    def front(x, t=0):
        return 0.5 - 0.5 * np.tanh((x - 0.5 - t / 2) / 0.02)

    solver, solution = problem("burgers_1D", 400, front, bc=OPEN, diffusion=0.005)
    assert solver.evolve_to_time(solution, 0.5)["numsteps"] < 4000
    assert 2 * abs(solution.q[0] - front(solution.grid.x.centers, 0.5)).mean() < 5e-5
    history = solver.step_history
    assert_within_ssp_bound(history, "SSPMSV43")
    np.testing.assert_allclose(1 / history.h_fe, 800 + 2 * 0.005 * 400**2, rtol=1e-6)
    assert history.limited_by[-1] == "diffusion"


def becker(x, viscosity):
    """A Mach 2 shock that drifts at 0.2, with unit density and speed ahead of it."""
    after, width = 3 / 8, 2 * 1.4 / 2.4 * 4 / 3 * viscosity

    def place(s):
        u = after + (1 - after) / (1 + np.exp(s))
        return width / (1 - after) * (-np.logaddexp(0, -s) + after * np.logaddexp(0, s)), u

    u = np.array([place(brentq(lambda s, at=at: place(s)[0] - at, -600, 600))[1] for at in x])
    return gas(1 / u, u + 0.2, (0.5 + 1 / (4 * 0.4) - 0.5 * u * u) * 0.4 / 1.4 / u)


def test_the_shock_of_becker():
    def error(cells):
        options = {"bc": OPEN, "diffusion": NavierStokes(0.005, prandtl=0.75)}
        solver, solution = problem(GAS[1], cells, lambda x: becker(x - 0.5, 0.005), **options)
        solver.evolve_to_time(solution, 0.5)
        return 2 * abs(solution.q[0] - becker(solution.grid.x.centers - 0.6, 0.005)[0]).mean()

    errors = [error(cells) for cells in (400, 800)]
    assert errors[0] < 1.5e-4 and orders(errors)[0] > 1.9


@pytest.mark.parametrize("cells", [(31,), (300, 7), (9, 33), (5, 17, 9)])
def test_a_spike(cells, method):
    solver, solution = problem(STILL, cells, lambda *x: 0, diffusion=0.3, time_integrator=method)
    solution.q[(0, *(2,) * len(cells))] = 1
    bound = 1 / (0.6 * np.square(cells).sum())
    for q in single_steps(solver, solution, 30 * bound):
        assert q.min() >= 0 and q.sum() == pytest.approx(1, rel=1e-13)
    np.testing.assert_allclose(solver.step_history.h_fe, bound * (0.9 if "84" in method else 1))


def shear_error(cells, wave, direction, bc=PERIODIC):
    """Small enough that its heat does not count."""
    k, num_dim = np.array(wave) * np.pi, len(wave)

    def data(*x):
        speed = 1e-5 * np.sin(np.tensordot(k, x, 1))
        return [1 + 0 * speed, *np.multiply.outer(direction, speed), 2.5 + 0 * speed]

    options = {"diffusion": NavierStokes(0.02), "flux": "hllc", "reconstruction": "mp5"}
    solver, solution = problem(GAS[num_dim], cells, data, bc=bc, **options)
    if bc == WALL:
        solver.bc_lower[0] = solver.bc_upper[0] = PERIODIC
        solver.reflect_index = [[1, 2], [1, 2]]
    start = solution.q.copy()
    solver.evolve_to_time(solution, 0.2)
    assert solver.active_backend == "compiled"
    assert solution.q[-1].sum() == pytest.approx(start[-1].sum(), rel=1e-14)
    return abs(solution.q[1:-1] - start[1:-1] * np.exp(-0.02 * (k @ k) * 0.2)).max() / 1e-5


@pytest.mark.parametrize(
    ("cells", "wave", "direction", "bc"),
    [
        ((32, 48), (2, 4), (2, -1), PERIODIC),
        ((16, 20, 24), (2, 2, 2), (1, 1, -2), PERIODIC),
        ((4, 16), (0, 1), (1, 0), WALL),
    ],
)
def test_shear_decays_at_order_two(cells, wave, direction, bc):
    errors = [shear_error(np.multiply(cells, n), wave, direction, bc) for n in (1, 2)]
    assert errors[1] < 2e-3 and orders(errors)[0] > 1.9


def test_a_box_with_no_slip_turns_motion_into_heat():
    def vortex(x, y):
        u, v = 0.3 * sine(x / 2) ** 2 * sine(y), -0.3 * sine(x) * sine(y / 2) ** 2
        return [1 + 0 * x, u, v, 2.5 + 0.5 * (u * u + v * v)]

    options = {"diffusion": NavierStokes(0.1), "reflect_index": [[1, 2]] * 2}
    solver, solution = problem(GAS[2], (20, 24), vortex, bc=WALL, **options)
    totals = solution.q.sum(axis=(1, 2))
    solver.evolve_to_time(solution, 2.0)
    np.testing.assert_allclose(solution.q.sum(axis=(1, 2))[::3], totals[::3], rtol=1e-13)
    assert abs(solution.q[1:3]).max() < 1e-4


def test_the_solution_of_barenblatt():
    def exact(x, t):
        return np.maximum(0.01 * t ** (-1 / 3) - (x - 0.5) ** 2 / (12 * t), 0)

    def error(cells):
        solver, solution = problem(STILL, cells, lambda x: exact(x, 0.1), diffusion=POROUS)
        assert min(q.min() for q in single_steps(solver, solution, 0.9)) >= 0
        return abs(solution.q[0] - exact(solution.grid.x.centers, 0.1 + solution.t)).mean()

    assert error(200) < min(error(50) / 4, 1e-5)


def test_a_hot_boundary_sets_the_step_of_a_cold_medium():
    def hot(state, dim, t, qbc, auxbc, num_ghost):
        qbc[0, :num_ghost] = 1

    solver, solution = problem(STILL, 40, lambda x: 0, bc=OPEN, diffusion=POROUS, user_bc_lower=hot)
    solver.bc_lower[0] = pyclaw.BC.custom
    solver.evolve_to_time(solution, 0.05)
    assert 0.9 < solution.q.max() <= 1 and (np.diff(solution.q[0]) <= 0).all()


def test_a_tensor_with_a_coefficient_in_aux():
    tensor = Diffusion(
        flux=lambda w, g, aux, p, axis: (aux[0] * (g[axis][1] + 0.5 * g[1 - axis][1]),),
        diffusivity=lambda q, aux, p: 1.5 * aux[0],
        variables=lambda q, aux, p: (0, q[0]),
    )
    solver, solution = problem(
        STILL, (64, 80), lambda x, y: sine(x + y), num_aux=1, diffusion=tensor
    )
    solution.aux[0], start = 0.01, solution.q.copy()
    solver.evolve_to_time(solution, 0.5)
    assert abs(solution.q - start * np.exp(-0.01 * 3 * (2 * np.pi) ** 2 * 0.5)).max() < 1e-3


def test_a_number_for_each_component_around_a_fortran_solver():
    rp, options = lookalike(riemann.acoustics_2D), {"diffusion": [0, 0, 0.05]}
    solver, solution = problem(rp, (64, 4), lambda x, y: [0 * x, 0 * x, sine(x)], **options)
    start = solution.q.copy()
    solver.evolve_to_time(solution, 0.5)
    assert abs(solution.q - start * np.exp(-0.05 * (2 * np.pi) ** 2 * 0.5)).max() < 1e-3


@pytest.mark.parametrize("numbers", [0.02, [0, 0, 0, 0.02, 0.02], [0.05, 0.01, 0.01, 0, 0.001]])
@settings(max_examples=4)
@given(seed=st.integers(0, 1000), is_lake=st.booleans())
def test_tracers_in_water_over_a_bed(numbers, seed, is_lake):
    options = {**SHARP, "tracers": [(0, 1)] * 2, "diffusion": numbers}
    solver, solution = problem("sw_aug_2D", (16, 12), lambda x, y: 0, bc=WALL, num_aux=1, **options)
    rng, q = np.random.default_rng(seed), solution.q
    solution.aux[0] = rng.normal(-0.5, 0.6, q.shape[1:])
    q[0] = np.maximum(-solution.aux[0], 0) * (is_lake or rng.random(q.shape[1:]) < 0.7)
    q[3], q[4] = 0.3 * q[0], q[0] * (rng.random(q.shape[1:]) < 0.5)
    start = q.copy()
    for q in single_steps(solver, solution, 0.3):
        assert q[0].min() >= 0 and q[4].min() >= 0 and (q[4] <= q[0] * (1 + 1e-11)).all()
        assert (abs(q[3] - 0.3 * q[0]) <= 1e-12 * q[0]).all()
    np.testing.assert_allclose(q[::4].sum(axis=(1, 2)), start[::4].sum(axis=(1, 2)), rtol=1e-13)
    if is_lake:
        assert abs(q[:3] - start[:3]).max() < 1e-13 and q[4, start[0] == 0].max() < 1e-14
        assert abs(q[4] - start[4]).max() > 0.01


def test_a_concentration_diffuses_at_order_two_where_the_density_varies():
    """The source makes c = 0.5 + 0.3 sin 2πx steady."""

    def source(q, aux, p, x, t):
        s, c = np.sin(2 * np.pi * x[0]), np.cos(2 * np.pi * x[0])
        return 0, 0, 0, -0.03 * (2 * np.pi) ** 2 * (c * c - (2 + s) * s)

    def data(x):
        return [*gas(2 + sine(x), 0, 1), (2 + sine(x)) * (0.5 + 0.3 * sine(x))]

    def error(cells):
        options = {**SHARP, "tracers": [(0, 1)], "diffusion": [0, 0, 0, 0.1], "source": source}
        solver, solution = problem(GAS[1], cells, data, **options)
        solver.evolve_to_time(solution, 0.3)
        return abs(solution.q - data(solution.grid.x.centers)).max()

    assert orders([error(cells) for cells in (40, 80)])[0] > 1.9


def test_with_bounds():
    solver, solution = problem("burgers_1D", 100, square, bounds=(0, 1), diffusion=1e-3)
    assert all(0 <= q.min() <= q.max() <= 1 + 1e-15 for q in single_steps(solver, solution, 0.3))
    claw = sedov.setup(24, diffusion=NavierStokes(1e-4), tracers=[(0, 1)], **SHARP)
    claw.solution.q[4] = claw.solution.q[3] > 1
    for q in single_steps(claw.solver, claw.solution, 0.2):
        assert q[0].min() > 0 and pressure_of(q, 2).min() > 0


@pytest.mark.parametrize("cells", [(20000,), (300, 70), (30, 31, 32)])
def test_threads_change_no_bit(cells):
    def run():
        data = np.random.default_rng(0).random(cells)
        solver, solution = problem(STILL, cells, lambda *x: data, diffusion=POROUS)
        solver.evolve_to_time(solution)
        return solution.q

    assert_threads_change_no_bit(run)


def test_it_may_change_between_calls_and_in_before_step():
    def thicken(solver, state):
        solver.diffusion = 0.1 * state.t

    solver, solution = problem(STILL, 100, sine, diffusion=0.05, dt_max=1e-3)
    solver.evolve_to_time(solution, 0.2)
    solver.before_step = thicken
    solver.evolve_to_time(solution, 0.5)
    expected = np.exp(-((2 * np.pi) ** 2) * (0.01 + 0.05 * (0.25 - 0.04)))
    assert solution.q.max() == pytest.approx(expected, rel=2e-3)


def test_far_shorter_steps_get_one_notice():
    solver, solution = problem("advection_1D", 50, sine, diffusion=1.0)
    with pytest.warns(RuntimeWarning, match="ten times shorter") as notices:
        for t in (0.01, 0.02):
            solver.evolve_to_time(solution, t)
    assert len(notices) == 1


def own(flux=lambda w, g, aux, p, axis: (g[axis][0],), diffusivity=lambda q, aux, p: 1):
    return {"diffusion": Diffusion(flux=flux, diffusivity=diffusivity)}


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"diffusion": -1}, ValueError, "not negative"),
        ({"diffusion": [np.nan]}, ValueError, "finite"),
        ({"diffusion": [1, 2]}, ValueError, "each of the 1 components"),
        ({"diffusion": NavierStokes(1)}, ValueError, "needs an ideal gas"),
        ({"diffusion": 1, "backend": "clawpack"}, ValueError, "needs the compiled kernels"),
        ({"diffusion": 1, "time_integrator": "SSP104"}, ValueError, "backend = 'compiled'"),
        (own(flux=lambda w, g, aux, p, axis: (0, 0)), ValueError, "tuple of 1 number"),
        (own(flux=lambda w, aux, p, axis: (0,)), ValueError, r"take \(w, gradient, aux"),
        (own(diffusivity=lambda q, aux, p: (1,)), ValueError, "must return one number"),
        (own(diffusivity=lambda q, aux, p: q[0]), StepError, "negative, down to .* cell 7 "),
        (own(diffusivity=lambda q, aux, p: q[0] ** 0.5), StepError, "NaN or infinite in cell 5 "),
        (own(flux=lambda w, g, aux, p, axis: (w[0] / 0.0,)), StepError, "Check its flux"),
        (own(flux=lambda w, g, aux, p, axis: (-g[axis][0],)), StepError, "Fick's minus sign"),
        (own(diffusivity=lambda q, aux, p: 0.5), StepError, "acts like a diffusivity of 1,"),
    ],
)
def test_mistakes(options, kind, message):
    solver, solution = problem("burgers_1D", 10, sine, **options)
    with pytest.raises(kind, match=message):
        solver.evolve_to_time(solution, 0.1)


def test_a_capacity_function_is_refused():
    solver, solution = problem("burgers_1D", 10, sine, num_aux=1, diffusion=1)
    solution.aux[0], solution.state.index_capa = 1, 0
    with pytest.raises(ValueError, match="capacity"):
        solver.setup(solution)


@pytest.mark.parametrize("arguments", [(-1,), (np.nan,), ("1",), (1, 0), (1, 1, 0), (1, 1, "1")])
def test_bad_numbers_for_navier_stokes(arguments):
    with pytest.raises(ValueError, match="must be"):
        NavierStokes(*arguments)


def test_a_coefficient_from_before_step_keeps_the_order():
    def thicken(solver, state):
        solver.diffusion = 0.05 + 0.1 * state.t

    options = {"time_integrator": "SSP104", "diffusion": 0.05, "before_step": thicken}
    solver, solution = problem(STILL, 32, sine, **options)
    exact = solution.q * np.exp(-0.1 * (2 * 32 * np.sin(np.pi / 32)) ** 2)  # on this grid
    solver.evolve_to_time(solution, 1)
    np.testing.assert_allclose(solution.q, exact, rtol=1e-6)


@pytest.mark.parametrize("cells", [(300, 7), (9, 33), (5, 17, 9)])
@pytest.mark.parametrize("dq_src", [None, lambda solver, state, dt: 0 * state.q])
def test_walls_hold_a_tensor_in(cells, dq_src):
    options = own(lambda w, g, aux, p, axis: (0.5 * g[axis][0] + 0.2 * g[axis - 1][0],))
    options |= {"bc": WALL, "reflect_index": [[]] * len(cells), "dq_src": dq_src}
    solver, solution = problem(STILL, cells, lambda *x: np.exp(sum(x)), **options)
    before = solution.q.copy()
    for _ in range(30):
        solver.evolve_to_time(solution)
    assert solution.q.sum() == pytest.approx(before.sum(), rel=1e-13)
    assert solution.q.std() < before.std()


def test_a_bound_that_forgets_the_faces_is_refused():
    heat = Diffusion(
        variables=lambda q, aux, p: (q[0] / aux[0],),
        flux=lambda w, g, aux, p, axis: (aux[0] * g[axis][0],),
        diffusivity=lambda q, aux, p: p.bound,
    )
    solver, solution = problem(STILL, 40, sine, num_aux=1, diffusion=heat, data={"bound": 1})
    solution.aux[0] = 1 + 9 * square(solution.grid.x.centers)
    for _ in range(2):
        with pytest.raises(StepError, match=r"near cell (9|10|29|30) .* face's coefficient"):
            solver.evolve_to_time(solution, 0.01)
    solution.problem_data["bound"] = 5.5
    solver.evolve_to_time(solution, 0.01)
    assert abs(solution.q / solution.aux).max() < 1


def test_a_threshold_in_the_flux_is_no_mistake():
    options = own(lambda w, g, aux, p, axis: ((1 if w[0] > 0.5 else 0.1) * g[axis][0],))
    solver, solution = problem(STILL, 40, square, **options)
    solver.evolve_to_time(solution, 0.05)
    assert 0 < solution.q.min() < solution.q.max() < 1


@pytest.mark.parametrize("cells", [20, (6, 1)])
@pytest.mark.parametrize("method", ["SSPMSV43", "SSPMSV32", "Euler"])
def test_a_wall_that_holds_zero_does_not_drain_a_cell_below_it(cells, method):
    options = {"reflect_index": [0] * np.size(cells), "time_integrator": method, "lim_type": 1}
    solver, solution = problem(
        STILL, cells, lambda x, *y: x == x.min(), bc=WALL, diffusion=1.0, dt_initial=1, **options
    )
    assert min(q.min() for q in single_steps(solver, solution, 0.02)) > -1e-15


def test_pyclaws_own_loop_does_not_ignore_it_when_before_step_sets_it():
    def switch_on(solver, state):
        solver.diffusion = 0.1

    options = {"time_integrator": "SSP104", "before_step": switch_on}
    solver, solution = problem("burgers_1D", 20, sine, **options)
    with pytest.raises(ValueError, match="cannot serve solver.diffusion"):
        solver.evolve_to_time(solution, 0.1)


def noise(*x):
    return np.random.default_rng(0).random(x[0].shape)


def assert_smoothed(solver, solution, tend):
    start = solution.q.copy()
    solver.evolve_to_time(solution, tend)
    assert start.min() < solution.q.min() <= solution.q.max() < start.max()


@pytest.mark.parametrize("share", [0.9, 0.96, 0.99])
@pytest.mark.filterwarnings("ignore:.*acts like a diffusivity")
def test_a_diffusivity_that_is_a_little_low_is_made_up(method, share):
    options = {**own(diffusivity=lambda q, aux, p: p.share), "time_integrator": method}
    solver, solution = problem(STILL, 100, noise, data={"share": share}, **options)
    solver.evolve_to_time(solution, 0.1)
    assert abs(np.diff(solution.q)).max() < 1e-3


@pytest.mark.parametrize("cells", [(40,), (12, 10), (6, 8, 6)])
def test_a_diffusivity_that_is_a_little_low_gets_one_notice(cells):
    options = {**own(diffusivity=lambda q, aux, p: 0.9), "time_integrator": "SSPMSV53"}
    solver, solution = problem(STILL, cells, noise, **options)
    with pytest.warns(RuntimeWarning, match="diffusivity of 1, .* at most 0.9") as notices:
        assert_smoothed(solver, solution, 0.3)
    assert len(notices) == 1
    np.testing.assert_allclose(solver.step_history.h_fe, 0.5 / np.square(cells).sum(), rtol=1e-6)


def test_a_diffusivity_that_is_lowered_between_calls_is_refused_at_once():
    options = own(diffusivity=lambda q, aux, p: p.share)
    solver, solution = problem(STILL, 100, noise, data={"share": 1}, **options)
    solver.evolve_to_time(solution, 0.001)
    solution.problem_data["share"] = 0.1
    with pytest.raises(StepError, match="At t = 0.001, .* acts like a diffusivity of 1,"):
        solver.evolve_to_time(solution, 0.002)


def test_a_diffusivity_that_becomes_too_low_late_in_one_place():
    options = own(lambda w, g, aux, p, axis: (max(1, min(w[0] - 1, 1.15)) * g[axis][0],))
    options |= {"source": lambda q, aux, p, x, t: (10,), "time_integrator": "SSPMSV53"}
    solver, solution = problem(STILL, 100, lambda x: 0.5 * noise(x), dt_max=1, **options)
    with pytest.warns(RuntimeWarning, match="acts like a diffusivity"):
        solver.evolve_to_time(solution, 0.4)
    assert np.ptp(solution.q) < 1e-6


def test_a_modest_jump_in_capacity_is_made_up_and_survives_a_checkpoint():
    heat = Diffusion(
        variables=lambda q, aux, p: (q[0] / aux[0],),
        flux=lambda w, g, aux, p, axis: (aux[0] * w[0] * g[axis][0],),
        diffusivity=lambda q, aux, p: q[0] / aux[0],
    )

    def start():
        options = {"num_aux": 1, "diffusion": heat, "time_integrator": "SSPMSV53"}
        solver, solution = problem(STILL, 40, lambda x: 1 + 0.1 * sine(x), **options)
        solution.aux[0] = 1 + 3 * square(solution.grid.x.centers)
        solution.q[...] *= solution.aux
        return solver, solution

    (solver, solution), (other, resumed) = start(), start()
    with pytest.warns(RuntimeWarning, match="face's coefficient"):
        solver.evolve_to_time(solution, 0.01)
        solver.save_checkpoint(solution, "saved")
        solver.evolve_to_time(solution, 0.2)
        other.load_checkpoint(resumed, "saved")
        other.evolve_to_time(resumed, 0.2)
    assert abs(solution.q / solution.aux - 1).max() < 0.01
    np.testing.assert_array_equal(resumed.q, solution.q)


@pytest.mark.filterwarnings("error:.*acts like a diffusivity")
@pytest.mark.parametrize(
    ("law", "cells", "options"),
    [
        (STILL, 40, {"diffusion": POROUS}),
        (STILL, (8, 8), own(lambda w, g, aux, p, axis: ((2 * g[0][0], 0.0)[axis],))),
        (STILL, 40, own(lambda w, g, aux, p, axis: (g[0][0] / (1 + g[0][0] ** 2) ** 0.5,))),
        (
            "advection_1D",
            40,
            own(
                lambda w, g, aux, p, axis: (0.04 * w[0] * (1 - w[0]) * g[0][0],),
                lambda q, aux, p: abs(0.04 * q[0] * (1 - q[0])),
            ),
        ),
    ],
    ids=["porous", "along one axis", "saturating", "greatest between two cells"],
)
def test_a_sufficient_diffusivity_gets_no_notice(law, cells, options):
    solver, solution = problem(law, cells, lambda x, *y: square(x), **options)
    solver.evolve_to_time(solution, 0.05)


@pytest.mark.parametrize(
    "name", ["32", "42", "52", "62", "102", "43", "53", "63", "54", "84", "75"]
)
@pytest.mark.parametrize("cells", [(20,), (4, 6)])
def test_a_checkerboard_is_damped(name, cells):
    board = (-1.0) ** np.indices(cells).sum(axis=0)
    options = {"diffusion": 1.0, "time_integrator": f"SSPMSV{name}"}
    solver, solution = problem(STILL, cells, lambda *x: board, **options)
    solver.evolve_to_time(solution, 100 / np.square(cells).sum())
    assert abs(solution.q).max() < 1e-6


def test_a_fixed_step_may_still_be_the_whole_bound():
    options = {"time_integrator": "SSPMSV42", "dt_variable": False, "dt": 2 / 3 / 800}
    solver, solution = problem(STILL, 20, sine, diffusion=1.0, **options)
    assert_smoothed(solver, solution, 0.02)


@pytest.mark.parametrize(("diffusion", "count"), [(0, 1), (1e-9, 1), (POROUS, 1), (0.5, 0)])
def test_steps_that_may_leap_over_an_event_get_a_notice(diffusion, count, recwarn):
    def pulse(q, aux, p, x, t):
        return (1.0 if abs(t - 0.777) < 0.005 else 0.0,)

    solver, solution = problem(STILL, 20, lambda x: 0, diffusion=diffusion, source=pulse)
    solver.evolve_to_time(solution, 1)
    assert sum("event may be missed" in str(each.message) for each in recwarn) == count
    assert count or solution.q.mean() == pytest.approx(0.01, rel=0.1)


@pytest.mark.parametrize("cells", [(64,), pytest.param((4, 64), marks=pytest.mark.slow)])
def test_tracers_in_a_viscous_gas_diffuse_by_their_schmidt_number(cells):
    def data(*x):
        rest = [2 + 0 * x[0], *[0 * x[0]] * len(x), 2.5 + 0 * x[0]]
        return [*rest, 2 * (0.5 + 0.3 * sine(x[-1])), 0.6 + 0 * x[0]]

    options = {**SHARP, "tracers": [(0, 1)] * 2, "diffusion": NavierStokes(0.01)}
    solver, solution = problem(GAS[len(cells)], cells, data, **options)
    start = solution.q.copy()
    solver.evolve_to_time(solution, 0.1)
    np.testing.assert_allclose(solution.q, start, atol=1e-13)
    solver.diffusion = NavierStokes(0.01, schmidt=0.1)
    solver.evolve_to_time(solution, 0.3)
    start[-2] = 1 + (start[-2] - 1) * np.exp(-0.01 / (0.1 * 2) * (2 * np.pi) ** 2 * 0.2)
    np.testing.assert_allclose(solution.q, start, atol=2e-4)
    assert 1 / solver.step_history.h_fe[-1] > 2 * 0.05 * 64**2


def test_a_schmidt_number_keeps_a_tracers_interval_at_a_contact():
    def data(x):
        return [*gas(1 + 99 * square(x), 0.3, 1), (1 + 99 * square(x)) * (x < 0.5)]

    options = {**SHARP, "tracers": [(0, 1)] * 2, "diffusion": NavierStokes(0.01, schmidt=0.2)}
    solver, solution = problem(GAS[1], 40, lambda x: [*data(x), 0.3 * data(x)[0]], **options)
    totals = solution.q.sum(axis=1)
    for q in single_steps(solver, solution, 0.1):
        assert q[3].min() >= 0 and (q[3] <= q[0] * (1 + 1e-11)).all()
    np.testing.assert_allclose(q[4], 0.3 * q[0], rtol=1e-12)
    np.testing.assert_allclose(q.sum(axis=1), totals, rtol=1e-13)


def test_a_schmidt_number_is_refused_for_a_colour():
    options = {"diffusion": NavierStokes(0.01, schmidt=1)}
    solver, solution = problem("euler_5wave_2D", (4, 4), lambda x, y: 1, **options)
    with pytest.raises(ValueError, match="schmidt.*solver.tracers"):
        solver.setup(solution)


def test_a_checkpoint_holds_the_schmidt_number():
    def start(schmidt):
        options = {**SHARP, "tracers": [(0, 1)], "diffusion": NavierStokes(0.01, schmidt=schmidt)}
        return problem(GAS[1], 16, lambda x: [*gas(1 + 0 * x, 0.3, 1), square(x)], **options)

    (solver, solution), (other, resumed) = start(0.5), start(0.5)
    solver.evolve_to_time(solution, 0.1)
    solver.diffusion = NavierStokes(0.01, schmidt=0.2)
    solver.save_checkpoint(solution, "saved")
    other.load_checkpoint(resumed, "saved")
    assert other.diffusion == solver.diffusion
