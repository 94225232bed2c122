"""All that exists because of PetClaw: ranks, shared ghost cells, and petsc4py's versions."""

from ..backends.fortran.routines import entry_of
from ..context import Context
from ..evaluation import Problem
from ..grid.cells import Cells
from ..grid.geometry import Geometry
from ..grid.ghosts import Ghosts
from ..grid.problem_data import ProblemData
from ..grid.ranks import Ranks
from ..grid.rim import Rim
from ..options import Options
from ..protocols import State
from .evaluation import SharedProblem
from .ghosts import SharedGhosts
from .ranks import PetscRanks


def context_for(options: Options, state: State, data: ProblemData, rim: Rim) -> Context:
    ranks = PetscRanks(state) if hasattr(state, "q_da") else Ranks()
    with ranks.together():
        if ranks.petsc and min(state.grid.num_cells) < options.num_ghost:
            raise ValueError(f"Each rank needs {options.num_ghost} cells a side: use fewer ranks.")
    geometry = Geometry(options, state, ranks)
    cells = Cells(state, geometry, ranks)
    ghosts = (SharedGhosts if ranks.size > 1 else Ghosts)(
        options, state, cells, geometry, ranks.petsc
    )
    return Context(options, entry_of(options.rp).traits, ranks, geometry, cells, ghosts, data, rim)


def problem_class(ranks: Ranks) -> type[Problem]:
    return SharedProblem if ranks.size > 1 else Problem


def has_other_stencil(state: State, num_ghost: int) -> bool:
    return hasattr(state, "q_da") and state.q_da.stencil_width != num_ghost
