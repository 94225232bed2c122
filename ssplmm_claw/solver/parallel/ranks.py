"""The processes that share a solution, and how they come to the same decisions."""

import os
import socket
import zlib
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from ..._types import Array
from ...stepping.errors import NotFiniteError, StepError
from ..grid.ranks import Ranks

_MESSAGE_BYTES = 1024
# By the number that other ranks hear. All must raise the same kind, or only some would retry.
_KINDS: list[type[Exception]] = [NotFiniteError, ValueError, StepError]


class PetscRanks(Ranks):
    petsc = True

    def __init__(self, state: Any) -> None:
        self._gathers: dict[int, Any] = {}
        self._comm = state.q_da.getComm()
        self.rank, self.size = self._comm.getRank(), self._comm.getSize()
        cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
        place = zlib.crc32(repr((socket.gethostname(), cores)).encode())
        self.sharing_cores = int((self.gather([place]) == place).sum())

    def gather(self, values: Sequence[float]) -> Array:
        if self.size == 1:
            return super().gather(values)
        if len(values) not in self._gathers:
            from petsc4py import PETSc

            own = np.zeros(len(values))
            vector = PETSc.Vec().createWithArray(own, size=(own.size, None), comm=self._comm)
            self._gathers[len(values)] = own, vector, *PETSc.Scatter.toAll(vector)
        own, vector, scatter, everyone = self._gathers[len(values)]
        own[:] = values
        scatter.scatter(vector, everyone)
        return everyone.getArray(readonly=True).reshape(self.size, -1)

    def rows(self, values: Sequence[float], failure: BaseException | None) -> Array:
        """Like ``gather``, but if any rank has a failure, all raise."""
        rows = self.gather([*values, failure is not None])
        if rows[:, -1].any():
            self._raise_everywhere(failure)
        return rows[:, :-1]

    def maximum(self, values: Sequence[float], failure: BaseException | None = None) -> list[float]:
        if self.size == 1:
            return super().maximum(values, failure)
        return self.rows(values, failure).max(axis=0).tolist()

    def _raise_everywhere(self, failure: BaseException | None) -> NoReturn:
        kind = next((k for k, each in enumerate(_KINDS) if type(failure) is each), len(_KINDS) - 1)
        text = str(failure) if isinstance(failure, StepError) or kind == 1 else repr(failure)
        message = text.encode()[:_MESSAGE_BYTES].ljust(_MESSAGE_BYTES)
        rows = self.gather([0 if failure is None else 1 + kind, *message]).astype(np.uint8)
        worst = int(rows[:, 0].argmax())
        # The user's own exception stays what it is, on the rank where it arose.
        if failure is not None and not isinstance(failure, StepError):
            raise failure
        text = rows[worst, 1:].tobytes().decode(errors="replace").rstrip()
        raise _KINDS[rows[worst, 0] - 1](f"{text} (on rank {worst})")
