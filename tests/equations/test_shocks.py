"""MP5 on characteristic fields, HLLC, and primitive variables."""

import numpy as np
import pytest
from clawpack import pyclaw
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    GAS,
    MP5,
    SHARP,
    TVD,
    evaluate,
    gas,
    orders,
    pressure_of,
    problem,
    sine,
    single_steps,
    square,
)

from benchmarks.shock_problems import error_of, shock_problem
from benchmarks.stock import classic_twin
from ssplmm_claw import Equation
from ssplmm_claw.examples import sedov, two_fluids

OPEN, WALL = pyclaw.BC.extrap, pyclaw.BC.wall
WATER = {1: "shallow_roe_with_efix_1D", 2: "shallow_roe_with_efix_2D"}
SCHEMES = {
    "sharp": SHARP,
    "mp5": MP5,
    "weno": {"char_decomp": 2, "flux": "hllc"},
    "tvd": {"char_decomp": 2, "bounds": "positive", **TVD},
}


@pytest.mark.parametrize(
    ("name", "most"),
    {
        "Sod": 1,
        "Lax": 0.75,
        "Shu–Osher": 0.45,
        "blast": 0.65,
        "dam break": 1,
        "explosion": 1,
    }.items(),
)
def test_sharper_than_classic(name, most):
    """Under a Controller with its usual ten outputs, which shorten some of Classic's steps."""
    cells, options = (160, MP5) if name in ("dam break", "explosion") else (400, SHARP)
    ours, classic = shock_problem(name, cells, **options), shock_problem(name, cells)
    classic.solver = classic_twin(classic.solver)
    for claw in (ours, classic):
        claw.num_output_times = 10
        claw.run()
    assert error_of(name, ours.solution.q) <= most * error_of(name, classic.solution.q)


@pytest.mark.parametrize("name", ["Sod", "Lax", "Shu–Osher", "blast"])
def test_point_values_cost_little_at_shocks(name):
    runs = [shock_problem(name, 400, **SHARP, point_values=points) for points in (True, False)]
    for claw in runs:
        claw.run()
    with_them, without = (error_of(name, claw.solution.q) for claw in runs)
    assert with_them != without
    assert with_them <= 1.12 * without


def test_fields_take_the_ripples_out_of_weno():
    def variation(char_decomp):
        claw = shock_problem("Lax", 200, char_decomp=char_decomp)
        claw.run()
        assert claw.solver.active_backend == "compiled"
        return abs(np.diff(claw.solution.q[0])).sum()

    exact = (0.445 - 0.34457) + (1.30408 - 0.34457) + (1.30408 - 0.5)
    assert abs(variation(2) - exact) < 0.3 * abs(variation(0) - exact)


def rough(names, num_dim, seed, cells=9):
    """A seeded state of gas or water, on a cube."""
    rng, shape = np.random.default_rng(seed), (cells,) * num_dim
    density, velocity = rng.uniform(1, 2, shape), rng.uniform(-0.3, 0.3, (num_dim, *shape))
    energy = rng.uniform(2, 4, shape) + 0.5 * density * (velocity**2).sum(axis=0)
    return np.array([density, *density * velocity, *[energy] * (names is GAS)])


def rate(names, q, scheme, **data):
    name, options = names[q.ndim - 1], SCHEMES[scheme]
    return evaluate(*problem(name, q.shape[1:], lambda *x: q, data=data, **options))[0]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("names", "num_dim"), [(GAS, 1), (GAS, 2), (GAS, 3), (WATER, 1), (WATER, 2)]
)
def test_mirrors_swapped_axes_and_units(names, num_dim, scheme):
    def mirrored(q):
        q = q[:, ::-1].copy()
        q[1] *= -1
        return q

    def swapped(q):
        q = q.swapaxes(1, num_dim).copy()
        q[[1, num_dim]] = q[[num_dim, 1]]
        return q

    q = rough(names, num_dim, 1)
    f = rate(names, q, scheme)
    assert abs(f.reshape(len(f), -1).sum(axis=1)).max() < 1e-11
    for change in (mirrored, swapped):
        np.testing.assert_allclose(rate(names, change(q), scheme), change(f), atol=1e-10)
    mass, speed = 2.0**-60, 2.0**30
    units = np.array([mass, *[mass * speed] * num_dim, mass * speed**2][: len(q)])
    other = rate(names, (q.T * units).T, scheme, grav=speed**2 / mass)
    np.testing.assert_allclose((other.T / units).T / speed, f, atol=1e-10)


