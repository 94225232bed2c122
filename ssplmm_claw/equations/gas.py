"""The Euler equations of an ideal gas in any dimension. q is (ρ, ρ u, ..., E)."""

from collections.abc import Mapping
from math import nan, sqrt
from typing import Any, NamedTuple

from .._jit.tuples import (
    Vector,
    dot,
    either,
    greater,
    lesser,
    minus,
    plus,
    plus_at,
    replaced,
    scaled,
    sum_of_abs,
)
from .._types import Array
from .colour import with_colour
from .hll import enclosing, fan, hll
from .law import (
    Entry,
    Fields,
    Fluid,
    Function,
    Law,
    Prepared,
    Traits,
    scalar_and_vector,
    velocities,
)
from .roe import entropy_fix, may_be_transonic, share_of_right


class Roe(NamedTuple):
    """Roe's average at a face."""

    velocity: Vector
    enthalpy: float = nan
    c: float = nan
    inverse_c: float = nan
    #: 1 / ρ on the left, which saves the flux a division.
    volume_l: float = nan


class Basis(NamedTuple):
    """What the eigenvectors at one state are made of."""

    velocity: Vector
    #: u² / 2
    kinetic: float = nan
    inverse_c: float = nan
    #: (γ - 1) / c, and its inverse.
    per_heat: float = nan
    per_sound: float = nan


