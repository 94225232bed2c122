"""The formula with the largest SSP coefficient for given step sizes."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from .cone import Cone
from .third_order import optimal_third_order

_HIGHEST_ORDER = 15
_NEGLIGIBLE = 1e-9  # of the bound: a coefficient that round-off alone could produce


@dataclass(frozen=True, eq=False)
class Formula:
    """``u_n = sum(alpha[j] * u[j] + h * beta[j] * f[j])`` over k states, oldest first.

    Where no SSP formula exists, ``ssp_coefficient`` is 0, ``exists`` is False, and ``alpha`` and
    ``beta`` are NaN.
    """

    alpha: Array
    beta: Array
    ssp_coefficient: float

    @property
    def exists(self) -> bool:
        """Whether these step sizes admit an SSP formula of this order."""
        return self.ssp_coefficient > 0.0


def optimal_formula(step_sizes: ArrayLike, order: int) -> Formula:
    """Return the explicit multistep formula with the largest SSP coefficient.

    Orders 2 and 3 follow the theorems of Hadjimichael et al. (2016). Higher orders bisect on
    the coefficient, with one linear feasibility problem for each trial.

    Parameters
    ----------
    step_sizes : array_like
        The k step sizes, oldest first, the new one last.
    order : int
        The order of accuracy, from 1 to 15.

    Returns
    -------
    Formula
        With ``alpha``, ``beta``, ``ssp_coefficient`` and ``exists``.

    Raises
    ------
    ValueError
        If a step is not positive and finite, or the order is out of range.
    """
    omega = _step_ratios(step_sizes, order)
    alpha, beta = np.zeros((2, len(omega)))
    coefficient = ssp_coefficient_bound(omega, order)
    if coefficient == 0.0:
        return _no_formula(len(omega))
    if order == 1:
        alpha[-1] = beta[-1] = 1.0
    elif order == 2:
        inverse_span = 1.0 / omega[:-1].sum()
        alpha[0], alpha[-1], beta[-1] = inverse_span**2, 1.0 - inverse_span**2, 1.0 + inverse_span
    elif order == 3:
        alpha, beta, coefficient = optimal_third_order(omega)
    else:
        return by_linear_programming(omega, order)
    return Formula(alpha, beta, coefficient)


def ssp_coefficient_bound(step_sizes: ArrayLike, order: int) -> float:
    """Return the upper bound of Hadjimichael et al. (2016) on any formula's SSP coefficient.

    It is ``(Omega - order) / (Omega - 1)``, or 0 if that is negative, where ``Omega`` is the sum
    of the steps over the last one. The arguments are those of :func:`optimal_formula`.
    """
    span = float(_step_ratios(step_sizes, order)[:-1].sum())
    if order == 1:
        return 1.0
    return 1.0 - (order - 1) / span if span > order - 1 else 0.0


def by_linear_programming(omega: Array, order: int) -> Formula:
    """The optimal formula for steps ``omega`` that end in 1, for any order from 2."""
    past = omega[:-1].tolist()
    bound = ssp_coefficient_bound(omega, order)
    low, high, best = 0.0, bound, None
    while high - low > 4e-16 * high and high > _NEGLIGIBLE * bound:
        trial = 0.5 * (low + high)
        weights = Cone(past, 1.0 / trial, order).weights(1.0)
        if weights is None:
            high = trial
        else:
            low, best = trial, weights
    if best is None:
        return _no_formula(len(omega))
    delta, gamma = np.split(best, 2)
    return Formula(delta + gamma, gamma / low, low)


def _no_formula(steps: int) -> Formula:
    return Formula(np.full(steps, np.nan), np.full(steps, np.nan), 0.0)


def _step_ratios(step_sizes: ArrayLike, order: int) -> Array:
    if not isinstance(order, Integral) or not 1 <= order <= _HIGHEST_ORDER:
        raise ValueError(f"order must be an integer from 1 to {_HIGHEST_ORDER}, not {order!r}.")
    steps = np.asarray(step_sizes, dtype=float)
    if steps.ndim != 1 or steps.size == 0 or not np.all(np.isfinite(steps) & (steps > 0.0)):
        raise ValueError(
            f"step_sizes must be a sequence of positive, finite numbers, not {step_sizes!r}."
        )
    return steps / steps[-1]
