"""Shallow water on a flat bed, in 1D and 2D. q is (h, h u, ...)."""

from collections.abc import Mapping
from math import nan, sqrt
from typing import Any, NamedTuple

from .._jit.tuples import (
    Vector,
    either,
    filled,
    greater,
    lesser,
    minus,
    plus,
    plus_at,
    replaced,
    scaled,
)
from .._types import Array
from .colour import with_colour
from .hll import enclosing, fan, hll, hll_flux
from .law import (
    Entry,
    Fields,
    Fluid,
    Law,
    Prepared,
    Traits,
    scalar_and_vector,
    velocities,
)
from .roe import entropy_fix, may_be_transonic, share_of_right

_KEPT = 0.01  # the share of the mean depth that a limited edge keeps
# In thin water, momentum over depth can be anything, and would set the step. So an edge's
# velocity stays within this many wave speeds of the cell's, as it does across a rarefaction.
_VELOCITY_RANGE = 2.0
_INTERIOR = 0.2  # an edge's deviation from the mean implies this much, reversed, inside the cell
_DRY = 1e-12  # of the greatest initial depth


class Roe(NamedTuple):
    """Roe's average at a face, and the jumps in depth across its two gravity waves."""

    velocity: Vector
    c: float = nan
    slow: float = nan
    fast: float = nan
    #: The normal velocity on the left, which saves the flux a division.
    u_l: float = nan


class Basis(NamedTuple):
    """What the eigenvectors at one state are made of."""

    velocity: Vector
    c: float = nan
    half_inverse_c: float = nan


def flux(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
    return flux_at(q, velocity_of(q)[axis], p, axis)


def speeds(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
    u, c = velocity_of(q)[axis], sqrt(p.grav * q[0])
    return u - c, u + c


def depth(q: Vector, aux: Vector, p: Any) -> Vector:
    return (q[0],)


def pressure_of(q: Vector, aux: Vector, p: Any) -> float:
    return 0.5 * p.grav * q[0] * q[0]


def velocity_of(q: Vector) -> Vector:
    """Zero where there is no water."""
    return scaled(1.0 / q[0] if abs(q[0]) > 1e-300 else 0.0, q[1:])


def flux_at(q: Vector, u: float, p: Any, axis: int) -> Vector:
    return plus_at(scaled(u, q), 1 + axis, 0.5 * p.grav * q[0] * q[0])


def roe_waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Roe:
    inverse = 1.0 / (q_l[0] * q_r[0])
    left, right = scaled(q_r[0] * inverse, q_l[1:]), scaled(q_l[0] * inverse, q_r[1:])
    velocity = plus(left, scaled(share_of_right(q_l[0], q_r[0]), minus(right, left)))
    c, rise = sqrt(0.5 * p.grav * (q_l[0] + q_r[0])), q_r[0] - q_l[0]
    imbalance = (q_r[1 + axis] - q_l[1 + axis] - velocity[axis] * rise) * (1.0 / c)
    return Roe(velocity, c, 0.5 * (rise - imbalance), 0.5 * (rise + imbalance), left[axis])


def _gravity_waves(slow: float, fast: float, roe: Roe, axis: int) -> Vector:
    return (slow + fast,) + plus_at(scaled(slow + fast, roe.velocity), axis, roe.c * (fast - slow))


def roe_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Roe
) -> Any:
    u, (_, c, slow, fast, u_l) = roe.velocity[axis], roe
    # The whole jump moves with the flow, and the gravity waves make up their difference from that.
    drift = lesser(u, 0.0)
    slow, fast = (lesser(u - c, 0.0) - drift) * slow, (lesser(u + c, 0.0) - drift) * fast
    carried = plus(flux_at(q_l, u_l, p, axis), scaled(drift, minus(q_r, q_l)))
    return plus(carried, _gravity_waves(slow, fast, roe, axis)), abs(u) + c


def is_suspect(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Roe
) -> bool:
    velocity, c, slow, fast, _ = roe
    # All three speeds times c, which saves a division.
    return may_be_transonic(velocity[axis] * c, c * c, 1.5 * p.grav * (abs(slow) + abs(fast)))


def transonic(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Roe
) -> Vector:
    u, (_, c, slow, fast, _) = roe.velocity[axis], roe
    outer = speeds(q_l, aux_l, p, axis)[0]
    inner = plus(q_l, _gravity_waves(slow, 0.0, roe, axis))
    first, third = entropy_fix(outer, u - c, speeds(inner, aux_l, p, axis)[0]), 0.0
    # Clawpack's two solvers stop looking at different points.
    if not (u > 0.0 if len(q_l) == 3 else outer >= 0.0 and u > c):
        inner = minus(q_r, _gravity_waves(0.0, fast, roe, axis))
        third = entropy_fix(speeds(inner, aux_r, p, axis)[1], u + c, speeds(q_r, aux_r, p, axis)[1])
    return _gravity_waves(first * slow, third * fast, roe, axis)


def einfeldt_speeds(h_l: float, h_r: float, u_l: float, u_r: float, p: Any) -> Vector:
    """The outermost of each side's own wave and Roe's."""
    c_l, c_r, c = sqrt(p.grav * h_l), sqrt(p.grav * h_r), sqrt(0.5 * p.grav * (h_l + h_r))
    u = (c_l * u_l + c_r * u_r) / greater(1e-300, c_l + c_r)
    return lesser(u_l - c_l, u - c), greater(u_r + c_r, u + c)


def hlle_waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
    return fan(*einfeldt_speeds(q_l[0], q_r[0], velocity_of(q_l)[axis], velocity_of(q_r)[axis], p))


_hll_flux = hll_flux(flux)


def hllc_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, waves: Vector
) -> Any:
    """HLL's, but the velocity along the face goes with the water that crosses it."""
    through, speed = _hll_flux(q_l, q_r, aux_l, aux_r, p, axis, waves)
    carried = scaled(through[0], velocity_of(either(through[0] > 0.0, q_l, q_r)))
    return through[:1] + replaced(carried, axis, through[1 + axis]), speed


