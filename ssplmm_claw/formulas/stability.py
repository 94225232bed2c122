"""Linear stability of a method at constant steps: with WENO's upwind scheme, and with diffusion."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from .._types import Array
from .names import method_with

# Order 2 amplifies the longest waves a little at any CFL number, so "stable" needs a tolerance.
_GROWTH_PER_STEP = 1e-6
# A method that is unstable this far beyond diffusion's bound takes this share of it.
_BEYOND, _SHARE = 1.05, 0.9


@cache
def weno_cfl_limit(steps: int, order: int, weno_order: int) -> float:
    """The largest stable CFL number, summed over directions (von Neumann analysis)."""
    alpha, beta = _coefficients(steps, order)
    symbol = _upwind_symbol(weno_order)
    stable, unstable = 0.0, 1.0
    for _ in range(11):
        cfl = 0.5 * (stable + unstable)
        if _roots_in_disc(alpha, beta, cfl * symbol):
            stable = cfl
        else:
            unstable = cfl
    return stable


@cache
def diffusive_share(steps: int, order: int) -> float:
    """The share of diffusion's bound on h_FE at which the method damps every mode.

    At the bound itself, forward Euler only flips a checkerboard, and some methods do no better.
    """
    checkerboard = -2.0 * method_with(steps, order).ssp_coefficient
    modes = np.linspace(0.5 * checkerboard, _BEYOND * checkerboard, 12, dtype=np.complex128)
    return 1.0 if _roots_in_disc(*_coefficients(steps, order), modes) else _SHARE


def _coefficients(steps: int, order: int) -> tuple[Array, Array]:
    """alpha and beta, oldest first."""
    step = method_with(steps, order).at_constant_steps()
    alpha, beta = np.zeros((2, steps))
    alpha[list(step[2])], beta[list(step[2])] = step[3:]
    return alpha, beta


def _upwind_symbol(order: int) -> NDArray[np.complex128]:
    """Eigenvalues of the upwind-biased difference for -d/dx, on a grid of unit spacing."""
    offsets = np.arange(-(order + 1) // 2, (order + 1) // 2)
    # Derivatives at 0 of the Lagrange polynomials; that of the centre makes the sum vanish.
    others = offsets[offsets != 0]
    weights = np.array([np.prod([m / (m - j) for m in others if m != j]) / j for j in others])
    angles = np.linspace(0.0, np.pi, 257)[1:, None]
    return (1.0 - np.exp(1j * angles * others)) @ weights


def _roots_in_disc(alpha: Array, beta: Array, z: NDArray[np.complex128]) -> bool:
    """Schur–Cohn test of the characteristic polynomial, for every z at once."""
    polynomial = np.hstack([-(alpha + z[:, None] * beta), np.ones((len(z), 1))])
    polynomial *= (1.0 + _GROWTH_PER_STEP) ** np.arange(len(alpha) + 1)
    while polynomial.shape[1] > 1:
        polynomial = polynomial / polynomial[:, -1:]
        constant = polynomial[:, :1]
        if np.abs(constant).max() >= 1.0:
            return False
        polynomial = (polynomial - constant * polynomial[:, ::-1].conj())[:, 1:]
    return True
