"""Orders 2 to 5 on a nonlinear, non-autonomous ODE whose forward Euler bound varies."""

from functools import partial
from typing import Any

import numpy as np

import ssplmm_claw
from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import convergence, is_first_rank, save

METHODS = ("SSPMSV32", "SSPMSV43", "SSPMSV84", "SSPMSV125")
RESOLUTIONS = (16, 32, 64, 128, 256, 512)
OUTPUTS = np.linspace(0.5, 6.0, 12)


def rate(t: float, u: Any) -> Any:
    return -(1.0 + np.cos(2.0 * t)) * u**2


def exact(t: Any) -> Any:
    return 1.0 / (1.0 + t + 0.5 * np.sin(2.0 * t))


def euler_bound(resolution: int, t: float, u: Any) -> float:
    return (1.0 + 0.5 * np.sin(3.0 * t)) / resolution


def error(method: str, resolution: int) -> float:
    """The largest error at the outputs, which lie between steps."""
    h_fe = partial(euler_bound, resolution)
    result = ssplmm_claw.solve(rate, (0.0, OUTPUTS[-1]), 1.0, h_fe, method, t_eval=OUTPUTS)
    return float(np.abs(result.u - exact(OUTPUTS)).max())


def main(outdir: str = "./_output", use_petsc: bool = False) -> None:
    if is_first_rank(use_petsc):
        errors = {method: [error(method, n) for n in RESOLUTIONS] for method in METHODS}
        save(convergence(RESOLUTIONS, errors, r"1 / mean $h_\mathrm{FE}$"), outdir, "orders")


if __name__ == "__main__":
    command(main)
