"""PyClaw's own solver, set up like one of ours."""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from clawpack import pyclaw
from clawpack.pyclaw.sharpclaw import solver as stock

from ssplmm_claw.solver.options.combinations import chosen_method

_SHARED = (
    *("kernel_language", "lim_type", "limiters", "weno_order", "char_decomp", "num_ghost"),
    *("num_eqn", "num_waves", "fwave", "fmod", "tfluct", "tfluct_solver", "reflect_index"),
    *("bc_lower", "bc_upper", "aux_bc_lower", "aux_bc_upper", "user_bc_lower", "user_bc_upper"),
    *("user_aux_bc_lower", "user_aux_bc_upper"),
    *("before_step", "call_before_step_each_stage", "dq_src", "check_lmm_cond"),
    *("time_integrator", "dt_initial", "cfl_max", "cfl_desired"),
)


class _Seeded3D(stock.SharpClawSolver3D):
    """``euler_3D`` would stop over edge values that SharpClaw never sets."""

    def setup(self, solution: Any) -> None:
        super().setup(solution)
        self.fmod.workspace.ql[...] = self.fmod.workspace.qr[...] = solution.q[:, 0, 0, :1]


def stock_twin(ours: Any, package: str = "clawpack.pyclaw") -> Any:
    """With the same method at the same CFL number. Only one may be set up at a time."""
    kind = _Seeded3D if ours.num_dim == 3 else getattr(stock, f"SharpClawSolver{ours.num_dim}D")
    twin = kind(ours.rp, claw_package=package)
    for name in _SHARED:
        setattr(twin, name, getattr(ours, name))
    if ours.source is not None:
        twin.dq_src = partial(_on_whole_arrays, ours.source)
    twin.max_steps = 10**9
    method = chosen_method(ours.time_integrator)
    if method is not None:
        twin.time_integrator, twin.lmm_steps = f"SSPLMMk{method.order}", method.steps
        twin.cfl_max = method.ssp_coefficient * ours.cfl_fe
        twin.cfl_desired = 0.9 * twin.cfl_max
    return twin


def classic_twin(ours: Any, split: bool = True) -> Any:
    """The solver that most users run, with the MC limiter, and split or with transverse waves."""
    twin = getattr(pyclaw, f"ClawSolver{ours.num_dim}D")(ours.rp)
    twin.bc_lower, twin.bc_upper = ours.bc_lower, ours.bc_upper
    twin.limiters, twin.max_steps = pyclaw.limiters.tvd.MC, 10**9
    if ours.num_dim > 1:
        twin.dimensional_split, twin.transverse_waves = split, twin.trans_cor
    return twin


def _on_whole_arrays(source: Any, solver: Any, state: Any, dt: float) -> Any:
    """A ``dq_src`` in NumPy, as scripts have them, from a source that is plain arithmetic."""
    p = SimpleNamespace(**state.problem_data)
    return dt * np.array(
        np.broadcast_arrays(*source(state.q, state.aux, p, state.grid.c_centers, state.t))
    )
