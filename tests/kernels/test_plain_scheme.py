"""The sweep, through the public solver, against its definition in ``plain_scheme``."""

from functools import partial

import numpy as np
import plain_scheme as plain
import pytest
from clawpack import pyclaw
from support import GAS, MP5, SHARP, TVD, evaluate, problem

from ssplmm_claw import Equation

AIR, WATER = plain.Gas(), plain.Water()
POSITIVE = {"bounds": "positive"}
WENO = plain.mirrored(plain.weno5(plain.jiang_shu))
MP5_OF_SCALARS, MP5_OF_SYSTEMS = (plain.mirrored(plain.mp5(alpha)) for alpha in (2, 4))
RECONSTRUCTIONS = {
    "js": ({}, WENO),
    "z": ({"weno_weights": "z"}, plain.mirrored(plain.weno5(plain.borges))),
    "mp5": (MP5, MP5_OF_SCALARS),
    **{f"tvd{k}": ({"lim_type": 1, "limiters": k}, plain.tvd(k)) for k in plain.LIMITERS},
}
# Rows shorter and longer than a kernel takes at once. No two axes are alike.
GRIDS = {1: [(7,), (601,)], 2: [(301, 5), (6, 19)], 3: [(9, 5, 7)]}
SIDES = [("periodic", "periodic"), ("wall", "extrap"), ("extrap", "wall")]


def uniform(low, high, *shape):
    return np.random.default_rng([*shape, int(100 * high)]).uniform(low, high, shape)


def scalar(cells):
    """Rough at one end of x, and smooth at the other."""
    x = np.indices(cells)[0] / cells[0]
    return 0.6 * np.sin(9 * x) + 0.4 * x**4 * uniform(-1, 1, 1, *cells)


def water(cells, roughness=0.1):
    """Subcritical and supercritical in both directions, along each axis."""
    depth = 1 + roughness * uniform(-1, 1, 1, *cells)
    inward = sum(np.minimum(i, n - i) for i, n in zip(np.indices(cells), cells, strict=True))
    u = 1.3 * np.sin(0.5 * inward) + uniform(-0.15, 0.15, len(cells), *cells)
    return np.concatenate([depth, depth * u])


def air(cells, roughness=0.1):
    q, pressure = water(cells, roughness), 0.7 + 0.7 * roughness * uniform(-1, 1, *cells)[::-1]
    return np.array([*q, pressure / 0.4 + (q[1:] ** 2).sum(axis=0) / (2 * q[0])])


def compare(law, num_dim, data, edges, riemann, options, media=None, has_capacity=False):
    """On each grid, with each kind of side on each axis."""
    for cells in GRIDS[num_dim]:
        q = data(cells)
        aux = uniform(*media[1:], media[0], *cells) if media else np.zeros((0, *cells))
        capacity = uniform(0.5, 3, int(has_capacity), *cells)
        for turn in range(len(SIDES)):
            sides = [SIDES[(turn + axis) % len(SIDES)] for axis in range(num_dim)]
            solver, solution = problem(
                law, cells, lambda *x, q=q: q, num_aux=len(aux) + len(capacity), **options
            )
            lower, upper = ([getattr(pyclaw.BC, pair[end]) for pair in sides] for end in (0, 1))
            solver.bc_lower, solver.aux_bc_lower = lower, list(lower)
            solver.bc_upper, solver.aux_bc_upper = upper, list(upper)
            solver.backend = "compiled"
            if len(q) == 1:
                solver.reflect_index = [[]] * num_dim
            if media or has_capacity:
                solution.aux[...] = np.concatenate([aux, capacity])
                solution.state.index_capa = len(aux) if has_capacity else -1
            f, cfl = evaluate(solver, solution)

            widths, kappa = 1 / np.array(cells), capacity if has_capacity else 1.0
            expected, expected_cfl = plain.rate(
                q, aux, widths, sides, edges, riemann, has_vector=len(q) > 1, capacity=kappa
            )
            case = f"{cells} cells, sides {sides}"
            assert np.isfinite(expected).all()
            np.testing.assert_allclose(f, expected, 0, 1e-12 * abs(expected).max(), err_msg=case)
            assert cfl == pytest.approx(expected_cfl, rel=1e-12), case


@pytest.mark.parametrize("num_dim", [1, 2])
@pytest.mark.parametrize("name", RECONSTRUCTIONS)
def test_a_reconstruction(name, num_dim):
    options, edges = RECONSTRUCTIONS[name]
    compare(f"burgers_{num_dim}D", num_dim, scalar, edges, plain.burgers, options)


