"""f and the CFL number of the compiled kernels, beside stock SharpClaw's."""

import itertools

import numpy as np
import pytest
from clawpack import pyclaw
from clawpack.pyclaw.sharpclaw import euler_sharpclaw1, euler_tfluct1
from hypothesis import given, settings
from hypothesis import strategies as st
from support import evaluate, problem, sine

from benchmarks.stock import stock_twin
from ssplmm_claw.equations import BUILT_IN

pytestmark = pytest.mark.filterwarnings("ignore:The bed is not flat", "ignore:.*tracer is wrong")

LAWS = {name: entry.plain for name, entry in BUILT_IN.items() if entry.plain}
GRIDS = {1: [(3,), (37,), (601,)], 2: [(3, 4), (19, 23), (263, 5)], 3: [(3, 4, 5), (13, 7, 9)]}
SCHEMES = [{"lim_type": 2}, {"lim_type": 3}, *({"lim_type": 1, "limiters": n} for n in range(1, 6))]
KINDS = ("smooth", "shocked", "transonic", "supersonic", "constant", "rough")
BC = pyclaw.BC


def primitives(kind, axes):
    """Density or depth, two velocities, pressure, tracer."""
    x, y = axes[0], axes[-1]
    wave, other = np.sin(2 * np.pi * x + 0.3) * np.cos(2 * np.pi * y + 0.1), np.sin(7 * x - 4 * y)
    jump = 1.0 * (x + 0.4 * y < 0.6)
    noise = np.random.default_rng(1).uniform(-1, 1, (5, *x.shape))
    return {
        "smooth": (1 + 0.2 * wave, 0.3 * other, -0.2 * wave, 1 + 0.1 * other, wave),
        "shocked": (1 + jump + 0.01 * wave, 0.5 * jump, -0.3 * jump, 1 + 2 * jump, jump),
        "transonic": (1 + 0.1 * wave, 1.5 * wave, 1.5 * other, 1 + 0.1 * other, other),
        "supersonic": (1 + 0.1 * wave, 2 + 0.1 * other, -2 + 0.1 * wave, 1 + 0.1 * wave, wave),
        "constant": (1 + 0 * x, 0.3 + 0 * x, -0.2 + 0 * x, 1 + 0 * x, 1 + 0 * x),
        "rough": (
            1 + 0.1 * noise[0],
            1.1 + 0.3 * noise[1],
            0.3 * noise[2] - 1.1,
            1 + 0.1 * noise[3],
            noise[4],
        ),
    }[kind]


def data_for(name, kind):
    def initial(*axes):
        density, u, v, pressure, tracer = primitives(kind, axes)
        momenta = [density * u, density * v, 0.4 * (u + v) * density][: len(axes)]
        if name.startswith("euler"):
            energy = pressure / 0.4 + 0.5 * sum(m**2 for m in momenta) / density
            return [density, *momenta, energy, tracer][: LAWS[name].num_eqn]
        return [density, *momenta, tracer][: LAWS[name].num_eqn] if LAWS[name].num_eqn > 1 else u

    return initial


def rough_medium(name, shape):
    aux = np.random.default_rng(2).uniform(0.5, 2.0, shape)
    if "advection" in name or "elasticity" in name:
        aux[name.startswith("nonlinear") :][: 1 if name.startswith("non") else 3] -= 1.0
    if name == "psystem_2D":
        aux[2] = np.ceil(2 * (aux[2] - 0.5))  # the kind of material
    return aux * (0.1 if "bathymetry" in name else 1.0)


def trusted(name, f):
    """That Fortran never initialises its tracer's fluctuation."""
    return f[:2] if name == "shallow_roe_tracer_1D" else f


def compare(name, scheme, grids):
    walls = [(BC.wall, BC.extrap), (BC.extrap, BC.wall)] * (LAWS[name].num_eqn > 1)
    sides = [(BC.periodic, BC.periodic), (BC.extrap, BC.extrap), *walls]
    tolerance = 1e-11 if scheme["lim_type"] == 1 else 1e-6
    compared, num_aux = 0, LAWS[name].num_aux + (name == "psystem_2D")
    for cells, kind, (lower, upper) in itertools.product(grids, KINDS, sides):
        options = {"bc_lower": [lower] * len(cells), "bc_upper": [upper] * len(cells), **scheme}
        options.update(data={"v": -0.7}, num_aux=num_aux, bc=lower)
        ours, solution = problem(name, cells, data_for(name, kind), **options)
        if num_aux:
            solution.aux[...] = rough_medium(name, solution.aux.shape)
        f, cfl = evaluate(ours, solution)
        assert type(ours._run.problem.backend).__name__ == "CompiledBackend"
        # Stock reads past its limiters, misfills ghost cells, or dies at its second set-up.
        if ours.num_waves < ours.num_eqn or min(cells) < 3 or scheme["lim_type"] == 3:
            ours.backend = "clawpack"
            expected, expected_cfl = evaluate(ours, solution)
        else:
            expected, expected_cfl = evaluate(stock_twin(ours), solution)
        if scheme.get("limiters") == 3 and not np.isfinite(expected).all():
            assert np.isfinite(f).all()  # the Fortran's van Leer limiter fails on flat data
            continue
        f, expected = trusted(name, f), trusted(name, expected)
        case = f"{cells} {kind} {lower} {upper}"
        scale = max(np.abs(expected).max(), 1.0)
        np.testing.assert_allclose(f, expected, rtol=0, atol=tolerance * scale, err_msg=case)
        assert cfl == pytest.approx(expected_cfl, rel=tolerance), case
        compared += 1
    assert compared >= len(grids)


