"""The paper's theorem on optimal third-order formulae, for any number of steps."""

from collections.abc import Iterator
from math import sqrt

import numpy as np
from scipy.optimize import brentq, nnls

from .._types import Array


def optimal_third_order(omega: Array) -> tuple[Array, Array, float]:
    """``alpha``, ``beta`` and the SSP coefficient, for steps that end in 1 and sum to over 3."""
    # The paper's Delta_j: how long before the new time state j lies.
    age = np.cumsum(omega[::-1])[::-1]
    r, deltas, betas = min(_candidates(omega, age), key=lambda candidate: candidate[0])

    # The order conditions on the non-zero coefficients, expanded about the new time.
    degree = np.arange(4.0)[:, None]
    values = (-age) ** degree
    slopes = degree * (-age) ** (degree - 1.0)
    columns = np.hstack([values[:, deltas], (r * values + slopes)[:, betas]])
    size = np.abs(columns).max(axis=0)
    solution = nnls(columns / size, np.array([1.0, 0.0, 0.0, 0.0]))[0] / size
    solution[solution * size < 1e-14] = 0.0

    delta, beta = np.zeros((2, len(omega)))
    delta[deltas], beta[betas] = np.split(solution, [len(deltas)])
    return delta + r * beta, beta, float(r)


def _candidates(omega: Array, age: Array) -> Iterator[tuple[float, list[int], list[int]]]:
    """Each finite r_j, with the indices of the deltas and betas that may then be non-zero."""
    last = len(omega) - 1
    yield (age[0] - 3.0) / (age[0] - 1.0), [0], [0, last]
    for j in range(1, last):
        with_newest = (age[j] - 3.0) / (age[j] - 1.0)
        with_previous = 2.0 / omega[j - 1] + 1.0 / age[j - 1]
        # The set for a tie holds both of the others, and so is safe from round-off.
        yield max(with_newest, with_previous), [j], [j - 1, j, last]
    yield 2.0 / omega[last - 1] + 1.0 / age[last - 1], [last], [last - 1, last]
    for j in range(last - 1):
        older, newer = age[j], age[j + 1]
        if newer**2 - (older + 1.0) * newer + 3.0 * older > 0.0 or older < 5.0 + 2.0 * sqrt(6.0):
            product, total = older * newer, older + newer
            cubic = np.polynomial.Polynomial([-6.0, 2.0 * (total + 1.0), -product - total, product])
            # Its one real root matters only below 1, which bounds every SSP coefficient.
            if cubic(1.0) > 0.0:
                yield brentq(cubic, 0.0, 1.0, xtol=1e-300), [], [j, j + 1, last]
