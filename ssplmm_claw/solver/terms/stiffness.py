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
# While the rate changes by less than this share, each wait is twice the last, up to this factor.
_STEADY, _MOST_PATIENCE = 0.05, 8.0

#: ``(starts, moves)``: the largest change in each source, for each component that moves.
Probe = Callable[[Array, Array], Array]


def source_bound(point: Point, sizes: list[float], probe: Probe) -> float:
    """The sources' bound on h_FE. ``sizes`` has those of the components, then of their sources.

    The point's notes are the rate, the evaluations until the next probe, the least size of each
    source since the last, and how many times the usual wait that is.
    """
    count = len(sizes) // 2
    notes = list(point.notes or (0.0, 0.0, *sizes[count:], 0.0))
    is_due = notes[1] <= 0.0
    for k in range(count):
        now, least = sizes[count + k], notes[2 + k]
        if now < least:
            notes[2 + k] = now
        elif now > _GROWTH * least and now * point.h_fe > _NEGLIGIBLE * sizes[k]:
            is_due = True
    if is_due:
        rate = _rate(point, sizes, probe)
        is_near = rate > 0.0 and _NEAR * rate * point.h_fe > _SHARE
        is_steady = abs(rate - notes[0]) <= _STEADY * max(rate, _SHARE / (_NEAR * point.h_fe))
        # A checkpoint of an earlier release has no such last note.
        patience = min(2.0 * sum(notes[2 + count :]), _MOST_PATIENCE) if is_steady else 0.0
        patience = max(patience, 1.0)
        notes = [
            rate,
            patience * count * (_OFTEN if is_near else _SELDOM),
            *sizes[count:],
            patience,
        ]
    notes[1] -= 1.0
    point.notes = tuple(notes)
    return _SHARE / notes[0] if notes[0] else inf


def _rate(point: Point, sizes: list[float], probe: Probe) -> float:
    states, sources = np.split(np.array(sizes), 2)
    moves = _MOVE * np.maximum(states, sources * min(point.h, point.h_fe))
    changes = probe(0.0 * moves, moves)
    rate = _spectral_radius(changes, moves)
    if rate and rate * point.h_fe > _SHARE:
        # A source with a threshold leaps in one of two moves, but a stiff one changes in both.
        # The second is also shorter in a nearly empty cell, whose ratios the first would upset.
        rate = _spectral_radius(np.minimum(changes, probe(moves, moves)), moves)
    return rate


def _spectral_radius(changes: Array, moves: Array) -> float:
    """In units of the moves, in which the entries are of like size."""
    with np.errstate(all="ignore"):
        matrix = np.where(moves > 0.0, changes / moves, 0.0)
    return float(np.abs(np.linalg.eigvals(np.nan_to_num(matrix, posinf=1e300))).max())
