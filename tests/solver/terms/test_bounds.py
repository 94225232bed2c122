import numpy as np
import pytest
from clawpack import pyclaw
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_within_ssp_bound, gas, pressure_of, problem, sine, single_steps, square

from ssplmm_claw import Equation, StepError
from ssplmm_claw.examples import sedov, woodward_colella

OPEN = {"bc": pyclaw.BC.extrap, "bounds": "positive"}


def sin4_averages(x):
    def integral(x):
        return (
            3 * x / 8 - np.sin(2 * np.pi * x) / (4 * np.pi) + np.sin(4 * np.pi * x) / (32 * np.pi)
        )

    dx = 1 / len(x)
    return (integral(x + dx / 2) - integral(x - dx / 2)) / dx


def sin4_error(cells, **options):
    solver, solution = problem("advection_1D", cells, sin4_averages, bounds=(0, 1), **options)

    def inside(solver, state):
        assert state.q.min() >= -1e-15
        assert state.q.max() <= 1 + 1e-15

    solver.before_step, solver.call_before_step_each_stage = inside, True
    for t in np.linspace(0.01, 0.5, 50):
        solver.evolve_to_time(solution, t)
    assert_within_ssp_bound(solver.step_history, solver.time_integrator)
    return np.abs(solution.q[0] - sin4_averages(solution.grid.x.centers - 0.5)).mean()


def test_smooth_advection_keeps_its_order():
    errors = np.array([sin4_error(cells) for cells in (80, 160, 320)])
    assert np.log2(errors[:-1] / errors[1:]).min() >= 3
    assert np.all(errors < 1.5 * np.array([1.5e-5, 8.4e-7, 5.0e-8]))


def test_smooth_advection_with_every_method(method):
    assert sin4_error(80, time_integrator=method) < (1e-3 if method.endswith("2") else 1e-4)


def test_without_bounds_it_undershoots():
    solver, solution = problem("advection_1D", 80, sin4_averages)
    assert min(q.min() for q in single_steps(solver, solution, 0.5)) < -1e-7


def assert_stays_positive(solver, num_dim):
    def positive(solver, state):
        assert state.q[0].min() > 0
        assert pressure_of(state.q, num_dim).min() > 0

    solver.before_step, solver.call_before_step_each_stage = positive, True


@pytest.fixture(scope="module")
def unlimited_blast_waves():
    """The density of the paper's scheme on 512 and on 4096 cells, both averaged to 512."""
    claws = [woodward_colella.setup(cells, time_integrator="SSPMSV32") for cells in (512, 4096)]
    for claw in claws:
        claw.run()
    return [claw.solution.q[0].reshape(512, -1).mean(axis=1) for claw in claws]


@pytest.mark.parametrize("char_decomp", [0, 2])
def test_blast_waves(method, char_decomp, unlimited_blast_waves):
    options = {"lim_type": 2, "char_decomp": char_decomp, "time_integrator": method}
    claw = woodward_colella.setup(bounds="positive", **options)
    assert_stays_positive(claw.solver, 1)
    totals = claw.solution.q.sum(axis=1)
    claw.run()
    np.testing.assert_allclose(claw.solution.q.sum(axis=1)[::2], totals[::2], rtol=1e-13)
    coarse, fine = unlimited_blast_waves
    assert np.abs(claw.solution.q[0] - fine).mean() < 1.2 * np.abs(coarse - fine).mean()


def rarefaction_error(cells, **options):
    def apart(x):
        return gas(1.0, 2 * np.sign(x - 0.5), 0.4)

    solver, solution = problem("euler_with_efix_1D", cells, apart, **OPEN, **options)
    assert_stays_positive(solver, 1)
    solver.evolve_to_time(solution, 0.15)
    c0, speed = np.sqrt(1.4 * 0.4), abs(solution.grid.x.centers - 0.5) / 0.15
    c = np.clip((c0 + 0.2 * (speed - 2)) / 1.2, c0 - 0.2 * 2, c0)
    return np.abs(solution.q[0] - (c / c0) ** 5).mean()


def test_double_rarefaction_converges(method):
    errors = np.array([rarefaction_error(n, time_integrator=method) for n in (100, 200, 400)])
    assert np.log2(errors[:-1] / errors[1:]).min() > 0.8


