"""Every method with every option, on seeded data, against a run of another method."""

from functools import cache

import numpy as np
import pytest
from clawpack import pyclaw
from support import TVD, assert_within_ssp_bound, problem, sine

METHODS = [f"SSPMSV{n}" for n in (32, 42, 43, 53, 63, 54, 84, 75, 125, 155)]
METHODS += ["SSP33", "SSP104"]
POSITIVE = {"bounds": "positive"}


def drag(solver, state, dt):
    state.q[1] *= np.exp(-dt)


def still_water(state, dim, t, qbc, auxbc, num_ghost):
    qbc[:, :num_ghost] = [[1.0], [0.0]]


def tide(solver, state):
    state.problem_data["grav"] = 1 + 0.3 * state.t


OPTIONS = {
    "plain": {},
    "tvd": TVD,
    "z": {"weno_weights": "z"},
    "bounds": POSITIVE,
    "mp5": {"reconstruction": "mp5"},
    "fields": {"char_decomp": 2},
    "tracers": {"tracers": [(0, 1)], **POSITIVE},
    "diffusion": {"diffusion": [0, 0.02]},
    "hllc": {"flux": "hllc"},
    "manning": {"manning": 0.5},
    "source": {"source": lambda q, aux, p, x, t: (0, -q[1])},
    "dq_src": {"dq_src": lambda solver, state, dt: -dt * state.q * [[0], [1]]},
    "step_source": {"step_source": drag},
    "dt_fe_limit": {"dt_fe_limit": lambda solver, state: 0.003},
    "tolerance": {"rtol": 1e-7, "atol": 1e-7},
    "fixed": {"dt_variable": False, "dt_initial": 1e-4, "dt": 1e-4},
    "dt_max": {"dt_max": 1e-3},
    "conditions": {"check_lmm_cond": True},
    "before_step": {"before_step": tide},
    "custom": {"bc_lower": [0], "bc_upper": [pyclaw.BC.extrap], "user_bc_lower": still_water},
}


def run(name, option, outputs):
    a, b, shift = np.random.default_rng(list(OPTIONS).index(option)).uniform(0.02, 0.1, 3)

    def hump(x):
        bump = np.sin(np.pi * x) ** 4
        return [1 + a * bump, b * sine(x + shift) * bump, *[bump] * (option == "tracers")]

    options = {"time_integrator": name, "backend": "compiled", **OPTIONS[option]}
    solver, solution = problem("shallow_roe_with_efix_1D", 64, hump, **options)
    mass = solution.q[0].sum()
    for t in np.linspace(0, 0.2, outputs + 1)[1:]:
        solver.evolve_to_time(solution, t)
    assert solution.t == 0.2
    assert option == "custom" or solution.q[0].sum() == pytest.approx(mass, rel=1e-13)
    return solver.step_history, solution.q


@cache
def reference(option):
    return run("SSPMSV104", option, 1)[1]


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("name", METHODS)
def test_a_method_with_an_option(name, option):
    history, q = run(name, option, 23)
    if name.startswith("SSPMSV"):
        assert_within_ssp_bound(history, name)
    # What is left is the error in time, which is largest at order 2.
    assert abs(q - reference(option)).mean() < 1e-4
