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

_WORTH_AN_EXCHANGE = 1e-6  # of a column's cost


class Cone:
    """The columns for delta_0 … delta_{k-1}, gamma_0 … gamma_{k-1}, in the Chebyshev basis."""

    def __init__(self, past: Sequence[float], mu: float, order: int) -> None:
        self._past, self._mu, self._order = past, mu, order
        self._columns = np.empty((order + 1, 2 * len(past) + 2))
        self._scratch = np.empty((2, order + 1))
        fill = _kernel("fill_columns")
        self._scale = fill(np.array(past, dtype=float), mu, self._scratch, self._columns)

    def weights(self, h: float) -> Array | None:
        """Non-negative weights that meet the order conditions for a step h, if there are any."""
        target = self._basis(h)
        weights = _nearest(self._columns, target)
        return weights if self._is_exact(weights, target) else None

    def accurate_weights(self, h: float) -> Array | None:
        """Of all such weights, those with the least bound on the error. It vanishes with h."""
        weights = self.weights(h)
        if weights is None or np.count_nonzero(weights) <= self._order:
            return weights  # on a face of the cone, which leaves no choice
        # Each column's remainder in Taylor's series about the newest state.
        age = np.cumsum([0.0, *self._past[::-1]])[::-1] * self._scale
        of_state = age ** (self._order + 1)
        of_rate = (self._order + 1) * self._mu * self._scale * age**self._order
        support = _cheapest_support(self._columns, np.append(of_state, of_state + of_rate), weights)
        target, best = self._basis(h), np.zeros_like(weights)
        best[support] = _nearest(self._columns[:, support], target)
        return best if self._is_exact(best, target) else weights

    def longest_step(self, upper_bound: float) -> tuple[float, Array] | None:
        """The longest step in the cone, and its weights, found by cutting planes from above."""
        h = upper_bound
        # Next to the cone the cuts stall in round-off; a growing retreat then steps inside.
        retreat = 1e-13
        while retreat < 0.5:
            target = self._basis(h)
            weights = _nearest(self._columns, target)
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

    def _is_exact(self, weights: Array, target: Array) -> bool:
        residual = self._columns @ weights - target
        return bool(residual @ residual <= (kernels.RESIDUAL * target[-1]) ** 2)


def _nearest(columns: Array, target: Array) -> Array:
    try:
        return nnls(columns, target, maxiter=30 * columns.shape[1])[0]
    except RuntimeError:  # cycling on a degenerate cone; zero weights fail the check
        return np.zeros(columns.shape[1])


def _cheapest_support(columns: Array, cost: Array, weights: Array) -> Support:
    """The simplex method, from the vertex ``weights``, with no tolerance on their size."""
    support = np.flatnonzero(weights)
    weights = weights[support]
    for _ in cost:
        try:
            in_support = np.linalg.solve(columns[:, support], columns)
        except np.linalg.LinAlgError:
            break
        saving = cost[support] @ in_support - (1.0 + _WORTH_AN_EXCHANGE) * cost
        saving[support] = 0.0
        entering = saving.argmax()
        if not saving[entering] > 0.0:
            break
        change = in_support[:, entering]
        room = np.divide(weights, change, out=np.full_like(weights, np.inf), where=change > 0.0)
        leaving = room.argmin()
        weights = np.maximum(weights - room[leaving] * change, 0.0)
        support[leaving], weights[leaving] = entering, room[leaving]
    return support


@cache
def _kernel(name: str) -> Any:
    return compiled(getattr(kernels, name), getattr(kernels, name.upper()))
