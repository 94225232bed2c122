"""The manual's samples run, its recipes hold on other problems, and its tables match the code."""

import ast
import re
import textwrap
from pathlib import Path
from types import SimpleNamespace

import pytest
from clawpack import riemann
from clawpack.pyclaw.sharpclaw.solver import default_tfluct
from support import python

import ssplmm_claw
from ssplmm_claw.equations import BUILT_IN
from ssplmm_claw.equations.law import Fluid
from ssplmm_claw.runner import method_table
from ssplmm_claw.solver.backends.laws import check_laws
from ssplmm_claw.solver.backends.shaping import shaped_law
from ssplmm_claw.solver.options import DECLARED

ROOT = Path(__file__).parents[1]
TEXTS = {page.stem: page.read_text("utf-8") for page in sorted(ROOT.glob("docs/*.rst"))}
README = (ROOT / "README.rst").read_text("utf-8")

#: Each goes on from its page's samples, and tries their recipe on another problem.
SEQUELS = {
    "gravity": """
def adiabatic(y):
    cooling = 1 - 9.81 * y / (1004.5 * 300)
    return 1e5 / (287 * 300) * cooling**2.5, 1e5 * cooling**3.5

solver, air = column(adiabatic, 9.81, [1e4, 1e4], [20, 20])
assert abs(ssplmm_claw.record(solver, air, [30, 100]).velocity_y).max() < 1e-6
x, y = air.grid.p_centers
air.q[0] /= 1 + 2 / 300 * np.exp(-((x - 5e3) ** 2 + (y - 2e3) ** 2) / 1e6)
mass = air.q[0].sum()
assert ssplmm_claw.record(solver, air, [300]).velocity_y.max() > 2
assert abs(air.q[0].sum() / mass - 1) < 1e-6

solver, solution = column(isothermal, 1, [1, 2], [4, 40])
solver.bc_lower[1] = solver.bc_upper[1] = pyclaw.BC.wall
assert abs(ssplmm_claw.record(solver, solution, np.linspace(0, 5, 11)).velocity_y).max() > 0.01
""",
    "flood": """
bed = np.random.default_rng(1).uniform(0, 0.5, (12, 20)) + np.linspace(2, -2, 20)
bed[3:6, :4] = bed[10, -1] = np.nan
domain = pyclaw.Domain([0, 0], [cell * n for n in bed.shape], list(bed.shape))
state = pyclaw.State(domain, 3, num_aux=1)
state.problem_data.update(grav=9.81, dry_tolerance=1e-3)
state.aux[0], state.q[0], state.q[1:] = bed, np.maximum(-bed, 0), 0
solver.solid, solver.manning, solver.after_step = np.isnan(bed), 0.03, None
solver.all_bcs = pyclaw.BC.wall
solver.bc_upper[1] = ssplmm_claw.Level(lambda t: np.interp(t, [50, 400], [0, 1]))
tide = ssplmm_claw.record(solver, pyclaw.Solution(state, domain), [50, 600])
assert abs(tide.discharge_y[0]).max() < 1e-12
assert abs(tide.surface.where(tide.depth > 0.1)[1].mean() - 1) < 0.03
""",
}


def samples(text, language="python"):
    blocks = re.findall(rf"^\.\. code(?:-block)?:: {language}\n((?:\n|    .*\n)+)", text, re.M)
    return [textwrap.dedent(block) for block in blocks]


def rows(page):
    """Of its list-table, without the header."""
    table = re.search(r"^   \* - .*\n(?:   .*\n)+", TEXTS[page], re.M)[0]
    found = [re.split(r"\n     -", row) for row in table.split("   * - ")[2:]]
    return [[cell.strip() for cell in row] for row in found]


def literals(cell):
    return re.findall(r"``(.+?)``", cell)


@pytest.mark.parametrize("page", [page for page, text in TEXTS.items() if samples(text)])
def test_the_samples_of_a_page_run_as_one_script(page):
    code = "".join(samples(TEXTS[page]))
    assert "assert" in code
    result = python("-c", code + SEQUELS.get(page, ""))
    assert "compiling in every run" not in result.stderr
    if page == "tutorial":
        assert samples(TEXTS[page], "text")[0].strip() in result.stdout


def test_the_script_of_the_readme_ends_in_a_picture():
    python("-c", samples(README)[0] + "assert run.density.max() > 1.5")
    assert Path("blast.png").exists()


def test_the_two_lines_of_the_readme_switch_a_script():
    first, second = samples(README)[1].strip().splitlines()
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


def test_the_readme_links_to_every_page():
    assert set(re.findall(r"<docs/(\w+)\.rst>", README)) == set(TEXTS) - {"index"}


def test_the_list_of_methods_is_current():
    table = method_table().split("\n\n")[0]
    assert textwrap.indent(table, "    ") in TEXTS["methods"]


def test_the_table_of_settings_has_each_option_with_its_default():
    listed = [(name, default) for names, default, _ in rows("settings") for name in literals(names)]
    listed.remove(("max_steps", "unset"))  # a property, not an option
    public = [name for name in DECLARED if not name.startswith("_")]
    assert sorted(name for name, _ in listed) == sorted(public)

    solver = ssplmm_claw.SharpClawSolver2D(riemann.euler_4wave_2D)
    in_words = {
        "given": [riemann.euler_4wave_2D],
        "the solver's": [4],
        "1 + axis": [[1, 2]],
        "1/(2·num_dim)": [0.25],
        "unset": [[None, None], default_tfluct],
    }
    for name, default in listed:
        allowed = in_words.get(default) or [ast.literal_eval(literals(default)[0])]
        assert getattr(solver, name) in allowed, name


def passes(check, *arguments):
    try:
        check(*arguments)
    except ValueError:
        return False
    return True


def features_of(name):
    """A row of the table, from the checks that set-up makes."""
    entry, rp = BUILT_IN[name], getattr(riemann, name)
    law, bounds = (entry.bounded, "positive") if entry.traits.has_bed else (entry.plain, None)

    def takes(**chosen):
        plain = {"bounds": bounds, "tracers": None, "flux": None, "point_values": False}
        options = SimpleNamespace(rp=rp, num_tracers=1, **{**plain, **chosen})
        state = SimpleNamespace(num_eqn=law.num_eqn + ("tracers" in chosen), num_aux=9)
        return passes(check_laws, options, state)

    def fits(is_curved):
        geometry = SimpleNamespace(
            num_dim=int(name[-2]),
            has_metric=True,
            has_cross_section=not is_curved,
            is_curved=is_curved,
        )
        options = SimpleNamespace(rp=rp, bounds=bounds)
        return passes(
            shaped_law, law, SimpleNamespace(geometry=geometry, options=options, is_isotropic=False)
        )

    fluid = {Fluid.GAS: "gas", Fluid.WATER: "water", None: "no"}[entry.traits.fluid]
    assert takes(flux="hllc") == takes(bounds="positive", tracers=[(0, 1)]) == (fluid != "no")
    return [
        "positive" if takes(bounds="positive") else "interval" if takes(bounds=(0, 1)) else "no",
        fluid + ", over a bed" * entry.traits.has_bed,
        "yes" if takes(point_values=True) else "no",
        "yes" if fits(is_curved=False) else "no",
        "yes" if fits(is_curved=True) else "along the axes",
    ]


def test_the_table_of_riemann_solvers_is_current():
    listed = {name: rest for names, *rest in rows("riemann_solvers") for name in literals(names)}
    assert listed == {name: features_of(name) for name in BUILT_IN}
