"""SSP steps of any order, as points of a cone.

Write a step as ``sum_j delta_j u_j + gamma_j (u_j + mu f_j)`` with non-negative weights. It has
order p if it is exact for the polynomials of degree p. In a basis of these, each term is a
column that does not depend on the new time, and the order conditions say that the basis at the
new time lies in the cone of the columns. That is a linear programme, of feasibility alone.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, nnls

from .._jit import compiled
from .._types import Array
from . import cone_kernels as kernels

Support = NDArray[np.intp]


class Cone:
    """The columns for delta_0 … delta_{k-1}, gamma_0 … gamma_{k-1}, in the Chebyshev basis."""

    def __init__(self, past: Sequence[float], mu: float, order: int) -> None:
        self._order = order
        self._columns = np.empty((order + 1, 2 * len(past) + 2))
        self._scratch = np.empty((2, order + 1))
        fill = _kernel("fill_columns")
        self._scale = fill(np.array(past, dtype=float), mu, self._scratch, self._columns)

    def weights(self, h: float) -> Array | None:
        """Non-negative weights that meet the order conditions for a step h, if there are any."""
        target = self._basis(h)
        weights = self._nearest(target)
        return weights if self._is_exact(weights, target) else None

    def longest_step(self, upper_bound: float) -> tuple[float, Array] | None:
        """The longest step in the cone, and its weights, found by cutting planes from above."""
        h = upper_bound
        # Next to the cone the cuts stall in round-off; a growing retreat then steps inside.
        retreat = 1e-13
        while retreat < 0.5:
            target = self._basis(h)
            weights = self._nearest(target)
            if self._is_exact(weights, target):
                return h, weights
            found = self.exit_through(np.flatnonzero(weights), h)
            if found is not None:
                return found
            # The residual separates the target from the cone, so step back to its plane.
            plane = target - self._columns @ weights
            shortest = 1e-6 * upper_bound
            if self._height(shortest, plane) < 0.0 < self._height(h, plane):
                h = brentq(self._height, shortest, h, args=(plane,), xtol=1e-15 * h)
            h *= 1.0 - retreat
            retreat *= 4.0
        return None

    def exit_through(self, support: Support, guess: float) -> tuple[float, Array] | None:
        """The step that leaves the cone through these columns' face, if that is where it leaves."""
        size = self._order + 1
        if len(support) != self._order:
            return None
        arrays = self._scratch, np.empty((size, 2 * size)), np.zeros(self._columns.shape[1])
        h = _kernel("exit_through")(self._columns, support, guess, self._scale, *arrays)
        return (h, arrays[-1]) if h else None

    def _basis(self, h: float) -> Array:
        """The basis at the new time."""
        _kernel("fill_basis")(h, self._scale, self._scratch)
        return self._scratch[0].copy()

    def _height(self, h: float, plane: Array) -> float:
        return float(plane @ self._basis(h))

    def _nearest(self, target: Array) -> Array:
        try:
            return nnls(self._columns, target, maxiter=30 * self._columns.shape[1])[0]
        except RuntimeError:  # cycling on a degenerate cone; zero weights fail the check
            return np.zeros(self._columns.shape[1])

    def _is_exact(self, weights: Array, target: Array) -> bool:
        residual = self._columns @ weights - target
        return bool(residual @ residual <= (kernels.RESIDUAL * target[-1]) ** 2)


@cache
def _kernel(name: str) -> Any:
    return compiled(getattr(kernels, name), getattr(kernels, name.upper()))