def basis_at(q: Vector, p: Any) -> Basis:
    c = sqrt(p.grav * q[0])
    return Basis(velocity_of(q), c, 0.5 / c)


def split(jump: Vector, basis: Basis, axis: int) -> Vector:
    """c Δh ∓ h Δu, around the shear if there is one."""
    velocity, c, _ = basis
    slip = minus(jump[1:], scaled(jump[0], velocity))
    shear = replaced(slip, 0, slip[axis - 1])[:-1]
    return (c * jump[0] - slip[axis],) + shear + (c * jump[0] + slip[axis],)


def join(waves: Vector, basis: Basis, axis: int) -> Vector:
    velocity, _, half_inverse_c = basis
    rise = half_inverse_c * (waves[-1] + waves[0])
    slip = replaced(filled(velocity, waves[1]), axis, 0.5 * (waves[-1] - waves[0]))
    return (rise,) + plus(slip, scaled(rise, velocity))


def is_physical(q: Vector) -> bool:
    return q[0] > 0.0


def limit(mean: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> tuple[Vector, Vector]:
    """Water no deeper than ``p.dry_depth_`` stays where it is until more arrives."""
    if mean[0] <= p.dry_depth_:
        return filled(mean, 0.0), filled(mean, 0.0)
    return _limited(mean, minus(low, mean), p), _limited(mean, minus(high, mean), p)


def _limited(mean: Vector, offset: Vector, p: Any) -> Vector:
    h, rise = mean[0], offset[0]
    slip = plus(offset[1:], scaled(-rise / h, mean[1:]))
    # The depth needed to carry that slip must fit in the edge, and in the interior.
    needed = greater(abs(slip[0]), abs(slip[-1])) / (_VELOCITY_RANGE * sqrt(p.grav * h))
    loss = greater(needed - rise, _INTERIOR * (needed + rise))
    return plus(mean, scaled((1.0 - _KEPT) * h / greater(loss, (1.0 - _KEPT) * h), offset))


def dry_depth(deepest: float, problem_data: Mapping[str, Any]) -> float:
    return _DRY * deepest


def derived(q: Array, aux: Array, numbers: Mapping[str, Any]) -> dict[str, Array]:
    bed = 0.0 * q[0]
    return {**velocities(q[0], q[1 : q.ndim]), "surface": q[0] + bed, "bed": bed}


def traits(num_dim: int) -> Traits:
    return scalar_and_vector("depth", "discharge", num_dim)._replace(
        pressure=pressure_of,
        flux=flux,
        speeds=speeds,
        fluid=Fluid.WATER,
        dry_depth=dry_depth,
        derived=derived,
    )


def _entry(plain: Law) -> Entry:
    size, num_dim = plain.num_eqn, plain.num_eqn - 1
    fields = Fields(size, Prepared(basis_at, Basis((nan,) * num_dim)), split, join, is_physical)
    bounded = hll(size, flux, enclosing(speeds))._replace(
        positive=depth, promise="a depth that is not negative", limit=limit, fields=fields
    )
    hllc = bounded._replace(face_flux=hllc_flux)
    return Entry.of(traits(num_dim), plain._replace(fields=fields), bounded, hllc)


def roe(num_dim: int, colour: bool = False) -> Entry:
    waves = Prepared(roe_waves, Roe((nan,) * num_dim))
    entry = _entry(Law(num_dim + 1, roe_flux, waves=waves, fix=(is_suspect, transonic)))
    return with_colour(entry, may_be_dry=True) if colour else entry


def hlle(num_dim: int) -> Entry:
    return _entry(hll(num_dim + 1, flux, hlle_waves))
