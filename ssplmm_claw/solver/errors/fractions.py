"""Each tracer has its own limiter, so mass fractions do not keep their sum."""

import numpy as np

from ..context import Context

_TOLERANCE = 1e-6  # of the density, as for fractions that were read from a table


def warn_if_fractions_drift(context: Context) -> None:
    intervals = context.options.tracers or ()
    if len(intervals) < 2 or (len(intervals) == 2 and _are_mirrored(*intervals)):
        return
    q = context.cells.flat(context.state.q).reshape(-1, context.state.num_eqn)
    misses = np.abs(q[:, -len(intervals) :].sum(axis=1) - q[:, 0]) > _TOLERANCE * q[:, 0]
    any_misses, any_mass = context.ranks.maximum([float(misses.any()), float((q[:, 0] > 0).any())])
    if any_mass and not any_misses:
        context.warn(
            "The tracers sum to one, but will drift from that where they jump, because each has "
            "its own limiter. Leave the most plentiful one out of solver.tracers and q, and "
            "compute it as one minus the others."
        )


def _are_mirrored(first: tuple[float, float], second: tuple[float, float]) -> bool:
    """Then c and 1 - c are limited alike."""
    return bool(np.allclose(first, 1.0 - np.flip(second)))
