"""Named sides and geometry, together with the rest of the solver."""

import copy

import numpy as np
import pytest
from flows import EXTRAP, PERIODIC, WALL, after, flow, gas, wavy
from scipy.optimize import brentq
from scipy.special import j1, y1
from support import controller, evaluate

import ssplmm_claw
from ssplmm_claw import Diffusion, Equation, NavierStokes, Open, Pressure, StepError, Wall

BOX, CELLS = [(0, 1), (0, 1)], (12, 10)
SIDES = [(Open(lambda x, t: (1 + t, 0.3, 0.0, 2.6)), Pressure(0.9)), (WALL, Open())]


def block(x):
    """It holds the first cell."""
    return (x[0] < 0.3) & (x[1] < 0.3)


FEATURES = {
    "sides": {"sides": SIDES},
    "solid": {"sides": SIDES, "solid": block},
    "cross_section": {"cross_section": lambda x: x[1]},
    "mapped": {"mapc2p": wavy},
    "point_values": {"point_values": True},
}


@pytest.fixture(params=FEATURES)
def make(request):
    return lambda **more: blast(**FEATURES[request.param], **more)


def blast(**settings):
    def primitive(x, y):
        bump = np.exp(-20 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))
        return 1 + 0.3 * bump, 0.3 * np.sin(np.pi * x), 0 * x, 1 + 0.5 * bump

    solver, solution = gas(BOX, CELLS, primitive, **settings)
    if settings.get("solid"):
        solution.q[:, block(solution.grid.c_centers)] = np.nan
    return solver, solution


def distance(q, other):
    assert np.array_equal(np.isnan(q), np.isnan(other))
    return np.nanmax(abs(q - other))


def test_dq_hyperbolic_is_the_rate_of_a_short_step(make):
    solver, solution = make(dt_initial=1e-7)
    start, (rate, _) = solution.q.copy(), evaluate(*make())
    change = np.nan_to_num(after(1e-7, solver, solution) - start)
    np.testing.assert_allclose(change / 1e-7, rate, rtol=0, atol=1e-3)


def test_dq_hyperbolic_between_calls_leaves_the_run_alone(make):
    (solver, solution), twin = make(), make()
    after(0.05, solver, solution), after(0.05, *twin)
    solver.dq_hyperbolic(solution.state)
    assert distance(after(0.1, solver, solution), after(0.1, *twin)) == 0.0


def test_dq_hyperbolic_of_another_state_leaves_the_run_alone(make):
    (solver, solution), twin, (_, other) = make(), make(), make()
    after(0.05, solver, solution), after(0.05, *twin)
    other.q[...] *= 2.0
    solver.dq_hyperbolic(other.state)
    assert distance(after(0.1, solver, solution), after(0.1, *twin)) == 0.0


def test_record_shows_the_run(make):
    run, twin = ssplmm_claw.record(*make(), [0.0, 0.05, 0.1]), make()
    after(0.05, *twin)
    assert distance(run.density.values[-1], after(0.1, *twin)[0]) == 0.0


def test_a_run_with_checkpoints_goes_on(make):
    def run(tfinal, outputs, path):
        claw = controller(*make(), tfinal=tfinal, num_output_times=outputs)
        ssplmm_claw.run_with_checkpoints(claw, path)
        return claw.solution.q

    run(0.0625, 1, "stopped")
    assert distance(run(0.125, 2, "stopped"), run(0.125, 2, "whole")) == 0.0


def test_fixed_steps_and_a_tolerance_agree(make):
    fixed = after(0.05, *make(dt_variable=False, dt=2e-4, dt_initial=2e-4))
    loose, tight = (distance(after(0.05, *make(rtol=r, atol=r)), fixed) for r in (1e-3, 1e-8))
    assert tight < min(1e-5, loose / 5)


def test_the_three_kinds_of_source_agree(make):
    def cool(solver, state, dt):
        state.q[3] *= np.exp(-dt)

    sources = {
        "source": lambda q, aux, p, x, t: (0.0, 0.0, 0.0, -q[3]),
        "dq_src": lambda solver, state, dt: -dt * state.q * np.reshape([0, 0, 0, 1], (4, 1, 1)),
        "step_source": cool,
    }
    first, *others = (after(0.05, *make(dt_max=1e-3, **{k: v})) for k, v in sources.items())
    assert distance(first, after(0.05, *make())) > 0.1
    assert all(distance(first, other) < 1e-4 for other in others)


def test_a_solver_refuses_a_deep_copy_as_pyclaws_does(make):
    after(0.01, *(made := make()))
    with pytest.raises(TypeError, match="module"):
        copy.deepcopy(made[0])


def other_block(x):
    return block(x) | (x[0] > 0.8) & (x[1] > 0.6)


