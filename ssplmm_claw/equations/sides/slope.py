"""The slope with which a channel reaches a side, from terrain that may be rough or may meander."""

import numpy as np

from ..._types import Array

#: The most cross-sections that it looks at.
REACH = 32
_CONFIDENCE = 2.5  # standard errors
# From the median size of second differences to the standard deviation of independent errors.
_PER_BEND = 1.0 / (0.6745 * 6.0**0.5)


def rise_per_cell(beds: Array) -> float:
    """Outwards. ``beds`` has a row for each cross-section, from the side inwards.

    A short fit follows a change of slope, and a long one averages out roughness. This is the
    longest that agrees with all shorter ones, within the errors that the roughness gives them.
    """
    heights = _heights(beds[:, np.isfinite(beds).all(axis=0)])
    if len(heights) < 3:
        return float(heights[0] - heights[-1])
    bends = np.abs(np.diff(heights, 2))
    roughness = _PER_BEND * max(np.median(bends), bends[0])  # which spoils the shortest fit
    rise, low, high = 0.0, -np.inf, np.inf
    for count in range(3, len(heights) + 1):
        offsets = 0.5 * (count - 1) - np.arange(count)
        fitted = float(offsets @ heights[:count] / (offsets @ offsets))
        error = _CONFIDENCE * roughness / np.sqrt(offsets @ offsets)
        if not low <= fitted <= high:
            break
        rise, low, high = fitted, max(low, fitted - error), min(high, fitted + error)
    return rise


def _heights(beds: Array) -> Array:
    """Of the channel in each row: its lowest cell, or else a soft minimum, if that runs straighter.

    The first wavers as a channel drifts across the cells. The second does not, but feels the banks.
    """
    if not beds.size:
        return np.zeros(1)
    beds = beds - beds[0].min()
    lowest, depth = beds.min(axis=1), np.sort(beds[0])[:3].max()
    if depth == 0.0:
        return lowest
    soft = lowest - depth * np.log(np.exp((lowest[:, None] - beds) / depth).sum(axis=1))
    return min(lowest, soft, key=lambda heights: float(np.abs(np.diff(heights, 2)).sum()))
