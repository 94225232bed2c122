import math

import numba
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssplmm_claw._jit import compiled
from ssplmm_claw._jit.elementary import exp, log


@given(st.floats(-708, 708))
def test_exp(x):
    assert abs(compiled(exp, (numba.float64,))(x) - math.exp(x)) <= 2 * math.ulp(math.exp(x))


@given(st.floats(1e-307, 1e308) | st.floats(0.5, 2))
def test_log(x):
    assert abs(compiled(log, (numba.float64,))(x) - math.log(x)) <= 3 * math.ulp(math.log(x))


@pytest.mark.parametrize(("function", "x"), [(exp, math.nan), (log, math.nan), (log, -1.0)])
def test_nan_is_passed_on(function, x):
    assert math.isnan(compiled(function, (numba.float64,))(x))
