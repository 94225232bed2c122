"""Users' own equations, against exact solutions."""

import math
from pathlib import Path

import numpy as np
import pytest
from clawpack import pyclaw
from support import (
    TVD,
    assert_threads_change_no_bit,
    controller,
    means,
    pressure_of,
    problem,
    python,
    sine,
    single_steps,
    square,
)

import ssplmm_claw
from ssplmm_claw import Equation, StepError
from ssplmm_claw.examples import brio_wu, sedov_3d

SOUND = Equation(
    4,
    flux=lambda q, aux, p, axis: (
        p.cc**2 * q[1 + axis],
        q[0] if axis == 0 else 0,
        q[0] if axis == 1 else 0,
        q[0] if axis == 2 else 0,
    ),
    speeds=lambda q, aux, p, axis: (-p.cc, p.cc),
)


@pytest.mark.parametrize("shape", [(32,), (24, 32), (20, 16, 24)])
def test_order_on_unequal_sides(shape):
    def wave(*x, t=0.0):
        along = [1 / math.sqrt(len(x))] * len(x) + [0] * (3 - len(x))
        return np.multiply.outer([2.0, *along], sine(sum(x) - 2 * math.sqrt(len(x)) * t))

    def error(cells):
        solver, solution = problem(SOUND, cells, wave, time_integrator="SSPMSV125")
        solver.evolve_to_time(solution, 0.1)
        return np.abs(solution.q - wave(*solution.grid.p_centers, t=0.1)).mean()

    assert np.log2(error(shape) / error(2 * np.array(shape))) > 4.7


def test_a_variable_coefficient_by_fluctuations_and_capacity():
    def upwind(q_l, q_r, aux_l, aux_r, p, axis):
        return (0,), (aux_r[0] * (q_r[0] - q_l[0]),), aux_r[0]

    def error(cells, field):
        solver, solution = problem(Equation(1, riemann=upwind), cells, sine, num_aux=2)
        x = solution.grid.x.centers
        solution.aux[:], solution.state.index_capa = 1.0, 1
        solution.aux[field] = (1 + sine(x) / 2) ** (2 * field - 1)
        solution.q[0] = sine(travel_time := x - np.cos(2 * np.pi * x) / (4 * np.pi))
        solver.evolve_to_time(solution, 0.3)
        return np.abs(solution.q[0] - sine(travel_time - 0.3)).mean()

    for field in (0, 1):
        assert np.log2(error(100, field) / error(200, field)) > 2.9


@pytest.mark.parametrize("scheme", [{}, TVD], ids=["WENO", "TVD"])
def test_walls_conserve_and_threads_change_nothing(scheme):
    def run():
        def blob(x, y, z):
            return [1 + (x + y + z < 1), 0 * x, 0 * x, 0 * x, 2.5 + 2 * (x < 0.4)]

        solver, solution = problem(sedov_3d.GAS, (21, 17, 15), blob, bc=pyclaw.BC.wall, **scheme)
        totals = solution.q[[0, 4]].sum(axis=(1, 2, 3))
        solver.evolve_to_time(solution, 0.2)
        np.testing.assert_allclose(solution.q[[0, 4]].sum(axis=(1, 2, 3)), totals, rtol=1e-13)
        return solution.q

    assert_threads_change_no_bit(run)


def test_a_near_vacuum_stays_positive():
    def apart(x, y, z):
        return [1 + 0 * x, 6 * np.sign(x - 0.5), 0 * x, 0 * x, 19 + 0 * x]

    solver, solution = problem(sedov_3d.GAS, (100, 3, 2), apart, bc=1, bounds="positive")
    for q in single_steps(solver, solution, 0.05):
        assert q[0].min() > 0 and pressure_of(q, 3).min() > 0
    assert solution.q[0].min() < 0.01


