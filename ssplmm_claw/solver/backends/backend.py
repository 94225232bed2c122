"""What the back ends have in common."""

from abc import ABC, abstractmethod

from ..._types import Array
from ..context import Context


class Backend(ABC):
    #: For ``solver.active_backend``.
    name: str
    #: Whether ``rate`` takes the cells from ``state.q`` rather than from ``u``.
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
    def rate(self, u: Array, f: Array) -> float:
        """Fill ``f``. Return the CFL number of a unit step, or NaN if anything is not finite."""
