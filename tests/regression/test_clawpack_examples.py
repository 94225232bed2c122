"""The examples that Clawpack installs, unedited, with SSPMSV43 and with their own integrator."""

import inspect
from importlib import import_module

import numpy as np
import pytest
from clawpack import pyclaw

from ssplmm_claw import register
from ssplmm_claw.runner.overrides import Overrides

# The share of each example's final time to run, and its own options for a smaller grid.
# advection_2d_annulus is left out: with SharpClaw it fails on stock PyClaw too.
EXAMPLES = {
    "acoustics_1d_homogeneous.acoustics_1d": (1, {}),
    "acoustics_2d_homogeneous.acoustics_2d": (1, {}),
    "acoustics_2d_mapped.acoustics_2d_inclusions": (0.1, {}),
    "acoustics_2d_variable.acoustics_2d_interface": (0.1, {"num_cells": (60, 60)}),
    "acoustics_3d_variable.acoustics_3d_interface": (0.05, {}),
    "advection_1d.advection_1d": (1, {}),
    "advection_1d_variable.variable_coefficient_advection": (1, {}),
    "advection_2d.advection_2d": (0.5, {}),
    "burgers_1d.burgers_1d": (1, {}),
    "cubic_1d.cubic": (0.2, {}),
    "euler_1d.shocksine": (0.5, {}),
    "euler_1d.shocktube": (0.5, {}),
    "euler_1d.woodward_colella_blast": (1, {}),
    "euler_2d.shock_bubble_interaction": (0.2, {"mx": 80, "my": 20}),
    "kpp.kpp": (0.03, {}),
    "mhd_1d.shocktube": (0.05, {}),
    "psystem_2d.psystem_2d": (0.05, {"cells_per_layer": 6}),
    "shallow_1d.dam_break": (0.5, {}),
    "shallow_2d.radial_dam_break": (0.1, {}),
    "stegoton_1d.stegoton": (0.02, {}),
    "traffic.traffic": (1, {}),
}


@pytest.fixture(autouse=True)
def unregister_afterwards(monkeypatch):
    for name in ("SharpClawSolver1D", "SharpClawSolver2D", "SharpClawSolver3D"):
        monkeypatch.setattr(pyclaw, name, getattr(pyclaw, name))


def run(name):
    setup = import_module(f"clawpack.pyclaw.examples.{name}").setup
    share, options = EXAMPLES[name]
    if "solver_type" in inspect.signature(setup).parameters:
        options = {"solver_type": "sharpclaw", **options}
    claw = setup(**options)
    initial = claw.solution.q.copy()
    claw.tfinal *= share
    claw.output_format, claw.output_style, claw.num_output_times = None, 1, 2
    claw.run()
    assert claw.solution.t == pytest.approx(claw.tfinal)
    return initial, claw.solution.q, claw.solver.status["numsteps"], claw.solver.time_integrator


@pytest.mark.parametrize("name", EXAMPLES)
def test_agrees_with_its_own_integrator(name):
    register()
    initial, expected, _, own = run(name)
    overrides = Overrides(".", {"time_integrator": "SSPMSV43"}, ".", False)
    try:
        _, q, steps, used = run(name)
    finally:
        overrides.end()
    assert own != used == "SSPMSV43"
    assert steps > 4
    difference = np.abs(q - expected).sum()
    assert difference < 0.01 * np.abs(expected).sum()
    assert difference < np.abs(expected - initial).sum()


@pytest.mark.parametrize("name", ["euler_1d.woodward_colella_blast", "advection_2d.advection_2d"])
def test_registering_changes_no_result(name):
    _, expected, steps, _ = run(name)
    register()
    _, q, same_steps, _ = run(name)
    np.testing.assert_array_equal(q, expected)
    assert steps == same_steps
