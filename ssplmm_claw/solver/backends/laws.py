"""Which compiled law stands for a Riemann solver with these options."""

from clawpack import riemann

from ...equations import BUILT_IN, gas
from ...equations.law import Entry, Law
from ...equations.navier_stokes import NavierStokes
from ...equations.point_values import with_corrected_tracers, with_correction
from ...equations.sides import Wall
from ...equations.tracers import with_tracers
from ...equations.user import Equation
from ...kernels.bounds import in_interval
from ..context import Context
from ..options import Options
from ..options.reading import BOUNDARY_METHODS
from ..protocols import State
from .fortran.routines import entry_of, riemann_name, sharpclaw_module


def is_known(rp: object) -> bool:
    return riemann_name(rp) is not None


def can_keep_positive(rp: object) -> bool:
    law = entry_of(rp).bounded
    return law is not None and law.positive is not None


def has_own_eigenvectors(options: Options) -> bool:
    return options.char_decomp == 2 and options.fmod is sharpclaw_module("euler_sharpclaw1")


def law_of(options: Options, state: State) -> Law | None:
    """The law that computes what the options ask for; None if the Fortran has to."""
    entry = entry_of(options.rp)
    law = entry.hllc if options.flux else entry.bounded if options.bounds else entry.plain
    if law is not None and _is_corrected(options, law):
        positive = in_interval if isinstance(options.bounds, tuple) else law.positive
        law = with_correction(law, positive if options.bounds else None)
    if law is not None and options.tracers is not None:
        law, carrier = with_tracers(law, options.num_tracers, isinstance(options.rp, Equation)), law
        if carrier.corrected is not None:
            law = with_corrected_tracers(law, carrier, options.tracers)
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


def _is_corrected(options: Options, law: Law) -> bool:
    """Where the scheme has order 2 anyway, or loses none, point values need no correction."""
    has_metric = options.mapped or options.cross_section is not None
    is_needless = law.traits.is_linear or law.traits.has_bed or has_metric or options.lim_type == 1
    return bool(options.point_values) and not is_needless


def check_sides(context: Context) -> None:
    options, traits = context.options, context.traits
    for side in (part.side for part in context.ghosts.sides.parts if part.side.is_named):
        name = type(side).__name__
        if not options.overridden.isdisjoint(BOUNDARY_METHODS) or context.solver._use_old_bc_sig:
            raise ValueError(
                f"{name} cannot work with a boundary method that you override, or a callback of "
                "the old signature. Give your own ghost cells as BC.custom and user_bc_lower."
            )
        if side.fluid is not None and (traits.fluid is not side.fluid or context.law is None):
            raise ValueError(
                f"{name} is for {side.fluid.value}, with one of the built-in Riemann solvers for "
                "that (and over a bed, solver.bounds = 'positive'). Open serves any law."
            )
        if side.is_computed and traits.has_bed and options.bounds is None:
            raise ValueError(f"Over a bed, {name} needs solver.bounds = 'positive'.")
        if isinstance(side, Wall) and not isinstance(options.diffusion, NavierStokes):
            raise ValueError(
                "Wall is for a viscous gas: set solver.diffusion = NavierStokes(...). For a wall "
                "with slip, use pyclaw.BC.wall."
            )


def check_laws(options: Options, state: State) -> None:
    """Refuses what this Riemann solver has no law for, and a state that is too small for it."""
    rp, bounds = options.rp, options.bounds
    entry = entry_of(rp)
    has_bed = entry.traits.has_bed
    if options.tracers is not None:
        _check_tracers(options, state, entry)
    for law in entry.laws:
        if state.num_aux < law.num_aux or state.num_eqn < law.num_eqn:
            raise ValueError(
                f"{riemann_name(rp)} needs {law.num_eqn} components and {law.num_aux} aux "
                f"field{'s' * (law.num_aux != 1)}{', with the bed in aux[0]' * has_bed}. "
                f"Create the State with num_eqn={law.num_eqn}, num_aux={law.num_aux}."
            )
    if options.flux is not None and entry.hllc is None:
        names = ", ".join(name for name, each in BUILT_IN.items() if each.hllc)
        raise ValueError(
            f"solver.flux = 'hllc' works with {names}. Set it to None; an Equation takes a flux "
            "of your own as riemann=."
        )
    if options.flux is not None and has_bed and bounds is None:
        raise ValueError("Over a bed, solver.flux = 'hllc' needs solver.bounds = 'positive'.")
    if (
        options.point_values
        and entry.traits.flux is None
        and not (entry.traits.is_linear or has_bed)
    ):
        raise ValueError(
            "solver.point_values needs the law's flux, which this Riemann solver does not give. "
            "Write it as an Equation with flux and speeds; carry a colour as solver.tracers."
        )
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
