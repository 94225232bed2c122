"""Diffusion, q_t = ... + div F(w, grad w): the user's own, or by a number for each component."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._frames import along_normal
from .._jit.tuples import Vector, filled, floats, greater, lesser, minus, plus, replaced, scaled
from .law import Function
from .tracers import EMPTY
from .user import plain_function

#: A face is at most this much denser than either of its cells, which keeps a ratio's bounds.
DENSEST_FACE = 1.1


class Diffusion:
    """Adds the divergence of a flux to q_t. It goes in ``solver.diffusion``.

    The functions are plain Python, like those of an :class:`Equation`. They see all components,
    tracers included.

    Parameters
    ----------
    flux : callable
        ``flux(w, gradient, aux, p, axis)``: at a face, one value for each component. ``w`` and
        ``aux`` are the means of its two cells, and ``gradient[d][k]`` is the derivative of
        ``w[k]`` along axis d. For the heat equation, it is ``(D * gradient[axis][0],)``.
    diffusivity : callable
        ``diffusivity(q, aux, p)``: a bound on the greatest diffusivity in that cell, for h_FE.
        Where a density or a capacity jumps, it must allow for the mean coefficient at a face.
    variables : callable, optional
        ``variables(q, aux, p)``: a cell's w, of any length. By default q.
    """

    flux: Any = None
    diffusivity: Any = None
    variables: Any = None

    def __init__(
        self, *, flux: Function, diffusivity: Function, variables: Function | None = None
    ) -> None:
        if flux is None or diffusivity is None:
            raise ValueError("A Diffusion needs both flux and diffusivity.")
        self.flux = plain_function("flux", flux)
        self.diffusivity = plain_function("diffusivity", diffusivity)
        self.variables = plain_function("variables", variables)


class DiffusionLaw(NamedTuple):
    #: ``(q, aux, p) -> w``, and the length of w.
    variables: Function
    size: int
    #: ``(w_l, w_r, gradient, aux, p, axis, 1 / width) -> flux``
    face_flux: Function
    #: ``(q, aux, p) -> bound``
    diffusivity: Function
    #: The same as ``face_flux``, with a unit normal in place of the axis.
    oblique_flux: Function
    #: ``(w, normal, three velocities and a temperature, p)``: w beyond a wall without slip.
    no_slip: Function | None = None
    #: For a cross-section, with each w followed by its cell's push: ``(w_l, w_r, normal, p)``, a
    #: further flux; and ``(w, gradient, whether that is known, p)``, a force.
    widening: tuple[Function, Function] | None = None
    #: Whether differences along a skewed face are limited, so as to keep bounds.
    is_limited: bool = False
    #: Whether there are cells that hold nothing.
    has_closed_cells: bool = False


class WallFace(NamedTuple):
    #: It points out of the fluid.
    normal: Vector
    #: 1 over the distance from the cell's centre to its mirror image.
    scale: float
    #: The area over the cell's volume.
    per_volume: float


def through_wall(law: DiffusionLaw, mirror: Function | None, num_dim: int) -> Function:
    """Makes what a cell gains through one face of a wall: a mirror, or else one without slip."""
    variables, flux, no_slip, is_mirror = law.variables, law.oblique_flux, law.no_slip, bool(mirror)

    def gain(q: Any, aux: Any, face: WallFace, numbers: Vector, p: Any) -> Any:
        w, normal = floats(variables(q[0], aux[0], p)), face.normal
        if is_mirror:
            beyond = floats(variables(mirror(q[0], normal), aux[0], p))  # type: ignore[misc]
        else:
            beyond = no_slip(w, normal, numbers, p)  # type: ignore[misc]
        slope, (x, y, z) = scaled(face.scale, minus(beyond, w)), (normal + (0.0, 0.0))[:3]
        gradient = (scaled(x, slope), scaled(y, slope), scaled(z, slope))[:num_dim]
        through = flux(w, beyond, gradient, aux[0], p, normal, face.scale)
        if is_mirror:
            through = scaled(0.5, minus(through, mirror(through, normal)))  # type: ignore[misc]
        return scaled(face.per_volume, through), ()

    return gain


def functions_of(diffusion: Diffusion) -> dict[str, Function]:
    roles = ("variables", "flux", "diffusivity")
    found = {f"diffusion.{role}": getattr(diffusion, role) for role in roles}
    return {role: function for role, function in found.items() if function is not None}


def law_for(diffusion: Diffusion, size: int) -> DiffusionLaw:
    flux, variables = diffusion.flux, diffusion.variables or (lambda q, aux, p: q)

    def at_the_mean(
        w_l: Vector, w_r: Vector, gradient: Any, aux: Vector, p: Any, axis: int, scale: float
    ) -> Vector:
        return flux(scaled(0.5, plus(w_l, w_r)), gradient, aux, p, axis)

    through = along_normal(lambda *face: floats(flux(*face)))

    def oblique(
        w_l: Vector, w_r: Vector, gradient: Any, aux: Vector, p: Any, normal: Vector, scale: float
    ) -> Vector:
        return through((scaled(0.5, plus(w_l, w_r)), gradient, aux, p), normal)

    return DiffusionLaw(variables, size, at_the_mean, diffusion.diffusivity, oblique)


def by_numbers(are_ratios: Sequence[bool], has_shores: bool, has_bed: bool) -> DiffusionLaw:
    """With ``p.diffusivities_``, and their bound ``p.diffusivity_``.

    Some components diffuse as ratios to q[0]: concentrations, or velocities. Where q[0] diffuses
    too, it carries them. Nothing crosses a shore, and over a bed q[0] levels the surface.
    """
    is_ratio, count, beds = tuple(are_ratios), len(are_ratios), int(has_bed)

    def variables(q: Vector, aux: Vector, p: Any) -> Vector:
        w = q
        for k in range(count):
            if is_ratio[k]:
                w = replaced(w, k, q[k] / q[0] if q[0] > EMPTY else 0.0)
        return w + aux[:beds]

    def face_flux(
        w_l: Vector, w_r: Vector, gradient: Any, aux: Vector, p: Any, axis: int, scale: float
    ) -> Vector:
        left, right, least = w_l[0], w_r[0], lesser(w_l[0], w_r[0])
        density = lesser(0.5 * (left + right), DENSEST_FACE * least)
        if has_bed:
            step = w_r[-1] - w_l[-1]
            left, right = (
                greater(left - greater(step, 0.0), 0.0),
                greater(right + lesser(step, 0.0), 0.0),
            )
        mass = p.diffusivities_[0] * (right - left)
        flux = filled(w_l[:count], mass)
        for k in range(1, count):
            weight, carried = p.diffusivities_[k], 0.0
            if is_ratio[k]:  # centred as far as that is monotone, and otherwise upwind
                weight = greater(weight * density - 0.5 * abs(mass), 0.0)
                carried = mass * (w_r[k] if mass > 0.0 else w_l[k])
            flux = replaced(flux, k, carried + weight * (w_r[k] - w_l[k]))
        return scaled(0.0 if has_shores and least <= p.dry_depth_ else scale, flux)

    return DiffusionLaw(
        variables, count + beds, face_flux, lambda q, aux, p: p.diffusivity_, face_flux
    )
