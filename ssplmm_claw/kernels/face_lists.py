"""Loops over a list of faces, for what happens only at the boundary of the fluid."""

from typing import Any

import numpy as np
from numba import types

from .._jit import VECTOR, compiled
from .._jit.pointers import at, read, read_like, start_of, write
from .._jit.tuples import plus
from .._types import Array, Function
from .rows import Layout, count_of

#: How many of ``numbers`` there are.
NUMBERS = 4
#: For each face: three cells in q, the same in aux, and where its two results go.
PLACES = 8
_SIGNATURE = (VECTOR, VECTOR, types.intp[::1], VECTOR, VECTOR, VECTOR, VECTOR)


def over_faces(
    function: Function, layout: Layout, face_like: Any, pattern: Any, adds: bool
) -> Function:
    """Compiles a loop that writes, or adds, the two tuples from ``function(three cells' q, their
    aux, face, numbers, p)``. Each face has a row in ``faces``, of the type of ``face_like``.
    """
    (num_eqn, num_aux, _), size = layout, count_of(face_like)

    def three(array: Array, cells: Any) -> Any:
        a, b, c = cells
        return at(start_of(array), a), at(start_of(array), b), at(start_of(array), c)

    def each_face(
        q: Array, aux: Array, places: Any, faces: Array, numbers: Array, given: Array, out: Array
    ) -> None:
        p, shared = read_like(start_of(given), pattern), read(start_of(numbers), 1, NUMBERS)
        for i in range(places.size // PLACES):
            in_q, in_aux, (here, there) = read_like(at(start_of(places), i * PLACES), _PLACES)
            (a, b, c), (d, e, f) = three(q, in_q), three(aux, in_aux)
            cells = read(a, 1, num_eqn), read(b, 1, num_eqn), read(c, 1, num_eqn)
            media = read(d, 1, num_aux), read(e, 1, num_aux), read(f, 1, num_aux)
            face = read_like(at(start_of(faces), i * size), face_like)
            first, second = function(cells, media, face, shared, p)
            if adds:
                first = plus(read_like(at(start_of(out), here), first), first)
            write(at(start_of(out), here), 1, first)
            write(at(start_of(out), there), 1, second)

    return compiled(each_face, _SIGNATURE)


def places_of(layout: Layout, in_q: Any, in_aux: Any, here: Any, there: Any = 0) -> Any:
    """From the numbers of the cells, which have a row for each of the three, or one for all."""
    rows = [
        np.broadcast_to(count * cells, (3, len(here)))
        for count, cells in zip(layout, (in_q, in_aux), strict=False)
    ]
    return np.vstack([*rows, here, there + 0 * here]).astype(np.intp).ravel("F")


_PLACES = ((0, 0, 0), (0, 0, 0), (0, 0))
