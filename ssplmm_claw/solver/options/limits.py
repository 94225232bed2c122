"""From the options to the limits on the steps."""

from math import inf
from typing import NamedTuple

from ...formulas.method import Method
from ...formulas.one_step import RUNGE_KUTTA
from ...formulas.stability import weno_cfl_limit
from ...stepping.control import SAFETY
from . import MONOTONE_ALPHA, MONOTONE_CFL, Options

_STOCK_CFL = {"SSP104": (2.45, 2.5)}


class Limits(NamedTuple):
    """What the user sets bounds PyClaw's CFL number, the greatest along any one axis. What theory
    asks bounds each cell's sum over the axes, and so its mean: forward Euler is a convex
    combination of steps along one axis, with weights that each cell may choose for itself.
    """

    h_max: float
    cfl_max: float
    mean_cfl_max: float
    #: The share of their bound that Runge–Kutta steps aim for.
    safety: float
    cfl_fe: float
    #: Whether that bounds the mean.
    is_of_mean: bool


def stable_cfl(options: Options, method: Method) -> float:
    """Where the SSP step alone would not be linearly stable with WENO, the CFL number that is."""
    if options.lim_type not in (2, 3) or method.steps == 1:
        return inf
    weno_order = options.weno_order if options.lim_type == 2 and options.char_decomp == 0 else 5
    limit = weno_cfl_limit(method.steps, method.order, weno_order)
    # From order 3 on, a larger cfl_fe is the user's own risk; the paper takes it in 2D.
    if method.order > 2 and MONOTONE_CFL * method.ssp_coefficient <= limit:
        return inf
    return limit / options.num_dim


def step_limits(options: Options, method: Method, num_eqn: int) -> Limits:
    cfl_fe, cfl_max = options.cfl_fe, options.cfl_max or inf
    if options.reconstruction == "mp5" and num_eqn - options.num_tracers == 1:
        cfl_fe = min(cfl_fe, 1.0 / ((1.0 + MONOTONE_ALPHA) * options.num_dim))
    if method.steps == 1:
        return _runge_kutta_limits(options, method, cfl_fe)
    stable = inf
    if options.dt_variable:
        cfl_max, stable = min(cfl_max, options.cfl_desired or inf), stable_cfl(options, method)
    return Limits(options.dt_max, cfl_max, stable, SAFETY, cfl_fe, not options._has_cfl_fe)


def _runge_kutta_limits(options: Options, method: Method, cfl_fe: float) -> Limits:
    """As in PyClaw, steps aim at ``cfl_desired``, and one that passes ``cfl_max`` is redone.

    Only a step that the user has chosen may pass the SSP bound, and only without ``bounds``.
    """
    ssp_limit, cfl_desired = method.ssp_coefficient * cfl_fe, options.cfl_desired
    if not (cfl_max := options.cfl_max):
        desired, most = _STOCK_CFL.get(method.name, (SAFETY * ssp_limit, ssp_limit))
        cfl_desired = cfl_desired or desired
        cfl_max = max(most, cfl_desired * most / desired)
    cfl_desired = min(cfl_desired or SAFETY * cfl_max, cfl_max)
    is_chosen = options.cfl_desired is not None or not options.dt_variable
    if ssp_limit < cfl_max and (options.bounds is not None or not is_chosen):
        cfl_desired, cfl_max = min(cfl_desired, SAFETY * ssp_limit), ssp_limit
    share = cfl_desired / cfl_max if cfl_max < inf else SAFETY
    is_of_mean = not (options._has_cfl_fe or options.cfl_max or options.cfl_desired)
    cap = cfl_desired if options.dt_variable else inf if is_of_mean else cfl_max
    caps = (inf, cap) if is_of_mean else (cap, inf)
    # PyClaw redoes a step that passes cfl_max at any stage. The stepper checks stages against h_FE
    # alone, and the history has always shown this h_FE, so cfl_max takes the SSP limit's place.
    return Limits(options.dt_max, *caps, share, cfl_max / method.ssp_coefficient, is_of_mean)


def is_slower_than_ssp104(options: Options, method: Method, num_eqn: int) -> bool:
    """On the same kernels, by the evaluations that each needs at the script's own settings."""
    limits = step_limits(options, method, num_eqn)
    cfl = min(method.ssp_coefficient * limits.cfl_fe, limits.cfl_max, limits.mean_cfl_max)
    theirs = options.cfl_desired or _STOCK_CFL["SSP104"][0]
    return cfl < theirs / len(RUNGE_KUTTA["SSP104"].rows)
