"""What the solver needs to know of an equation: plain functions of one cell or one interface.

``q`` and ``aux`` are tuples of floats, ``p`` has the parameters as attributes, and ``axis`` is
0, 1 or 2. The suffixes ``_l`` and ``_r`` mark the two sides of an interface.
"""

from collections.abc import Callable
from typing import NamedTuple

from .._types import Function as Function


class Fields(NamedTuple):
    """The characteristic fields of a law's first ``size`` components, slowest first."""

    size: int
    #: ``(q, p) -> basis``: the numbers that the next two need of the eigenvectors at that state.
    basis_at: Function
    basis_size: int
    #: ``(jump in q, basis, axis) -> amplitudes``, and its inverse.
    split: Function
    join: Function
    #: ``(q) -> bool``
    is_physical: Function


class Law(NamedTuple):
    """An equation with its Riemann solver: ``face_flux``, or else ``riemann``."""

    num_eqn: int
    #: ``(q_l, q_r, aux_l, aux_r, p, axis) -> (flux, speed)``, for a conservation law. Differences
    #: of this flux equal SharpClaw's fluctuations, and need no second solve inside the cell.
    face_flux: Function | None = None
    #: ``(q_l, q_r, aux_l, aux_r, p, axis) -> (amdq, apdq, speed)``, for any system.
    riemann: Function | None = None
    #: ``(low, high, mean, aux, p, axis)``: the fluctuation between a cell's two edges, if that
    #: is not just a second solve.
    interior: Function | None = None
    #: A function with the arguments of ``face_flux``, and how many values it returns. It runs in
    #: a loop of its own, where its divisions and roots overlap, and ``face_flux``, ``riemann`` and
    #: ``fix`` get its result as a further argument.
    first_stage: tuple[Function, int] | None = None
    #: Two functions with the arguments of ``face_flux``: whether an interface may need a costly
    #: correction, and that correction. The few interfaces that may are mended one by one.
    fix: tuple[Function, Function] | None = None
    #: ``(q, aux, p)``: what ``bounds="positive"`` keeps positive.
    positive: Function | None = None
    #: Those quantities in words, and whether they may be zero.
    promise: str = ""
    may_vanish: bool = True
    #: ``(mean, low, high, aux, p) -> (low, high)``, if the usual limiter for bounds will not do.
    limit: Function | None = None
    #: Given each component's ``offsets(d1, d2, d3, d4)``, makes ``(five cells' q, their aux, p,
    #: axis) -> (low, high)``, where the components are not reconstructed one by one.
    edges: Function | None = None
    #: What MP5 and ``char_decomp = 2`` reconstruct, unless there are ``edges``.
    fields: Fields | None = None
    #: How many values ``edges`` gives beyond the components.
    extra_edges: int = 0
    #: ``(component, axis) -> bool``, if some components play no part along some axes. Their edge
    #: values are then not computed.
    reads: Callable[[int, int], bool] | None = None
    #: Whether q[0] is a density whose flux it gives, so that it can carry tracers.
    has_mass_flux: bool = False
    #: The fewest aux fields that it needs.
    num_aux: int = 0
    #: Whether aux[0] is a bed that it balances. Its ``edges`` then keep the bounds themselves.
    has_bed: bool = False

    @property
    def functions(self) -> list[Function | None]:
        """Those that are called at an interface."""
        first_stage = self.first_stage[0] if self.first_stage else None
        return [self.face_flux, self.riemann, self.interior, first_stage, *(self.fix or ())]


class Entry(NamedTuple):
    """The laws that stand for one Riemann solver: as it is, with ``solver.bounds``, and with
    ``solver.flux = "hllc"``. None where there is no such law.
    """

    plain: Law | None
    bounded: Law | None = None
    hllc: Law | None = None


def longitudinal(component: int, axis: int) -> bool:
    """``reads``, for a scalar and a velocity whose waves leave the transverse velocities alone."""
    return component in (0, 1 + axis)
