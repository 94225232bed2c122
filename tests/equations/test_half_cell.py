"""The force within a cell over a bed, by halves."""

from collections import namedtuple

import numpy as np
import pytest
from numba import types

from ssplmm_claw._jit import compiled
from ssplmm_claw.equations.bed.forces import half_cell, surface_slope

Data = namedtuple("Data", "grav")
MEAN = 2.0, 0.6, -0.4


def _forces(low, high):
    p = Data(9.81)
    below, above = (
        half_cell(low, MEAN, (0.0,), p, 1, -1.0),
        half_cell(high, MEAN, (0.0,), p, 1, 1.0),
    )
    return below, above, surface_slope(low, high, MEAN, (0.0,), p, 1)


def forces(depths, levels, drag):
    edges = [(h, 0.5, -0.3, drag, level) for h, level in zip(depths, levels, strict=True)]
    return np.array(compiled(_forces, (types.UniTuple(types.float64, 5),) * 2)(*edges))


@pytest.mark.parametrize(
    ("depths", "levels"),
    [((1.7, 2.3), (2.1, 1.9)), ((1.7, 2.1), (1.7, 2.1))],
    ids=["linear", "flat bed"],
)
def test_the_halves_add_up(depths, levels):
    below, above, whole = forces(depths, levels, 0.3)
    assert whole[2] != 0
    np.testing.assert_allclose(below + above, whole, rtol=1e-14)


def test_each_half_is_zero_in_a_lake():
    assert not forces((1.7, 2.1), (2.0, 2.0), 0.0).any()
