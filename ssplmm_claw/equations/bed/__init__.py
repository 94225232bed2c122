"""Shallow water over a bed b = aux[0]: (h u)_t + (h u² + g h² / 2)_x = -g h b_x.

The well-balanced scheme is the hydrostatic reconstruction of Audusse, Bouchut, Bristeau, Klein
and Perthame, SIAM J. Sci. Comput. 25 (2004). A submerged step has a solver of its own.
"""

from .. import water
from ..law import Entry, Law
from .edges import balanced_edges
from .f_waves import f_waves, flux_difference, outer_speeds
from .forces import hydrostatic, surface_slope


def over_a_bed(num_dim: int, with_f_waves: bool) -> Entry:
    plain = Law(
        num_dim + 1,
        riemann=f_waves,
        interior=flux_difference,
        first_stage=(outer_speeds, 3),
        num_aux=1,
    )
    _, *flat = water.hlle(num_dim)
    return Entry(plain if with_f_waves else None, *map(_balanced, filter(None, flat)))


def _balanced(flat: Law) -> Law:
    assert flat.face_flux is not None
    return flat._replace(
        face_flux=None,
        first_stage=None,
        riemann=hydrostatic(flat.face_flux),
        interior=surface_slope,
        edges=balanced_edges,
        extra_edges=2,
        fields=None,
        limit=None,
        has_bed=True,
        num_aux=1,
    )
