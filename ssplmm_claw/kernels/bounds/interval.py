"""A scalar law that stays within ``[low, high]``. Its usual flux is monotone already."""

import numpy as np

from ..._types import Array
from ..rows import Rows, greater, lesser
from . import EDGE_WEIGHT, OWN

_ULP = float(np.finfo(float).eps)
#: How far outside the interval round-off may leave a mean, relative to the interval's size.
ROUND_OFF = 4.0 * _ULP

_SHARE = 0.99  # of the room, so that rounding in the update cannot cross a bound at zero
_UNDERFLOW = 1e-290


def limit_to_interval(cells: Rows, _: int, low: Rows, high: Rows, n: int, given: Rows) -> None:
    floor, ceiling, slack = given[OWN], given[OWN + 1], given[OWN + 2]
    for i in range(n):
        mean = cells[i]
        down, up = low[i] - mean, high[i] - mean
        interior = -EDGE_WEIGHT / (1.0 - 2.0 * EDGE_WEIGHT) * (down + up)
        rise, drop = greater(greater(down, up), interior), -lesser(lesser(down, up), interior)
        theta = lesser((ceiling - mean) / rise if rise > 0.0 else 1.0, 1.0)
        theta = lesser((mean - floor) / drop if drop > 0.0 else 1.0, theta)
        theta = greater(theta, 0.0)
        # Edges exactly within the bounds cannot push a cell at a bound over it. A ghost cell
        # that is really outside keeps its value, so that the run stops and says so.
        least = mean if mean < floor - slack else floor
        most = mean if mean > ceiling + slack else ceiling
        low[i] = lesser(most, greater(least, mean + theta * down))
        high[i] = lesser(most, greater(least, mean + theta * up))


def interval_step(u: Array, f: Array, longest: float, given: Array) -> tuple[float, int]:
    floor, ceiling = given[OWN], given[OWN + 1]
    # Within an ulp or two of a bound f is round-off, which must not set the step.
    below = 2.0 * _ULP * abs(floor) + _UNDERFLOW
    above = 2.0 * _ULP * abs(ceiling) + _UNDERFLOW
    h, cell = longest, -1
    for i in range(u.size):
        rising = f[i] > 0.0
        room = ceiling - u[i] if rising else u[i] - floor
        room = _SHARE * room + (above if rising else below) if room > 0.0 else 0.0
        if h * abs(f[i]) > room:
            h, cell = room / abs(f[i]), i
    return h, cell
