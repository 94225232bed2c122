"""What Roe's solvers share."""

from math import sqrt

from ..._jit import inline
from ..rows import lesser


@inline
def roe_weight(left: float, right: float) -> float:
    """The right state's share in a Roe average; NaN unless both densities are positive."""
    root = sqrt(left * right if left > 0.0 else -1.0)
    return root / (left + root)


@inline
def entropy_fix(before: float, roe: float, after: float) -> float:
    """What Harten and Hyman add to a wave's leftward speed, given the speeds on its two sides."""
    if before < 0.0 < after:
        return before * (after - roe) / (after - before) - lesser(roe, 0.0)
    return 0.0
