"""What the two back ends have in common."""

from typing import Any, Protocol

from .._types import Array


class Backend(Protocol):
    name: str
    #: Whether ``rate`` takes the cells from ``state.q`` rather than from ``u``.
    reads_state: bool
    #: Whether it shows that state to code of the user's, or to PETSc.
    exposes_state: bool
    #: Whether ``rate`` has added ``dq_src`` already.
    includes_source: bool
    threads: int

    def refresh(self, solver: Any, state: Any) -> None:
        """Catch up with the boundary conditions, the callbacks and the number of threads."""

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        """Fill ``f``. Return the CFL number of a unit step, or NaN if anything is not finite."""
