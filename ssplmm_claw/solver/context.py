"""What the parts of a run share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..equations.law import Law, Traits
from .grid.cells import Cells
from .grid.geometry import Geometry
from .grid.ghosts import Ghosts
from .grid.halo import Halo
from .grid.problem_data import ProblemData
from .grid.ranks import Ranks
from .grid.rim import Rim
from .options import Options
from .protocols import Solver, State
from .restart import Restart


class Context:
    #: Set only during a call, so that a dropped solver is freed. Callbacks get them.
    solver: Solver
    state: State

    def __init__(
        self,
        options: Options,
        traits: Traits,
        ranks: Ranks,
        geometry: Geometry,
        cells: Cells,
        ghosts: Ghosts,
        data: ProblemData,
        rim: Rim,
    ) -> None:
        self.options, self.traits, self.data = options, traits, data
        self.geometry, self.rim = geometry, rim
        #: What the named sides compute, if there are any.
        self.halo: Halo | None = None
        self.ranks, self.cells, self.ghosts = ranks, cells, ghosts
        self.restart = Restart(cells, data.blocks.live)
        #: What the compiled kernels solve; None where Fortran or Python does.
        self.law: Law | None = None
        #: Whether our sweep gives the waves, with a law or a Fortran routine.
        self.is_compiled = False
        #: Whether an Equation has been found alike in all directions, where a grid asks for that.
        self.is_isotropic = False
        #: Whether an Equation's speeds have been seen to miss a wave.
        self.doubts_speeds = False
        self.threads = 1
        self._warned: set[str] = set()

    @contextmanager
    def during_call(self, solver: Solver, state: State) -> Iterator[None]:
        """A callback may make another call from within."""
        outer = getattr(self, "solver", None), getattr(self, "state", None)
        self.solver, self.state = solver, state
        try:
            yield
        finally:
            self.solver, self.state = outer  # type: ignore[assignment]

    def warn(self, message: str) -> None:
        """Once in a run."""
        if message not in self._warned and self.ranks.rank == 0:
            self._warned.add(message)
            warnings.warn(message, RuntimeWarning, stacklevel=1)
