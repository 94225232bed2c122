"""Sides with the rest of the solver, and what they refuse."""

import numpy as np
import pytest
from clawpack import pyclaw
from flows import EXTRAP, PERIODIC, WALL, after, conserved, flow, gas, water
from support import assert_threads_change_no_bit

from ssplmm_claw import (
    Discharge,
    Level,
    NavierStokes,
    Open,
    Outfall,
    Pressure,
    Reservoir,
    StepError,
    Wall,
    Where,
)


def tube(side, **settings):
    return gas([0, 1], 16, lambda x: (1.0, 0.0, 1 + x), [(side, Open())], **settings)


def channel(side, **settings):
    tracers = [0.0] * len(settings.get("tracers", ()))
    return water(
        [0, 10], 16, lambda x: 0 * x, lambda x: (1.0, 0.0, *tracers), [(side, WALL)], **settings
    )


def river(cells=(20, 12), **settings):
    inlet = Where(lambda x: x[1] < 6, Discharge(lambda t: 2 + np.sin(t)), WALL)
    sides = [(inlet, Outfall()), (Open(), Level(0.6))]
    return water(
        [0, 20, 0, 10],
        cells,
        lambda x, y: -0.01 * x,
        lambda x, y: (0.5 + 0.02 * y, 0.1, 0.0),
        sides,
        manning=0.03,
        **settings,
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: channel(Pressure(1)), "Pressure is for an ideal gas"),
        (lambda: tube(Level(1)), "Level is for shallow water"),
        (lambda: tube(Open((1, 0))), "needs 3 values"),
        (lambda: tube(Open(lambda x, t: (1, 0))), "tuple of 3 numbers"),
        (lambda: tube(Open(lambda t: (1, 0, 1))), r"state\(x, t\)"),
        (lambda: tube(Open((1, 3, 1))), "pressure that is not positive"),
        (lambda: channel(Open((-1, 0))), "negative depth"),
        (lambda: channel(Open((0, 1))), "where it is dry"),
        (lambda: tube(Open(1.0)), "must be a tuple"),
        (lambda: tube(Pressure(-1)), "pressure of Pressure must be a positive"),
        (lambda: tube(Reservoir(pressure=1, density=lambda t: 0)), "density of Reservoir"),
        (lambda: channel(Discharge(lambda x, t: 1)), "function of t alone"),
        (lambda: channel(Discharge("3")), "total of Discharge"),
        (lambda: channel(Level(lambda t: np.nan)), "surface of Level must be a finite"),
        (lambda: channel(Level(1, tracers=[0.5])), "needs 0 concentrations"),
        (lambda: channel(Level(1, tracers=[2]), tracers=[(0, 1)]), "outside"),
        (lambda: channel(Outfall), "with brackets"),
        (lambda: channel(Outfall(), scheme={}), "bounds = 'positive'"),
        (lambda: channel(Open(), scheme={}), "bounds = 'positive'"),
        (lambda: channel(Where(lambda x: x[0] > 5, Outfall(), WALL)), "selects no face"),
        (lambda: channel(Where(lambda x: x[1] > 5, Outfall(), WALL)), "1 coordinates"),
        (lambda: channel(Where(lambda x: True, PERIODIC, WALL)), "take a whole side"),
        (lambda: tube(PERIODIC), "Only one side"),
        (lambda: tube(Wall()), "NavierStokes"),
        (lambda: tube(Wall(velocity=[1]), diffusion=NavierStokes(0.1)), "slide along itself"),
        (lambda: tube(Wall(velocity=[0, 1]), diffusion=NavierStokes(0.1)), "needs 1 values"),
        (lambda: tube(WALL, scheme={}, backend="clawpack"), "named side needs the compiled"),
        (lambda: tube(WALL, scheme={}, time_integrator="SSP104"), "cannot serve named sides"),
    ],
)
def test_bad_input_is_refused_at_set_up(make, message):
    def set_up():
        solver, solution = make()
        solver.setup(solution)

    with pytest.raises(ValueError, match=message):
        set_up()


