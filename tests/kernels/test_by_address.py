"""Fortran Riemann solvers in our sweep, beside the same ones in Clawpack's."""

import os
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from clawpack import riemann
from support import DATA, TVD, evaluate, lookalike, problem, python, sine

from ssplmm_claw import StepError
from ssplmm_claw.equations import BUILT_IN

MODULES = sorted(
    name
    for name, module in vars(riemann).items()
    if any(hasattr(getattr(module, r, None), "_cpointer") for r in ("rp1", "rpn2", "rpn3"))
    and name in riemann.static.num_eqn
)
SHAPES = {"1": (300,), "2": (260, 7), "3": (9, 8, 7)}


def assert_both_sweeps_agree(solver, solution, tolerance):
    f, cfl = evaluate(solver, solution)
    assert type(solver._run.problem.backend).__name__ == "RoutineBackend"
    solver.backend = "clawpack"
    expected, expected_cfl = evaluate(solver, solution)
    assert np.isfinite(expected).all() and expected.any()
    np.testing.assert_allclose(f, expected, rtol=0, atol=tolerance * np.abs(expected).max())
    assert cfl == pytest.approx(expected_cfl, rel=tolerance)


@pytest.mark.filterwarnings("ignore:The bed is not flat")
@pytest.mark.parametrize("name", sorted(set(MODULES) - {"shallow_roe_tracer_1D"}))
def test_all_of_clawpacks(name):
    module, random = getattr(riemann, name), np.random.default_rng(0)
    variables = vars(getattr(module, "cparam", module))
    data = {k: 1.4 + 0 * v for k, v in variables.items() if isinstance(v, np.ndarray)} | DATA
    if name == "shallow_sphere_2D":
        module.sw.g = module.comxyt.dxcom = module.comxyt.dycom = 1.0
    options = {"num_aux": 24, "data": data, "bc": 1, **TVD}
    solver, solution = problem(module, SHAPES[name.split("_")[-1][0]], lambda *x: 0.0, **options)
    if "sw_aug" not in name and name in BUILT_IN:
        solver.rp = lookalike(module)
    solution.aux[...] = random.uniform(0.9, 1.1, solution.aux.shape)
    solution.q[...] = random.uniform(0.1, 0.2, solution.q.shape)
    solution.q[0] += 1
    if "euler" in name or "mhd" in name:
        solution.q[min(len(solution.q) - 1, 4 if "mhd" in name else solver.num_dim + 1)] += 3
    assert_both_sweeps_agree(solver, solution, 1e-11)


@pytest.fixture(scope="module")
def drift(tmp_path_factory):
    folder = tmp_path_factory.mktemp("f2py")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    command = "-m", "numpy.f2py", "-c", Path(__file__).with_name("drift.f90"), "-m", "drift"
    python(*command, "--backend", "meson", cwd=folder, env=environment)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return import_module("drift")


def drifting(module, **options):
    options.update(num_eqn=2, num_waves=1, fwave=True, num_aux=2, data={"scale": 0.7})
    solver, solution = problem(module, 300, lambda x: [2 + sine(x), x < 0.3], **options)
    solution.aux[...] = np.random.default_rng(0).uniform(0.5, 2, solution.aux.shape)
    return solver, solution


@pytest.mark.parametrize("capacity", [-1, 1])
@pytest.mark.parametrize("has_tfluct", [False, True])
def test_a_users_own_module(drift, has_tfluct, capacity):
    solver, solution = drifting(
        drift, **({"tfluct": drift, "tfluct_solver": True} if has_tfluct else {})
    )
    solution.state.index_capa = capacity
    assert_both_sweeps_agree(solver, solution, 1e-6)


def test_a_users_own_module_conserves(drift):
    solver, solution = drifting(drift)
    totals = solution.q.sum(axis=1)
    with pytest.warns(RuntimeWarning, match="may be slower.*not built in.*Equation"):
        solver.evolve_to_time(solution, 0.2)
    assert solver.active_backend == "compiled"
    np.testing.assert_allclose(solution.q.sum(axis=1), totals, rtol=1e-13)


def test_an_unusual_routine_is_not_called_by_address(drift):
    (odd := ModuleType("odd")).rp1 = drift.unusual
    solver, solution = drifting(odd)
    with pytest.warns(RuntimeWarning, match="rp1 does not have the usual signature"):
        solver.setup(solution)
    assert solver.active_backend == "clawpack"


def test_one_thread_and_no_limit_from_fixed_arrays():
    def hump(x, y):
        return [1 + 0.1 * sine(x), 0 * x, 0 * x]

    runs = [problem("shallow_roe_with_efix_2D", (4000, 8), hump) for _ in range(2)]
    runs[0][0].rp = lookalike(runs[0][0].rp)
    for solver, solution in runs:
        solver.evolve_to_time(solution, 1e-3)
    assert runs[0][0]._run.context.threads == 1
    np.testing.assert_allclose(runs[0][1].q, runs[1][1].q, atol=1e-12)


def test_a_routine_that_would_stop_is_guarded():
    def apart(x, y, z):
        return [1 + 0 * x, 4 * np.sign(x - 0.5), 0 * x, 0 * x, 8.1 + 0 * x]

    solver, solution = problem("euler_3D", (30, 4, 4), apart, bc=1)
    solver.rp = lookalike(solver.rp)
    with pytest.raises(StepError, match=r"cell \(1[2-7]"):
        solver.evolve_to_time(solution, 0.1)
