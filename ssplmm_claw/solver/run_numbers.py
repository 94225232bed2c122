"""The numbers that compiled functions read as ``p``."""

from collections.abc import Iterable
from typing import Any

from ..kernels.parameters import Parameters
from .fortran.common_blocks import CommonBlocks


class Numbers:
    """``problem_data``, overruled by the Riemann solver's ``cparam``, and some of the run's own."""

    def __init__(self, blocks: CommonBlocks) -> None:
        self.own: dict[str, float] = {}
        self.blocks = blocks
        self._readers: dict[str, Parameters] = {}

    def available(self, state: Any) -> dict[str, Any]:
        return {**state.problem_data, **self.blocks.live, **self.own}

    def for_kernel(
        self, name: str, functions: Iterable[Any], state: Any, lead: int = 0
    ) -> Parameters:
        """What these functions read. ``update`` keeps it current."""
        self._readers[name] = Parameters(functions, self.available(state), lead)
        return self._readers[name]

    def follow(self, state: Any) -> None:
        """Catch up with ``problem_data``."""
        self.blocks.follow(state.problem_data)
        self.update(state)

    def update(self, state: Any) -> None:
        available = self.available(state)
        for parameters in self._readers.values():
            parameters.update(available)