def dry_bed_error(cells, name="shallow_roe_with_efix_1D", **options):
    def dam(x, *y):
        return [1.0 * (x < 0.5), *[0 * x] * (1 + len(y))]

    solver, solution = problem(name, cells, dam, **OPEN, **options)
    lowest = []
    solver.before_step = lambda solver, state: lowest.append(state.q[0].min())
    solver.evolve_to_time(solution, 0.2)
    assert min(lowest) >= 0
    history = solver.step_history
    # Ritter's front, at speed 2, is the fastest wave.
    assert history.h_fe.min() > 0.25 * solver.cfl_fe * min(solution.grid.delta) / 2
    ritter = np.clip((2 - (solution.grid.p_centers[0] - 0.5) / 0.2) / 3, 0, 1) ** 2
    assert solution.q[0].mean() == pytest.approx(0.5, abs=1e-7)
    return np.abs(solution.q[0] - ritter).mean()


def test_dam_break_onto_a_dry_bed_converges(method):
    errors = np.array([dry_bed_error(n, time_integrator=method) for n in (100, 200, 400, 800)])
    assert np.log2(errors[:-1] / errors[1:]).min() > 0.8
    assert errors[-1] < 1e-3


def test_dam_break_in_2d():
    assert dry_bed_error((200, 5), "shallow_roe_with_efix_2D") < 3e-3


@pytest.mark.parametrize("cells", [48, pytest.param(160, marks=pytest.mark.slow)])
def test_sedov_blast(cells):
    claw = sedov.setup(cells)
    assert_stays_positive(claw.solver, 2)
    energy = claw.solution.q[3].sum()
    claw.run()
    density, x = claw.solution.q[0], claw.solution.grid.x.centers
    for radius in (
        x[density[:, 0].argmax()],
        x[density[0].argmax()],
        2**0.5 * x[density.diagonal().argmax()],
    ):
        assert radius == pytest.approx(1.0, abs=2 * 1.2 / cells)
    assert claw.solution.q[3].sum() == pytest.approx(energy, rel=1e-12)


def rough(name, shape, random):
    if name.startswith(("advection", "burgers")):
        return [random.choice([-0.5, 2.0, *random.uniform(-0.5, 2, 2)], shape)]
    density, pressure = 10 ** random.uniform(-9, 0, (2, *shape))
    if name.startswith("shallow"):
        density *= random.random(shape) < 0.7
    momenta = density * random.uniform(-2, 2, (len(shape), *shape))
    if name.startswith("shallow"):
        return [density, *momenta]
    energy = np.minimum(pressure, 10 * density) / 0.4 + 0.5 * (momenta**2).sum(axis=0) / density
    return [density, *momenta, energy, *[random.random(shape)] * (name == "euler_5wave_2D")]


@pytest.mark.parametrize(
    "name",
    [
        *("advection_1D", "advection_2D", "burgers_1D", "euler_with_efix_1D", "euler_4wave_2D"),
        *("euler_5wave_2D", "shallow_roe_with_efix_1D", "shallow_roe_with_efix_2D"),
    ],
)
@given(
    seed=st.integers(0, 10**6),
    integrator=st.sampled_from(["SSPMSV43", "SSPMSV32", "SSPMSV53", "SSPMSV84"]),
    lim_type=st.sampled_from([2, 1]),
)
@settings(max_examples=25)
def test_rough_data_near_vacuum(name, seed, integrator, lim_type):
    shape, scalar = (40,) if name.endswith("1D") else (11, 9), name.startswith(("adv", "bur"))
    initial = rough(name, shape, np.random.default_rng(seed))
    options = {"time_integrator": integrator, "lim_type": lim_type, "limiters": 4}
    options.update(bounds=(-0.5, 2) if scalar else "positive", max_steps=5000)
    solver, solution = problem(name, shape, lambda *axes: initial, **options)

    def inside(solver, state):
        assert state.q[0].min() >= (-0.5 - 1e-15 if scalar else 0)
        assert not scalar or state.q.max() <= 2 + 2e-15

    solver.before_step, solver.call_before_step_each_stage = inside, True
    if name.startswith("euler"):
        assert_stays_positive(solver, len(shape))
    before = solution.q[:4].reshape(-1, np.prod(shape))
    solver.evolve_to_time(solution, 0.1)
    drift = (solution.q[:4].reshape(before.shape) - before).sum(axis=1)
    assert np.abs(drift).max() < 1e-13 * np.abs(before).sum()


