from pathlib import Path

import pytest
from clawpack.pyclaw.examples.burgers_1d import burgers_1d
from support import python

from ssplmm_claw.runner.settings import split_words

SCRIPT = """
import sys
from clawpack import pyclaw, riemann
from clawpack.pyclaw.util import run_app_from_main

def setup(cells=10):
    claw = pyclaw.Controller()
    claw.solver = pyclaw.%s(riemann.burgers_1D)
    claw.solver.all_bcs = pyclaw.BC.periodic
    domain = pyclaw.Domain([0.0], [1.0], [cells])
    claw.solution = pyclaw.Solution(1, domain)
    claw.solution.q[0] = domain.grid.x.centers
    return claw

if __name__ == "__main__":
    claw = run_app_from_main(setup)
    print("ran", getattr(claw.solver, "time_integrator", None), claw.solution.q.size)
"""


def runner(*arguments, check=True):
    return python("-m", "ssplmm_claw", *arguments, check=check)


def test_a_script_without_the_option():
    Path("script.py").write_text(SCRIPT % "SharpClawSolver1D")
    assert "ran SSPMSV53 17" in runner("script.py", "time_integrator=SSPMSV53", "cells=17").stdout


def test_a_script_whose_default_is_the_classic_solver():
    runner(burgers_1d.__file__)
    assert Path("_output/fort.q0010").exists()


def test_a_script_that_never_uses_the_method():
    Path("script.py").write_text(SCRIPT % "ClawSolver1D")
    result = runner("script.py", check=False)
    assert result.returncode == 1
    assert "SSPMSV43 was not used" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "path of a PyClaw script"), ([__file__, "time_integrator=SSPMSV33"], "at least 4")],
)
def test_bad_arguments(arguments, message):
    result = runner(*arguments, check=False)
    assert result.returncode == 2
    assert message in result.stderr


def test_help_and_list():
    assert "time_integrator=" in runner("--help").stdout
    rows = [line.split() for line in runner("--list").stdout.splitlines()]
    assert ["SSPMSV43", "4", "3", "0.3333", "10"] in rows


def test_only_register_patches_pyclaw():
    code = """
import ssplmm_claw
from clawpack import pyclaw, riemann
from clawpack.pyclaw.sharpclaw.solver import SharpClawSolver2D as stock
members = dict(vars(stock.__base__))
ssplmm_claw.SharpClawSolver2D
assert pyclaw.SharpClawSolver2D is stock
ssplmm_claw.register()
first = pyclaw.SharpClawSolver2D
ssplmm_claw.register()
assert pyclaw.SharpClawSolver2D is first and dict(vars(stock.__base__)) == members
solver = first(riemann.advection_2D)
print(isinstance(solver, stock), solver.time_integrator, solver.cfl_fe)
"""
    assert python("-c", code).stdout.split() == ["True", "SSP104", "0.25"]


def test_settings_of_the_solver():
    report = "    print(claw.solver.bounds, claw.solver.active_backend, claw.solver.rtol)\n"
    Path("script.py").write_text(SCRIPT % "SharpClawSolver1D" + report)
    settings = "solver.bounds=(0,1)", "solver.backend=compiled", "solver.rtol=1e-3"
    assert "(0, 1) compiled 0.001" in runner("script.py", *settings, "time_integrator=SSP33").stdout
    result = runner("script.py", "solver.bound=positive", check=False)
    assert result.returncode == 2 and not result.stdout
    assert "no attribute 'bound'. Choose from bounds" in result.stderr


@pytest.mark.parametrize(("condition", "is_lost"), [("cells < 0", True), ("cells > 0", False)])
def test_a_source_for_classic_alone_is_reported(condition, is_lost):
    source = f"if {condition}: claw.solver.step_source = lambda *_: None\n    return claw"
    Path("script.py").write_text((SCRIPT % "SharpClawSolver1D").replace("return claw", source))
    assert ("step_source is not applied" in runner("script.py").stderr) == is_lost


@pytest.mark.parametrize("start", ["fork", "spawn", "forkserver"])
def test_workers_get_the_settings_and_count_as_a_use(start):
    sweep = f"""
def job(cells):
    (claw := setup(cells)).output_format = None
    claw.run()
    return claw.solver.time_integrator, claw.solver.cfl_fe

if __name__ == "__main__":
    with __import__("multiprocessing").get_context({start!r}).Pool(2) as pool:
        print(set(pool.map(job, [10, 12])))
"""
    Path("script.py").write_text((SCRIPT % "SharpClawSolver1D").split("if __name__")[0] + sweep)
    assert "{('SSPMSV43', 0.4)}" in runner("script.py", "solver.cfl_fe=0.4").stdout


def test_geometry_and_gauges_on_a_mapped_grid():
    mapping = """domain.grid.mapc2p = stretch
    domain.grid.add_gauges([[3.5]])
    return claw"""
    report = "    print(claw.solver.point_values, claw.solver.step_history.h_fe[0])\n"
    script = (SCRIPT % "SharpClawSolver1D").replace("return claw", mapping)
    Path("script.py").write_text("def stretch(x): return 2 + 2 * x" + script + report)
    plain, mapped = (
        runner("script.py", "solver.point_values=yes", f"solver.mapped={word}").stdout.split()[-2:]
        for word in ("no", "yes")
    )
    assert mapped[0] == "True" and float(mapped[1]) == pytest.approx(2 * float(plain[1]), rel=0.01)
    assert Path("_output/_gauges/gauge3.5.txt").read_text().startswith("0.0 0.75\n")


def test_a_cfl_fe_counts_as_the_users_own():
    script = (SCRIPT % "SharpClawSolver2D").replace("burgers_1D", "burgers_2D")
    script = script.replace("[0.0], [1.0], [cells]", "[0.0, 0.0], [1.0, 8.0], [cells] * 2")
    script = script.replace("domain.grid.x.centers", "1.0")
    Path("script.py").write_text(script + "    print(claw.solver.step_history.h_fe[0])\n")
    summed, own = (
        float(runner("script.py", *words).stdout.split()[-1])
        for words in ([], ["solver.cfl_fe=0.25"])
    )
    assert (summed, own) == pytest.approx((0.5 / (10 + 10 / 8), 0.25 / 10))


@pytest.mark.parametrize("word", ["solver.cfl_f=1", "solver._has_cfl_fe=1", "solver.zzz=1"])
def test_only_public_settings_are_offered(word, capsys):
    with pytest.raises(ValueError, match=r"Choose from.*\bcfl_fe") as error:
        split_words([word])
    split_words(["solver_has_cfl_fe=1"])
    assert "_has" not in str(error.value).partition("Choose")[2]
    assert "solver._has" not in capsys.readouterr().err