@pytest.mark.parametrize("names", [GAS, WATER])
def test_a_frame_that_moves_along_the_faces(names):
    def boosted(q):
        q = q.copy()
        q[3:] += 40 * q[2] + 800 * q[0]
        q[2] += 40 * q[0]
        return q

    q = np.repeat(rough(names, 2, 2)[:, :, :1], 9, axis=2)
    expected = boosted(rate(names, q, "sharp"))
    np.testing.assert_allclose(rate(names, boosted(q), "sharp"), expected, atol=1e-7)


@pytest.mark.parametrize(
    "options", [SHARP, {"flux": "hllc"}, {"flux": "hllc", "bounds": "positive"}]
)
def test_a_resting_contact_does_not_move(options):
    solver, solution = problem(GAS[1], 50, lambda x: gas(1 + 999 * square(x), 0, 1), **options)
    start = solution.q.copy()
    solver.evolve_to_time(solution, 1.0)
    assert abs(solution.q - start).max() < 1e-12


@pytest.mark.parametrize("name", [WATER[2], "sw_aug_2D"])
def test_a_resting_shear_does_not_spread(name):
    solver, solution = problem(
        name, (20, 4), lambda x, y: [1 + 0 * x, 0 * x, square(x)], num_aux=1, **SHARP
    )
    solution.aux[...], start = 0, solution.q.copy()
    solver.evolve_to_time(solution, 1.0)
    assert abs(solution.q - start).max() < 1e-13


def run_positive(solver, solution, tend):
    """Between walls, or periodic."""
    totals = solution.q[[0, -1]].reshape(2, -1).sum(axis=1)
    for q in single_steps(solver, solution, tend):
        assert q[0].min() > 0 and pressure_of(q, solver.num_dim).min() > 0
    np.testing.assert_allclose(solution.q[[0, -1]].reshape(2, -1).sum(axis=1), totals, rtol=1e-12)


def tube(left, right, jump=0.5):
    return lambda x: np.where(x < jump, gas(*left)[:, None], gas(*right)[:, None])


@pytest.fixture(params=[False, True], ids=["means", "points"])
def sharp(request):
    return {**SHARP, "point_values": request.param}


def test_leblanc(sharp):
    def initial(x):
        return np.where(x < 1 / 3, [[1], [0], [0.1]], [[1e-3], [0], [1e-10]])

    solver, solution = problem(GAS[1], 900, initial, data={"gamma": 5 / 3}, bc=WALL, **sharp)
    run_positive(solver, solution, 2 / 3)
    shock = solution.grid.x.centers[solution.q[0] > 2.5e-3].max()
    assert shock == pytest.approx(1 / 3 + 0.82912 * 2 / 3, abs=0.02)


def test_noh(sharp):
    initial = tube((1, 1, 1e-12), (1, -1, 1e-12))
    solver, solution = problem(GAS[1], 200, initial, bc=WALL, **sharp)
    run_positive(solver, solution, 0.3)
    shocked = solution.q[0, abs(solution.grid.x.centers - 0.5) < 0.05]
    assert np.median(shocked) == pytest.approx(6, rel=0.02)


