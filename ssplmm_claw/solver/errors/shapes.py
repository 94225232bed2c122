"""What would make a run on a geometry wrong without a sign: an Equation's traits that do not fit
its flux, a sudden change of cross-section, and an axis that is not a wall.
"""

from typing import Any

import numpy as np

from ..._types import Array
from ..backends.shaping import reversed_at_walls, walled_axes
from ..context import Context
from ..grid.geometry_rows import metric_of
from . import samples

_NUDGE, _AGREEMENT = 0.05, 1e-9
# A change from one cell to the next is sudden if it is this share of the greater cross-section,
# and this many times all but one of the four changes around it.
_LARGE, _ISOLATED = 0.1, 8.0


def check_traits(context: Context) -> None:
    equation, geometry = context.options.rp, context.geometry
    has_solids = geometry.solid is not None
    is_declared = getattr(equation, "vectors", None) is not None
    walled, walls = walled_axes(context), reversed_at_walls(context)
    law = context.law
    is_leaky = law is not None and law.face_flux is None and not all(walls[k] for k in walled)
    if is_leaky and (has_solids or is_declared):
        context.warn(
            "A wall that reverses nothing cannot stop a law that gives only fluctuations. Make "
            "its velocity zero there, or write it as an Equation with flux and speeds."
        )
    if not (is_declared and equation.flux):
        return
    count, call = equation.num_eqn, samples.plain_caller(context)
    q, aux = samples.rows_of(context, context.cells.flat(context.state.q))
    sizes, in_vectors = samples.sizes_of(q[:, :count]), sum(equation.vectors or (), ())
    nudges = _NUDGE * np.linspace(0.5, 1.0, count)
    cells = [
        (q[k, :count] + nudges * samples.scales_at(q[k, :count], sizes), aux[k])
        for k in samples.telling_cells(q, aux, 4)
    ]

    def flux(state: Array, medium: Array, axis: int) -> Array:
        return call(equation.flux, (state, medium), axis) + np.zeros(count)

    def differ(a: Array, b: Array) -> bool:
        return bool((abs(a - b) > _AGREEMENT * (abs(a) + abs(b))).any())

    def is_mirror(components: tuple[int, ...], axis: int) -> bool:
        signs = np.where(np.isin(range(count), components), -1.0, 1.0)
        return not any(
            differ(flux(signs * s, m, axis), -signs * flux(s, m, axis)) for s, m in cells
        )

    with np.errstate(all="ignore"):
        for axis in walled if count > 1 else ():
            normal_parts = tuple(vector[axis] for vector in equation.vectors if axis < len(vector))
            fits = is_mirror(walls[axis], axis) or (normal_parts and is_mirror(normal_parts, axis))
            if geometry.is_curved and not equation.vectors:  # then it must do in all directions
                fits = all(is_mirror(walls[axis], other) for other in range(geometry.num_dim))
            if not fits:
                context.warn(
                    f"Reversing components {list(walls[axis])} does not mirror the Equation's flux "
                    f"across axis {axis}, so its walls will not reflect waves as they should. "
                    "Check its vectors, and solver.reflect_index."
                )
        if not geometry.has_cross_section or not cells:
            return
        for k in range(count if count > 1 and not equation.vectors else 0):
            if is_mirror((k,), 0) and any(
                flux(s * (np.arange(count) != k), m, 0)[k] for s, m in cells
            ):
                raise ValueError(
                    f"Component {k} of the Equation is part of a momentum, on which the walls of "
                    "a cross-section push. Give its vectors and its pressure."
                )
        for state, medium in cells if equation.vectors else ():
            still = state * ~np.isin(range(count), in_vectors)
            given = call(equation.pressure, (still, medium))
            found = flux(still, medium, 0)[equation.vectors[0][0]]
            if differ(given, found):
                raise ValueError(
                    f"At q = {still.tolist()} the Equation's pressure is {given:.6g}, but the flux "
                    f"of its first vector is {found:.6g}. At rest the two must agree, or the "
                    "cross-section would set the fluid in motion."
                )


def warn_of_cross_section(context: Context) -> None:
    geometry, sides = context.geometry, context.ghosts.sides
    if not geometry.has_cross_section:
        return
    sizes = np.where(geometry.is_fluid, geometry.section_at(geometry.physical_centres()), np.nan)
    _, areas, _ = metric_of(geometry, sides)
    for axis, pair in enumerate(sides.pairs):
        if place := geometry.first_of(np.moveaxis(_sudden(np.moveaxis(sizes, axis, 0)), 0, axis)):
            context.warn(
                f"solver.cross_section changes suddenly after {place}. That damps waves and costs "
                "head, however fine the grid. Spread the change over many cells, or draw the "
                "shape with solver.solid."
            )
        for end, side in enumerate(pair):
            face = end * geometry.whole[axis] - geometry.offset[axis]
            is_here = 0 <= face <= geometry.num_cells[axis]
            inner = [
                each if k != axis else each.start + face for k, each in enumerate(geometry.inner)
            ]
            if is_here and not side.is_wall and not areas[axis][*inner].any():
                context.warn(
                    f"solver.bc_{('lower', 'upper')[end]}[{axis}] has no area, as at an axis or a "
                    "centre, so nothing passes it. Make it pyclaw.BC.wall, which mirrors the flow."
                )


def _sudden(sizes: Array) -> Any:
    """Whether the change to the next cell along the first axis is. NaN stands for no cell."""
    padded = np.full((len(sizes) + 5, *sizes.shape[1:]), np.nan)
    padded[2:-3] = sizes
    changes = np.abs(np.diff(padded, axis=0))
    nearby: Any = -np.sort([-changes[k : k + len(sizes)] for k in (0, 1, 3, 4)], axis=0)
    around: Any = np.where(np.isnan(nearby[2]), nearby[0], nearby[1])
    greater: Array = np.maximum(sizes, padded[3:-2])
    return changes[2:-2] > np.maximum(_LARGE * greater, _ISOLATED * around)
