"""From a Riemann solver of one interface to a loop over a row of them."""

from math import nan
from typing import Any

import numpy as np

from .._jit.pointers import Pointer, at, no_overlap, on_the_stack, read, read_like, write
from .._jit.tuples import greater, lesser, minus, or_else, plus, scaled
from .rows import ROW, Layout, whole_vectors

_ABSENT: Any = None  # Numba prunes the branches that would call it


def face_loop(law: Any, layout: Layout, direction: int, pattern: Any) -> Any:
    """The row kernel for a law's ``face_flux`` or ``riemann``, along one axis."""
    num_eqn, num_aux, capacity = layout
    width, has_capacity, has_fix = num_eqn + law.extra_edges, capacity >= 0, law.fix is not None
    is_suspect, correction = law.fix or (_ABSENT, _ABSENT)
    first_stage, kept = law.first_stage or (_ABSENT, 0)
    is_staged, room, sides = kept > 0, (kept + 1) * ROW, 1 + (law.face_flux is None)
    prepare = or_else(first_stage, (nan,) * kept)
    solve = or_else(_solver(law), (nan,) * (sides * num_eqn + 1))

    def face_at(left: Pointer, right: Pointer, before: Pointer, after: Pointer, i: int) -> Any:
        a, b = read(at(left, i), ROW, width), read(at(right, i), ROW, width)
        aux = num_eqn * ROW + i
        return a, b, read(at(before, aux), ROW, num_aux), read(at(after, aux), ROW, num_aux)

    def joined(sides: Any, p: Any, axis: Any, stage: Pointer) -> Any:
        if is_staged:
            return sides + (p, axis, read(stage, ROW, kept))
        return sides + (p, axis)

    def faces(
        left: Pointer,
        right: Pointer,
        far: Pointer,
        before: Pointer,
        after: Pointer,
        flux: Pointer,
        speed: Pointer,
        n: int,
        given: Pointer,
    ) -> None:
        no_overlap()
        p, axis, marks = read_like(given, pattern), np.intp(direction), on_the_stack(room)
        lanes, stage, marked = whole_vectors(n), at(marks, ROW), 0
        if is_staged:
            for i in range(lanes):
                plain = face_at(left, right, before, after, i) + (p, axis)
                write(at(stage, i), ROW, prepare(plain))
        for i in range(lanes):
            face = joined(face_at(left, right, before, after, i), p, axis, at(stage, i))
            beyond = read(at(far, i), ROW, width), read(at(after, i), ROW, num_eqn)
            found = solve((face,) + beyond)
            write(at(flux, i), ROW, found[:-1])
            fastest = found[-1]
            if has_capacity:
                fastest /= lesser(face[2][capacity], face[3][capacity])
            speed[i] = greater(fastest, speed[i])
            if has_fix:
                mark = is_suspect(*face)
                marks[i] = 1.0 if mark else 0.0
                marked += mark
        if has_fix:
            for i in range(n if marked else 0):
                if marks[i] != 0.0:
                    face = joined(face_at(left, right, before, after, i), p, axis, at(stage, i))
                    extra = correction(*face)
                    for side in range(sides):
                        place = at(flux, side * num_eqn * ROW + i)
                        write(place, ROW, plus(read(place, ROW, num_eqn), extra))

    return faces


def _solver(law: Any) -> Any:
    """From a face, and the far edge and the mean of the cell after it: the fluxes and the speed."""
    face_flux, riemann = law.face_flux, law.riemann
    if face_flux is not None:

        def through(face: Any, far: Any, mean: Any) -> Any:
            flux, speed = face_flux(*face)
            return flux + (speed,)

        return through

    def second_solve(low: Any, high: Any, mean: Any, aux: Any, p: Any, axis: int) -> Any:
        amdq, apdq, _ = riemann(low, high, aux, aux, p, axis)
        return plus(amdq, apdq)

    interior = law.interior or second_solve

    def leaving_and_entering(face: Any, far: Any, mean: Any) -> Any:
        amdq, apdq, speed = riemann(*face)
        _, low, _, aux, p, axis = face[:6]
        return amdq + minus(scaled(-1.0, apdq), interior(low, far, mean, aux, p, axis)) + (speed,)

    return leaving_and_entering
