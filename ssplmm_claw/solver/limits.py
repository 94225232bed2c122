"""From a solver's attributes to the limits on its steps."""

from math import inf
from typing import Any

from .._checks import positive
from ..formulas.method import Method
from ..formulas.stability import weno_cfl_limit

_MONOTONE_CFL = 0.5  # summed over directions


def default_cfl_fe(num_dim: int) -> float:
    """PyClaw's CFL number is the maximum over directions, but monotonicity bounds their sum."""
    return _MONOTONE_CFL / num_dim


def checked_cfl_fe(solver: Any) -> float:
    cfl_fe = positive("solver.cfl_fe", solver.cfl_fe)
    if cfl_fe == inf:
        raise ValueError("solver.cfl_fe must be a positive, finite number, such as 0.5.")
    return cfl_fe


def stable_cfl(solver: Any, method: Method) -> float:
    """Where the SSP step alone would not be linearly stable with WENO, the CFL number that is."""
    if solver.lim_type not in (2, 3):
        return inf
    weno_order = solver.weno_order if solver.lim_type == 2 and solver.char_decomp == 0 else 5
    limit = weno_cfl_limit(method.steps, method.order, weno_order)
    # From order 3 on, a larger cfl_fe is the user's own risk; the paper takes it in 2D.
    if method.order > 2 and _MONOTONE_CFL * method.ssp_coefficient <= limit:
        return inf
    return limit / solver.num_dim


def step_limits(solver: Any, method: Method) -> tuple[float, float]:
    """The longest step, and the largest CFL number."""
    caps = {"cfl_max": solver.cfl_max}
    stable = inf
    if solver.dt_variable:
        caps["cfl_desired"] = solver.cfl_desired
        stable = stable_cfl(solver, method)
    given = [positive(f"solver.{name}", cap) for name, cap in caps.items() if cap is not None]
    return positive("solver.dt_max", solver.dt_max), min([stable, *given])