def test_a_flux_that_is_not_convex_reaches_the_entropy_solution():
    def water_share(s):
        return s * s / (s * s + (1 - s) ** 2 / 2)

    law = Equation(
        1,
        flux=lambda q, aux, p, axis: (water_share(q[0]),),
        speeds=lambda q, aux, p, axis: (0, 2.1),
    )
    solver, solution = problem(law, 400, lambda x: x < 0.2, bc=pyclaw.BC.extrap, bounds=(0, 1))
    solver.evolve_to_time(solution, 0.4)
    # Osher's formula for Buckley and Leverett's problem.
    s, speed = np.linspace(0, 1, 2001), (solution.grid.x.centers[:, None] - 0.2) / 0.4
    exact = s[(water_share(s) - speed * s).argmax(axis=1)]
    assert np.abs(solution.q[0] - exact).mean() < 2e-3
    assert solution.q.min() >= 0 and solution.q.max() <= 1 + 1e-15


def test_brio_wu_agrees_with_clawpacks_solver():
    (claw := brio_wu.setup()).run()
    assert np.abs(claw.solution.q[0] - brio_wu.density_by_clawpack(800, 0.1)).mean() < 3e-3


@pytest.mark.parametrize(
    ("cells", "tfinal"), [(24, 1.0), pytest.param(48, 1.0, marks=pytest.mark.slow)]
)
def test_sedovs_shock_radius(cells, tfinal):
    (claw := sedov_3d.setup(cells, tfinal)).run()
    assert sedov_3d.shock_radius(claw.solution, claw.solution.q[0]) == pytest.approx(1, rel=0.03)


DRIFT = Equation(
    1,
    flux=lambda q, aux, p, axis: (p.u * aux[0] * q[0],),
    speeds=lambda q, aux, p, axis: (p.u * aux[0], p.u * aux[0]),
)


@pytest.mark.parametrize("changed", ["aux", "problem_data"])
def test_before_step_changes_a_coefficient_and_nothing_is_compiled(changed):
    def speed_up(solver, state):
        target, key = (state.aux, 0) if changed == "aux" else (state.problem_data, "u")
        target[key] = 1 + state.t

    solver, solution = problem(DRIFT, 64, sine, num_aux=1, before_step=speed_up)
    solution.aux[:] = 1.0
    solver.evolve_to_time(solution, 0.01)
    compiled = len(ssplmm_claw._jit._results)
    solution.problem_data["u"] = 1
    solver.setup(solution)
    solver.evolve_to_time(solution, 0.5)
    assert len(ssplmm_claw._jit._results) == compiled
    np.testing.assert_allclose(solution.q[0], sine(solution.grid.x.centers - 0.625), atol=1e-4)


@pytest.mark.parametrize("num_dim", [1, 3])
def test_gauges(num_dim):
    solver, solution = problem(SOUND, [5] * num_dim, lambda *x: 0.0)
    solver.source = lambda q, aux, p, x, t: (1, 0, 0, 0)
    solution.grid.add_gauges([[0.5] * num_dim])
    controller(solver, solution, tfinal=0.1).run()
    t, pressure, *_ = np.loadtxt(next(Path("_output/_gauges").iterdir())).T
    assert len(t) > 10
    np.testing.assert_allclose(pressure, t, atol=1e-14)


def still(q, aux, p, axis):
    return -1, 1


def too_long(q, aux, p, axis):
    return q[0], q[0]


def unknown_key(q, aux, p, axis):
    return (p.viscosity * q[0],)


def key_in_a_branch(q, aux, p, axis):
    return (q[0] if q[0] < 5 else p.viscosity,)


def second_aux(q, aux, p, axis):
    return (aux[1] * q[0],)


def helper(value):
    return float(Path(str(value)).name)


def unsupported(q, aux, p, axis):
    return (helper(q[0]),)


def no_tuple(q, aux, p, axis):
    return q[0]


@pytest.mark.parametrize(
    ("flux", "message"),
    [
        (too_long, "too_long.*length 2.*must return a tuple of 1"),
        (no_tuple, r"no_tuple.*such as \(f,\)"),
        (unknown_key, r"unknown_key.*'viscosity'\] is missing. Set state.problem_data"),
        (key_in_a_branch, r"key_in_a_branch.*'viscosity'\] is missing"),
        (second_aux, r"second_aux.*aux\[1\].*larger num_aux"),
        (unsupported, "helper.*Path.*may use numbers"),
        (lambda q: q, r"must take \(q, aux, p, axis\)"),
    ],
)
def test_mistakes_are_told_briefly_at_set_up(flux, message):
    solver, solution = problem(Equation(1, flux=flux, speeds=still), 8, sine, num_aux=1)
    solution.aux[:] = 1.0
    with pytest.raises(ValueError, match=message) as error:
        solver.setup(solution)
    assert "test_user.py, line" in str(error.value) and len(str(error.value)) < 500


