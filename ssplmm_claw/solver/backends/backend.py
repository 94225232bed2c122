"""What the back ends have in common."""

from abc import ABC, abstractmethod

from ..._types import Array
from ..context import Context


class Backend(ABC):
    #: For ``solver.active_backend``.
    name: str
    #: Whether ``rates`` takes the cells from ``state.q`` rather than from ``u``.
    reads_state = True
    #: Whether it shows that state to code of the user's, or to PETSc.
    exposes_state = True

    def __init__(self, context: Context) -> None:
        self.context = context

    @abstractmethod
    def refresh(self, ghosts_are_read: bool) -> None:
        """Catch up with the options and the number of threads."""

    def thread_count(self) -> int:
        return 1

    @abstractmethod
    def rates(self, t: float, u: Array, f: Array) -> tuple[float, float]:
        """Fill ``f``. Return a point's ``cfl_rate``, or NaN if anything is not finite; and its
        ``mean_rate``.
        """
