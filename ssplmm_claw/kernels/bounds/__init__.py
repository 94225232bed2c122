"""Bound-preserving schemes, after Zhang and Shu. Each has up to three kernels.

The *limiter* scales a cell's reconstruction towards its mean, until the edge values and the
interior value that they imply are admissible. With a monotone or positivity-preserving *flux*,
forward Euler then keeps the bounds up to a CFL number of 1/12. The *step* kernel finds how far
it really keeps them, which is usually much further.
"""

from numba import types

from ..._jit import VECTOR

#: Of each edge in the four-point Gauss–Lobatto rule, which is exact for WENO5's polynomials.
EDGE_WEIGHT = 1.0 / 12.0

#: Where a system's two edges are limited apart, an edge's deviation from the mean implies one
#: of this factor in the interior.
INTERIOR = -2.0 * EDGE_WEIGHT / (1.0 - 2.0 * EDGE_WEIGHT)

#: ``(u, f, longest step of interest, parameters) -> (h, cell)``: the longest step for which
#: ``u + h f`` is admissible, and the flat index of the cell that sets it, or -1.
STEP = (VECTOR, VECTOR, types.float64, VECTOR)

#: Where the bounds' own parameters begin, after the equation's.
OWN = 2
