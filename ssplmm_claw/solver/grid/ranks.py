"""The processes that share the solution: just this one, unless ``parallel`` says otherwise."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..._types import Array


class Ranks:
    """One process alone. Where there are several, every method is collective."""

    rank, size, sharing_cores = 0, 1, 1
    #: Whether the state lives in PETSc vectors, even on one rank.
    petsc = False

    def gather(self, values: Sequence[float]) -> Array:
        """One row of values from each rank, in one message. Valid until the next call."""
        return np.array([values], dtype=float)

    def merged(self, values: Array) -> Array:
        """Of an array in which each rank has NaN for what it does not know."""
        return np.fmax.reduce(self.gather(values.ravel().tolist()), axis=0).reshape(values.shape)

    def maximum(self, values: Sequence[float], failure: BaseException | None = None) -> list[float]:
        """Each value's maximum over the ranks. If any has a failure, all raise."""
        if failure is not None:
            raise failure
        return list(values)

    @contextmanager
    def together(self) -> Iterator[None]:
        """For work without communication: an exception on one rank is raised on all."""
        failure = None
        try:
            yield
        except Exception as error:
            failure = error
        self.maximum([], failure)