DYED_GAS = Equation(
    3,
    flux=lambda q, aux, p, axis: (q[1], q[1] * q[1] / q[0] + q[0], q[2] * q[1] / q[0]),
    speeds=lambda q, aux, p, axis: (q[1] / q[0] - 1, q[1] / q[0] + 1),
    positive=lambda q, aux, p: (q[0], q[2], q[0] - q[2]),
)


def dyed_gas(concentration, velocity=0.0, **options):
    """Isothermal, with a dye whose concentration is bounded by 0 and 1."""

    def initial(x):
        density = 1 + 0.2 * np.cos(2 * np.pi * x)
        return [density, velocity * density, concentration(x) * density]

    return problem(DYED_GAS, 100, initial, **{"bounds": "positive", **options})


@pytest.mark.parametrize("concentration", [0.0, 1.0])
def test_a_bound_that_holds_with_equality_costs_neither_steps_nor_accuracy(concentration, method):
    def run(bounds):
        solver, solution = dyed_gas(lambda x: concentration, bounds=bounds, time_integrator=method)
        solver.evolve_to_time(solution, 0.3)
        return solution.q, len(solver.step_history)

    (q, steps), (unlimited, fewest) = run("positive"), run(None)
    np.testing.assert_allclose(q, unlimited, rtol=0, atol=1e-11)
    np.testing.assert_allclose(q[2], concentration * q[0], rtol=1e-13)
    assert steps == fewest


@pytest.mark.parametrize("velocity", [0.7, 3.0])
def test_plateaus_at_both_bounds(velocity, method):
    solver, solution = dyed_gas(square, velocity, time_integrator=method)
    dye = solution.q[2].sum()
    for q in single_steps(solver, solution, 0.3):
        assert q[2].min() >= 0 and (q[2] / q[0]).max() < 1 + 1e-13
    assert solution.q[2].sum() == pytest.approx(dye, rel=1e-13)


def test_a_run_may_start_where_round_off_left_another():
    solver, solution = dyed_gas(lambda x: 1 + 1e-14)
    solver.evolve_to_time(solution, 0.1)
    np.testing.assert_allclose(solution.q[2], solution.q[0], rtol=1e-13)
    solver, solution = dyed_gas(lambda x: 1 + 1e-10)
    with pytest.raises(ValueError, match="initial data violate"):
        solver.evolve_to_time(solution, 0.1)


def test_a_stiff_reaction_may_run_to_its_bound():
    solver, solution = dyed_gas(lambda x: 0.5)
    solver.source = lambda q, aux, p, x, t: (0, 0, 3e4 * (q[0] - q[2]))
    with pytest.warns(RuntimeWarning, match="stiff"):
        solver.evolve_to_time(solution, 0.003)
    np.testing.assert_allclose(solution.q[2], solution.q[0], rtol=1e-13)


@pytest.mark.parametrize("rate", [1.0, 1e-9])
def test_a_source_does_not_pass_for_round_off(rate):
    solver, solution = dyed_gas(lambda x: 1.0, max_steps=1000, data={"rate": rate})
    solver.source = lambda q, aux, p, x, t: (0, 0, p.rate)
    with pytest.raises(StepError, match="no step keeps.*source term"):
        solver.evolve_to_time(solution, 1.0)
    np.testing.assert_allclose(solution.q[2], solution.q[0], rtol=2e-12)


def test_round_off_in_a_flux_does_not_drain_an_empty_cell(method):
    """The flux towards the left is u q - u q, which a fused multiply-add does not make zero."""
    law = Equation(
        1,
        flux=lambda q, aux, p, axis: (p.u * q[0],),
        speeds=lambda q, aux, p, axis: (-p.u, p.u),
        positive=lambda q, aux, p: (q[0], 1 - q[0]),
    )
    options = {"bounds": "positive", "data": {"u": 0.7}, "time_integrator": method}
    solver, solution = problem(law, 400, square, **options)
    for q in single_steps(solver, solution, 0.05):
        assert q.min() >= 0 and q.max() < 1 + 1e-13
    assert solution.q.mean() == pytest.approx(0.5, rel=1e-13)
    assert np.abs(solution.q[0] - square(solution.grid.x.centers - 0.7 * solution.t)).mean() < 0.01


