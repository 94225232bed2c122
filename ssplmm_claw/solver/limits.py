"""From a solver's attributes to the limits on its steps."""

from math import inf
from typing import Any, NamedTuple

from .._checks import positive
from ..formulas.method import Method
from ..formulas.one_step import RUNGE_KUTTA
from ..formulas.stability import weno_cfl_limit
from ..stepping.control import SAFETY

_MONOTONE_CFL = 0.5  # summed over directions
_STOCK_CFL = {"SSP104": (2.45, 2.5)}


class Limits(NamedTuple):
    h_max: float
    cfl_max: float
    cfl_fe: float
    #: The share of their bound that Runge–Kutta steps aim for.
    safety: float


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
    if solver.lim_type not in (2, 3) or method.steps == 1:
        return inf
    weno_order = solver.weno_order if solver.lim_type == 2 and solver.char_decomp == 0 else 5
    limit = weno_cfl_limit(method.steps, method.order, weno_order)
    # From order 3 on, a larger cfl_fe is the user's own risk; the paper takes it in 2D.
    if method.order > 2 and _MONOTONE_CFL * method.ssp_coefficient <= limit:
        return inf
    return limit / solver.num_dim


def step_limits(solver: Any, method: Method) -> Limits:
    given = {name: getattr(solver, name) for name in ("cfl_max", "cfl_desired")}
    caps = {name: positive(f"solver.{name}", cap) for name, cap in given.items() if cap is not None}
    h_max, cfl_fe = positive("solver.dt_max", solver.dt_max), checked_cfl_fe(solver)
    if method.steps == 1:
        return _runge_kutta_limits(solver, method, h_max, cfl_fe, **caps)
    if not solver.dt_variable:
        return Limits(h_max, caps.get("cfl_max", inf), cfl_fe, SAFETY)
    return Limits(h_max, min([stable_cfl(solver, method), *caps.values()]), cfl_fe, SAFETY)


def _runge_kutta_limits(
    solver: Any,
    method: Method,
    h_max: float,
    cfl_fe: float,
    cfl_max: float = 0.0,
    cfl_desired: float = 0.0,
) -> Limits:
    """As in PyClaw, steps aim at ``cfl_desired``, and one that passes ``cfl_max`` is redone."""
    ssp_limit = method.ssp_coefficient * cfl_fe
    if not cfl_max:
        desired, most = _STOCK_CFL.get(method.name, (SAFETY * ssp_limit, ssp_limit))
        cfl_desired = cfl_desired or desired
        cfl_max = max(most, cfl_desired * most / desired)
    cfl_desired = min(cfl_desired or SAFETY * cfl_max, cfl_max)
    if solver.bounds is not None and ssp_limit < cfl_max:
        cfl_desired, cfl_max = min(cfl_desired, SAFETY * ssp_limit), ssp_limit
    # The stepper knows one bound, so cfl_max takes the place of the method's SSP limit.
    share = cfl_desired / cfl_max if cfl_max < inf else SAFETY
    cap = cfl_desired if solver.dt_variable else cfl_max
    return Limits(h_max, cap, cfl_max / method.ssp_coefficient, share)


def is_slower_than_ssp104(solver: Any, method: Method) -> bool:
    """On the same kernels, by the evaluations that each needs."""
    cfl = min(method.ssp_coefficient * checked_cfl_fe(solver), stable_cfl(solver, method))
    return cfl < _STOCK_CFL["SSP104"][0] / len(RUNGE_KUTTA["SSP104"].rows)
