"""A user's function of one point, at many points."""

from contextlib import suppress
from typing import Any

import numpy as np

from ._types import Array, Function


def at_points(function: Function, x: Array, *rest: Any, count: int = 0) -> Array:
    """``function(x, *rest)``, as floats. The first axis of ``x`` has the coordinates, and that of
    the result the ``count`` entries, if it is a tuple. Raises TypeError for any other result.

    Whole arrays are tried first. A function such as ``norm(x)`` would take them in another sense,
    so some points are checked one by one.
    """
    points, shape = x.reshape(len(x), -1), (count,) * (count > 0) + x.shape[1:]

    def at(point: int) -> Array:
        found = function(tuple(points[:, point]), *rest)
        with suppress(TypeError, ValueError):
            if np.shape(found) == (count,) * (count > 0) and found is not None:
                return np.array(found, dtype=float)
        wanted = f"a tuple of {count} numbers" if count else "one number"
        raise TypeError(f"it must return {wanted}, not {found!r}")

    size = points.shape[1]
    with np.errstate(all="ignore"):
        whole = _on_arrays(function, x, rest, count) if size > 3 else None
        if whole is not None:
            try:
                chosen = [0, size // 2 + size // 7, size - 1]
                singly, theirs = np.array([at(k) for k in chosen]).T, whole[..., chosen]
            except Exception:  # it is written for arrays only
                return whole.reshape(shape)
            if not (abs(singly - theirs) > 1e-9 * abs(singly)).any():
                return whole.reshape(shape)
        return np.array([at(k) for k in range(size)]).T.reshape(shape)


def _on_arrays(function: Function, x: Array, rest: tuple[Any, ...], count: int) -> Array | None:
    with suppress(Exception):
        found = function(tuple(x.copy()), *rest)
        if count and len(found) == count:
            whole = np.empty((count, *x.shape[1:]))
            for row, entry in zip(whole, found, strict=True):
                row[...] = entry
            return whole.reshape(count, -1)
        if not count and np.shape(found) == x.shape[1:]:
            return np.array(found, dtype=float).ravel()
    return None
