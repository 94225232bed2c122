"""Grids with a mapc2p, whose cells the solver has not been asked to follow."""

import numpy as np
import pytest
from clawpack import pyclaw
from support import GAS, problem

from ssplmm_claw import NavierStokes

WALL, OPEN = pyclaw.BC.wall, pyclaw.BC.extrap
MAPPED_GAS = "euler_mapgrid_2D"
VISCOUS = {"diffusion": NavierStokes(1e-3)}


def polar(r, angle):
    return (1 + r) * np.cos(angle), (1 + r) * np.sin(angle)


def bump(x, y):
    return x, y + 0.1 * (1 - y) * np.exp(-100 * (x - 0.5) ** 2)


def stretched(x, y):
    return x, y + y**2


def turned(x, y):
    return 5 + 3 * x - 4 * y, 4 * x + 3 * y


def gas_on(mapc2p, law=GAS[2], has_capacity=False, **options):
    num_aux = 7 if law == MAPPED_GAS else int(has_capacity)
    options = {"bc": OPEN, "num_aux": num_aux, **options}
    solver, solution = problem(law, (6, 8), lambda x, y: [1 + x, 0 * x, 0 * x, 3 + y], **options)
    solution.grid.mapc2p = mapc2p
    if num_aux:
        solution.aux[...] = np.reshape([1, 0, 1, 0, 1, 1, 1][-num_aux:], (-1, 1, 1))
        solution.state.index_capa = num_aux - 1
    return solver, solution


@pytest.fixture
def notices(recwarn):
    def of(solver, solution):
        solver.setup(solution)
        found = [str(each.message) for each in recwarn if "mapc2p" in str(each.message)]
        assert all("solver.mapped = True" in each for each in found)
        return found

    return of


def test_diffusion_with_a_capacity_is_not_told_to_drop_it(notices):
    with pytest.raises(ValueError, match="solver.mapped = True") as error:
        notices(*gas_on(polar, has_capacity=True, **VISCOUS))
    assert "index_capa" not in str(error.value)


@pytest.mark.parametrize("mapc2p", [polar, stretched])
def test_diffusion_that_ignores_the_mapping(mapc2p, notices):
    (notice,) = notices(*gas_on(mapc2p, **VISCOUS))
    assert notice.startswith("solver.diffusion")


def test_diffusion_that_is_set_later():
    solver, solution = gas_on(polar, dq_src=lambda solver, state, dt: 0 * state.q)
    solver.evolve_to_time(solution, 0.01)
    solver.diffusion = VISCOUS["diffusion"]
    with pytest.warns(RuntimeWarning, match="ignores grid.mapc2p"):
        solver.evolve_to_time(solution, 0.02)


@pytest.mark.parametrize("has_capacity", [False, True])
def test_waves_that_ignore_the_mapping(has_capacity, notices):
    (notice,) = notices(*gas_on(bump, has_capacity=has_capacity))
    assert notice.startswith("The waves ignore")


@pytest.mark.parametrize(("num_aux", "count"), [(0, 1), (1, 0)])
def test_a_capacity_is_all_that_one_dimension_needs(num_aux, count, notices):
    solver, solution = problem("burgers_1D", 10, np.sin, num_aux=num_aux)
    solution.grid.mapc2p = np.exp
    if num_aux:
        solution.aux[0], solution.state.index_capa = np.exp(solution.grid.x.centers), 0
    assert len(notices(solver, solution)) == count


@pytest.mark.parametrize("method", ["SSPMSV32", "SSP104"])
@pytest.mark.parametrize(
    ("mapc2p", "walls"),
    [
        (polar, ["bc_lower[0]", "bc_upper[0]", "bc_upper[1]"]),
        (bump, ["bc_lower[1]"]),
        (turned, ["bc_lower[0]", "bc_upper[0]", "bc_lower[1]", "bc_upper[1]"]),
        (stretched, []),
    ],
)
def test_walls_that_do_not_face_their_axis(mapc2p, walls, method, notices):
    found = notices(*gas_on(mapc2p, MAPPED_GAS, bc=WALL, time_integrator=method))
    assert [each.split()[0] for each in found] == [f"solver.{name}" for name in walls]


@pytest.mark.parametrize(
    ("mapc2p", "options"),
    [
        pytest.param(lambda x, y: (x, y), {"bc": WALL, **VISCOUS}, id="identity"),
        pytest.param(turned, {"bc": WALL, **VISCOUS}, id="another frame and unit"),
        pytest.param(polar, {"law": MAPPED_GAS}, id="normals in aux"),
        pytest.param(
            polar, {"law": MAPPED_GAS, "bc": WALL, "reflect_index": [[], []]}, id="mirror"
        ),
        pytest.param(lambda grid, x, y: (x, y), {}, id="not callable so"),
    ],
)
def test_a_mapping_that_is_no_mistake(mapc2p, options, notices):
    assert not notices(*gas_on(mapc2p, **options))


@pytest.mark.parametrize("more", [{}, VISCOUS, {"bc": WALL}], ids=["plain", "viscous", "walls"])
@pytest.mark.parametrize("mapc2p", [polar, stretched])
def test_a_mapping_that_is_followed_gets_no_notice(mapc2p, more, notices):
    assert not notices(*gas_on(mapc2p, mapped=True, **more))
