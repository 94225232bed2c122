"""What Roe's solvers share."""

from math import sqrt

from ..._jit import inline
from ..rows import lesser

_MARGIN = 2.0  # for the terms of higher order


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


@inline
def may_be_transonic(u: float, c: float, spread: float) -> bool:
    """Errs towards yes. To first order, ``spread`` bounds how far wave speeds stray from Roe's."""
    return _MARGIN * spread > lesser(abs(abs(u) - c), c)
