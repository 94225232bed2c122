"""What it costs to choose a step."""

from collections.abc import Iterator
from math import sin
from time import perf_counter

from ssplmm_claw.formulas.names import method_named

_STEPS = 3000


def formulas() -> Iterator[str]:
    """Choosing a step while h_FE varies smoothly (goal ≤ 100 µs)"""
    for digits in (43, 63, 84, 104, 125, 155):
        method = method_named(f"SSPMSV{digits}")
        past = [method.ssp_coefficient] * (method.steps - 1)
        method.greedy_step(past, 1.0)  # loads the compiled code
        start = perf_counter()
        for n in range(_STEPS):
            step = method.greedy_step(past, 1.0 + 0.5 * sin(n / 50))
            assert step is not None
            past = [*past[1:], step[0]]
        yield f"{method.name:10} {1e6 * (perf_counter() - start) / _STEPS:5.1f} µs"
