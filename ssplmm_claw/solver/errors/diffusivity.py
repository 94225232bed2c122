"""The diffusivity that a user's ``Diffusion`` really has, from the Jacobians of its functions.

With K = ∂flux/∂gradient along an axis and W = ∂variables/∂q, the diffusivities are the eigenvalues
of K W. A cell has its own K and W. A face has K at the mean of its two cells, and the mean of
their W: it evens them out at that rate, so no mode of the grid decays faster than the worst face.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ...equations.diffusion import Diffusion
from ...stepping.errors import StepError
from ...stepping.point import Point
from ..context import Context
from . import samples

_MOVE = 1e-6  # of a component's scale
_AGREEMENT = 0.01  # between two moves. Round-off, or a threshold in the flux, spoils it.
_SPREAD = 4
# Every so many evaluations, a measurement is made if their count or the size of f has doubled.
_INTERVAL, _GROWTH = 32, 2.0
# Of what forward Euler allows. Each method has room for the first: see ``diffusive_share``.
_HARMLESS, _FAR_TOO_MUCH = 1.02, 1.2
_BACKWARD = 0.05  # of the stated diffusivity


class Measured(NamedTuple):
    """The greatest over the samples. The axes count as they do in h_FE."""

    #: A ``diffusivity`` of this much is enough.
    enough: float = 0.0
    #: One of less than this is certainly wrong.
    needed: float = 0.0
    #: The size of a negative diffusivity, in a cell where it outweighs the others.
    backward: float = 0.0


def measure(context: Context, diffusion: Diffusion, u: Array, f: Array) -> tuple[Measured, int]:
    """Also returns the cell of the worst face. An instability shows where ``f`` is greatest."""
    (q, aux), shape = samples.rows_of(context, u), context.cells.shape[1:]
    found, worst = np.zeros((len(shape), 3)), (0.0, 0)
    with np.errstate(all="ignore"):
        spans = context.geometry.spans()
        faces = _Faces(context, diffusion, q, aux)
        cells = samples.telling_cells(q, aux, _SPREAD)
        cells.update(samples.greatest(np.abs(f.reshape(q.shape))))
        for axis in range(len(shape)):
            for cell, other in samples.neighbours(cells, (q, aux), shape, axis):
                span = (spans[axis][:, cell] + spans[axis][:, other]) / 2
                at_face, in_cell = faces.diffusivities(cell, other, span)
                found[axis] = np.maximum(found[axis], (abs(at_face), in_cell, -in_cell))
                worst = max(worst, (abs(at_face), cell))
        rates = 1.0 / np.array([(each**2).sum(axis=0) for each in spans])
        rates[:, np.isnan(q[:, 0])] = 0.0
        shares = rates / (rates.sum(axis=0).max() or 1.0)
    at_faces, in_cells, backward = (found.T @ shares).max(axis=1).tolist()
    # A face that is alone in its stiffness does half the harm of a whole row of them.
    needed = max(in_cells, 0.5 * float((found[:, 0] * shares.max(axis=1)).max()))
    return Measured(max(at_faces, in_cells), needed, backward * (backward > in_cells)), worst[1]


class _Faces:
    def __init__(self, context: Context, diffusion: Diffusion, q: Array, aux: Array) -> None:
        self._call, self._diffusion = samples.plain_caller(context), diffusion
        self._q, self._aux, self._sizes = q, aux, samples.sizes_of(q)

    def diffusivities(self, cell: int, other: int, span: Array) -> tuple[float, float]:
        """The eigenvalue of the greatest size at the face, and in ``cell``; 0 if it is unclear."""
        first, second = (self._with_move(cell, other, span, move) for move in (_MOVE, -2 * _MOVE))
        at_face, in_cell = np.where(abs(first - second) < _AGREEMENT * abs(first), first, 0.0)
        return float(at_face), float(in_cell)

    def _with_move(self, cell: int, other: int, span: Array, share: float) -> Array:
        scales = [samples.scales_at(self._q[k], self._sizes) for k in (cell, other)]
        moves, width = share * np.minimum(*scales), np.linalg.norm(span)
        (w, changes), (w_other, changes_other) = (self._variables(k, moves) for k in (cell, other))
        if not np.isfinite([*w, *w_other, *changes.flat, *changes_other.flat]).all():
            return np.zeros(2)
        slope = np.sign(other - cell) * (w_other - w) / width

        def leading(w: Array, aux: Array, changes: Array) -> float:
            def flux(slope: Array) -> Any:
                arguments = w, [tuple(slope * each) for each in span / width], aux
                parts = [(k, each) for k, each in enumerate(span / width) if each]
                return sum(n * self._call(self._diffusion.flux, arguments, k) for k, n in parts)

            before = flux(slope)
            matrix = [(flux(slope + each / width) - before) * width / moves for each in changes]
            if not np.isfinite(matrix).all():
                return 0.0
            values = np.linalg.eigvals(matrix)
            value = values[np.abs(values).argmax()]
            return float(np.copysign(abs(value), value.real))

        aux, aux_other = self._aux[cell], self._aux[other]
        at_face = leading((w + w_other) / 2, (aux + aux_other) / 2, (changes + changes_other) / 2)
        return np.array([at_face, leading(w, aux, changes)])

    def _variables(self, cell: int, moves: Array) -> tuple[Array, Array]:
        """w, and a row with its change for each component that moves."""
        q, variables = self._q[cell], self._diffusion.variables
        if variables is None:
            return q, np.diag(moves)
        found = [self._call(variables, (x, self._aux[cell])) for x in (q, *(q + np.diag(moves)))]
        w, *moved = np.broadcast_arrays(*found)
        return w, np.array(moved) - w


class Audit:
    """Measures now and then, and makes up what ``diffusivity`` lacks, or refuses it.

    What decides the steps is kept in ``context.data.own``, so that a checkpoint holds it.
    """

    def __init__(self, context: Context, diffusion: Diffusion) -> None:
        self._context, self._diffusion, self._own = context, diffusion, context.data.own
        self._latest, self._has_warned = (Measured(), 0), False
        self.start()

    def start(self) -> None:
        """The next evaluation measures, since an edit may have changed anything."""
        self._own.update(diffusion_count_=0.0, diffusion_shortfall_=0.0)
        self._least_f = inf

    def look(self, point: Point) -> Measured:
        """On this rank. All zeros, unless a measurement is due."""
        count = int(self._own["diffusion_count_"])
        if count % _INTERVAL:
            return Measured()
        size = float(np.abs(point.f).max())
        is_due = count & (count - 1) == 0 or self._own["diffusion_shortfall_"] > 0.0
        if not (is_due or size > _GROWTH * self._least_f):
            self._least_f = min(self._least_f, size)
            return Measured()
        self._least_f = size
        self._latest = measure(self._context, self._diffusion, point.u, point.f)
        return self._latest[0]

    def shortfall(self, point: Point, found: Measured, stated: float, allowed: float) -> float:
        """What to add to the ``stated`` diffusivity, given what all ranks have ``found``.

        With the step that follows from that alone, forward Euler is stable up to ``allowed``.
        """
        if self._own["diffusion_count_"] % _INTERVAL == 0:
            self._own["diffusion_shortfall_"] = self._verdict(point, found, stated, allowed)
        self._own["diffusion_count_"] += 1.0
        return self._own["diffusion_shortfall_"]

    def _verdict(self, point: Point, found: Measured, stated: float, allowed: float) -> float:
        is_backward = found.backward > _BACKWARD * stated > 0.0
        if not is_backward and found.enough <= _HARMLESS * allowed:
            return 0.0
        (own, cell), subject = self._latest, f"At t = {point.t:.8g}, solver.diffusion"
        if own.enough == found.enough:
            subject = subject.replace(",", f", near {self._context.cells.describe(cell)},")
        if is_backward:
            raise StepError(
                f"{subject} sharpens instead of smoothing. The divergence of its flux is added to "
                "q_t, so write +D * gradient, without Fick's minus sign."
            )
        message = (
            f"{subject} acts like a diffusivity of {found.enough:.3g}, but its diffusivity gives "
            f"at most {stated:.3g}. That must also bound a face's coefficient over either cell's "
            "density or capacity. Raise it, or make the flux vanish beside an empty cell."
        )
        if found.needed > _FAR_TOO_MUCH * allowed:
            raise StepError(message)
        if not self._has_warned:
            self._has_warned = True
            self._context.warn(f"{message} Meanwhile, the steps follow the measured value.")
        return found.enough - stated
