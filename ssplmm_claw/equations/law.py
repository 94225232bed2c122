"""What the solver needs to know of an equation: plain functions of one cell or one interface.

``q`` and ``aux`` are tuples of floats, ``p`` has the parameters as attributes, and ``axis`` is
0, 1 or 2. The suffixes ``_l`` and ``_r`` mark the two sides of an interface.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, NamedTuple

from .._types import Array
from .._types import Function as Function


class Fluid(Enum):
    """Its q begins with a density, and then has one momentum for each dimension."""

    GAS = "an ideal gas"
    WATER = "shallow water"


class Traits(NamedTuple):
    """What is true of the physics, whichever Riemann solver serves it. Empty where not known."""

    #: Of the components.
    names: tuple[str, ...] = ()
    #: The components of each vector.
    vectors: tuple[tuple[int, ...], ...] | None = None
    #: ``(q, aux, p)``: what pushes on the first vector.
    pressure: Function | None = None
    #: ``(q, aux, p, axis)``: the physical flux, and its slowest and fastest wave.
    flux: Function | None = None
    speeds: Function | None = None
    is_linear: bool = False
    #: Whether sharp limiters find the right shocks.
    is_convex: bool = True
    #: Whether it looks the same in every direction, once its vectors are turned.
    is_isotropic: bool = False
    fluid: Fluid | None = None
    #: Whether aux[0] is a bed.
    has_bed: bool = False
    #: ``(greatest initial depth, problem_data)``: the depth up to which a cell is dry.
    dry_depth: Callable[[float, Mapping[str, Any]], float] | None = None
    #: How many last components are concentrations that the flow just moves along.
    colours: int = 0
    #: ``(q, aux, problem_data)``, for whole arrays: what people plot, by name.
    derived: Callable[[Array, Array, Mapping[str, Any]], dict[str, Array]] | None = None


class Prepared(NamedTuple):
    """A function that runs in a loop of its own, where its divisions and roots overlap."""

    function: Function
    #: A tuple of the type that it returns, perhaps named or nested, with NaN throughout.
    pattern: tuple[Any, ...]


class Fields(NamedTuple):
    """The characteristic fields of a law's first ``size`` components, slowest first."""

    size: int
    #: ``(q, p) -> basis``: the numbers that the next two need of the eigenvectors at that state.
    basis: Prepared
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
    #: Whether ``riemann`` gives what crosses a face, and not just how that differs from a cell's.
    gives_flux: bool = False
    traits: Traits = Traits()
    #: ``(low, high, mean, aux, p, axis)``: the fluctuation between a cell's two edges, if that
    #: is not just a second solve.
    interior: Function | None = None
    #: ``(edge, mean, aux, p, axis, side)``: its part between the centre and the low edge (side -1)
    #: or the high one (+1), if that does not follow from ``interior``.
    half_cell: Function | None = None
    #: With the arguments of ``face_flux``. That, ``riemann`` and ``fix`` get its result as well.
    waves: Prepared | None = None
    #: Two functions with the arguments of ``face_flux``: whether an interface may need a costly
    #: correction, and that correction. The few interfaces that may are mended one by one.
    fix: tuple[Function, Function] | None = None
    #: ``(flux, speed, mean_l, mean_r, the arguments of face_flux) -> flux``, for point values.
    corrected: Function | None = None
    #: Whether its functions take a face's unit normal in place of an axis.
    takes_normal: bool = False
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
    #: Whether those edges keep the bounds themselves.
    edges_are_limited: bool = False
    #: How many values ``edges`` gives beyond the components.
    extra_edges: int = 0
    #: What MP5 and ``char_decomp = 2`` reconstruct, unless there are ``edges``.
    fields: Fields | None = None
    #: ``(component, axis) -> bool``, if some components play no part along some axes. Their edge
    #: values are then not computed.
    reads: Callable[[int, int], bool] | None = None
    #: Whether q[0] is a density whose flux it gives, so that it can carry tracers.
    has_mass_flux: bool = False
    #: The fewest aux fields that it needs.
    num_aux: int = 0

    @property
    def functions(self) -> list[Function | None]:
        """Those that are called at an interface."""
        own = self.face_flux, self.riemann, self.interior, self.half_cell, self.corrected
        return [*own, self.waves.function if self.waves else None, *(self.fix or ())]


class Entry(NamedTuple):
    """The laws that stand for one Riemann solver: as it is, with ``solver.bounds``, and with
    ``solver.flux = "hllc"``. None where there is no such law.
    """

    traits: Traits = Traits()
    plain: Law | None = None
    bounded: Law | None = None
    hllc: Law | None = None

    @classmethod
    def of(cls, traits: Traits, *laws: Law | None) -> "Entry":
        return cls(traits, *(law and law._replace(traits=traits) for law in laws))

    @property
    def laws(self) -> list[Law]:
        return [law for law in (self.plain, self.bounded, self.hllc) if law]


def longitudinal(component: int, axis: int) -> bool:
    """``reads``, for a scalar and a velocity whose waves leave the transverse velocities alone."""
    return component in (0, 1 + axis)


def scalar_and_vector(scalar: str, vector: str, num_dim: int, *others: str) -> Traits:
    """Of an isotropic law whose q begins with these two."""
    names = scalar, *(f"{vector}_{axis}" for axis in "xyz"[:num_dim]), *others
    return Traits(names, (tuple(range(1, 1 + num_dim)),), is_isotropic=True)


def velocities(density: Array, momenta: Array) -> dict[str, Array]:
    """For ``derived``. They are zero where there is no fluid."""
    return {
        f"velocity_{axis}": momentum * (density != 0.0) / (density + (density == 0.0))
        for axis, momentum in zip("xyz", momenta, strict=False)
    }