@pytest.mark.parametrize("scheme", [SCHEMES[0], SCHEMES[5]], ids=str)
@pytest.mark.parametrize("name", LAWS)
def test_every_equation(name, scheme):
    compare(name, scheme, GRIDS[int(name[-2])])


# All equations share the reconstructions' machine code.
@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@pytest.mark.parametrize("name", ["burgers_1D", "shallow_roe_with_efix_1D", "euler_5wave_2D"])
def test_every_reconstruction(name, scheme):
    compare(name, scheme, GRIDS[int(name[-2])])


@pytest.mark.parametrize("name", LAWS)
def test_grids_narrower_than_the_stencil(name):
    grids = {"1": [(1,), (2,)], "2": [(1, 9), (9, 2), (2, 1)], "3": [(1, 5, 2), (5, 2, 1)]}
    compare(name, {"lim_type": 2}, grids[name[-2]])


@pytest.mark.parametrize("tfluct_solver", [False, True])
@pytest.mark.parametrize("scheme", [*SCHEMES, {"lim_type": 1, "limiters": [1, 2, 4]}], ids=str)
def test_characteristic_wise(scheme, tfluct_solver):
    modules = {"fmod": euler_sharpclaw1}
    if tfluct_solver:
        modules.update(tfluct=euler_tfluct1, tfluct_solver=True)
    compare("euler_with_efix_1D", {**scheme, **modules, "char_decomp": 2}, GRIDS[1])


@pytest.mark.parametrize("name", [name for name, law in LAWS.items() if law.fix])
@given(seed=st.integers(0, 10**6), size=st.floats(-3, 0), gamma=st.floats(1.05, 3))
@settings(max_examples=40)
def test_no_transonic_interface_is_missed(name, seed, size, gamma):
    """Jumps of every size, at speeds about that of sound."""
    random, num_dim = np.random.default_rng(seed), int(name[-2])
    cells = [(1998,), (51, 39), (15, 12, 9)][num_dim - 1]
    # Plateaus of three cells have no slope, so the jumps reach the Riemann solver whole.
    noise = 10**size * random.uniform(-1, 1, (5, *cells))
    for axis, n in enumerate(cells, start=1):
        noise = noise.take(np.arange(n) // 3, axis)
    density, pressure = np.exp(noise[0]), np.exp(noise[1]) / gamma
    momenta = density * (random.choice([-1, 1]) + 2 * noise[2 : 2 + num_dim])
    energy = pressure / (gamma - 1) + 0.5 * (momenta**2).sum(axis=0) / density
    q = [density, *momenta, energy, density][: LAWS[name].num_eqn]
    ours, solution = problem(name, cells, lambda *x: q, data={"gamma": gamma}, lim_type=1)
    f = trusted(name, evaluate(ours, solution)[0])
    ours.backend = "clawpack"  # in 3D, stock would stop over cells that it does not use
    expected = trusted(name, evaluate(ours if num_dim == 3 else stock_twin(ours), solution)[0])
    np.testing.assert_allclose(f, expected, rtol=0, atol=1e-11 * np.abs(expected).max())


def test_a_limiter_for_each_component_and_two_ghost_cells():
    scheme = {
        "lim_type": 1,
        "limiters": [4, 1, 2],
        "num_ghost": 2,
        "dq_src": lambda s, state, dt: 0,
    }
    compare("shallow_roe_with_efix_2D", scheme, GRIDS[2])


@pytest.mark.parametrize("u", [0.5, -0.5])
def test_the_tracer_in_water_moves_with_the_flow(u):
    solver, solution = problem(
        "shallow_roe_tracer_1D", 64, lambda x: [2 + 0 * x, 2 * u + 0 * x, sine(x)]
    )
    solver.evolve_to_time(solution, 0.5)
    np.testing.assert_allclose(solution.q[2], sine(solution.grid.x.centers - 0.5 * u), atol=1e-5)
    solver.backend = "clawpack"
    with pytest.warns(RuntimeWarning, match="tracer is wrong"):
        solver.setup(solution)
