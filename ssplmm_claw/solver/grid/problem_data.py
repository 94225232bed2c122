"""The numbers that compiled functions read as ``p``."""

from collections.abc import Iterable
from typing import Any

from ..._types import Function
from ...kernels.parameters import Parameters
from ..backends.fortran.common_blocks import CommonBlocks
from ..protocols import State


class ProblemData:
    """``problem_data``, overruled by the Riemann solver's ``cparam``, and some of the run's own."""

    def __init__(self, blocks: CommonBlocks) -> None:
        #: What the options give, and what the run has found out, which a checkpoint holds. Their
        #: names end in an underscore, and so leave the user's alone.
        self.of_options: dict[str, Any] = {}
        self.own: dict[str, float] = {}
        self.blocks = blocks
        self._readers: dict[str, Parameters] = {}

    def available(self, state: State) -> dict[str, Any]:
        return {**state.problem_data, **self.blocks.live, **self.of_options, **self.own}

    def for_kernel(
        self, name: str, functions: Iterable[Function | None], state: State, lead: int = 0
    ) -> Parameters:
        """What these functions read. ``update`` keeps it current."""
        self._readers[name] = Parameters(functions, self.available(state), lead)
        return self._readers[name]

    def follow(self, state: State) -> None:
        """Catch up with ``problem_data``."""
        self.blocks.follow(state.problem_data)
        self.update(state)

    def update(self, state: State) -> None:
        available = self.available(state)
        for parameters in self._readers.values():
            parameters.update(available)
