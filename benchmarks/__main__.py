"""Measure speed and memory beside stock PyClaw."""

import argparse
import os
import platform
from time import perf_counter

from .accuracy import accuracy
from .features import (
    callbacks,
    over_a_release,
    point_values,
    shapes,
    sides,
    step_costs,
    summed_rate,
)
from .footprint import memory
from .formulas import formulas
from .results import gauges, outputs
from .shocks import equal_error, shocks
from .solvers import solvers
from .speed import bounds, mpi, own_physics, scaling, speed
from .startup import startup
from .vortex import vortex

PARTS = {
    part.__name__: part
    for part in (
        solvers,
        speed,
        own_physics,
        scaling,
        memory,
        startup,
        bounds,
        formulas,
        step_costs,
        sides,
        shapes,
        point_values,
        summed_rate,
        callbacks,
        gauges,
        outputs,
        over_a_release,
        accuracy,
        vortex,
        shocks,
        equal_error,
        mpi,
    )
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all but mpi")
names = parser.parse_args().parts or list(PARTS)[:-1]
if not set(names) <= set(PARTS):
    parser.error(f"choose from {', '.join(PARTS)}")
print(f"{platform.platform()}, {os.cpu_count()} cores")
for name in names:
    print(f"\n{PARTS[name].__doc__}", flush=True)
    start = perf_counter()
    for line in PARTS[name]():
        print(f"  {line}", flush=True)
    print(f"  ({name} took {perf_counter() - start:.0f} s)", flush=True)
