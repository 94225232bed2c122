"""Small problems, and the checks that many tests make."""

import subprocess
import sys
from types import ModuleType

import numba
import numpy as np
import pytest
from clawpack import pyclaw, riemann

import ssplmm_claw
from ssplmm_claw.formulas.names import method_named

DATA = {
    **{
        "u": 1.0,
        "v": 1.0,
        "grav": 1.0,
        "gamma": 1.4,
        "rho": 1.0,
        "bulk": 4.0,
        "cc": 2.0,
        "zz": 2.0,
    },
    **{"umax": 0.8, "pstar": 1.3, "vstar": 1.1, "coeff": (1.0, -0.5, 0.7)},
    **{"dry_tolerance": 1e-3, "sea_level": 0.0},
}
TVD = {"lim_type": 1, "limiters": 4}
MP5 = {"reconstruction": "mp5", "time_integrator": "SSPMSV53"}
SHARP = {**MP5, "flux": "hllc", "bounds": "positive"}
GAS = {1: "euler_with_efix_1D", 2: "euler_4wave_2D", 3: "euler_3D"}


def problem(name, cells, initial, *, data=None, bc=pyclaw.BC.periodic, num_aux=0, **attributes):
    """A solver and a solution on the unit cube. ``initial`` takes the centres' coordinates."""
    cells = np.atleast_1d(cells).tolist()
    rp = getattr(riemann, name) if isinstance(name, str) else name
    solver = getattr(ssplmm_claw, f"SharpClawSolver{len(cells)}D")(rp)
    solver.all_bcs = bc
    solver.aux_bc_lower, solver.aux_bc_upper = [bc] * len(cells), [bc] * len(cells)
    for key, value in attributes.items():
        setattr(solver, key, value)
    domain = pyclaw.Domain([0.0] * len(cells), [1.0] * len(cells), cells)
    state = pyclaw.State(domain, solver.num_eqn + len(solver.tracers or ()), num_aux)
    state.problem_data.update(DATA, **(data or {}))
    state.q[...] = initial(*state.grid.p_centers)
    return solver, pyclaw.Solution(state, domain)


def sine(x):
    return np.sin(2 * np.pi * x)


def square(x):
    return 1.0 * (abs(x - 0.5) < 0.25)


def burgers(cells=64, **attributes):
    return problem("burgers_1D", cells, lambda x: 0.5 + sine(x), **attributes)


def gas(density, velocity, pressure):
    """The conserved variables in 1D."""
    density, velocity, pressure = np.broadcast_arrays(density, velocity, pressure)
    return np.array([density, density * velocity, pressure / 0.4 + 0.5 * density * velocity**2])


def means(function, x):
    """Cell means in 1D, by Gauss's rule."""
    nodes, weights = np.polynomial.legendre.leggauss(5)
    values = [np.array(function(x + 0.5 * (x[1] - x[0]) * node)) for node in nodes]
    return np.tensordot(0.5 * weights, values, 1)


def orders(errors):
    """Of errors on grids that double."""
    return np.log2(np.divide(errors[:-1], errors[1:]))


def pressure_of(q, num_dim):
    return 0.4 * (q[num_dim + 1] - 0.5 * (q[1 : num_dim + 1] ** 2).sum(axis=0) / q[0])


def controller(solver, solution, **attributes):
    claw = pyclaw.Controller()
    claw.solver, claw.solution, claw.output_format, claw.verbosity = solver, solution, None, 2
    for key, value in attributes.items():
        setattr(claw, key, value)
    return claw


def evaluate(solver, solution):
    """f, and the CFL number of a unit step."""
    solver.setup(solution)
    solver.dt = 1.0
    solver.cfl.set_global_max(0.0)
    return solver.dq_hyperbolic(solution.state).copy(), solver.cfl.get_cached_max()


def lookalike(module):
    """One of Clawpack's modules, as if a user had built it."""
    twin = ModuleType(module.__name__)
    vars(twin).update(vars(module))
    return twin


def total_variation(values):
    values = np.ravel(values)
    return np.abs(values - np.roll(values, 1)).sum()


def single_steps(solver, solution, tend):
    """The initial q, and q after each step until one passes ``tend``."""
    yield solution.q.copy()
    while solution.t < tend:
        solver.evolve_to_time(solution)
        yield solution.q.copy()


def assert_within_ssp_bound(history, name):
    """Theorem 1, as far as the record shows it. A formula may leave out its older states."""
    for table in (history, history.outputs):
        assert np.all(table.h > 0)
        assert np.all(table.ssp_coefficient > 0)
    steps = method_named(name).steps
    h, h_fe, coefficient = history.h, history.h_fe, history.ssp_coefficient
    for n, starting in enumerate(history.starting):
        mu = h_fe[n] if starting else h_fe[max(0, n + 1 - steps) : n + 1].min()
        assert h[n] <= coefficient[n] * mu * (1 + 1e-12)
    outputs = history.outputs
    assert np.all(outputs.h <= outputs.ssp_coefficient * outputs.h_fe * (1 + 1e-12))


def assert_threads_change_no_bit(run):
    """In what ``run()`` returns."""
    if numba.config.NUMBA_NUM_THREADS < 2:
        pytest.skip("needs two cores")
    results, usual = [], numba.get_num_threads()
    try:
        for count in (1, 2):
            numba.set_num_threads(count)
            results.append(run())
    finally:
        numba.set_num_threads(usual)
    np.testing.assert_equal(*results)


def python(*arguments, check=True, **options):
    """Run Python in a process of its own."""
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result