@pytest.mark.parametrize(
    "change",
    [
        {"bc_lower": [WALL, Pressure(1.1)]},
        {"bc_lower": [PERIODIC, WALL], "bc_upper": [PERIODIC, WALL]},
        {"reflect_index": [[1, 2], [1, 2]]},
        {"solid": other_block},
    ],
    ids=["named", "periodic", "reflect_index", "solid"],
)
@pytest.mark.parametrize("name", FEATURES)
def test_a_change_between_calls_is_a_new_start(name, change):
    features = {**FEATURES[name], "sides": [(WALL, EXTRAP), (WALL, Pressure(0.9))]}
    (solver, solution), (fresh, expected) = blast(**features), blast(**features)
    expected.q[...], expected.t = after(0.05, solver, solution), 0.05
    for each in (solver, fresh):
        for key, value in change.items():
            setattr(each, key, value)
    assert distance(after(0.1, solver, solution), after(0.1, fresh, expected)) < 1e-4


def test_another_mapping_is_followed():
    def other(x, y):
        return wavy(y, x)[::-1]

    solver, solution = blast(mapc2p=wavy)
    after(0.01, solver, solution)
    fresh = blast(mapc2p=other)
    assert distance(after(0.05, solver, blast(mapc2p=other)[1]), after(0.05, *fresh)) < 1e-4


def test_a_gauge_in_a_solid_cell_shows_what_q_holds_there():
    solver, solution = blast(**FEATURES["solid"])
    solution.grid.add_gauges([[0.1, 0.1]])
    after(0.02, solver, solution)
    assert np.isnan(solution.state.gauge_data[0][:, 1:]).all()


STILL = Equation(1, flux=lambda q, aux, p, axis: (0.0,), speeds=lambda q, aux, p, axis: (0.0, 0.0))


def heat(diffusion, **settings):
    def initial(x, y):
        return [1 + 0.5 * np.cos(np.pi * x) * np.cos(np.pi * y)]

    return flow(STILL, BOX, CELLS, initial, EXTRAP, diffusion=diffusion, **settings)


def conduction(share):
    return Diffusion(
        flux=lambda w, gradient, aux, p, axis: (aux[0] * w[0] * gradient[axis][0],),
        diffusivity=lambda q, aux, p: share * aux[0] * q[0],
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("inside", [1e6, -1.0, np.nan])
def test_the_audit_of_a_diffusion_ignores_solid_cells(inside):
    def conductivity(x, y):
        return [np.where(block((x, y)), inside, 1.0)]

    settings = {"aux": conductivity, "solid": block, "reflect_index": [[], []]}
    solver, solution = heat(conduction(1.0), **settings)
    assert np.ptp(after(0.5, solver, solution)[0, 4:]) < 0.02
    with pytest.raises(StepError, match="acts like a diffusivity"):
        after(0.5, *heat(conduction(0.3), **settings))


def steepening(share):
    """The flux grows with the gradient, by a factor of two at most on a grid of length 10."""
    return Diffusion(
        flux=lambda w, gradient, aux, p, axis: (gradient[axis][0] + 10 * gradient[axis][0] ** 3,),
        diffusivity=lambda q, aux, p: 2.0 * share,
    )


@pytest.mark.filterwarnings("error")
def test_the_audit_takes_gradients_in_physical_space():
    def cosine(x, y):
        return [0.5 * np.cos(np.pi * x / 10)]

    def run(share):
        settings = {"diffusion": steepening(share), "mapc2p": lambda x, y: (10 * x, 10 * y)}
        after(1.0, *flow(STILL, BOX, CELLS, cosine, EXTRAP, **settings))

    run(1.0)
    with pytest.raises(StepError, match="acts like a diffusivity"):
        run(0.3)


@pytest.mark.parametrize(
    "mapc2p", [lambda x, y: (x, 0.1 * y * (1 + y)), lambda x, y: (-0.1 * y, x)], ids=["y", "turned"]
)
def test_the_audit_weighs_the_axes_by_the_true_widths(mapc2p):
    """Heat flows across the thin cells alone, and so at twice the mean over square ones."""
    thin = int(mapc2p(1.0, 0.0)[0] == 1.0)
    diffusion = Diffusion(
        flux=lambda w, gradient, aux, p, axis: (gradient[axis][0] * (axis == thin),),
        diffusivity=lambda q, aux, p: 0.55,
    )
    with pytest.raises(StepError, match="acts like a diffusivity"):
        after(1e-3, *heat(diffusion, mapc2p=mapc2p))


def test_a_viscous_layer_in_cells_thinner_than_the_wall_bends():
    """The chord of a face lies beyond its cell's centre. The swirl is a Bessel mode."""
    k = brentq(lambda k: j1(k) * y1(2 * k) - j1(2 * k) * y1(k), 2, 4)

    def swirl(x, y):
        r = np.hypot(x, y)
        speed = 1e-3 * (j1(k * r) * y1(k) - j1(k) * y1(k * r)) / r
        return 1.0, -speed * y, speed * x, 1.0

    def ring(r, angle):
        return r * np.cos(2 * np.pi * angle), r * np.sin(2 * np.pi * angle)

    sides, viscous = [(Wall(), Wall()), (PERIODIC, PERIODIC)], NavierStokes(0.02)
    run = gas([1, 2, 0, 1], (64, 32), swirl, sides, mapc2p=ring, diffusion=viscous)
    exact = run[1].q[1:3] * np.exp(-0.01 * k * k)
    assert abs(after(0.5, *run)[1:3] - exact).max() < 0.01 * abs(exact).max()
