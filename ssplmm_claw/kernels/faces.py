"""From a Riemann solver of one face to a loop over a row of them."""

from math import nan
from typing import Any

import numpy as np

from .._jit.pointers import Pointer, at, no_overlap, on_the_stack, read, read_like, write
from .._jit.tuples import flat, greater, lesser, minus, or_else, plus, scaled, shaped_like
from .._types import Function
from .rows import ABSENT, ROW, Layout, count_of, whole_vectors
from .shapes import Shape, face_view


def face_loop(law: Any, layout: Layout, shape: Shape, direction: int, pattern: Any) -> Function:
    """The row kernel for a law's ``face_flux`` or ``riemann``, along one axis."""
    num_eqn, num_aux, capacity = layout
    width, has_capacity, has_fix = num_eqn + law.extra_edges, capacity >= 0, law.fix is not None
    is_suspect, correction = law.fix or (ABSENT, ABSENT)
    find_waves, waves_like = law.waves or (ABSENT, ())
    kept, sides = count_of(waves_like), 1 + (law.face_flux is None)
    has_waves, is_two_sided, room = kept > 0, sides == 2, (kept + 1) * ROW
    prepare = or_else(lambda *face: flat(find_waves(*face)), (nan,) * kept)
    solve = or_else(_solver(law, shape.has_areas), (nan,) * (sides * num_eqn + 1))
    is_shaped = shape.size > 0
    states, media, axis_at, over_face, rates = (
        face_view(shape, layout, direction, law) if is_shaped else (ABSENT,) * 5
    )

    def face_at(left: Pointer, right: Pointer, before: Pointer, after: Pointer, p: Any) -> Any:
        edges = read(left, ROW, width), read(right, ROW, width)
        aux_l = read(at(before, num_eqn * ROW), ROW, num_aux)
        aux_r = read(at(after, num_eqn * ROW), ROW, num_aux)
        if is_shaped:
            edges = states(edges[0], edges[1], before, after)
            return edges + media(aux_l, aux_r, before, after) + (p, axis_at(before, after))
        return edges + (aux_l, aux_r, p, np.intp(direction))

    def with_waves(face: Any, waves: Pointer) -> Any:
        if has_waves:
            return face + (shaped_like(waves_like, read(waves, ROW, kept)),)
        return face

    def faces(
        left: Pointer,
        right: Pointer,
        far: Pointer,
        before: Pointer,
        after: Pointer,
        flux: Pointer,
        fastest: Pointer,
        n: int,
        given: Pointer,
    ) -> None:
        no_overlap()
        p, marks = read_like(given, pattern), on_the_stack(room)
        lanes, waves, marked = whole_vectors(n), at(marks, ROW), 0
        if has_waves:
            for i in range(lanes):
                bare = face_at(at(left, i), at(right, i), at(before, i), at(after, i), p)
                write(at(waves, i), ROW, prepare(bare))
        for i in range(lanes):
            a, b = at(before, i), at(after, i)
            face = with_waves(face_at(at(left, i), at(right, i), a, b, p), at(waves, i))
            means = read(a, ROW, num_eqn), read(b, ROW, num_eqn)
            if is_shaped:
                means = states(means[0], means[1], a, b)
            found = solve((face, read(at(far, i), ROW, width)) + means)
            speed = found[-1]
            if has_capacity:
                speed /= lesser(face[2][capacity], face[3][capacity])
            if is_shaped:
                speed, rate = rates(speed, a, b)
                write(at(flux, ROW + i), ROW, over_face(found[:num_eqn], a, b))
                if is_two_sided:
                    write(
                        at(flux, (1 + num_eqn) * ROW + i), ROW, over_face(found[num_eqn:-1], a, b)
                    )
            else:
                rate = speed
                write(at(flux, ROW + i), ROW, found[:-1])
            flux[i], fastest[i] = speed, greater(rate, fastest[i])
            if has_fix:
                mark = is_suspect(*face)
                marks[i] = 1.0 if mark else 0.0
                marked += mark
        if has_fix:
            for i in range(n if marked else 0):
                if marks[i] != 0.0:
                    a, b = at(before, i), at(after, i)
                    face = with_waves(face_at(at(left, i), at(right, i), a, b, p), at(waves, i))
                    extra = correction(*face)
                    if is_shaped:
                        extra = over_face(extra, a, b)
                    for side in range(sides):
                        place = at(flux, (1 + side * num_eqn) * ROW + i)
                        write(place, ROW, plus(read(place, ROW, num_eqn), extra))

    return faces


def _solver(law: Any, has_areas: bool) -> Function:
    """From a face, the far edge of the cell after it and both means: the fluxes, then the speed."""
    face_flux, riemann, corrected = law.face_flux, law.riemann, law.corrected
    is_corrected = corrected is not None

    def through(face: Any, far: Any, mean_l: Any, mean_r: Any) -> Any:
        flux, speed = face_flux(*face)
        if is_corrected:
            flux = corrected(flux, speed, mean_l, mean_r, face)
        return flux + (speed,)

    def second_solve(low: Any, high: Any, mean: Any, aux: Any, p: Any, axis: int) -> Any:
        amdq, apdq, _ = riemann(low, high, aux, aux, p, axis)
        return plus(amdq, apdq)

    interior = law.interior or second_solve

    def with_whole_cell(face: Any, far: Any, mean_l: Any, mean_r: Any) -> Any:
        amdq, apdq, speed = riemann(*face)
        _, low, _, aux, p, axis = face[:6]
        return amdq + minus(scaled(-1.0, apdq), interior(low, far, mean_r, aux, p, axis)) + (speed,)

    def from_the_mean(edge: Any, mean: Any, aux: Any, p: Any, axis: int, side: float) -> Any:
        low, high = (mean, edge) if side > 0.0 else (edge, mean)
        return interior(low, high, mean, aux, p, axis)

    half_cell = law.half_cell or from_the_mean

    def with_half_cells(face: Any, far: Any, mean_l: Any, mean_r: Any) -> Any:
        """A cell's two faces differ in area and direction, so each takes its own half."""
        amdq, apdq, speed = riemann(*face)
        left, right, aux_l, aux_r, p, axis = face[:6]
        leaving = plus(amdq, half_cell(left, mean_l, aux_l, p, axis, 1.0))
        entering = scaled(-1.0, plus(apdq, half_cell(right, mean_r, aux_r, p, axis, -1.0)))
        return leaving + entering + (speed,)

    return through if face_flux else with_half_cells if has_areas else with_whole_cell
