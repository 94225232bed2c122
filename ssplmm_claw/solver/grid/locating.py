"""Gauges on a mapped grid: the cells that hold their physical points."""

import warnings
from functools import wraps
from itertools import product
from typing import Any

import numpy as np
from clawpack.pyclaw.controller import Controller

from ..._gauge_points import points_of
from ..._types import Array
from ..protocols import State

_ROUND_OFF = 1e-9  # in cells
_NEWTON_STEPS = 30


def place_gauges(state: State) -> None:
    grid = state.grid
    points = points_of(grid)
    if not points or vars(grid).get("_placed") == (len(points), grid.mapc2p):
        return
    grid._placed, grid.gauges[:], grid.gauge_file_names[:] = (len(points), grid.mapc2p), [], []
    is_whole = list(grid.num_cells) == list(state.patch.num_cells_global)  # else others may have it
    for point, cell in zip(points, cells_holding(grid, points), strict=True):
        if cell is not None:
            grid.gauges.append(cell)
            grid.gauge_file_names.append(f"gauge{'_'.join(map(str, point))}.txt")
        elif is_whole:
            warnings.warn(
                f"The gauge at {tuple(point)} lies outside the mapped grid, and records nothing. "
                "With solver.mapped, give physical coordinates.",
                RuntimeWarning,
                stacklevel=1,
            )


def warn_of_lost_gauges(state: State) -> None:
    """PyClaw drops them in silence, and the others' numbers shift."""
    for point in points_of(state.grid):
        ends = zip(state.grid.lower, point, state.grid.upper, strict=False)
        if not all(lower <= x < upper for lower, x, upper in ends):
            warnings.warn(
                f"The gauge at {tuple(point)} lies outside the grid or on its upper side, and "
                "records nothing. Move it inside.",
                RuntimeWarning,
                stacklevel=1,
            )


def _before_the_files_open(run: Any) -> Any:
    """A Controller opens them before it sets the solver up."""

    @wraps(run)
    def placing_gauges(self: Any) -> Any:
        overrule = getattr(type(self.solver), "_overrule", None)
        if overrule and not self.solver._is_set_up:  # the script runner may set ``mapped``
            overrule(self.solver)
        if getattr(self.solver, "mapped", False) and self.solution is not None:
            place_gauges(self.solution.states[0])
        return run(self)

    return placing_gauges


Controller.run = _before_the_files_open(Controller.run)


def cells_holding(grid: Any, points: Any) -> list[list[int] | None]:
    """For each point, the index of its cell on this rank, or None.

    A cell has straight edges between its mapped nodes. As in PyClaw, it includes its lower faces
    and not its upper ones, so no two ranks claim a point.
    """
    unmapped = np.array(grid.c_nodes)
    nodes = np.reshape(grid.mapc2p(*unmapped), unmapped.shape)
    sides = product((slice(None, -1), slice(1, None)), repeat=grid.num_dim)
    corners = [np.moveaxis(nodes[:, *side], 0, -1) for side in sides]
    low, high = np.minimum.reduce(corners), np.maximum.reduce(corners)
    margin = _ROUND_OFF * (high - low)

    def cell_of(point: Array) -> list[int] | None:
        nearby = np.argwhere(((low - margin <= point) & (point <= high + margin)).all(axis=-1))
        inside = (k for k in nearby.tolist() if _holds(np.array([c[*k] for c in corners]), point))
        return next(inside, None)

    return [cell_of(point) for point in np.reshape(points, (-1, grid.num_dim))]


def _holds(corners: Array, point: Array) -> bool:
    """Newton's method finds the point's place in the unit cube that the cell is an image of."""
    is_upper = np.array(list(product((False, True), repeat=len(point))))
    place, offsets = np.full(len(point), 0.5), corners - point
    for _ in range(_NEWTON_STEPS):
        factors = np.where(is_upper, place, 1.0 - place)
        miss = factors.prod(axis=1) @ offsets
        others = [np.delete(factors, axis, axis=1).prod(axis=1) for axis in range(len(point))]
        slopes = np.where(is_upper.T, 1.0, -1.0) * others @ offsets
        place -= np.linalg.lstsq(slopes.T, miss, rcond=None)[0]
    is_found = abs(miss).max() <= _ROUND_OFF * abs(offsets).max()
    return bool(is_found and ((place >= -_ROUND_OFF) & (place < 1.0 - _ROUND_OFF)).all())
