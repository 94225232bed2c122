import re
import textwrap
from pathlib import Path

import pytest
from support import python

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


def test_the_list_of_methods_is_current():
    table = method_table().split("\n\n")[0]
    assert textwrap.indent(table, "    ") in (ROOT / "docs" / "methods.rst").read_text()
