"""Physics only: a file for each family, as plain functions of one cell or one interface."""

from . import acoustics, bed, elastic, gas, scalar, water
from .law import Entry, Law

#: Under the names of Clawpack's Riemann solvers, whose results the plain laws reproduce.
BUILT_IN = {
    "advection_1D": scalar.conserved(scalar.advection_1d),
    "advection_2D": scalar.conserved(scalar.advection_2d),
    "advection_color_1D": scalar.advected(scalar.colour, 1),
    "vc_advection_2D": scalar.advected(scalar.velocity_field, 2),
    "vc_advection_3D": scalar.advected(scalar.velocity_field, 3),
    "burgers_1D": scalar.conserved(scalar.burgers),
    "burgers_2D": scalar.conserved(scalar.burgers),
    "burgers_3D": scalar.conserved(scalar.burgers_3d),
    "traffic_1D": scalar.conserved(scalar.traffic),
    "cubic_1D": scalar.conserved(scalar.cubic),
    "acoustics_1D": Entry(Law(2, acoustics.uniform)),
    "acoustics_2D": Entry(Law(3, acoustics.uniform)),
    "acoustics_variable_1D": Entry(Law(2, riemann=acoustics.by_impedance, num_aux=2)),
    "vc_acoustics_2D": Entry(Law(3, riemann=acoustics.by_density, num_aux=2)),
    "vc_acoustics_3D": Entry(Law(4, riemann=acoustics.by_impedance, num_aux=2)),
    "nonlinear_elasticity_fwave_1D": elastic.p_system(elastic.exponential_or_linear, 1, 3),
    "psystem_fwave_1D": elastic.p_system(elastic.polytropic_gas, 1, 1),
    "psystem_2D": elastic.p_system(elastic.by_number, 2, 3),
    "shallow_roe_with_efix_1D": water.roe(1),
    "shallow_roe_with_efix_2D": water.roe(2),
    "shallow_roe_tracer_1D": water.roe(1, tracer=True),
    "shallow_hlle_1D": water.hlle(1),
    "shallow_hlle_2D": water.hlle(2),
    "shallow_bathymetry_fwave_1D": bed.over_a_bed(1, with_f_waves=True),
    "shallow_bathymetry_fwave_2D": bed.over_a_bed(2, with_f_waves=True),
    "sw_aug_1D": bed.over_a_bed(1, with_f_waves=False),
    "sw_aug_2D": bed.over_a_bed(2, with_f_waves=False),
    "euler_with_efix_1D": gas.roe(1),
    "euler_4wave_2D": gas.roe(2),
    "euler_5wave_2D": gas.roe(2, tracer=True),
    "euler_3D": gas.roe(3),
    "euler_hlle_1D": gas.hlle(1),
    "euler_hlle_2D": gas.hlle(2),
}
