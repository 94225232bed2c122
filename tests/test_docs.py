import ast
import re
import textwrap
from pathlib import Path

import numpy as np
import pytest
from clawpack import pyclaw
from support import GAS, orders, pressure_of, problem, python

from ssplmm_claw import NavierStokes
from ssplmm_claw.runner import method_table

ROOT = Path(__file__).parents[1]


def samples(page):
    blocks = re.findall(
        r"^\.\. code(?:-block)?:: python\n((?:\n|    .*\n)+)", page.read_text(), re.M
    )
    return "".join(map(textwrap.dedent, blocks))


PAGES = sorted(page.stem for page in (ROOT / "docs").glob("*.rst") if samples(page))


@pytest.mark.parametrize("page", PAGES)
def test_the_samples_of_a_page_run_as_one_script(page):
    code = samples(ROOT / "docs" / f"{page}.rst")
    assert "assert" in code
    assert "compiling in every run" not in python("-c", code).stderr


def test_the_equation_of_the_readme_runs():
    code = samples(ROOT / "README.rst").split("\n\n", 1)[1]
    assert "Equation" in code
    python("-c", code + "assert solution.t > 0 and abs(solution.q[1]).max() > 0.1")


def test_the_two_lines_of_the_readme_switch_a_script():
    first, second = samples(ROOT / "README.rst").strip().splitlines()[:2]
    script = f"""
{first}
from clawpack.pyclaw.examples.burgers_1d import burgers_1d
claw = burgers_1d.setup(solver_type="sharpclaw")
solver = claw.solver
{second}
claw.run()
print(solver.active_backend)
"""
    assert python("-c", script).stdout.endswith("compiled\n")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of short steps
def test_the_sliding_lid_gives_the_flow_of_couette_at_order_two():
    page, names = ast.parse(samples(ROOT / "docs" / "diffusion.rst")), {}
    (lid,) = (node for node in page.body if getattr(node, "name", "") == "sliding_lid")
    exec(ast.unparse(lid), names)

    def error(n):
        data = {"viscosity": 0.2, "dy": 1 / n, "speed": 0.5, "temperature": 1.2}
        options = {"diffusion": NavierStokes(0.2), "reflect_index": [[1, 2]] * 2, "flux": "hllc"}
        rest = np.array([1, 0, 0, 2.5])[:, None, None]
        solver, solution = problem(GAS[2], (4, n), lambda *x: rest, data=data, **options)
        solver.bc_lower[1] = solver.bc_upper[1] = pyclaw.BC.wall
        solver.source = names["sliding_lid"]
        solver.evolve_to_time(solution, 25)
        q, y = solution.q, solution.grid.y.centers
        assert q[0].mean() == pytest.approx(1, rel=1e-13)
        assert abs(q[1] / q[0] - 0.5 * y).max() < 1e-6
        return abs(pressure_of(q, 2) / q[0] - 1.2 - 0.72 / 3.5 * 0.5**2 / 2 * (1 - y * y)).max()

    assert orders([error(8), error(16)])[0] > 1.9


def test_the_list_of_methods_is_current():
    table = method_table().split("\n\n")[0]
    assert textwrap.indent(table, "    ") in (ROOT / "docs" / "methods.rst").read_text()
