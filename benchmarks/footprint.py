"""Peak memory."""

from collections.abc import Iterator
from typing import Any

from .launch import measured
from .report import at_most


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
