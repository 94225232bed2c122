"""All that exists because of PetClaw: ranks, halos, and petsc4py's versions."""

from typing import Any

from ..cells import Cells
from ..halo import Halo
from ..problem import Problem
from ..share import Ranks, Share
from .halo import SharedHalo
from .problem import SharedProblem
from .ranks import PetscRanks


def share_of(solver: Any, state: Any) -> Share:
    ranks = PetscRanks(state) if hasattr(state, "q_da") else Ranks()
    with ranks.together():
        if ranks.petsc and min(state.grid.num_cells) < solver.num_ghost:
            raise ValueError(f"Each rank needs {solver.num_ghost} cells a side: use fewer ranks.")
    halo = (SharedHalo if ranks.size > 1 else Halo)(solver, state)
    return Share(ranks, Cells(state, ranks.petsc), halo)


def problem_class(share: Share) -> type[Problem]:
    return SharedProblem if share.ranks.size > 1 else Problem


def has_other_stencil(state: Any, num_ghost: int) -> bool:
    return hasattr(state, "q_da") and state.q_da.stencil_width != num_ghost
