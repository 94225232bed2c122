"""Burgers' equation: Godunov's flux, which is Roe's with the entropy fix."""

from ..rows import Rows, greater


def godunov(left: Rows, right: Rows, _: Rows, flux: Rows, speed: Rows, n: int, given: Rows) -> None:
    for i in range(n):
        a, b = left[i], right[i]
        incoming = greater(0.0, greater(a, -b))
        flux[i] = 0.5 * incoming * incoming
        speed[i] = greater(0.5 * abs(a + b), speed[i])
