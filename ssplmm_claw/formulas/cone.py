"""SSP steps of any order, as points of a cone.

Write a step as ``sum_j delta_j u_j + gamma_j (u_j + mu f_j)`` with non-negative weights. It has
order p if it is exact for the polynomials of degree p. In a basis of these, each term is a
column that does not depend on the new time, and the order conditions say that the basis at the
new time lies in the cone of the columns. That is a linear programme, of feasibility alone.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv
from scipy.optimize import brentq, nnls

from .._types import Array

Support = NDArray[np.intp]

_RESIDUAL = 2e-14  # in the order conditions, relative to the basis at the new time
_MOST_NEWTON_STEPS = 12


@cache
def _derivative_matrix(order: int) -> Array:
    return np.vstack([chebyshev.chebder(np.eye(order + 1)), np.zeros(order + 1)]).T


class Cone:
    """The columns for delta_0 … delta_{k-1}, gamma_0 … gamma_{k-1}, in the Chebyshev basis."""

    def __init__(self, past: Sequence[float], mu: float, order: int) -> None:
        times = np.array([0.0, *accumulate(past)])
        self._scale = 2.0 / float(times[-1])
        self._order = order
        angles = np.arccos(np.minimum(times * self._scale - 1.0, 1.0))
        values = np.cos(np.arange(order + 1.0)[:, None] * angles)
        slopes = _derivative_matrix(order) @ values
        self._columns = np.concatenate((values, values + (mu * self._scale) * slopes), axis=1)

    def weights(self, h: float) -> Array | None:
        """Non-negative weights that meet the order conditions for a step h, if there are any."""
        target = self._basis(h)[0]
        weights = self._nearest(target)
        return weights if self._is_exact(weights, target) else None

    def longest_step(self, upper_bound: float) -> tuple[float, Array] | None:
        """The longest step in the cone, and its weights, found by cutting planes from above."""
        h = upper_bound
        # Next to the cone the cuts stall in round-off; a growing retreat then steps inside.
        retreat = 1e-13
        while retreat < 0.5:
            target = self._basis(h)[0]
            weights = self._nearest(target)
            if self._is_exact(weights, target):
                return h, weights
            found = self.exit_through(weights.nonzero()[0], h)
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
        order = self._order
        if len(support) != order:
            return None
        # With the tangent as last column, the inverse's last row is the face's outward normal.
        matrix = np.empty((order + 1, order + 1))
        matrix[:, :order] = self._columns[:, support]
        matrix[:, order] = self._basis(guess)[1]
        _, _, inverse, singular = dgesv(matrix, _identity(order + 1))
        normal = inverse[order]
        if singular or max((normal @ self._columns).tolist()) > 1e-11 * guess:
            return None
        h = guess
        for _ in range(_MOST_NEWTON_STEPS):
            target, tangent = self._basis(h)
            correction = float(normal @ target) / float(normal @ tangent)
            h -= correction
            if not 0.0 < h < 4.0 * guess:
                return None
            if abs(correction) < 1e-8 * h:  # the next one would be round-off
                break
        target = self._basis(h)[0]
        on_face = inverse[:order] @ target
        weights = np.zeros(self._columns.shape[1])
        weights[support] = on_face
        if min(on_face.tolist()) < 0.0 or not self._is_exact(weights, target):
            return None
        return h, weights

    def _basis(self, h: float) -> Array:
        """The basis at the new time, and its derivative with respect to h."""
        scale = self._scale
        x = 1.0 + h * scale
        values, slopes = [1.0, x], [0.0, scale]
        for _ in range(self._order - 1):
            slopes.append(2.0 * (scale * values[-1] + x * slopes[-1]) - slopes[-2])
            values.append(2.0 * x * values[-1] - values[-2])
        return np.array((values, slopes))

    def _height(self, h: float, plane: Array) -> float:
        return float(plane @ self._basis(h)[0])

    def _nearest(self, target: Array) -> Array:
        try:
            return nnls(self._columns, target, maxiter=30 * self._columns.shape[1])[0]
        except RuntimeError:  # cycling on a degenerate cone; zero weights fail the check
            return np.zeros(self._columns.shape[1])

    def _is_exact(self, weights: Array, target: Array) -> bool:
        residual = self._columns @ weights - target
        return bool(residual @ residual <= (_RESIDUAL * target[-1]) ** 2)


@cache
def _identity(size: int) -> Array:
    return np.eye(size)
