"""Whole processes beside stock PyClaw's: ``python -m benchmarks.startup [REVISION | FOLDER]``."""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from clawpack.pyclaw import examples

from .launch import checked_out

_HERE = str(Path(__file__).parents[1])
#: Those of Clawpack's examples that are over in about a second.
_SCRIPTS = (
    "euler_1d/shocksine",
    "euler_1d/shocktube",
    "acoustics_1d_homogeneous/acoustics_1d",
    "advection_1d/advection_1d",
    "burgers_1d/burgers_1d",
    "shallow_1d/dam_break",
    "advection_2d/advection_2d",
)
_FIVE_STEPS = """
from clawpack import pyclaw, riemann
solver = {}.SharpClawSolver2D(riemann.euler_5wave_2D)
solver.time_integrator, solver.all_bcs = {!r}, pyclaw.BC.periodic
solution = pyclaw.Solution(5, pyclaw.Domain([0, 0], [1, 1], [100, 100]))
solution.problem_data["gamma"], solution.q[...] = 1.4, 1.0
solution.q[3] = 4.0
for _ in range(5):
    solver.evolve_to_time(solution)
"""
_NEW_EQUATION = "from benchmarks.problems import own_water as s; s(num_cells=100, tfinal=.01).run()"


def _seconds(checkout: str, folder: str, *arguments: str) -> float:
    """``folder`` takes the output and the compiled code."""
    settings = {"PYTHONPATH": checkout, "NUMBA_CACHE_DIR": folder, "NUMBA_NUM_THREADS": "1"}
    command, start = [sys.executable, *arguments], perf_counter()
    result = subprocess.run(command, env=os.environ | settings, cwd=folder, capture_output=True)
    if result.returncode:
        raise SystemExit(result.stderr.decode())
    return perf_counter() - start


def _rows(label: str, stock: list[str], ours: list[str], older: str | None) -> Iterator[str]:
    """Warm, the fastest of five rounds in turns. Cold, one run."""
    with TemporaryDirectory() as new, TemporaryDirectory() as old:
        runs = [partial(_seconds, _HERE, new, *ours)]
        runs += [partial(_seconds, older, old, *ours)] if older else []
        cold = [run() for run in runs]
        runs.append(partial(_seconds, _HERE, new, *stock))
        *warm, base = map(min, zip(*([run() for run in runs] for _ in range(5)), strict=True))
    remark = f"stock {base:.2f} s, warm {warm[0]:.2f} s, cold {cold[0]:.1f} s"
    yield f"{label:48} {warm[0] / base:6.2f}× stock's time  {remark}"
    for name, (now, then) in {"warm": warm, "cold": cold}.items() if older else ():
        yield f"    {name:44} {now / then:6.2f}× the older code's  {then:.2f} s → {now:.2f} s"


def startup(older: str | None = None) -> Iterator[str]:
    """Whole processes with SSPMSV43 on one thread, with a warm and an empty cache"""
    for checkout in filter(None, (_HERE, older)):  # an installed package has its bytecode
        command = [sys.executable, "-m", "compileall", "-q", str(Path(checkout, "ssplmm_claw"))]
        subprocess.run(command, check=True)
    for name in _SCRIPTS:
        script = [f"{Path(examples.__file__).parent / name}.py", "solver_type=sharpclaw"]
        yield from _rows(Path(name).name, script, ["-m", "ssplmm_claw", *script], older)
    stock = _FIVE_STEPS.format("pyclaw", "SSPLMMk3")
    ours = _FIVE_STEPS.format("__import__('ssplmm_claw')", "SSPMSV43")
    yield from _rows("five steps of 2D Euler", ["-c", stock], ["-c", ours], older)
    with TemporaryDirectory() as folder:
        _seconds(_HERE, folder, "-c", ours)
        first, second = (_seconds(_HERE, folder, "-c", _NEW_EQUATION) for _ in range(2))
    yield f"a new 2D Equation then compiles for {first - second:.1f} s (goal ≤ 10)"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.startup", description=__doc__)
    parser.add_argument("older", nargs="?", help="a commit, or the folder of another checkout")
    older = parser.parse_args().older
    is_commit = older and not Path(older, "ssplmm_claw").is_dir()
    with checked_out(older) if is_commit else nullcontext(older) as folder:
        for line in startup(folder and os.path.abspath(folder)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
