"""What all terms have in common."""

from collections.abc import Callable

from ..._types import Array
from ...stepping.point import Point
from ..context import Context


class Term:
    """Something beside the waves that adds to f, bounds h_FE or acts on a step.

    A term overrides what it needs. It lives for as long as the options call for it.
    """

    #: The option that calls for it.
    option: str
    #: Whether it runs a callback that may look at ``state.q`` and ``solver.qbc``.
    reads_ghosts = False
    #: What ``evaluate`` found on this rank, and ``conclude`` gets as the maximum over all.
    #: Its length is fixed.
    tallies: list[float] = []  # noqa: RUF012
    #: ``(t, dt, u)``: advances u in place, by something that is not part of f.
    flow: Callable[..., None] | None = None
    #: ``(weight, u)``: adds ``weight`` times a rate that is taken at the result.
    implicit: Callable[..., None] | None = None

    def __init__(self, context: Context) -> None:
        self.context = context

    @classmethod
    def is_wanted(cls, context: Context) -> bool:
        return getattr(context.options, cls.option) is not None

    def refresh(self) -> None:
        """The options are new, or have changed."""

    def start(self) -> None:
        """A run starts from the state as it is. All ranks are here together."""

    def evaluate(self, point: Point) -> None:
        """Add to ``f``, or shorten ``h_fe``. It must not wait for other ranks."""

    def conclude(self, point: Point) -> None:
        """Shorten ``h_fe`` by the tallies. All ranks are here together, and agree on the point."""

    def check(self, callback: str, t: float, u: Array) -> None:
        """Raise if what this callback has made of u cannot stand."""

    def explain_tiny_steps(self, point: Point) -> str | None:
        """The cause and a remedy, if this term has set the h_FE at which the run stalls."""
        return None
