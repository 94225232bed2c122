"""Source terms as rates, stiff or not, and as flows."""

import warnings

import numpy as np
import pytest
from support import assert_within_ssp_bound, burgers, problem, sine, square

from ssplmm_claw import StepError
from ssplmm_claw.examples import relaxation, shock_bubble


def drag(q, aux, p, x, t):
    return 0, (-p.rate * q[1] if t >= p.start and x[0] < p.edge else 0)


def drag_on_arrays(solver, state, dt):
    data = state.problem_data
    acts = (state.t >= data["start"]) & (state.grid.x.centers < data["edge"])
    return dt * data["rate"] * acts * state.q * [[0], [-1]]


@pytest.fixture(params=[{"source": drag}, {"dq_src": drag_on_arrays}], ids=["source", "dq_src"])
def channel(request):
    def make(rate=1000.0, start=0.0, edge=1.0, **options):
        options = {"data": {"rate": rate, "start": start, "edge": edge}, **request.param, **options}
        return problem("shallow_roe_with_efix_1D", 50, lambda x: [[1.0], [0.1]], **options)

    return make


@pytest.mark.parametrize("options", [{}, {"bounds": "positive"}, {"backend": "clawpack"}], ids=str)
def test_stiff_drag_stops_the_flow_and_says_so_once(channel, options):
    solver, solution = channel(**options)
    with pytest.warns(RuntimeWarning, match="stiff.*step_source") as notices:
        for t in (0.5, 1.0):
            solver.evolve_to_time(solution, t)
    assert len(notices) == 1
    assert np.abs(solution.q[1]).max() < 1e-12
    assert "stiff_source" in solver.step_history.limited_by
    assert_within_ssp_bound(solver.step_history, "SSPMSV43")


@pytest.mark.filterwarnings("ignore:.*stiff")
@pytest.mark.parametrize("where", [{"edge": 0.04}, {"start": 0.2}, {"edge": 0.02, "start": 0.2}])
def test_stiffness_in_a_few_cells_or_late(channel, where, method):
    runs = channel(**where, time_integrator=method), channel(**where, dt_fe_limit=lambda *_: 2e-4)
    for solver, solution in runs:
        solver.evolve_to_time(solution, 0.3)
    np.testing.assert_allclose(runs[0][1].q, runs[1][1].q, atol=2e-3)
    assert abs(runs[0][1].q[1, 0]) < 0.01


@pytest.mark.filterwarnings("ignore:.*stiff")
@pytest.mark.parametrize(
    "options", [{"rate": 1e18}, {"max_steps": 100}, {"dt_variable": False, "dt": 2e-3}], ids=str
)
def test_a_run_that_cannot_go_on_says_stiff(channel, options):
    solver, solution = channel(**options)
    with pytest.raises(StepError, match="stiff.*step_source"):
        solver.evolve_to_time(solution, 1.0)


def test_a_given_limit_is_trusted(channel):
    solver, solution = channel(dt_fe_limit=lambda solver, state: 9e-4)
    with warnings.catch_warnings(action="error"):
        solver.evolve_to_time(solution, 0.1)
    assert set(solver.step_history.h_fe) == {9e-4}


def test_a_mild_source_keeps_the_steps():
    claws = [shock_bubble.setup(80, 20, 0.3, dt_fe_limit=f) for f in (None, lambda *_: np.inf)]
    for claw in claws:
        claw.run()
    np.testing.assert_array_equal(*(claw.solver.step_history.h for claw in claws))


@pytest.mark.parametrize("options", [{}, {"backend": "clawpack"}, {"time_integrator": "SSP104"}])
def test_a_compiled_source_sees_place_and_time(options):
    def forcing(q, aux, p, x, t):
        return (t * x[0] + aux[0] * x[1],)

    options = {"data": {"u": 0.0, "v": 0.0}, "num_aux": 1, "dt_max": 0.01, **options}
    solver, solution = problem("advection_2D", (5, 7), lambda x, y: 0, source=forcing, **options)
    solution.aux[0], solver.dt_initial = 3.0, 0.01
    solver.evolve_to_time(solution, 1.0)
    x, y = solution.grid.p_centers
    np.testing.assert_allclose(solution.q[0], x / 2 + 3 * y, rtol=1e-12)


def decay(solver, state, dt):
    """The flow of q' = -2 t q."""
    assert dt >= 0
    state.q *= np.exp(state.t**2 - (state.t + dt) ** 2)


def test_a_flow_with_every_method_at_outputs(method, backend):
    options = {"time_integrator": method, "backend": backend, "source_split": 2}
    solver, solution = problem("advection_1D", 64, sine, step_source=decay, **options)
    for t in (0.001, 0.3, 0.5):
        solver.evolve_to_time(solution, t)
        exact = np.exp(-(t**2)) * sine(solution.grid.x.centers - t)
        np.testing.assert_allclose(solution.q[0], exact, atol=2e-3 if method[-1] == "2" else 1e-4)