@pytest.mark.parametrize("speed", [2, 20])
def test_double_rarefaction(speed, sharp):
    initial = tube((1, -speed, 0.4), (1, speed, 0.4))
    run_positive(*problem(GAS[1], 200, initial, bc=WALL, **sharp), 0.3 / speed)


def test_sedov(sharp):
    claw = sedov.setup(48, **sharp)
    run_positive(claw.solver, claw.solution, 1.0)
    radius = 2**0.5 * claw.solution.grid.x.centers[claw.solution.q[0].diagonal().argmax()]
    assert radius == pytest.approx(1, abs=0.05)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["sharp", "tvd"]), st.booleans())
def test_wild_gas_stays_positive(seed, scheme, points):
    rng = np.random.default_rng(seed)
    density, pressure = 10 ** rng.uniform(-6, 0, (2, 8)).repeat(4, axis=1)
    q = gas(density, rng.normal(size=8).repeat(4), density * pressure)
    run_positive(*problem(GAS[1], 32, lambda x: q, **SCHEMES[scheme], point_values=points), 0.1)


@pytest.mark.parametrize("name", [WATER[1], "sw_aug_1D", "shallow_roe_tracer_1D"])
def test_a_dam_on_a_dry_bed(name):
    def error(cells, options):
        solver, solution = problem(name, cells, lambda x: x < 0.5, bc=WALL, num_aux=1, **options)
        solution.aux[...] = solution.q[1] = 0
        solver.evolve_to_time(solution, 0.2)
        assert solution.q[0].min() >= 0 and solution.q[0].mean() == pytest.approx(0.5, rel=1e-13)
        assert solver.step_history.h_fe.min() > 0.25 * 0.5 / cells / 2
        ritter = np.clip((2 - (solution.grid.x.centers - 0.5) / 0.2) / 3, 0, 1) ** 2
        return abs(solution.q[0] - ritter).mean()

    errors = [error(cells, SHARP) for cells in (200, 400, 800)]
    assert orders(errors).min() > 0.9 and errors[1] < error(400, {"bounds": "positive"})


def test_a_lake_stays_at_rest():
    solver, solution = problem("sw_aug_2D", (20, 20), lambda x, y: 0, bc=WALL, num_aux=1, **SHARP)
    solution.aux[0] = np.random.default_rng(0).normal(-1, 0.6, (20, 20))
    solution.q[0] = np.maximum(-solution.aux[0], 0)
    solver.evolve_to_time(solution, 0.5)
    assert abs(solution.q[1:]).max() < 1e-13


@pytest.mark.parametrize("options", [{}, {"reconstruction": None}, {"reconstruction": None, **TVD}])
def test_two_gases_move_together(options):
    claw = two_fluids.setup(100, 0.7, all_bcs=pyclaw.BC.periodic, **options)
    claw.solver.all_bcs, inside = pyclaw.BC.periodic, square(claw.solution.grid.x.centers)
    claw.solution.q[...] = two_fluids.conserved((1 - 0.86 * inside, 1, 1, 2.5 - inside), (), None)
    claw.run()
    _, u, pressure, _ = two_fluids.primitive(claw.solution.q, (), None)
    assert abs(pressure - 1).max() < 1e-10 and abs(u - 1).max() < 1e-10


def with_variables(**functions):
    flux, speeds = (lambda q, aux, p, axis: q), (lambda q, aux, p, axis: (1, 1))
    return Equation(1, flux=flux, speeds=speeds, **functions)


