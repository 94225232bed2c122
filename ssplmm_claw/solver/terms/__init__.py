"""All beside the waves that adds to f, bounds h_FE or acts on a step."""

from ..context import Context
from .bounds import Bounds, Tracers
from .callbacks import FeLimit, StepSource
from .diffusion import Diffusive
from .friction import Friction
from .later_speeds import LaterSpeeds
from .onsets import Onsets
from .sources import Sources
from .term import Term

#: In the order of an evaluation. Diffusion needs the waves' h_FE, and the bounds the whole of f.
_KINDS = (Diffusive, Sources, FeLimit, Bounds, Tracers, Friction, StepSource, Onsets, LaterSpeeds)


def terms_for(context: Context, present: list[Term]) -> list[Term]:
    """Those that the options now call for. One that is present is kept."""
    kept = {type(term): term for term in present}
    return [kept.get(kind) or kind(context) for kind in _KINDS if kind.is_wanted(context)]
