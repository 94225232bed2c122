"""Physics only: a file for each family, as plain functions of one cell or one interface."""

from . import acoustics, bed, elastic, gas, scalar, water
from .law import Entry, Fluid, Traits

#: Under the names of Clawpack's Riemann solvers, whose results the plain laws reproduce.
BUILT_IN = {
    "advection_1D": scalar.ADVECTION_1D,
    "advection_2D": scalar.ADVECTION_2D,
    "advection_color_1D": scalar.advected(scalar.colour, 1),
    "vc_advection_2D": scalar.advected(scalar.velocity_field, 2),
    "vc_advection_3D": scalar.advected(scalar.velocity_field, 3),
    "burgers_1D": scalar.BURGERS,
    "burgers_2D": scalar.BURGERS,
    "burgers_3D": scalar.BURGERS_3D,
    "traffic_1D": scalar.TRAFFIC,
    "cubic_1D": scalar.CUBIC,
    "acoustics_1D": acoustics.homogeneous(1),
    "acoustics_2D": acoustics.homogeneous(2),
    "acoustics_variable_1D": acoustics.variable(acoustics.by_impedance, 1),
    "vc_acoustics_2D": acoustics.variable(acoustics.by_density, 2),
    "vc_acoustics_3D": acoustics.variable(acoustics.by_impedance, 3),
    "nonlinear_elasticity_fwave_1D": elastic.p_system(elastic.exponential_or_linear, 1, 3),
    "psystem_fwave_1D": elastic.p_system(elastic.polytropic_gas, 1, 1),
    "psystem_2D": elastic.p_system(elastic.by_number, 2, 3),
    "shallow_roe_with_efix_1D": water.roe(1),
    "shallow_roe_with_efix_2D": water.roe(2),
    "shallow_roe_tracer_1D": water.roe(1, colour=True),
    "shallow_hlle_1D": water.hlle(1),
    "shallow_hlle_2D": water.hlle(2),
    "shallow_bathymetry_fwave_1D": bed.over_a_bed(1, with_f_waves=True),
    "shallow_bathymetry_fwave_2D": bed.over_a_bed(2, with_f_waves=True),
    "sw_aug_1D": bed.over_a_bed(1, with_f_waves=False),
    "sw_aug_2D": bed.over_a_bed(2, with_f_waves=False),
    "euler_with_efix_1D": gas.roe(1),
    "euler_4wave_2D": gas.roe(2),
    "euler_5wave_2D": gas.roe(2, colour=True),
    "euler_3D": gas.roe(3),
    "euler_hlle_1D": gas.hlle(1),
    "euler_hlle_2D": gas.hlle(2),
}

#: Those of Clawpack's other solvers of which something is known, though only the Fortran serves.
FORTRAN_ONLY = {
    "euler_hlle_with_walls_2D": Entry(gas.traits(2)),
    "euler_mapgrid_2D": Entry(gas.traits(2)),
    "euler_mapgrid_3D": Entry(gas.traits(3)),
    "reactive_euler_with_efix_1D": Entry(Traits(gas.traits(1).names, ((1,),), fluid=Fluid.GAS)),
    "kpp_2D": Entry(scalar.KPP),
}
