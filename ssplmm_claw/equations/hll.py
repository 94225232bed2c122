"""The flux of Harten, Lax and van Leer, from a physical flux and its wave speeds."""

from math import nan
from typing import Any

from .._frames import along_normal
from .._jit.tuples import Vector, greater, lesser, minus, plus, scaled
from .law import Function, Law, Prepared

_SMALLEST_NORMAL = 2.0**-1022  # speeds fade below it ahead of a front, and have no finite inverse


def fan(slowest: float, fastest: float) -> Vector:
    """The outermost speeds to the left and to the right, and each side's share in the flux."""
    left, right = lesser(0.0, slowest), greater(0.0, fastest)
    inverse, is_still = 1.0 / (right - left), right - left < _SMALLEST_NORMAL
    share_l, share_r = (0.5, 0.5) if is_still else (right * inverse, -left * inverse)
    return left, right, share_l, share_r


def hll_flux(flux: Function) -> Function:
    """Makes a ``face_flux`` whose last argument is a ``fan``."""

    def between(
        q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, waves: Vector
    ) -> Any:
        left, right, share_l, share_r = waves
        # One term for each side, so that round-off in dense gas cannot drain a vacuum.
        from_l = minus(flux(q_l, aux_l, p, axis), scaled(left, q_l))
        from_r = minus(flux(q_r, aux_r, p, axis), scaled(right, q_r))
        return plus(scaled(share_l, from_l), scaled(share_r, from_r)), greater(right, -left)

    return between


def enclosing(speeds: Function) -> Function:
    """A fan that encloses the waves of both states, and so keeps what is positive so."""

    def widest(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
        slow_l, fast_l = speeds(q_l, aux_l, p, axis)
        slow_r, fast_r = speeds(q_r, aux_r, p, axis)
        any_nan = 0.0 * (slow_l + fast_l)  # which the comparisons would drop
        return fan(lesser(slow_l, slow_r) + any_nan, greater(fast_l, fast_r))

    return widest


def hll(num_eqn: int, flux: Function, waves: Function) -> Law:
    """``waves`` has the arguments of ``face_flux``, and returns a ``fan``."""
    return Law(num_eqn, hll_flux(flux), waves=Prepared(waves, (nan,) * 4), has_mass_flux=True)


def on_any_face(law: Law) -> Law:
    """For a law that is not isotropic. Its waves along a normal lie within the sums of those along
    the axes, as they do for any system that has an entropy.
    """
    flux, speeds = law.traits.flux, law.traits.speeds
    assert flux is not None and speeds is not None
    through = along_normal(flux)

    def normal_speeds(q: Vector, aux: Vector, p: Any, normal: Vector) -> Vector:
        slowest = fastest = 0.0
        for axis in range(len(normal)):
            a, b = scaled(normal[axis], speeds(q, aux, p, axis))
            slowest, fastest = slowest + lesser(a, b), fastest + greater(a, b)
        return slowest, fastest

    oblique = hll(
        law.num_eqn, lambda q, aux, p, n: through((q, aux, p), n), enclosing(normal_speeds)
    )
    return law._replace(face_flux=oblique.face_flux, waves=oblique.waves, takes_normal=True)
