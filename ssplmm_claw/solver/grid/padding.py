"""The ghost cells of ``qbc`` and ``auxbc``, by a list of copies between views that is made once.

PyClaw works out the same slices at each call, which on a small grid costs more than the sweep.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._types import Array
from ...kernels.ghost_cells import EXTRAPOLATE, PERIODIC, WALL, Axis
from ..options import Options
from ..protocols import State

CUSTOM = 0

#: A function, and the user's dimension if it is theirs.
Fill = tuple[Callable[..., Any], Any]


def fills(
    options: Options, state: State, axes: Sequence[tuple[Axis, Axis]], qbc: Array, auxbc: Array
) -> Iterator[Fill]:
    """In PyClaw's order, which decides the corners. ``axes`` are those of q and of aux."""
    grid = state.grid
    users = (
        (options.user_bc_lower, options.user_aux_bc_lower),
        (options.user_bc_upper, options.user_aux_bc_upper),
    )
    for axis, dimension in enumerate(grid.dimensions):
        outermost = grid.on_lower_boundary[axis], grid.on_upper_boundary[axis]
        for side in filter(outermost.__getitem__, (0, 1)):
            for which, array in ((1, auxbc), (0, qbc))[not state.num_aux :]:
                conditions, user = axes[axis][which], users[side][which]
                if conditions[side] == CUSTOM and user is not None:
                    yield user, dimension
                elif conditions[side] != PERIODIC or all(outermost):  # or else PETSc has done it
                    outwards = np.moveaxis(array, axis + 1, 1)[:, :: 1 if side else -1]
                    for copy in _copies(outwards, conditions, side, options.num_ghost):
                        yield copy, None


def _copies(array: Array, axis: Axis, side: int, count: int) -> Iterator[Callable[[], Any]]:
    """For the ghost cells at the end of the array's second axis."""
    ghosts, inner, condition = array[:, -count:], array[:, :-count], axis[:2][side]
    sources = {
        EXTRAPOLATE: inner[:, -1:],
        PERIODIC: array[:, count : 2 * count],
        WALL: inner[:, ::-1][:, :count],
    }
    yield partial(ghosts.__setitem__, Ellipsis, sources[condition])
    for component in axis.reflected if condition == WALL else ():
        yield partial(np.negative, ghosts[component], ghosts[component])
