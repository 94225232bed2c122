"""Shallow water over a bed b = aux[0]: (h u)_t + (h u² + g h² / 2)_x = -g h b_x.

The well-balanced scheme is the hydrostatic reconstruction of Audusse, Bouchut, Bristeau, Klein
and Perthame, SIAM J. Sci. Comput. 25 (2004). A submerged step has a solver of its own.
"""

from collections.abc import Mapping
from math import inf, nan
from typing import Any

from ..._types import Array
from .. import water
from ..law import Entry, Law, Prepared
from .edges import balanced_edges
from .f_waves import f_waves, flux_difference, outer_speeds
from .forces import half_cell, hydrostatic, surface_slope

_DRY = 1e-5  # of the greatest initial depth, unless dry_tolerance is less


def dry_depth(deepest: float, problem_data: Mapping[str, Any]) -> float:
    tolerance = float(problem_data.get("dry_tolerance", inf))
    thin = min(tolerance, _DRY * deepest or tolerance)
    return max(water.dry_depth(deepest, problem_data), thin if thin < inf else 0.0)


def derived(q: Array, aux: Array, numbers: Mapping[str, Any]) -> dict[str, Array]:
    return {**water.derived(q, aux, numbers), "surface": q[0] + aux[0], "bed": aux[0]}


def over_a_bed(num_dim: int, with_f_waves: bool) -> Entry:
    plain = Law(
        num_dim + 1,
        riemann=f_waves,
        interior=flux_difference,
        waves=Prepared(outer_speeds, (nan,) * 3),
        num_aux=1,
    )
    # The forces hold the pressure, and with them there is no flux.
    traits = water.traits(num_dim)._replace(
        pressure=None, flux=None, has_bed=True, dry_depth=dry_depth, derived=derived
    )
    balanced = map(_balanced, water.hlle(num_dim).laws[1:])
    return Entry.of(traits, plain if with_f_waves else None, *balanced)


def _balanced(flat: Law) -> Law:
    assert flat.face_flux is not None
    return flat._replace(
        face_flux=None,
        waves=None,
        riemann=hydrostatic(flat.face_flux),
        gives_flux=True,
        interior=surface_slope,
        half_cell=half_cell,
        edges=balanced_edges,
        extra_edges=2,
        fields=None,
        limit=None,
        edges_are_limited=True,
        num_aux=1,
    )
