"""The right-hand side from the compiled kernels, where they compute what Clawpack's would."""

from numbers import Integral
from typing import Any

import numpy as np

from .._threads import thread_count
from .._types import Array
from ..kernels import characteristic, ghost_cells, reconstruction
from ..kernels.equations import EQUATIONS
from ..kernels.rows import GHOST
from ..kernels.scheme import Scheme
from .cells import Cells
from .halo import Halo
from .options import BOUNDARY_METHODS, RATE_METHODS, overridden, riemann_name, sharpclaw_module
from .ranks import Ranks
from .workspace import limiter_per_component

_COPYING = (ghost_cells.EXTRAPOLATE, ghost_cells.PERIODIC, ghost_cells.WALL)


def obstacle(solver: Any, state: Any) -> str | None:
    """Why the compiled kernels cannot serve; None if they can."""
    name = riemann_name(solver)
    if solver.kernel_language != "Fortran":
        return f"kernel_language is {solver.kernel_language!r}"
    if name not in EQUATIONS:
        return "they lack " + (name or "the user's own Riemann solver")
    equation, euler = EQUATIONS[name], name == "euler_with_efix_1D"
    if (state.num_eqn, solver.num_waves) != (equation.components, equation.waves):
        return f"num_eqn or num_waves is not that of {name}"
    if method := overridden(solver, *RATE_METHODS):
        return f"{method} is overridden"
    modules = [f"sharpclaw{solver.num_dim}", *["euler_sharpclaw1"] * euler]
    if solver.fmod not in map(sharpclaw_module, modules):
        return "solver.fmod is not a module that they know"
    if solver.tfluct_solver and not (euler and solver.tfluct is sharpclaw_module("euler_tfluct1")):
        return "solver.tfluct is not a module that they know"
    if state.index_capa >= 0:
        return "they have no capacity function"
    if solver.lim_type == 2 and solver.weno_order != 5:
        return f"they have no weno_order {solver.weno_order}"
    decompositions = (0, 2) if solver.num_ghost >= GHOST else (0,)
    if solver.lim_type != 3 and solver.char_decomp not in decompositions:
        return f"they have no char_decomp {solver.char_decomp} for this scheme"
    return None


class CompiledBackend:
    name = "compiled"
    includes_source = False
    exposes_state = True

    def __init__(
        self,
        solver: Any,
        state: Any,
        cells: Cells,
        halo: Halo,
        ranks: Ranks,
        live: dict[str, Array],
    ) -> None:
        equation = EQUATIONS[str(riemann_name(solver))]
        kernels = _reconstructions(solver, state.num_eqn)
        bounded = solver.bounds is not None
        self.scheme = Scheme(equation, kernels, cells.shape[1:], state.patch.delta, bounded)
        self.reads_state, self.threads = False, 1
        self._cells, self._halo, self._ranks, self._live = cells, halo, ranks, live
        self._size = int(np.prod(cells.shape))
        self._padded_shape = (state.num_eqn, *(n + 2 * solver.num_ghost for n in cells.shape[1:]))
        self._own_boundaries = overridden(solver, *BOUNDARY_METHODS)
        self._arrangement: object = None

    def refresh(self, solver: Any, state: Any) -> None:
        self.scheme.set_parameters(self._live)
        threads = thread_count(self._size, self._ranks.sharing_cores)
        sides = (*solver.bc_lower, *solver.bc_upper)
        # A source term may look at solver.qbc, say for diffusion.
        has_source = solver.dq_src is not None or solver.dt_fe_limit is not None
        arrangement = (threads, has_source, *sides, *solver.reflect_index)
        if arrangement == self._arrangement:
            return
        num_cells = self._cells.shape[1:]
        self.threads, self._arrangement = threads, arrangement
        self.reads_state = (
            has_source
            or self._ranks.petsc
            or self._own_boundaries is not None
            or not all(side in _COPYING for side in sides)
            or not all(isinstance(c, Integral) and int(c) >= 0 for c in solver.reflect_index)
        )
        if self.reads_state:
            maps = [ghost_cells.already_padded(n, solver.num_ghost) for n in num_cells]
            self.scheme.arrange(maps, self._padded_shape[1], threads)
        else:
            axes = zip(
                num_cells, solver.bc_lower, solver.bc_upper, solver.reflect_index, strict=False
            )
            maps = [ghost_cells.copied_from_interior(*axis) for axis in axes]
            self.scheme.arrange(maps, num_cells[0], threads)

    def rate(self, solver: Any, state: Any, u: Array, f: Array) -> float:
        if self.reads_state:
            self._halo.around(solver._apply_bcs, solver, state)
            if solver.qbc.shape != self._padded_shape:
                raise ValueError(f"solver.qbc must keep its shape, {self._padded_shape}.")
            u = np.asarray(solver.qbc, dtype=float).ravel(order="F")
            self.scheme.set_parameters(self._live)
        return self.scheme.rate(u, f)


def _reconstructions(solver: Any, num_eqn: int) -> list[Any]:
    limiters = [int(limiter) for limiter in limiter_per_component(solver, num_eqn)]
    if solver.lim_type != 3 and solver.char_decomp == 2:
        fields = limiters if solver.lim_type == 1 else [characteristic.WENO5] * num_eqn
        return [characteristic.euler_characteristic(*fields)]
    if solver.lim_type == 1:
        return [reconstruction.tvd(limiter) for limiter in limiters]
    return [reconstruction.weno5] * num_eqn
