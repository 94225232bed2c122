"""Sharp limiters can hold a shock where a flux that is not convex should shed a fan."""

import numpy as np

from ..._types import Array
from ...equations.user import Equation
from ..context import Context
from .user_code import call_plainly

_MINMOD, _SAMPLES, _ROUND_OFF = 1, 33, 1e-9


def warn_if_not_convex(context: Context) -> None:
    """For a scalar law, between the least and the greatest initial value."""
    options, q = context.options, context.cells.shaped(context.cells.flat(context.state.q))
    is_tvd = options.lim_type == 1 and options.limiter_of_each(1) != [_MINMOD]
    if len(q) > 1 or not (is_tvd or options.reconstruction is not None):
        return
    high, minus_low = context.ranks.maximum([float(q.max()), -float(q.min())])
    with np.errstate(all="ignore"):
        for flux in _fluxes(context, np.linspace(-minus_low, high, _SAMPLES)):
            bends, noise = np.diff(flux, 2), _ROUND_OFF * np.abs(flux).max()
            if bends.max() > noise and bends.min() < -noise:
                context.warn(
                    "The flux is not convex over the initial data, and MP5 and sharp TVD limiters "
                    "can then converge to a wrong shock. Use WENO5, or solver.limiters = 1."
                )


def _fluxes(context: Context, values: Array) -> list[Array]:
    """Along each axis, with the first cell's aux. There are none if the flux is not known."""
    rp, state = context.options.rp, context.state
    known = (
        rp.flux
        if isinstance(rp, Equation)
        else None
        if context.traits.is_convex
        else context.traits.flux
    )
    aux, numbers = context.cells.aux(state)[: state.num_aux], context.data.available(state)

    def flux(q: float, axis: int) -> float:
        return call_plainly("flux", {"flux": known}, [q], aux, [], state.t, numbers, axis)[0]

    try:
        return [np.array([flux(q, axis) for q in values]) for axis in range(state.num_dim)]
    except Exception:  # it has none, or the sweep will report the fault
        return []
