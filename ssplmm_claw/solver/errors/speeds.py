"""Whether an Equation's ``speeds`` enclose the waves of its ``flux``, on some of the states."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ...equations.user import Equation
from ..context import Context
from . import samples

_SPREAD = 8
_MOVE = 1e-6  # of a component's scale
_AGREEMENT = 0.01  # between moves to either side. A kink or round-off spoils it.
_HARMLESS = 0.02  # of the fastest wave
_THIN = 1e-3  # of the greatest q[0]. Near vacuum, a system's flux is often regularised.


class _Sample(NamedTuple):
    """What ``speeds`` gives, and what the flux has, at a state or between two."""

    axis: float = 0.0
    stated_low: float = 0.0
    stated_high: float = 0.0
    low: float = 0.0
    high: float = 0.0
    is_jump: float = False

    @property
    def excess(self) -> float:
        """HLL widens the bounds to include zero."""
        return max(min(self.stated_low, 0.0) - self.low, self.high - max(self.stated_high, 0.0))


def warn_of_wrong_speeds(context: Context, u: Array) -> None:
    equation = context.options.rp
    if not isinstance(equation, Equation) or equation.speeds is None:
        return
    with np.errstate(all="ignore"):
        found = [each for each in _samples(context, equation, u) if np.isfinite(each[0]).all()]
    fastest = max((max(-each.low, each.high) for each, _ in found), default=0.0)
    nothing = _Sample(), np.zeros(equation.num_eqn)
    worst, q = max([nothing, *found], key=lambda each: each[0].excess)

    rows, size = context.ranks.gather([fastest, *worst, *q]), 1 + len(worst)
    row = max(rows, key=lambda each: _Sample(*each[1:size]).excess)
    worst, state = _Sample(*row[1:size]), ", ".join(f"{each:.6g}" for each in row[size:])
    if worst.excess > _HARMLESS * rows[:, 0].max():
        truth = f"the flux's Jacobian has eigenvalues from {worst.low:.4g} to {worst.high:.4g}"
        remedy = "Return the slowest and the fastest, with their signs, or bounds on them."
        if worst.is_jump:
            truth = f"the jump to the next cell moves at {worst.low:.4g}"
            remedy = "If the flux is not convex, bound the waves between any two states."
        context.doubts_speeds = True
        context.warn(
            f"The Equation's speeds miss a wave, so the solution may be wrong. At q = ({state}), "
            f"along axis {worst.axis:.0f}, they span ({worst.stated_low:.4g}, "
            f"{worst.stated_high:.4g}), but {truth}. {remedy}"
        )


def _samples(context: Context, equation: Equation, u: Array) -> Iterator[tuple[_Sample, Array]]:
    """Each with its state. One that tells nothing is left out, or is not finite."""
    call, shape = samples.plain_caller(context), context.cells.shape[1:]
    q, aux = samples.rows_of(context, u)
    q = q[:, : equation.num_eqn]
    sizes, cells = samples.sizes_of(q), samples.telling_cells(q, aux, _SPREAD)
    if equation.num_eqn > 1 and q[:, 0].any():
        cells = {cell for cell in cells if abs(q[cell, 0]) >= _THIN * sizes[0]}

    def stated(axis: int, *cells: int) -> tuple[float, float]:
        speeds = np.concatenate([call(equation.speeds, (q[k], aux[k]), axis) for k in cells])
        return speeds.min(), speeds.max()

    def flux(axis: int, cell: int, move: Array | float = 0.0) -> Array:
        return call(equation.flux, (q[cell] + move, aux[cell]), axis) + np.zeros(len(sizes))

    def outer_eigenvalues(axis: int, cell: int, share: float) -> Array:
        moves, before = share * samples.scales_at(q[cell], sizes), flux(axis, cell)
        jacobian = np.array([flux(axis, cell, move) - before for move in np.diag(moves)]) / moves
        if not np.isfinite(jacobian).all():
            return np.full(2, np.nan)
        return np.sort(np.linalg.eigvals(jacobian).real)[[0, -1]]

    for axis in range(len(shape)):
        for cell in cells:
            ahead, behind = (outer_eigenvalues(axis, cell, each * _MOVE) for each in (1, -4))
            if abs(ahead - behind).max() <= _AGREEMENT * abs(ahead).max():
                yield _Sample(axis, *stated(axis, cell), *ahead), q[cell]
        # Where a scalar flux is not convex, a jump can outrun the waves on both its sides.
        for cell, other in samples.neighbours(set(), [q], shape, axis) if len(sizes) == 1 else ():
            jump = (q[other] - q[cell])[0]
            if abs(jump) > _MOVE * sizes[0] and (aux[cell] == aux[other]).all():
                speed = (flux(axis, other) - flux(axis, cell))[0] / jump
                yield _Sample(axis, *stated(axis, cell, other), speed, speed, True), q[cell]
