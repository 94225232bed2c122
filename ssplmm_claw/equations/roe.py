"""What the Roe solvers of gas and water share. Both have q = (density, momenta, ...)."""

from math import sqrt

from .._jit.tuples import lesser

_MARGIN = 2.0  # for the terms of higher order


def share_of_right(density_l: float, density_r: float) -> float:
    """In a Roe average; NaN unless both densities are positive."""
    root = sqrt(density_l * density_r if density_l > 0.0 else -1.0)
    return root / (density_l + root)


def entropy_fix(before: float, roe: float, after: float) -> float:
    """What Harten and Hyman add to a wave's leftward speed, given the speeds on its two sides."""
    if before < 0.0 < after:
        return before * (after - roe) / (after - before) - lesser(roe, 0.0)
    return 0.0


def may_be_transonic(u: float, c: float, spread: float) -> bool:
    """Errs towards yes. To first order, ``spread`` bounds how far wave speeds stray from Roe's."""
    return _MARGIN * spread > lesser(abs(abs(u) - c), c)