def test_a_stiff_sink_counts_in_the_step():
    solver, solution = problem("advection_1D", 20, square, bounds=(0, 1))
    solver.dq_src = lambda solver, state, dt: -2000 * dt * state.q
    assert min(q.min() for q in single_steps(solver, solution, 0.02)) >= 0
    assert solution.q.max() < 1e-12


@pytest.mark.parametrize(
    ("name", "initial", "bounds", "sign"),
    [
        ("advection_1D", lambda x: 0.5 + 0.4 * sine(x), (0, 1), 1),
        ("advection_1D", lambda x: 0.5 + 0.4 * sine(x), (0, 1), -1),
        ("shallow_roe_with_efix_1D", lambda x: [0.1 + 0 * x, 0 * x], "positive", -1),
        ("euler_with_efix_1D", lambda x: gas(1 + 0 * x, 0.0, 0.04), "positive", -1),
    ],
)
def test_a_source_that_drives_the_state_out(name, initial, bounds, sign):
    solver, solution = problem(name, 20, initial, bounds=bounds, max_steps=20000)
    row = 2 if name.startswith("euler") else 0
    solver.dq_src = lambda solver, state, dt: sign * dt * np.eye(len(state.q))[row][:, None]
    with pytest.raises(StepError, match="source term"):
        solver.evolve_to_time(solution, 1.0)
    assert solution.t == pytest.approx(0.1, abs=0.01)
    assert solution.q[row].min() >= 0


@pytest.mark.parametrize(
    ("name", "initial", "options", "message"),
    [
        ("advection_1D", lambda x: 2 * x, {"bounds": (0, 1)}, r"cell 5 \(x = 0.55\)"),
        ("euler_with_efix_1D", lambda x: gas(1.0, 1.0, 0.8 - x), OPEN, "pressure.*cell 8 "),
        ("shallow_roe_with_efix_1D", lambda x: [0.3 - x, x], OPEN, "depth.*cell 3 "),
        ("acoustics_1D", sine, OPEN, "burgers_1D.*euler_4wave_2D"),
        ("burgers_1D", sine, OPEN, "not supported"),
        ("euler_with_efix_1D", sine, {"bounds": (0, 1)}, "not supported"),
        ("burgers_1D", sine, {"bounds": (1, -1)}, "low < high"),
        ("burgers_1D", sine, {"bounds": True}, "low < high"),
        ("burgers_1D", sine, {"bounds": (-1, 1), "backend": "clawpack"}, "compiled"),
        ("burgers_1D", sine, {"bounds": (-1, 1), "weno_order": 7}, "weno_order 7"),
        ("burgers_1D", sine, {"bounds": (-1, 1), "time_integrator": "SSP104"}, "multistep"),
    ],
)
def test_refusals(name, initial, options, message):
    solver, solution = problem(name, 10, initial, **options)
    with pytest.raises(ValueError, match=message):
        solver.evolve_to_time(solution, 0.1)


def test_hll_cures_the_carbuncle():
    """Quirk's test: a Mach 6 shock along the grid meets a little noise."""

    def crossflow(bounds):
        solver, _ = problem("euler_4wave_2D", (4, 4), np.add, bounds=bounds, lim_type=1, limiters=4)
        solver.bc_lower = solver.bc_upper = [pyclaw.BC.extrap, pyclaw.BC.wall]
        solution = pyclaw.Solution(4, pyclaw.Domain([0, 0], [300, 10], [300, 10]))
        solution.problem_data["gamma"], x = 1.4, solution.grid.p_centers[0]
        behind = x < 20
        solution.q[[0, 1, 3]] = gas(1 + 4.268 * behind, 5.752 * behind, 1 + 40.83 * behind)
        solution.q[2] = 0.0
        solution.q[0, 20:30] += np.random.default_rng(0).uniform(-1e-3, 1e-3, (10, 10))
        solver.evolve_to_time(solution, 35.0)
        return np.abs(solution.q[2] / solution.q[0]).max()

    assert crossflow("positive") < 0.01 < 0.5 < crossflow(None)
