"""Some of Clawpack's Riemann solvers end the process, with status 0, on an unphysical state.

A guard in front of such a solver returns NaN at that interface instead, as the others would.
"""

import ctypes
from functools import cache
from math import nan, sqrt
from types import SimpleNamespace
from typing import Any

import numba
from clawpack import riemann
from numba import types

from .._jit import inline
from ..kernels.rows import Rows, at, call, reals_at

_INT, _REALS = types.CPointer(types.int32), types.CPointer(types.float64)
_FLOOR = 2e-15  # the MHD solver stops at 1e-15, in density or pressure


@inline
def _gas_is_physical(a: Rows, b: Rows, cparam: Rows) -> bool:
    """Whether both densities and the square of Roe's sound speed are positive."""
    if not (a[0] > 0.0 and b[0] > 0.0):
        return False
    volume_a, volume_b = 1.0 / a[0], 1.0 / b[0]
    share = 1.0 / (1.0 + sqrt(a[0] * volume_b))
    heat_a, heat_b, slip = a[4] * volume_a, b[4] * volume_b, 0.0
    round_off = _FLOOR * (heat_a + heat_b)
    for m in range(1, 4):
        u_a, u_b = a[m] * volume_a, b[m] * volume_b
        heat_a, heat_b = heat_a - 0.5 * u_a * u_a, heat_b - 0.5 * u_b * u_b
        slip += 0.5 * (u_a - u_b) * (u_a - u_b)
    heat = (1.0 - share) * heat_a + share * heat_b
    return cparam[0] * heat + share * (1.0 - share) * slip > abs(round_off)


@inline
def _plasma_is_physical(a: Rows, b: Rows, cparam: Rows) -> bool:
    for q in (a, b):
        heat = q[4]
        for m in range(1, 4):
            heat -= 0.5 * (q[m] * q[m] / q[0] + q[4 + m] * q[4 + m])
        if not (q[0] > _FLOOR and cparam[1] * heat > _FLOOR * (1.0 + q[4])):
            return False
    return True


#: For each Riemann solver that stops: its routine, and the test of an interface's two states.
GUARDED = {
    "euler_3D": ("rpn3", _gas_is_physical),
    "euler_mapgrid_3D": ("rpn3", _gas_is_physical),
    "mhd_roe_1D": ("rp1", _plasma_is_physical),
}


@cache
def guarded(name: str) -> Any:
    """A stand-in for the module ``clawpack.riemann.<name>``."""
    module, (routine, is_physical) = getattr(riemann, name), GUARDED[name]
    void, text, python = ctypes.c_void_p, ctypes.c_char_p, ctypes.py_object
    unwrap = ctypes.PYFUNCTYPE(void, python, text)(("PyCapsule_GetPointer", ctypes.pythonapi))
    wrap = ctypes.PYFUNCTYPE(python, void, text, void)(("PyCapsule_New", ctypes.pythonapi))
    address = unwrap(getattr(module, routine)._cpointer, None)
    cparam = module.cparam.gamma.ctypes.data

    @inline
    def guard(arguments: Any) -> None:
        meqn, mwaves, _, mbc, mx, ql, qr, _, _, _, s, amdq, apdq = arguments[-13:]
        size, first, last = meqn[0], mbc[0], mbc[0] + mx[0]
        for i in range(first, last + 1):
            if not is_physical(at(qr, (i - 1) * size), at(ql, i * size), reals_at(cparam)):
                for m in range(first * size, (last + 1) * size):
                    amdq[m] = apdq[m] = 0.0
                for m in range(first * mwaves[0], (last + 1) * mwaves[0]):
                    s[m] = 0.0
                apdq[min(i, last - 1) * size] = nan
                return
        # Beyond the grid's own interfaces, SharpClaw leaves arbitrary values that it never uses.
        for side in range(2 * first - 2):
            i = side + 1 if side + 1 < first else last + side + 2 - first
            if not is_physical(at(qr, (i - 1) * size), at(ql, i * size), reals_at(cparam)):
                for m in range(size):
                    qr[(i - 1) * size + m] = qr[(first - 1) * size + m]
                    ql[i * size + m] = ql[first * size + m]
        call(address, arguments)

    # Numba's C functions cannot take *arguments.
    entries: dict[str, Any] = {
        "rp1": lambda a, b, c, d, e, f, g, h, i, j, k, m, n, o: guard(
            (a, b, c, d, e, f, g, h, i, j, k, m, n, o)
        ),
        "rpn3": lambda a, b, c, d, e, f, g, h, i, j, k, m, n, o, p: guard(
            (a, b, c, d, e, f, g, h, i, j, k, m, n, o, p)
        ),
    }
    signature = types.void(*[_INT] * (6 if routine == "rp1" else 7), *[_REALS] * 8)
    function = numba.cfunc(signature, error_model="numpy")(entries[routine])
    entry = SimpleNamespace(_cpointer=wrap(function.address, None, None), owner=function)
    return SimpleNamespace(**{**vars(module), routine: entry})