@pytest.mark.parametrize(
    "side",
    [
        Pressure(lambda t: 1 if t < 0.2 else np.nan),
        Open(lambda x, t: conserved(1, 0, 1 if t < 0.2 else np.nan)),
        Wall(temperature=lambda t: 1 if t < 0.2 else -1),
    ],
)
def test_a_function_that_goes_wrong_loses_nothing(side):
    solver, solution = tube(side, diffusion=NavierStokes(0.01))
    with pytest.raises(StepError, match=f"of {type(side).__name__}"):
        solver.evolve_to_time(solution, 1.0)
    assert 0.18 < solution.t < 0.2
    assert np.isfinite(solution.q).all()


def test_a_checkpoint_keeps_the_initial_data_at_the_sides():
    first, second = river(), river()
    after(2.0, *first)
    first[0].save_checkpoint(first[1], "run.npz")
    second[1].q[0] = 1.0
    second[0].load_checkpoint(second[1], "run.npz")
    np.testing.assert_array_equal(after(4.0, *second), after(4.0, *first))


def test_the_initial_data_outlast_a_restart_but_not_the_clock():
    solver, solution = gas([0, 1], 16, lambda x: (1.0, 0.0, 1.0 + (x > 0.3)), [(Open(), WALL)])
    after(0.4, solver, solution)
    solver.reset()
    solver.setup(solution)
    assert after(30.0, solver, solution)[2] == pytest.approx(2.5, rel=1e-3)
    solution.t, solution.q[2] = 0.0, 5.0
    assert after(3.0, solver, solution)[2] == pytest.approx(5.0, rel=0.02)


def test_stored_ghost_cells_change_nothing_and_show_the_sides():
    seen = []

    def look(solver, state, dt):
        seen.append(solver.qbc[0, 3:-3, -1].copy())
        return 0.0 * state.q

    np.testing.assert_array_equal(after(1.0, *river(dq_src=look)), after(1.0, *river()))
    np.testing.assert_allclose(seen[0], 0.6 + 0.01 * (np.arange(20) + 0.5))


def test_a_custom_side_works_beside_a_named_one():
    def extrapolate(state, dimension, t, qbc, auxbc, count):
        qbc[:, -count:] = qbc[:, -count - 1, None]

    a, b = (
        after(
            0.5,
            *gas([0, 1], 16, lambda x: (1, 0, 1), [(Pressure(2), side)], user_bc_upper=extrapolate),
        )
        for side in (pyclaw.BC.custom, EXTRAP)
    )
    np.testing.assert_array_equal(a, b)


def test_before_step_may_open_a_gate():
    def open_gate(solver, state):
        if state.t > 1 and solver.bc_lower[0] == WALL:
            solver.bc_lower[0] = Discharge(1.0)

    q = after(3.0, *channel(WALL, before_step=open_gate))
    assert 10 * q[0].mean() == pytest.approx(12.0, abs=0.1)


def test_threads_change_no_bit():
    assert_threads_change_no_bit(lambda: after(0.1, *river((300, 130))))


@pytest.mark.parametrize("name", ["SSPMSV32", "SSPMSV84", "SSP104"])
def test_every_method_delivers_the_volume(name):
    q = after(3.0, *channel(Discharge(1.0), time_integrator=name, backend="compiled"))
    assert 10 * q[0].mean() == pytest.approx(13.0, rel=1e-12)


def test_a_capacity_counts_in_the_volume():
    solver, solution = flow(
        "shallow_hlle_1D",
        [0, 1],
        9,
        lambda x: (1, 0),
        [(Discharge(0.1), WALL)],
        aux=lambda x: [1 + x],
    )
    solution.state.index_capa = 0
    assert (after(1.0, solver, solution)[0] * solution.aux[0]).mean() == pytest.approx(
        1.6, rel=1e-12
    )
