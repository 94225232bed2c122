"""From the options to the rules that make a law's edge values."""

from ..._types import Function
from ...equations.law import Law
from ...equations.tracers import concentration_edges
from ...equations.variables import in_fields
from ...kernels import bounds, edges, reconstruction
from ...kernels.edges import EdgeRule
from ..options import MONOTONE_ALPHA, Options

_SHARPEST_ALPHA = 4.0  # of MP5 on systems, for which no value is proved monotone


def edge_rules(options: Options, law: Law, axis: int) -> list[EdgeRule]:
    count = law.num_eqn - options.num_tracers
    rules, done = [], 0
    offsets = _offsets(options, count, MONOTONE_ALPHA if count == 1 else _SHARPEST_ALPHA)
    if law.edges is not None:
        rules.append(edges.of_whole_cells(law.edges(offsets), done := count))
    elif law.fields is not None and options.uses_fields:
        done, is_limited = law.fields.size, options.bounds is not None
        prelude, rest = in_fields(law.fields, offsets[:done], is_limited)
        rules.append(edges.after_a_prelude(prelude, rest, done))
    read = (k for k in range(done, count) if law.reads is None or law.reads(k, axis))
    rules += [edges.of_component(offsets[k], k) for k in read]
    if isinstance(options.bounds, tuple):
        rules.append(edges.limited_by(bounds.limit_to_interval, count))
    elif options.bounds is not None and not law.edges_are_limited:
        limit = law.limit or bounds.limit_to_positive(law.positive, law.may_vanish)
        rules.append(edges.limited_by(limit, count))
    offsets = _offsets(options, law.num_eqn, MONOTONE_ALPHA)
    for k, interval in enumerate(options.tracers or (), count):
        rules.append(EdgeRule(concentration_edges(offsets[k], k, *interval), k + law.extra_edges))
    return rules


def _offsets(options: Options, count: int, alpha: float) -> tuple[Function, ...]:
    """The reconstruction of each component."""
    if options.reconstruction == "mp5":
        return (reconstruction.mp5(alpha),) * count
    if options.lim_type == 1:
        return tuple(reconstruction.tvd(int(each)) for each in options.limiter_of_each(count))
    return (reconstruction.weno5(reconstruction.WENO_WEIGHTS[options.weno_weights]),) * count
