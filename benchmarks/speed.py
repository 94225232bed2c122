"""Whole warm runs, against stock PyClaw with the same method and CFL number."""

from collections.abc import Iterator
from typing import Any

from .launch import in_turns, measured
from .report import at_least, at_most, nanoseconds, speed_up

_UNLIMITED: dict[str, Any] = {"bounds": None}
STOCK: dict[str, Any] = {"stock": True}
FORTRAN = {"backend": "clawpack", "timed": "kernels"}
TVD = {"time_integrator": "SSPMSV32"}
#: The 2D runs are slices from the start; a longer one has fewer starting steps to pay for.
CASES_2D: dict[str, dict[str, Any]] = {
    "shallow water 250², TVD": {"problem": "shallow_water", "tfinal": 0.4, **TVD},
    "shallow water 250², WENO5": {"problem": "shallow_water", "tfinal": 0.3},
    "Euler 640×160, TVD": {"problem": "quadrants", "tfinal": 0.02, **TVD},
    "Euler 640×160, WENO5": {"problem": "quadrants", "tfinal": 0.0125},
}
CASES_1D: dict[str, dict[str, Any]] = {
    "Burgers 256, TVD": {"problem": "burgers", "repeats": 3, **TVD},
    "Burgers 256, WENO5": {"problem": "burgers", "repeats": 3},
    "Woodward–Colella 512": {"problem": "woodward_colella"},
}


def speed() -> Iterator[str]:
    """Speed-up over stock"""
    for label, case in CASES_2D.items():
        variants: list[dict[str, Any]] = [{"repeats": 3}, STOCK, {"threads": 2, "repeats": 3}]
        variants += [FORTRAN] * ("WENO" in label)
        one, stock, two, *others = in_turns({**case, "num_output_times": 1}, *variants)
        yield speed_up(f"{label}, 1 thread", stock, one, 8)
        yield speed_up(f"{label}, 2 threads", stock, two, 14)
        for ours in others:
            # Stock's longer starting steps save it four steps, which only a slice would notice.
            yield at_least(
                "    a step on Clawpack's kernels", nanoseconds(stock) / nanoseconds(ours), 1
            )
            yield at_most("    over its bare evaluations", 1 / ours["share"], 1.1)
    for label, job in CASES_1D.items():
        ours, stock, fortran = in_turns(job, {}, STOCK, FORTRAN)
        yield speed_up(label, stock, ours, 3)
        yield speed_up("    on Clawpack's kernels", stock, fortran, 1)
    job = {"problem": "shock_bubble", "tfinal": 0.01, "num_output_times": 1}
    stock, ours = in_turns(job, STOCK, {"threads": 2, "repeats": 3})
    yield speed_up("shock–bubble to t = 0.01, 2 threads", stock, ours, 10)


def own_physics() -> Iterator[str]:
    """Users' own equations and sources"""
    job = {**CASES_2D["shallow water 250², WENO5"], "num_output_times": 1, "repeats": 3}
    built_in, own = in_turns(job, {}, {"problem": "own_water"})
    ratio = nanoseconds(own) / nanoseconds(built_in)
    yield at_most("shallow water 250² as an Equation, over built in", ratio, 1.3)
    job = {"problem": "blast_3d", "tfinal": 0.012, "num_output_times": 1}
    stock = measured(**job, **STOCK)
    for threads, goal in ((1, 10), (2, 16)):
        own = measured(threads, **job, as_equation=True, repeats=2)
        label = f"Euler 96³ as an Equation, {threads} thread{'s' * (threads > 1)}"
        yield speed_up(label, stock, own, goal)
    run = measured(problem="shock_bubble", tfinal=0.03, num_output_times=1, timed="stiffness")
    yield at_most("shock–bubble, watching for stiffness", 1 / (1 - run["share"]), 1.05)


def scaling() -> Iterator[str]:
    """Time for a cell and step, with ten times the cells"""
    for threads in (1, 2):
        small, large = (
            measured(threads, problem="shallow_water", num_cells=cells, tfinal=tfinal, repeats=2)
            for cells, tfinal in ((250, 0.6), (790, 0.12))
        )
        remark = f"{nanoseconds(small):.1f} ns → {nanoseconds(large):.1f} ns"
        label = f"shallow water 250² → 790², {threads} thread{'s' * (threads > 1)}"
        yield at_most(label, nanoseconds(large) / nanoseconds(small), 1.5, remark)


def bounds() -> Iterator[str]:
    """The cost of solver.bounds, with SSPMSV43 and WENO5"""
    blast = {"problem": "woodward_colella", "lim_type": 2, "char_decomp": 0}
    smooth = {"problem": "sine_power", "tfinal": 0.5}
    cases: dict[str, dict[str, Any]] = {
        **{
            f"sin⁴, {n} cells": {**smooth, "num_cells": n, "bounds": (0, 1)} for n in (80, 160, 320)
        },
        "Woodward–Colella": {**blast, "bounds": "positive"},
        "double rarefaction": {"problem": "rarefactions", "tfinal": 0.15, "bounds": "positive"},
    }
    for label, job in cases.items():
        run = measured(**job)
        plain = 3 * run["plain_steps"]  # the SSP coefficient is 1/3
        yield at_most(f"steps: {label}", run["steps"] / plain, 3, f"{run['steps']} for {plain:.0f}")
    # Problems that also run without bounds.
    cases = {
        "sin⁴, 320 cells": {**cases["sin⁴, 320 cells"], "repeats": 9},
        "Euler 512": {**cases["Woodward–Colella"], "lim_type": 1, "char_decomp": 2, "repeats": 5},
        **{
            label: {**job, "bounds": "positive", "repeats": 2}
            for label, job in CASES_2D.items()
            if "WENO5" in label
        },
    }
    for label, job in cases.items():
        limited, free = measured(**job), measured(**(job | _UNLIMITED))
        yield at_most(f"time a step: {label}", nanoseconds(limited) / nanoseconds(free), 2)


def mpi() -> Iterator[str]:
    """Shallow water 500² on PetClaw, one thread a rank"""
    job = {"problem": "shallow_water", "num_cells": 500, "tfinal": 0.25, "num_output_times": 1}
    one, stock, two = in_turns(job, {"ranks": 1}, {"ranks": 2, **STOCK}, {"ranks": 2})
    yield speed_up("2 ranks over 1", one, two, 1.6)
    yield speed_up("2 ranks over stock on 2", stock, two, 7)
    tiny = measured(ranks=2, problem="shallow_water", num_cells=8, tfinal=100.0, repeats=3)
    yield f"a step on 2 ranks with next to no cells: {1e6 * tiny['seconds'] / tiny['steps']:.0f} µs"
    yield f"a cell and step on 1 rank: {nanoseconds(one):.1f} ns"
