import numpy as np
import pytest
from clawpack import riemann
from support import burgers, problem, sine

import ssplmm_claw
from ssplmm_claw.examples import burgers as example


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_integrator": "SSPMSV33"}, "at least 4.*SSPMSV43"),
        ({"time_integrator": "SSPMSV99999992"}, "at most 100 steps"),
        ({"time_integrator": "SSP105"}, "SSPMSV43.*SSP104"),
        ({"cfl_fe": 0}, "cfl_fe must be a positive"),
        ({"cfl_fe": np.nan}, "cfl_fe must be a positive"),
        ({"cfl_fe": np.inf}, "cfl_fe must be a positive"),
        ({"cfl_max": -1}, "cfl_max must be a positive"),
        ({"dt_max": 0}, "dt_max must be a positive"),
        ({"dt_initial": -0.1}, "dt_initial must be a positive"),
        ({"dt_fe_limit": lambda solver, state: np.nan}, "dt_fe_limit.* must be a positive"),
        ({"dq_src": lambda solver, state, dt: None}, "dq_src must return"),
        ({"lim_type": 0}, "lim_type.*1, 2, 3"),
        ({"lim_type": 4, "time_integrator": "SSP104"}, "lim_type.*1, 2, 3"),
        ({"char_decomp": 4}, "char_decomp.*0, 1, 2, 3"),
        ({"char_decomp": 3, "lim_type": 1}, "char_decomp.*0, 1, 2"),
        ({"char_decomp": 2}, "eigenvectors.*0, 1"),
        ({"weno_order": 6}, "weno_order.*5, 7, 9"),
        ({"lim_type": 1, "limiters": [4, 4, 1]}, "limiters has 3 entries. Give one"),
        ({"lim_type": 1, "limiters": 7}, "limiters.*superbee"),
        ({"lim_type": 1, "num_ghost": 1}, "num_ghost of at least 2"),
        ({"tfluct_solver": True}, "set solver.tfluct"),
        ({"kernel_language": "C"}, "'Fortran', 'Python'"),
        ({"kernel_language": "Python"}, "Python function"),
        ({"backend": "numba"}, "'auto', 'compiled', 'clawpack'"),
        ({"backend": "compiled", "time_integrator": "SSPLMMk2"}, "Choose a multistep method"),
        ({"step_source": print, "time_integrator": "SSP104"}, "cannot serve solver.step_source"),
        ({"weno_weights": "m"}, "'js', 'z'"),
        ({"weno_weights": "z", "backend": "clawpack"}, "weno_weights needs the compiled"),
        ({"source_split": 3}, "source_split.*1, 2"),
        ({"source": 3}, "source must be a function"),
        ({"rtol": -1e-3}, "rtol must be finite and not negative"),
        ({"atol": np.nan}, "atol must be finite and not negative"),
        ({"rtol": 1e-3, "dt_variable": False}, "tolerance needs variable steps"),
        ({"manning": 0.03}, "shallow-water solvers"),
        ({"bc_lower": [None]}, r"bc_lower\[0\]"),
        ({"bc_lower": [0]}, "user_bc_lower"),
        ({"bc_upper": [3]}, "reflect_index"),
    ],
)
def test_bad_options_are_refused_before_any_step(options, message):
    solver, solution = burgers(**options)
    given = solution.q.copy()
    with pytest.raises(ValueError, match=message):
        solver.evolve_to_time(solution, 0.1)
    assert solution.t == 0
    np.testing.assert_array_equal(solution.q, given)


def test_the_constructor_takes_a_method():
    assert ssplmm_claw.SharpClawSolver1D(riemann.burgers_1D).time_integrator == "SSPMSV43"
    with pytest.raises(ValueError, match="SSPMSV43"):
        ssplmm_claw.SharpClawSolver2D(riemann.advection_2D, time_integrator="SSPMSV22")
    claws = [example.setup(32, time_integrator=name) for name in ("SSPMSV53", "ssplmm53")]
    for claw in claws:
        claw.run()
    np.testing.assert_array_equal(claws[0].solution.q, claws[1].solution.q)


@pytest.mark.parametrize("tend", [np.nan, np.inf])
def test_bad_end_time(tend):
    solver, solution = burgers()
    with pytest.raises(ValueError, match="finite"):
        solver.evolve_to_time(solution, tend)


def test_missing_parameter_and_wrong_dimension():
    solver, solution = problem("advection_1D", 8, sine)
    del solution.problem_data["u"]
    with pytest.raises(ValueError, match=r"\['u'\].*problem_data"):
        solver.setup(solution)
    with pytest.raises(ValueError, match="SharpClawSolver2D"):
        solver.setup(problem("advection_2D", (8, 8), np.add)[1])
