"""Linear acoustics in a uniform medium: the exact solution."""

from functools import cache
from typing import Any

from ..rows import ROW, Rows


@cache
def acoustics(num_dim: int) -> Any:
    def acoustics_flux(
        left: Rows, right: Rows, _: Rows, flux: Rows, speed: Rows, n: int, given: Rows
    ) -> None:
        c, impedance = given[0], given[1]
        half_c, half_c_over_impedance = 0.5 * c, 0.5 * c / impedance
        for i in range(n):
            rightward = left[i] + impedance * left[ROW + i]
            leftward = right[i] - impedance * right[ROW + i]
            flux[i] = half_c * (rightward - leftward)
            flux[ROW + i] = half_c_over_impedance * (rightward + leftward)
            if num_dim == 2:
                flux[2 * ROW + i] = 0.0
            speed[i] = abs(c)

    return acoustics_flux
