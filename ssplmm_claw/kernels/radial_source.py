"""The geometric source of the axisymmetric Euler equations, with a tracer as fifth component."""

from numba import prange, types

from .._jit import VECTOR, compiled
from .._types import Array

_SIGNATURE = (VECTOR, VECTOR, types.float64, types.float64, VECTOR)


def radial_increment(
    q: Array, radii: Array, gamma: float, dt: float, dq: Array, threads: int
) -> None:
    """Fill ``dq`` with dt times the source. Both are flat, in PyClaw's order; y is the radius."""
    compiled(_radial, _SIGNATURE, threads > 1)(q, radii, gamma, dt, dq)


def _radial(q: Array, radii: Array, gamma: float, dt: float, dq: Array) -> None:
    pitch = q.size // radii.size
    for j in prange(radii.size):
        row, out = q[j * pitch : (j + 1) * pitch], dq[j * pitch : (j + 1) * pitch]
        scale = -dt / radii[j]
        for cell in range(pitch // 5):
            i = 5 * cell
            density, axial, radial, energy = row[i], row[i + 1], row[i + 2], row[i + 3]
            volume = 1.0 / density
            pressure = (gamma - 1.0) * (energy - 0.5 * volume * (axial * axial + radial * radial))
            outflow = scale * radial * volume
            out[i], out[i + 1], out[i + 2] = outflow * density, outflow * axial, outflow * radial
            out[i + 3], out[i + 4] = outflow * (energy + pressure), 0.0
