"""Which compiled physics serves a solver, or why none can."""

from typing import Any

from clawpack import riemann

from .. import _jit
from ..equations import BUILT_IN, gas
from ..equations.law import Entry, Law
from ..equations.user import Equation, entry_for
from ..kernels.rows import GHOST
from .fortran.routines import has_usual_signature, riemann_name, routine_name, sharpclaw_module
from .options import RATE_METHODS, overridden


def entry_of(solver: Any) -> Entry:
    """The laws that stand for the solver's Riemann solver."""
    if isinstance(solver.rp, Equation):
        return entry_for(solver.rp)
    return BUILT_IN.get(str(riemann_name(solver)), Entry(None))


def obstacle(solver: Any, state: Any) -> tuple[str, str] | None:
    """Why the compiled kernels cannot serve, and what to change; None if they can."""
    if _jit.is_disabled():
        return "NUMBA_DISABLE_JIT is set", "unset it"
    if method := overridden(solver, *RATE_METHODS):
        return f"{method} is overridden", "give its terms as solver.source or dq_src"
    if isinstance(solver.rp, Equation):
        return None
    if solver.kernel_language != "Fortran":
        remedy = "write the Riemann solver as an ssplmm_claw.Equation"
        return f"kernel_language is {solver.kernel_language!r}", remedy
    law = law_of(solver, state)
    is_euler = law is not None and riemann_name(solver) == "euler_with_efix_1D"
    modules = [f"sharpclaw{solver.num_dim}", *["euler_sharpclaw1"] * is_euler]
    if solver.fmod not in map(sharpclaw_module, modules):
        return "solver.fmod is not a module that they know", "leave it unset"
    if solver.lim_type == 2 and solver.weno_order != 5:
        return f"they have no weno_order {solver.weno_order}", "use weno_order = 5"
    decompositions = (0, 2) if is_euler and solver.num_ghost >= GHOST else (0,)
    if solver.lim_type != 3 and solver.char_decomp not in decompositions:
        return (
            f"they have no char_decomp {solver.char_decomp} for this scheme",
            "use char_decomp = 0",
        )
    return None if law is not None else _unusual_routine(solver)


def law_of(solver: Any, state: Any) -> Law | None:
    """The law that computes what the solver asks for; None if its Fortran has to."""
    entry = entry_of(solver)
    law = entry.plain if solver.bounds is None else entry.bounded
    if law is None or isinstance(solver.rp, Equation):
        return law
    name = str(riemann_name(solver))
    waves = riemann.static.num_waves.get(name, solver.num_waves)
    if state.num_eqn != law.num_eqn or (solver.num_waves != waves and solver.bounds is None):
        return None
    is_euler = name == "euler_with_efix_1D"
    if solver.tfluct_solver and not (
        is_euler and solver.tfluct is sharpclaw_module("euler_tfluct1")
    ):
        return None
    if is_euler and solver.lim_type != 3 and solver.char_decomp == 2:
        return law._replace(edges=gas.characteristic_edges)
    return law


def check_sizes_of_state(solver: Any, state: Any) -> None:
    """The Fortran would read past the end of its arrays."""
    entry = entry_of(solver)
    for law in filter(None, entry):
        if state.num_aux < law.num_aux or state.num_eqn < law.num_eqn:
            raise ValueError(
                f"{riemann_name(solver)} needs {law.num_eqn} components and {law.num_aux} aux "
                f"field{'s' * (law.num_aux != 1)}{', with the bed in aux[0]' * has_bed(solver)}. "
                f"Create the State with num_eqn={law.num_eqn}, num_aux={law.num_aux}."
            )


def has_bed(solver: Any) -> bool:
    return str(riemann_name(solver)).startswith(("sw_aug", "shallow_bathymetry"))


def _unusual_routine(solver: Any) -> tuple[str, str] | None:
    routines = {routine_name(solver.num_dim): (solver.rp, 8)}
    if solver.tfluct_solver:
        routines[f"tfluct{solver.num_dim}"] = solver.tfluct, 5
    for name, (module, num_arrays) in routines.items():
        if not has_usual_signature(getattr(module, name), solver.num_dim, num_arrays):
            remedy = "give it Clawpack's arguments, in double precision"
            return f"the routine {name} does not have the usual signature", remedy
    return None
