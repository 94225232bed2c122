"""Memory and start-up time."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from time import perf_counter
from typing import Any

from .launch import measured
from .report import at_most

_SHORT_RUN = """
from clawpack import pyclaw, riemann
solver = {solver}(riemann.euler_5wave_2D)
solver.time_integrator, solver.all_bcs = {method!r}, pyclaw.BC.periodic
solution = pyclaw.Solution(5, pyclaw.Domain([0, 0], [1, 1], [100, 100]))
solution.problem_data["gamma"], solution.q[...] = 1.4, 1.0
solution.q[3] = 4.0
for _ in range(5):
    solver.evolve_to_time(solution)
"""


_NEW_EQUATION = """
from benchmarks.problems import own_water
own_water(num_cells=100, tfinal=0.01).run()
"""


def copies_of_q(**job: Any) -> float:
    job.update(problem="shallow_water", num_output_times=1)
    small, large = (measured(num_cells=n, tfinal=3.6 / n, **job) for n in (100, 1000))
    return (large["peak"] - small["peak"]) / (large["q_bytes"] - small["q_bytes"])


def memory() -> Iterator[str]:
    """Peak memory: its growth from a 100² to a 1000² grid of shallow water"""
    for method in ("SSPMSV43", "SSPMSV32", "SSP104"):
        stock = copies_of_q(stock=True, time_integrator=method)
        for backend in ("compiled", "clawpack")[: 1 + ("MSV" in method)]:
            ours = copies_of_q(backend=backend, time_integrator=method)
            remark = f"{stock:.1f} → {ours:.1f} copies of q"
            yield at_most(f"{method}, {backend}", ours / stock, 1, remark)


def start_up() -> Iterator[str]:
    """A whole process that takes five steps of 2D Euler"""
    stock = _SHORT_RUN.format(solver="pyclaw.SharpClawSolver2D", method="SSPLMMk3")
    ours = _SHORT_RUN.format(
        solver="__import__('ssplmm_claw').SharpClawSolver2D", method="SSPMSV43"
    )
    with tempfile.TemporaryDirectory() as cache:

        def seconds(code: str) -> float:
            start = perf_counter()
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", code], env=environment, check=True)
            return perf_counter() - start

        cold = seconds(ours)
        pairs = [(seconds(stock), seconds(ours)) for _ in range(3)]
        equation = seconds(_NEW_EQUATION) - seconds(_NEW_EQUATION)
    base, warm = map(min, zip(*pairs, strict=True))
    yield f"stock {base:.2f} s"
    yield f"first run, which compiles: {cold - base:.1f} s more (goal ≤ 20)"
    yield f"later runs: {warm - base:.2f} s more (goal ≤ 1.5)"
    yield f"a new 2D Equation then compiles for {equation:.1f} s (goal ≤ 10)"
