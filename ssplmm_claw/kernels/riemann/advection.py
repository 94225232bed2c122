"""Advection at a constant velocity: the upwind flux."""

from ..rows import Rows


def upwind(left: Rows, right: Rows, _: Rows, flux: Rows, speed: Rows, n: int, given: Rows) -> None:
    velocity = given[0]
    source = left if velocity > 0.0 else right
    for i in range(n):
        flux[i] = velocity * source[i]
        speed[i] = abs(velocity)