@pytest.mark.parametrize(
    "arguments", [{}, {"flux": still}, {"flux": still, "speeds": still, "riemann": still}]
)
def test_an_equation_needs_its_functions(arguments):
    with pytest.raises(ValueError, match="both flux and speeds, or else riemann"):
        Equation(1, **arguments)


def test_a_nan_names_its_cell():
    law = Equation(1, flux=lambda q, aux, p, axis: (math.sqrt(q[0]),), speeds=still)
    solver, solution = problem(law, 20, lambda x: 1 - 2 * square(x), lim_type=1)
    with pytest.raises(StepError, match="NaN or infinite in cell 4 "):
        solver.evolve_to_time(solution, 0.1)


SCRIPT = """
import numpy as np, physics, ssplmm_claw
from clawpack import pyclaw

def closure(factor):
    return lambda q, aux, p, x, t: (factor * physics.rate(),)

solver = ssplmm_claw.SharpClawSolver1D(__import__("clawpack.riemann").riemann.burgers_1D)
solver.all_bcs, solver.source = pyclaw.BC.periodic, closure(%d)
solution = pyclaw.Solution(1, pyclaw.Domain([0.0], [1.0], [8]))
solution.q[...] = 1.0
solver.evolve_to_time(solution, 1.0)
print(round(solution.q.mean() - 1, 9))
"""


def test_an_edit_never_runs_stale_code():
    def gain(factor, constant, body):
        Path("physics.py").write_text(f"K = {constant}\ndef rate():\n    return {body}\n")
        return float(python("-B", "-c", SCRIPT % factor).stdout)

    edits = (1, 2, "K"), (1, 3, "K"), (1, 3, "K + 1"), (2, 3, "K + 1")
    assert [gain(*edit) for edit in edits] == [2, 3, 4, 8]


def test_an_edit_within_one_process():
    names = {}
    exec("K = 1.0\ndef source(q, aux, p, x, t):\n    return (K,)", names)
    solver, solution = problem("burgers_1D", 8, lambda x: 1.0, source=names["source"])
    solver.evolve_to_time(solution, 1.0)
    names["K"] = 5.0
    solver.evolve_to_time(solution, 2.0)
    np.testing.assert_allclose(solution.q, 7.0)


def test_a_flux_with_its_coefficient_at_the_faces_has_order_five():
    def carried(q_l, q_r, aux_l, aux_r, p, axis):
        return (aux_r[0] * q_l[0],), (-aux_r[0] * q_l[0],), aux_r[0]

    def steady(x):
        return means(lambda x: 2 + sine(x), x)

    def error(cells):
        solver, solution = problem(Equation(1, riemann=carried), cells, steady, num_aux=1)
        solution.aux[0] = 1 / (2 + sine(solution.grid.x.nodes[:-1]))
        solver.evolve_to_time(solution, 0.5)
        return abs(solution.q[0] - steady(solution.grid.x.centers)).mean()

    assert np.log2(error(40) / error(80)) > 4.7


def test_an_edge_beyond_the_domain_of_conserved_leaves_its_cell_flat():
    law = Equation(
        1,
        flux=lambda q, aux, p, axis: q,
        speeds=lambda q, aux, p, axis: (1, 1),
        primitive=lambda q, aux, p: (q[0] ** 2,),
        conserved=lambda w, aux, p: (math.sqrt(w[0]),),
    )
    solver, solution = problem(law, 100, lambda x: 1e-3 + np.maximum(sine(x), 0))
    initial = solution.q.copy()
    solver.evolve_to_time(solution, 1.0)
    assert solution.q.sum() == pytest.approx(initial.sum(), rel=1e-13)
    assert abs(solution.q - initial).mean() < 0.03
