"""How a law meets the geometry: what it needs for that, and what the kernels are told."""

from functools import partial

import numpy as np

from ... import _frames
from ..._types import Array, Function
from ...equations.hll import on_any_face
from ...equations.law import Law
from ...equations.user import Equation
from ...kernels.shapes import Shape
from ..context import Context
from ..errors import samples
from ..grid.sides import pairs_of
from ..options.combinations import reflected

_NUDGE, _JUMP, _AGREEMENT = 0.05, 1e-6, 1e-3


def shaped_law(law: Law, context: Context) -> Law:
    """Refuses one that cannot serve this geometry."""
    geometry, traits = context.geometry, law.traits
    if not geometry.has_metric:
        return law
    setting = "solver.cross_section" if geometry.has_cross_section else "solver.mapped"
    if traits.has_bed and context.options.bounds is None:
        raise ValueError(f"Over a bed, {setting} needs solver.bounds = 'positive'.")
    if any(len(vector) < geometry.num_dim for vector in traits.vectors or ()):
        raise ValueError(
            f"With {setting}, each of the Equation's vectors needs a component for each axis."
        )
    if geometry.has_cross_section:
        if law.face_flux is None and not law.gives_flux:
            raise ValueError(
                f"{setting} needs the flux through each face, but this Riemann solver gives only "
                "fluctuations. Write the law as an Equation with flux and speeds."
            )
        if traits.vectors is None or (
            traits.vectors and not traits.pressure and not traits.has_bed
        ):
            raise ValueError(
                f"{setting} needs the Equation's vectors, and the pressure on the first of them. "
                "For a system without a momentum, give vectors=[]."
            )
    if not geometry.is_curved:
        return law
    if traits.is_isotropic or context.is_isotropic:
        return law._replace(reads=None)
    if traits.flux is None or traits.speeds is None:
        raise ValueError(
            "solver.mapped turns the faces, but this Riemann solver knows only the axes. Write the "
            "law as an Equation with flux and speeds; or if it is one, and alike in all "
            "directions, give its vectors."
        )
    return on_any_face(law)


def shape_for(context: Context) -> Shape:
    geometry, law, num_dim = context.geometry, context.law, context.geometry.num_dim
    # A mirror that reverses nothing would let the flux through, where a solid's face does not.
    has_no_vector = getattr(context.options.rp, "vectors", None) == ()
    has_kinds = geometry.solid is not None or geometry.is_curved or has_no_vector
    is_turned = geometry.is_curved and law is not None and not law.takes_normal
    return Shape(
        num_dim,
        has_kinds=has_kinds,
        has_areas=geometry.has_metric,
        has_normals=geometry.is_curved,
        has_push=geometry.has_cross_section and not context.traits.has_bed,  # whose forces hold it
        mirrors=tuple(mirror_for(context, axis) for axis in range(num_dim)),
        turning=_frames.turning(context.traits.vectors or (), num_dim) if is_turned else None,
    )


def walled_axes(context: Context) -> list[int]:
    """Those across which there is a wall, or may be the face of a solid cell."""
    has_solids, pairs = context.geometry.solid is not None, pairs_of(context.options)
    return [k for k, pair in enumerate(pairs) if has_solids or any(s.has_wall for s in pair)]


def reversed_at_walls(context: Context) -> list[tuple[int, ...]]:
    """For each axis, the components that a wall across it reverses; none if it has no wall."""
    options, geometry, vectors = context.options, context.geometry, context.traits.vectors
    walled = walled_axes(context)
    if walled and geometry.is_curved and vectors is None:
        raise ValueError(
            "A wall on a mapped grid needs the Equation's vectors, such as vectors=[(1, 2)]."
        )
    return [
        reflected(options, axis, context.state.num_eqn, vectors) if axis in walled else ()
        for axis in range(geometry.num_dim)
    ]


def mirror_for(context: Context, axis: int) -> Function:
    """On a curved grid, a vector's component along the axis stands for its normal part, and the
    others for its tangential part.
    """
    num_dim, components = context.geometry.num_dim, set(reversed_at_walls(context)[axis])
    reflected_ones = []
    for whole in context.traits.vectors or () if context.geometry.is_curved else ():
        vector = whole[:num_dim]
        tangential = {k in components for k in vector if k != vector[axis]}
        if len(tangential) > 1:
            raise ValueError(
                f"On a mapped grid, a wall reverses both tangential parts of the vector {whole}, "
                "or neither. Change solver.reflect_index."
            )
        if tangential == {vector[axis] not in components}:
            reflected_ones.append(vector)
            components ^= {vector[axis]}
    return _frames.mirroring(reflected_ones, num_dim, sorted(components))


def is_isotropic(context: Context) -> bool:
    """Whether an Equation on a curved grid is alike in all directions. Collective."""
    rp = context.options.rp
    if not (context.geometry.is_curved and isinstance(rp, Equation) and rp.vectors):
        return False
    if any(len(vector) < context.geometry.num_dim for vector in rp.vectors):
        return False  # ``shaped_law`` refuses it
    with context.ranks.together():
        verdicts = _turns_with_vectors(rp, context)
    any_true, any_false = context.ranks.maximum([True in verdicts, False in verdicts])
    return bool(any_true and not any_false)


def _turns_with_vectors(equation: Equation, context: Context) -> list[bool]:
    """At a few cells, whether its flux or its response to a small jump does. The states are nudged,
    since a zero could hide a direction.
    """
    num_dim, count, random = context.geometry.num_dim, equation.num_eqn, np.random.default_rng(0)
    rotation = np.linalg.qr(random.normal(size=(num_dim, num_dim)))[0]
    rotation[-1] *= np.linalg.det(rotation) if num_dim > 1 else -rotation[-1]
    turn = np.eye(count)
    for vector in equation.vectors or ():
        turn[np.ix_(*[vector[:num_dim]] * 2)] = rotation
    q, aux = samples.rows_of(context, context.cells.flat(context.state.q))
    call, verdicts = samples.plain_caller(context, zero=_NUDGE), []
    sizes = samples.sizes_of(q[:, :count])

    def response(q: Array, jump: Array, aux: Array, axis: int) -> Array:
        if equation.flux is not None:
            return call(equation.flux, (q, aux), axis)
        both = lambda *face: np.add(*equation.riemann(*face)[:2])  # noqa: E731
        return call(both, (q, q + jump, aux, aux), axis)

    for cell in samples.telling_cells(q, aux, 4):
        moves = samples.scales_at(q[cell, :count], sizes) * random.uniform(0.5, 1.0, (2, count))
        state, jump = q[cell, :count] + _NUDGE * moves[0], _JUMP * moves[1]
        at = partial(response, aux=np.where(aux[cell] == 0.0, _NUDGE, aux[cell]))
        with np.errstate(all="ignore"):
            parts = [n * at(state, jump, axis=k) for k, n in enumerate(rotation[0])]
            turned = (at(turn @ state, turn @ jump, axis=0) + np.zeros(count)) @ turn
            miss, size = abs(turned - sum(parts)), sum(map(abs, parts))
        tolerance = 1e-9 if equation.flux else _AGREEMENT
        verdicts += [bool((miss <= tolerance * size).all())] * bool(np.isfinite(miss).all())
    return verdicts