FLUXES = {
    "Roe, gas, 1D": (GAS[1], 1, plain.roe, {}),
    "Roe, gas, 2D": (GAS[2], 2, plain.roe, {}),
    "Roe, gas, 3D": (GAS[3], 3, plain.roe, {}),
    "HLLE, gas": ("euler_hlle_1D", 1, partial(plain.hll, bounds=plain.clawpacks_einfeldt), {}),
    "HLLC, gas": (GAS[2], 2, plain.hllc_of_gas, {"flux": "hllc"}),
    "Roe, water, 1D": ("shallow_roe_with_efix_1D", 1, plain.roe, {}),
    "Roe, water, 2D": ("shallow_roe_with_efix_2D", 2, plain.roe, {}),
    "HLLE, water": ("shallow_hlle_2D", 2, partial(plain.hll, bounds=plain.einfeldt), {}),
    "HLL, water": ("shallow_roe_with_efix_1D", 1, plain.hll, POSITIVE),
    "HLLC, water": ("shallow_roe_with_efix_2D", 2, plain.hllc_of_water, {"flux": "hllc"}),
}


@pytest.mark.parametrize("name", FLUXES)
def test_a_flux(name):
    law, num_dim, flux, options = FLUXES[name]
    fluid, data = (AIR, air) if "gas" in name else (WATER, water)
    compare(law, num_dim, data, WENO, plain.of_a_fluid(fluid, flux), options)


@pytest.mark.parametrize(
    ("law", "num_dim", "options", "edges"),
    [
        (GAS[1], 1, {"char_decomp": 2}, WENO),
        (GAS[2], 2, MP5, MP5_OF_SYSTEMS),
        ("shallow_roe_with_efix_1D", 1, {"char_decomp": 2}, WENO),
        ("shallow_roe_with_efix_2D", 2, MP5, MP5_OF_SYSTEMS),
    ],
)
def test_characteristic_fields(law, num_dim, options, edges):
    fluid, data = (AIR, air) if "euler" in law else (WATER, water)
    edges = plain.in_fields(fluid, edges)
    compare(law, num_dim, data, edges, plain.of_a_fluid(fluid, plain.roe), options)


def test_an_equation_in_primitive_variables():
    law = Equation(
        2,
        flux=lambda q, aux, p, axis: (q[1], q[1] ** 2 / q[0] + q[0] ** 2 / 2),
        speeds=lambda q, aux, p, axis: (q[1] / q[0] - q[0] ** 0.5, q[1] / q[0] + q[0] ** 0.5),
        primitive=lambda q, aux, p: (q[0], q[1] / q[0]),
        conserved=lambda w, aux, p: (w[0], w[0] * w[1]),
    )
    edges = plain.in_primitives(
        lambda q: [q[0], q[1] / q[0]], lambda w: np.array([w[0], w[0] * w[1]]), plain.tvd(4)
    )
    compare(law, 1, water, edges, plain.of_a_fluid(WATER, plain.hll), TVD)


def test_an_interval():
    def data(cells):
        return np.clip(2 * scalar(cells), -0.8, 0.9)

    edges = plain.within_interval(-0.81, 0.91, WENO)
    compare("burgers_2D", 2, data, edges, plain.burgers, {"bounds": (-0.81, 0.91)})


def test_a_gas_that_is_kept_positive():
    edges = plain.kept_positive([AIR.density, AIR.pressure], WENO)
    data = partial(air, roughness=0.98)
    compare(GAS[1], 1, data, edges, plain.of_a_fluid(AIR, plain.hll), POSITIVE)


def test_a_tracer():
    def data(cells):
        q = air(cells, 0.8)
        return np.array([*q, q[0] * uniform(0.01, 0.99, *cells)])

    carrier = plain.kept_positive([AIR.density, AIR.pressure], plain.in_fields(AIR, MP5_OF_SYSTEMS))
    edges = plain.with_a_tracer(carrier, MP5_OF_SCALARS)
    riemann = plain.of_a_fluid(AIR, plain.hllc_of_gas, has_tracer=True)
    compare(GAS[1], 1, data, edges, riemann, {**SHARP, "tracers": [(0, 1)]})


@pytest.mark.parametrize("has_capacity", [False, True])
def test_fluctuations_in_a_medium_that_varies(has_capacity):
    compare("vc_acoustics_2D", 2, water, WENO, plain.acoustics, {}, (2, 0.5, 2), has_capacity)


def test_a_velocity_field():
    compare("vc_advection_3D", 3, scalar, WENO, plain.advection, {}, (3, -1, 1))


def test_a_flux_with_a_capacity():
    compare("burgers_1D", 1, scalar, WENO, plain.burgers, {}, has_capacity=True)


def test_ghost_cells_that_are_stored():
    """A callback that may look at them makes the sweep read a padded copy of the grid."""
    options = {"dq_src": lambda solver, state, dt: 0 * state.q}
    compare(GAS[2], 2, air, WENO, plain.of_a_fluid(AIR, plain.roe), options)
