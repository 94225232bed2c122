"""From the options to the stages that make a law's edge values."""

from ..._types import Function
from ...equations.law import Law
from ...kernels import bounds, edges, reconstruction
from ...kernels.edges import Stage
from ..options import Options


def edge_stages(options: Options, law: Law, axis: int) -> list[Stage]:
    offsets = _offsets(options, law.num_eqn)
    if law.edges is not None:
        stages = [edges.of_whole_cells(law.edges(offsets))]
    else:
        read = (k for k in range(law.num_eqn) if law.reads is None or law.reads(k, axis))
        stages = [edges.of_component(offsets[k], k) for k in read]
    if isinstance(options.bounds, tuple):
        stages.append(edges.limited_by(bounds.limit_to_interval))
    elif options.bounds is not None and not law.has_bed:  # whose own edges keep the bounds
        limit = law.limit or bounds.limit_to_positive(law.positive, law.may_vanish)
        stages.append(edges.limited_by(limit))
    return stages


def _offsets(options: Options, count: int) -> tuple[Function, ...]:
    """The reconstruction of each component."""
    if options.lim_type == 1:
        return tuple(reconstruction.tvd(int(each)) for each in options.limiter_of_each(count))
    return (reconstruction.weno5(reconstruction.WENO_WEIGHTS[options.weno_weights]),) * count
