"""Whether a user's ``diffusivity`` tells the truth about their flux, by power iteration."""

from collections.abc import Callable

import numpy as np

from ..._types import Array

_MOVE = 1e-7  # of a component's size
_ITERATIONS = 12
_MISFIT = 0.2  # of an eigenvector that counts as found


def leading_mode(rate_after: Callable[[Array], Array], q: Array) -> tuple[float, int]:
    """The eigenvalue of the greatest size, and the cell where its mode peaks; or 0 if none shows.

    ``rate_after(move)`` is the term's rate at ``q + move``. All have the shape of the state.
    """
    sizes = np.abs(q).max(axis=tuple(range(1, q.ndim)), keepdims=True)
    moves = _MOVE * np.where(sizes > 0.0, sizes, sizes.max() or 1.0)
    rate = rate_after(0.0 * q)

    def image(mode: Array) -> Array:
        return (rate_after(moves * mode) - rate) / moves

    chequered = 1.0 - 2.0 * (sum(np.indices(q.shape[1:], sparse=True)) % 2)
    mode = chequered * np.random.default_rng(0).uniform(0.5, 1.0, q.shape)
    with np.errstate(all="ignore"):
        for _ in range(_ITERATIONS):
            mode = image(mode)
            mode /= np.abs(mode).max()
        # A threshold in the flux would answer a move of another size and sign out of proportion.
        images = image(mode), -2.0 * image(-0.5 * mode)
        value = np.vdot(mode, images[0]) / np.vdot(mode, mode)
        misfit = sum(np.linalg.norm(each - value * mode) for each in images) / 2.0
        is_found = misfit < _MISFIT * np.linalg.norm(value * mode)
    return float(value) if is_found else 0.0, int(np.abs(mode).max(axis=0).ravel("F").argmax())
