"""How stiff the source terms in f are, found from the run itself.

A *probe* moves one component at a time, and records the largest change of each source in any
cell. The spectral radius of that small matrix bounds the rate of every cell, in any units.
A probe costs a few evaluations of the source, so it is made only now and then, and whenever a
source has doubled: as one does that is switched on, or that begins to oscillate.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from ..._types import Array
from ...stepping.point import Point

# Of 1 / rate, the longest monotone Euler step. The other half is left for the waves.
_SHARE = 0.5
_MOVE = 1e-7  # of a component's size
_GROWTH = 2.0
_NEGLIGIBLE = 1e-6  # of a component, in one step. Ahead of a wave, such sources keep doubling.
# Evaluations between probes, for each component: where the source is far from setting the step,
# and where it is within this factor of that.
_SELDOM, _OFTEN, _NEAR = 32, 4, 4.0

#: ``(starts, moves)``: the largest change in each source, for each component that moves.
Probe = Callable[[Array, Array], Array]


def source_bound(point: Point, sizes: list[float], probe: Probe) -> float:
    """The sources' bound on h_FE. ``sizes`` has those of the components, then of their sources.

    The point's notes are the rate, the evaluations until the next probe, and the least size of
    each source since the last.
    """
    count = len(sizes) // 2
    sources = sizes[count:]
    rate, wait, *least = point.notes or (0.0, 0.0, *sources)
    has_grown = any(
        now > _GROWTH * then and now * point.h_fe > _NEGLIGIBLE * size
        for size, now, then in zip(sizes[:count], sources, least, strict=True)
    )
    if wait <= 0.0 or has_grown:
        rate, least = _rate(point, sizes, probe), sources
        wait = count * (_OFTEN if rate and _NEAR * rate * point.h_fe > _SHARE else _SELDOM)
    point.notes = (rate, wait - 1.0, *map(min, sources, least))
    return _SHARE / rate if rate else inf


def _rate(point: Point, sizes: list[float], probe: Probe) -> float:
    states, sources = np.split(np.array(sizes), 2)
    moves = _MOVE * np.maximum(states, sources * min(point.h, point.h_fe))
    changes = probe(0.0 * moves, moves)
    rate = _spectral_radius(changes, moves)
    if rate and rate * point.h_fe > _SHARE:
        # A source with a threshold leaps in one of two moves, but a stiff one changes in both.
        rate = _spectral_radius(np.minimum(changes, probe(moves, moves)), moves)
    return rate


def _spectral_radius(changes: Array, moves: Array) -> float:
    """In units of the moves, in which the entries are of like size."""
    with np.errstate(all="ignore"):
        matrix = np.where(moves > 0.0, changes / moves, 0.0)
    return float(np.abs(np.linalg.eigvals(np.nan_to_num(matrix, posinf=1e300))).max())