@pytest.mark.parametrize("name", ["SSPMSV43", "SSP33", "SSP104"])
@pytest.mark.parametrize("shape", [(9, 7), (5, 6, 7)])
def test_a_flow_with_a_rate_in_more_dimensions(name, shape):
    options = {"step_source": decay, "dq_src": lambda solver, state, dt: -dt * state.q}
    options.update(time_integrator=name, backend="compiled", dt_max=0.01)
    solver, solution = problem(
        f"burgers_{len(shape)}D", shape, lambda *x: 1 + sine(x[0]), **options
    )
    solver.evolve_to_time(solution, 0.5)
    assert solution.q.mean() == pytest.approx(np.exp(-0.75), rel=1e-5)


def test_a_flow_keeps_bounds(method):
    def ignite(solver, state, dt):
        state.q[...] = np.where(state.q > 0.5, 1 - (1 - state.q) * np.exp(-1e4 * dt), state.q)

    options = {"bounds": (0, 1), "step_source": ignite, "time_integrator": method}
    solver, solution = problem("advection_1D", 50, square, **options)
    solver.evolve_to_time(solution, 0.3)
    assert solution.q.min() >= 0 and 0.999 < solution.q.max() <= 1 + 1e-15


def order_in_time(flow, **options):
    def run(h):
        solver, solution = burgers(16, step_source=flow, dt_max=h, **options)
        solution.q[0] += 2
        solver.evolve_to_time(solution, 0.05)
        return solution.q

    coarse, middle, fine = map(run, (4e-4, 2e-4, 1e-4))
    return np.log2(np.abs(coarse - middle).sum() / np.abs(middle - fine).sum())


def linear(solver, state, dt):
    state.q *= np.exp(-5 * (1 + sine(state.grid.x.centers)) * dt)


def quadratic(solver, state, dt):
    state.q /= 1 + 5 * dt * state.q


def test_orders_of_a_flow():
    assert order_in_time(linear) > 2.85
    assert order_in_time(quadratic) > 1.9
    assert order_in_time(linear, time_integrator="SSP33", backend="compiled") > 1.9


def test_fast_relaxation_takes_the_steps_of_the_waves_and_tends_to_its_limit():
    def error(cells):
        (claw := relaxation.setup("step_source", cells, 0.1, rate=1e8)).run()
        history, x = claw.solver.step_history, claw.solution.grid.x.centers
        assert history.starting.sum() == 3 and history.rejected == 0
        assert history.cfl[-1] == pytest.approx(0.5 / 3, rel=1e-3)
        u = 0 * x
        for _ in range(100):  # Burgers' equation, along its characteristics
            u = 0.5 + sine(x - 0.1 * u)
        return np.abs(claw.solution.q[0] - u).mean()

    assert error(400) < min(1e-3, error(200) / 1.9)


def test_a_flow_that_leaves_nan():
    solver, solution = burgers(step_source=lambda solver, state, dt: state.q.fill(np.nan))
    with pytest.raises(StepError, match="step_source has left NaN.*cell 0"):
        solver.evolve_to_time(solution, 0.1)
    assert np.isfinite(solution.q).all()


def test_a_steady_stiff_rate_is_seldom_probed():
    calls = []

    def relax(solver, state, dt):
        calls.append(dt)
        return 2000 * dt * (sine(state.grid.x.centers) - state.q)

    solver, solution = problem("advection_1D", 50, sine, dq_src=relax)
    with pytest.warns(RuntimeWarning, match="stiff"):
        solver.evolve_to_time(solution, 0.2)
    assert len(calls) < 1.2 * solver.step_history.rhs_evaluations


def test_a_rate_that_leaps_after_a_long_calm_is_still_caught():
    def relax(q, aux, p, x, t):
        return ((1 if t < 2 else 2e4) * (1 - q[0]),)

    solver, solution = problem("advection_1D", 50, lambda x: 1 + 0.1 * sine(x), source=relax)
    with pytest.warns(RuntimeWarning, match="stiff"):
        solver.evolve_to_time(solution, 2.01)
    assert abs(solution.q - 1).max() < 1e-10


def test_dq_src_may_use_qbc_as_scratch():
    def steps(copy):
        def porous(solver, state, dt):
            w = copy(solver.qbc)
            w *= w
            return dt * (w[:, 2:-4] - 2 * w[:, 3:-3] + w[:, 4:-2])

        solver, solution = problem("advection_1D", 50, lambda x: 2 + sine(x), dq_src=porous)
        return solver.evolve_to_time(solution, 0.2)["numsteps"]

    assert steps(np.asarray) == steps(np.copy)


@pytest.mark.parametrize("where", ["aux", "problem_data"])
def test_a_flow_that_advances_more_than_q_gets_a_warning(where):
    def soak(solver, state, dt):
        getattr(state, where)[0 if where == "aux" else "u"] += dt * (state.t > 0.1)

    solver, solution = burgers(num_aux=1, step_source=soak)
    solution.aux[0] = 0
    with warnings.catch_warnings(action="error"):
        solver.evolve_to_time(solution, 0.05)
    with pytest.warns(RuntimeWarning, match="step_source changes aux or problem_data"):
        solver.evolve_to_time(solution, 0.2)