@pytest.mark.parametrize(
    ("conserved", "message"),
    [
        (lambda w, aux, p: (w[0] ** 0.5,), "not the inverse .* cell 10 "),
        (lambda w, aux, p: (w[0], 0), "conserved = .* must return a tuple of 1"),
        (lambda w: w, r"must take \(w, aux, p\)"),
        (None, "both primitive and conserved"),
    ],
)
def test_variables_are_checked(conserved, message):
    with pytest.raises(ValueError, match=message):
        equation = with_variables(primitive=lambda q, aux, p: (q[0] ** 2,), conserved=conserved)
        evaluate(*problem(equation, 20, sine))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("burgers_1D", {"reconstruction": "MP5"}, "Choose from None, 'mp5'"),
        (GAS[1], {"flux": "roe"}, "Choose from None, 'hllc'"),
        ("burgers_1D", {"flux": "hllc"}, "works with .*euler_3D"),
        (with_variables(), {"flux": "hllc"}, "riemann="),
        ("sw_aug_1D", {"flux": "hllc"}, "needs solver.bounds"),
        ("sw_aug_1D", {"char_decomp": 2, "bounds": "positive"}, "char_decomp = 0"),
        ("acoustics_1D", {"char_decomp": 2}, "built-in gas"),
        (GAS[1], {"char_decomp": 2, "time_integrator": "SSP104"}, "compiled kernels"),
        (GAS[1], {"reconstruction": "mp5", "backend": "clawpack"}, "reconstruction needs"),
        (GAS[1], {"flux": "hllc", "time_integrator": "SSP104"}, "backend = 'compiled'"),
    ],
)
def test_impossible_combinations(name, options, message):
    solver, solution = problem(name, 10, lambda x: 1, num_aux=1, **options)
    solution.aux[...] = 0
    with pytest.raises(ValueError, match=message):
        solver.setup(solution)


def test_a_slow_heavy_slab_keeps_its_speed():
    def slab(x):
        return gas(np.where(square(x), 1, 1e-6), 0.01, 1e-3)

    solver, solution = problem(GAS[1], 200, slab, flux="hllc", **MP5)
    solver.evolve_to_time(solution, 0.01)
    np.testing.assert_allclose(solution.q[1] / solution.q[0], 0.01, rtol=1e-10)


CUBIC = Equation(
    1, flux=lambda q, aux, p, axis: (q[0] ** 3,), speeds=lambda q, aux, p, axis: (-3, 3)
)


@pytest.mark.parametrize("law", ["cubic_1D", CUBIC])
def test_sharp_limiters_warn_of_a_flux_that_is_not_convex(law, recwarn):
    def error(least=-1, **options):
        solver, solution = problem(
            law, 800, lambda x: np.where(x < 0.2, 1, least), bc=OPEN, **options
        )
        solver.evolve_to_time(solution, 0.2)
        speed = (solution.grid.x.centers - 0.2) / 0.2
        return abs(
            solution.q[0] - np.where(speed < 0.75, 1, -(np.clip(speed / 3, 0, 1) ** 0.5))
        ).mean()

    assert error() < 5e-3 and error(lim_type=1, limiters=1) < 5e-3
    error(least=0, **MP5)
    assert not recwarn
    for options in (MP5, TVD):
        with pytest.warns(RuntimeWarning, match="not convex"):
            error(**options)


@pytest.mark.parametrize(("most", "count"), [(3.5, 1), (0.45, 0)])
def test_the_flux_of_kpp_is_known_not_to_be_convex(most, count, recwarn):
    def disc(x, y):
        return np.pi * np.where(square(x) * square(y), most, 0.25)

    for options in ({}, MP5):
        solver, solution = problem("kpp_2D", (8, 8), disc, **options)
        solver.setup(solution)
        assert sum("not convex" in str(each.message) for each in recwarn) == count * bool(options)


def test_variables_are_checked_in_motion_too():
    forgetful = Equation(
        2,
        flux=lambda q, aux, p, axis: (q[1], q[0]),
        speeds=lambda q, aux, p, axis: (-1, 1),
        primitive=lambda q, aux, p: (q[0], q[1] / q[0]),
        conserved=lambda w, aux, p: (w[0], w[1]),
    )
    solver, solution = problem(forgetful, 10, lambda x: [1 + square(x), 0 * x])
    with pytest.warns(RuntimeWarning, match="not the inverse"):
        solver.setup(solution)
