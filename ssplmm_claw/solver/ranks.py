"""The processes that share a solution, and how they come to the same decisions."""

import os
import socket
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from .._types import Array
from ..stepping.errors import StepError

_MESSAGE_BYTES = 1024
_WORKING_PETSC = (
    "petsc4py 3.18 is known to work: on Debian 12, install openmpi-bin and python3-petsc4py-real, "
    "and use numpy<2 and six with it. `make test-mpi` in a checkout sets that up in .venv-mpi."
)


class Ranks:
    """One process, unless the state is PetClaw's. Every method is collective."""

    def __init__(self, state: Any) -> None:
        self.rank, self.size, self.sharing_cores = 0, 1, 1
        #: Whether the state lives in PETSc vectors, even on one rank.
        self.petsc = hasattr(state, "q_da")
        self._gathers: dict[int, Any] = {}
        if self.petsc:
            self._comm = state.q_da.getComm()
            self.rank, self.size = self._comm.getRank(), self._comm.getSize()
            cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
            place = zlib.crc32(repr((socket.gethostname(), cores)).encode())
            self.sharing_cores = int((self.gather([place]) == place).sum())

    def gather(self, values: Sequence[float]) -> Array:
        """One row of values from each rank, in one message. Valid until the next call."""
        if self.size == 1:
            return np.array([values], dtype=float)
        if len(values) not in self._gathers:
            from petsc4py import PETSc

            own = np.zeros(len(values))
            vector = PETSc.Vec().createWithArray(own, size=(own.size, None), comm=self._comm)
            self._gathers[len(values)] = own, vector, *PETSc.Scatter.toAll(vector)
        own, vector, scatter, everyone = self._gathers[len(values)]
        own[:] = values
        scatter.scatter(vector, everyone)
        return everyone.getArray(readonly=True).reshape(self.size, -1)

    def maximum(self, values: Sequence[float], failure: BaseException | None = None) -> list[float]:
        """Each value's maximum over the ranks. If any has a failure, all raise."""
        if self.size == 1:
            if failure is not None:
                raise failure
            return list(values)
        *maxima, failed = self.gather([*values, failure is not None]).max(axis=0).tolist()
        if failed:
            self._raise_everywhere(failure)
        return maxima

    @contextmanager
    def together(self) -> Iterator[None]:
        """For work without communication: an exception on one rank is raised on all."""
        failure = None
        try:
            yield
        except Exception as error:
            failure = error
        self.maximum([], failure)

    def _raise_everywhere(self, failure: BaseException | None) -> NoReturn:
        kind = 0 if failure is None else 1 if type(failure) is ValueError else 2
        text = str(failure) if isinstance(failure, StepError) or kind == 1 else repr(failure)
        message = text.encode()[:_MESSAGE_BYTES].ljust(_MESSAGE_BYTES)
        rows = self.gather([kind, *message]).astype(np.uint8)
        first = int(np.flatnonzero(rows[:, 0])[0])
        # The user's own exception stays what it is, on the rank where it arose.
        if failure is not None and not isinstance(failure, StepError):
            raise failure
        text = rows[first, 1:].tobytes().decode(errors="replace").rstrip()
        raise (ValueError if rows[first, 0] == 1 else StepError)(f"{text} (on rank {first})")


def import_petclaw() -> Any:
    """``clawpack.petclaw``, or an ImportError that says what to install."""
    try:
        import petsc4py
        from petsc4py import PETSc

        if not hasattr(getattr(PETSc, "DA", None), "createGlobalVector"):
            raise ImportError(f"petsc4py {petsc4py.__version__} lacks DA or createGlobalVector")
        import six  # type: ignore[import-untyped]  # noqa: F401
    except ImportError as error:
        raise ImportError(f"PetClaw cannot run: {error}. {_WORKING_PETSC}") from None
    from clawpack import petclaw

    return petclaw
