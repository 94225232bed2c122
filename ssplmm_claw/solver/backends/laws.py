"""Which compiled law stands for a Riemann solver with these options."""

from clawpack import riemann

from ...equations import BUILT_IN, gas
from ...equations.law import Entry, Law
from ...equations.tracers import with_tracers
from ...equations.user import Equation, entry_for
from ..options import Options
from ..protocols import State
from .fortran.routines import has_bed, riemann_name, sharpclaw_module


def entry_of(rp: object) -> Entry:
    if isinstance(rp, Equation):
        return entry_for(rp)
    return BUILT_IN.get(str(riemann_name(rp)), Entry(None))


def can_keep_positive(rp: object) -> bool:
    law = entry_of(rp).bounded
    return law is not None and law.positive is not None


def has_own_eigenvectors(options: Options) -> bool:
    return options.char_decomp == 2 and options.fmod is sharpclaw_module("euler_sharpclaw1")


def law_of(options: Options, state: State) -> Law | None:
    """The law that computes what the options ask for; None if the Fortran has to."""
    entry = entry_of(options.rp)
    law = entry.hllc if options.flux else entry.bounded if options.bounds else entry.plain
    if law is not None and options.tracers is not None:
        law = with_tracers(law, options.num_tracers, isinstance(options.rp, Equation))
    if law is None or isinstance(options.rp, Equation):
        return law
    name = str(riemann_name(options.rp))
    waves = riemann.static.num_waves.get(name, options.num_waves)
    if state.num_eqn != law.num_eqn or (options.num_waves != waves and law is entry.plain):
        return None
    is_euler = name == "euler_with_efix_1D"
    if options.tfluct_solver and not (
        is_euler and options.tfluct is sharpclaw_module("euler_tfluct1")
    ):
        return None
    if is_euler and has_own_eigenvectors(options) and options.lim_type != 3:
        return law._replace(edges=gas.characteristic_edges)
    return law


def check_laws(options: Options, state: State) -> None:
    """Refuses what this Riemann solver has no law for, and a state that is too small for it."""
    rp, bounds = options.rp, options.bounds
    entry = entry_of(rp)
    if options.tracers is not None:
        _check_tracers(options, state, entry)
    for law in filter(None, entry):
        if state.num_aux < law.num_aux or state.num_eqn < law.num_eqn:
            raise ValueError(
                f"{riemann_name(rp)} needs {law.num_eqn} components and {law.num_aux} aux "
                f"field{'s' * (law.num_aux != 1)}{', with the bed in aux[0]' * has_bed(rp)}. "
                f"Create the State with num_eqn={law.num_eqn}, num_aux={law.num_aux}."
            )
    if options.flux is not None and entry.hllc is None:
        names = ", ".join(name for name, each in BUILT_IN.items() if each.hllc)
        raise ValueError(
            f"solver.flux = 'hllc' works with {names}. Set it to None; an Equation takes a flux "
            "of your own as riemann=."
        )
    if options.flux is not None and has_bed(rp) and bounds is None:
        raise ValueError("Over a bed, solver.flux = 'hllc' needs solver.bounds = 'positive'.")
    is_scalar = entry.bounded is not None and entry.bounded.num_eqn == 1
    if bounds is not None and not (can_keep_positive(rp) if bounds == "positive" else is_scalar):
        laws = {name: each.bounded for name, each in BUILT_IN.items() if each.bounded}
        scalar = ", ".join(name for name in laws if laws[name].num_eqn == 1)
        systems = ", ".join(name for name in laws if laws[name].positive)
        raise ValueError(
            f"solver.bounds = {bounds!r} is not supported for this Riemann solver. (low, high) "
            f"works with a scalar Equation and with {scalar}; 'positive' works with an Equation "
            f"that has positive=, and with {systems}."
        )


def _check_tracers(options: Options, state: State, entry: Entry) -> None:
    law, count = entry.bounded, options.num_tracers
    if law is None or law.positive is None or not law.has_mass_flux:
        raise ValueError(
            "solver.tracers needs a mass flux to carry them: a built-in solver for gas or water, "
            "or an Equation with flux, speeds and positive, whose first component is the density."
        )
    if options.bounds != "positive":
        raise ValueError("solver.tracers needs solver.bounds = 'positive'.")
    if state.num_eqn != law.num_eqn + count:
        raise ValueError(
            f"The equation has {law.num_eqn} components and solver.tracers adds {count}, but the "
            f"state has {state.num_eqn}. Create it with num_eqn={law.num_eqn + count}."
        )