def flux(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
    return _flux(q, 1.0 / q[0], p, axis)


def speeds(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
    volume = 1.0 / q[0]
    u, c = q[1 + axis] * volume, sqrt(p.gamma * _pressure(q, volume, p) * volume)
    return u - c, u + c


_widest = enclosing(speeds)


def positive(q: Vector, aux: Vector, p: Any) -> Vector:
    """The density and the internal energy."""
    return q[0], q[-1] - 0.5 * dot(q[1:-1], q[1:-1]) / q[0]


def pressure_of(q: Vector, aux: Vector, p: Any) -> float:
    return _pressure(q, 1.0 / q[0], p)


def _pressure(q: Vector, volume: float, p: Any) -> float:
    return (p.gamma - 1.0) * (q[-1] - 0.5 * dot(scaled(volume, q[1:-1]), q[1:-1]))


def _flux(q: Vector, volume: float, p: Any, axis: int) -> Vector:
    u, pressure = q[1 + axis] * volume, _pressure(q, volume, p)
    return (q[1 + axis],) + plus_at(scaled(u, q[1:-1]), axis, pressure) + (u * (q[-1] + pressure),)


def roe_average(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Roe:
    volume_l, volume_r = 1.0 / q_l[0], 1.0 / q_r[0]
    left = scaled(volume_l, q_l[1:-1] + (q_l[-1] + _pressure(q_l, volume_l, p),))
    right = scaled(volume_r, q_r[1:-1] + (q_r[-1] + _pressure(q_r, volume_r, p),))
    mean = plus(left, scaled(share_of_right(q_l[0], q_r[0]), minus(right, left)))
    velocity, enthalpy = mean[:-1], mean[-1]
    c = sqrt((p.gamma - 1.0) * (enthalpy - 0.5 * dot(velocity, velocity)))
    return Roe(velocity, enthalpy, c, 1.0 / c, volume_l)


def amplitudes(jump: Vector, roe: Roe, p: Any, axis: int) -> Vector:
    """The jumps in density across the slow sound wave, the contact and the fast sound wave."""
    velocity, inverse_c = roe.velocity, roe.inverse_c
    heat = 0.5 * dot(velocity, velocity) * jump[0] - dot(velocity, jump[1:-1]) + jump[-1]
    total = (p.gamma - 1.0) * inverse_c * inverse_c * heat
    imbalance = (jump[1 + axis] - velocity[axis] * jump[0]) * inverse_c
    return 0.5 * (total - imbalance), jump[0] - total, 0.5 * (total + imbalance)


def sound_waves(slow: float, fast: float, roe: Roe, axis: int) -> Vector:
    """The sum of the two sound waves with these amplitudes."""
    velocity, enthalpy, c = roe.velocity, roe.enthalpy, roe.c
    mass, push = slow + fast, c * (fast - slow)
    momentum = plus_at(scaled(mass, velocity), axis, push)
    return (mass,) + momentum + (mass * enthalpy + push * velocity[axis],)


def roe_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Roe
) -> Any:
    jump, u, c = minus(q_r, q_l), roe.velocity[axis], roe.c
    slow, _, fast = amplitudes(jump, roe, p, axis)
    # The whole jump moves with the flow, and the sound waves make up their difference from that.
    drift = lesser(u, 0.0)
    slow, fast = (lesser(u - c, 0.0) - drift) * slow, (lesser(u + c, 0.0) - drift) * fast
    carried = plus(_flux(q_l, roe.volume_l, p, axis), scaled(drift, jump))
    return plus(carried, sound_waves(slow, fast, roe, axis)), abs(u) + c


def is_suspect(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Roe
) -> bool:
    jump, c = minus(q_r, q_l), roe.c
    slip = sum_of_abs(minus(jump[1:-1], scaled(jump[0], roe.velocity)))
    strength = c * sum_of_abs(amplitudes(jump, roe, p, axis)) + slip
    return may_be_transonic(roe.velocity[axis], c, (1.0 + p.gamma) * strength * roe.volume_l)


def transonic(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, roe: Roe
) -> Vector:
    slow, _, fast = amplitudes(minus(q_r, q_l), roe, p, axis)
    u, c = roe.velocity[axis], roe.c
    inner = speeds(plus(q_l, sound_waves(slow, 0.0, roe, axis)), aux_l, p, axis)[0]
    first, third = entropy_fix(speeds(q_l, aux_l, p, axis)[0], u - c, inner), 0.0
    if u < 0.0:
        inner = speeds(minus(q_r, sound_waves(0.0, fast, roe, axis)), aux_r, p, axis)[1]
        third = entropy_fix(inner, u + c, speeds(q_r, aux_r, p, axis)[1])
    return sound_waves(first * slow, third * fast, roe, axis)


def hlle_waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
    """With Clawpack's estimates of the outer sound speeds, so that a script keeps its results.

    They are not the true ones, and both use the left pressure. Where one is NaN, Roe's serves.
    """
    roe = roe_average(q_l, q_r, aux_l, aux_r, p, axis)
    volume_l, volume_r = 1.0 / q_l[0], 1.0 / q_r[0]
    u_l, u_r = q_l[1 + axis] * volume_l, q_r[1 + axis] * volume_r
    pressure = _pressure(q_l, volume_l, p)
    c_l = sqrt((p.gamma - 1.0) * (q_l[-1] + pressure) * volume_l - 0.5 * u_l * u_l)
    c_r = sqrt((p.gamma - 1.0) * (q_r[-1] + pressure) * volume_r - 0.5 * u_r * u_r)
    return fan(
        lesser(u_l - c_l, roe.velocity[axis] - roe.c),
        greater(u_r + c_r, roe.velocity[axis] + roe.c),
    )


def hllc_waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
    """The contact's speed; the outer speed, u and the pressure upwind of it; the largest speed."""
    left, right, _, _ = _widest(q_l, q_r, aux_l, aux_r, p, axis)
    volume_l, volume_r = 1.0 / q_l[0], 1.0 / q_r[0]
    u_l, u_r = q_l[1 + axis] * volume_l, q_r[1 + axis] * volume_r
    p_l, p_r = _pressure(q_l, volume_l, p), _pressure(q_r, volume_r, p)
    swept_l, swept_r = q_l[0] * (left - u_l), q_r[0] * (right - u_r)
    contact = ((p_r - p_l) + (swept_l * u_l - swept_r * u_r)) / (swept_l - swept_r)
    upwind = either(contact > 0.0, (left, u_l, p_l), (right, u_r, p_r))
    return (contact,) + upwind + (greater(right, -left),)


def hllc_flux(
    q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, waves: Vector
) -> Any:
    """Toro, Spruce and Speares's flux. It is a multiple of the upwind state, plus the pressure's
    work, so that round-off in dense gas cannot drain a vacuum.
    """
    contact, outer, u, pressure, fastest = waves
    q = either(contact > 0.0, q_l, q_r)
    compression = (contact - u) / (outer - contact)
    drift = contact + contact * compression if outer != 0.0 else u
    push = outer * compression * q[0] * (outer - u) if outer != 0.0 else 0.0
    momentum = plus_at(scaled(drift, q[1:-1]), axis, pressure + push)
    return (drift * q[0],) + momentum + (drift * (q[-1] + pressure) + push * contact,), fastest


def basis_at(q: Vector, p: Any) -> Basis:
    volume = 1.0 / q[0]
    velocity = scaled(volume, q[1:-1])
    kinetic = 0.5 * dot(velocity, velocity)
    c = sqrt(p.gamma * (p.gamma - 1.0) * (q[-1] * volume - kinetic))
    return Basis(
        velocity, kinetic, 1.0 / c, (p.gamma - 1.0) * (1.0 / c), c * (1.0 / (p.gamma - 1.0))
    )


def split(jump: Vector, basis: Basis, axis: int) -> Vector:
    """Δp / c ∓ ρ Δu, around the shears. The entropy wave takes the normal shear's place."""
    velocity, kinetic, inverse_c, per_heat, _ = basis
    slip = minus(jump[1:-1], scaled(jump[0], velocity))
    sound = per_heat * (jump[-1] + kinetic * jump[0] - dot(velocity, jump[1:-1]))
    entropy = jump[0] - sound * inverse_c
    return (sound - slip[axis],) + replaced(slip, axis, entropy) + (sound + slip[axis],)


def join(waves: Vector, basis: Basis, axis: int) -> Vector:
    velocity, kinetic, inverse_c, _, per_sound = basis
    sound, slip = 0.5 * (waves[-1] + waves[0]), 0.5 * (waves[-1] - waves[0])
    mass, slips = waves[1 + axis] + sound * inverse_c, replaced(waves[1:-1], axis, slip)
    energy = per_sound * sound + kinetic * mass + dot(velocity, slips)
    return (mass,) + plus(slips, scaled(mass, velocity)) + (energy,)


def is_physical(q: Vector) -> bool:
    return (q[0] > 0.0) & (2.0 * q[0] * q[-1] > dot(q[1:-1], q[1:-1]))


def characteristic_edges(offsets: tuple[Function, ...]) -> Function:
    """As in ``euler_sharpclaw1``, in 1D: each edge has the eigenvectors of Roe's average there."""
    slow, contact, fast = offsets

    def offset(q: Any, roe: Any, side: int, p: Any) -> Vector:
        d1, d2 = amplitudes(minus(q[1], q[0]), roe, p, 0), amplitudes(minus(q[2], q[1]), roe, p, 0)
        d3, d4 = amplitudes(minus(q[3], q[2]), roe, p, 0), amplitudes(minus(q[4], q[3]), roe, p, 0)
        a, b = slow(d1[0], d2[0], d3[0], d4[0])[side], fast(d1[2], d2[2], d3[2], d4[2])[side]
        u = roe.velocity[0]
        entropy = contact(d1[1], d2[1], d3[1], d4[1])[side]
        return plus(sound_waves(a, b, roe, 0), scaled(entropy, (1.0, u, 0.5 * u * u)))

    def edges(q: Any, aux: Any, p: Any, axis: int) -> tuple[Vector, Vector]:
        down = offset(q, roe_average(q[1], q[2], aux[1], aux[2], p, 0), 0, p)
        up = offset(q, roe_average(q[2], q[3], aux[2], aux[3], p, 0), 1, p)
        return plus(q[2], down), plus(q[2], up)

    return edges


def traits(num_dim: int) -> Traits:
    def derived(q: Array, aux: Array, numbers: Mapping[str, Any]) -> dict[str, Array]:
        momenta = q[1 : 1 + num_dim]
        heat = q[1 + num_dim] - 0.5 * (momenta**2).sum(axis=0) / q[0]
        return {**velocities(q[0], momenta), "pressure": (numbers["gamma"] - 1.0) * heat}

    return scalar_and_vector("density", "momentum", num_dim, "energy")._replace(
        pressure=pressure_of, flux=flux, speeds=speeds, fluid=Fluid.GAS, derived=derived
    )


def _entry(plain: Law) -> Entry:
    size, num_dim = plain.num_eqn, plain.num_eqn - 2
    fields = Fields(size, Prepared(basis_at, Basis((nan,) * num_dim)), split, join, is_physical)
    bounded = hll(size, flux, _widest)._replace(
        positive=positive, promise="positive density and pressure", may_vanish=False, fields=fields
    )
    hllc = bounded._replace(face_flux=hllc_flux, waves=Prepared(hllc_waves, (nan,) * 5))
    return Entry.of(traits(num_dim), plain._replace(fields=fields), bounded, hllc)


def roe(num_dim: int, colour: bool = False) -> Entry:
    waves = Prepared(roe_average, Roe((nan,) * num_dim))
    entry = _entry(Law(num_dim + 2, roe_flux, waves=waves, fix=(is_suspect, transonic)))
    return with_colour(entry) if colour else entry


def hlle(num_dim: int) -> Entry:
    return _entry(hll(num_dim + 2, flux, hlle_waves))
