"""A routine that stands in front of a Fortran Riemann solver.

Some of Clawpack's solvers end the process, with status 0, on an unphysical state. The guard
returns NaN at that interface instead, as the others would. It also finds the largest speed
relative to a capacity function, which Clawpack's kernels get wrong.
"""

from math import nan, sqrt
from types import SimpleNamespace
from typing import Any

import numpy as np
from clawpack import riemann
from llvmlite.binding import add_symbol
from numba import types

from ...._jit import c_address_of
from ...._jit.pointers import REALS, Pointer, at, call_fortran, pointer_named, pointer_to
from ...._jit.tuples import greater
from .routines import address_in, capsule_for, routine_name

_GAS, _MAPPED_GAS, _PLASMA = 1, 2, 3
_STOPPERS = {
    "euler_3D": _GAS,
    "euler_mapgrid_2D": _MAPPED_GAS,
    "euler_mapgrid_3D": _MAPPED_GAS,
    "mhd_roe_1D": _PLASMA,
}
_FLOOR = 2e-15  # the MHD solver stops at 1e-15, in density or pressure
_LEAST_SQUARE = 2e-13  # those for mapped grids stop where the sound speed's square is 1e-13

# Fortran passes the guard no context, but only one thread is ever in it. The first entries are
# integers; the last three get the largest speed along each axis.
_ROUTINE, _TEST, _CPARAM, _CAPACITY, _SPEEDS = range(5)
_context = np.zeros(_SPEEDS + 3)
add_symbol("ssplmm_claw_guard", _context.ctypes.data)


class Guard:
    """A context, within which ``address`` stands for the module's routine."""

    def __init__(self, module: Any, num_dim: int, capacity: int = -1) -> None:
        name, test = routine_name(num_dim), stop_test(module, num_dim)
        self._context = np.zeros_like(_context)
        cparam = module.cparam.gamma.ctypes.data if test else 0
        entries = address_in(getattr(module, name)), test, cparam, capacity
        self._context.view(np.int64)[:_SPEEDS] = entries
        integers = [types.CPointer(types.int32)] * (6 + (num_dim > 1))
        entry = _without_axis if num_dim == 1 else _with_axis
        self.address = c_address_of(entry, (*integers, *[REALS] * 8))
        routine = SimpleNamespace(_cpointer=capsule_for(self.address))
        #: A stand-in for the module.
        self.module = SimpleNamespace(**{**vars(module), name: routine})
        #: For each axis, the largest speed over capacity during the last use.
        self.speeds = _context[_SPEEDS:].copy()

    def __enter__(self) -> None:
        self._outer = _context.copy()
        _context[:] = self._context

    def __exit__(self, *exception: object) -> None:
        self.speeds = _context[_SPEEDS:].copy()
        _context[:] = self._outer


def stop_test(module: Any, num_dim: int) -> int:
    """Which test keeps this module from stopping; 0 if it needs none."""
    name = routine_name(num_dim)
    for known, test in _STOPPERS.items():
        if getattr(getattr(riemann, known, None), name, None) is getattr(module, name):
            return test
    return 0


# A C function cannot take *arguments.
def _without_axis(a, b, c, d, e, f, g, h, i, j, k, m, n, o) -> None:  # type: ignore[no-untyped-def]  # noqa: ANN001
    _guard((a, b, c, d, e, f, g, h, i, j, k, m, n, o), 0)


def _with_axis(a, b, c, d, e, f, g, h, i, j, k, m, n, o, p) -> None:  # type: ignore[no-untyped-def]  # noqa: ANN001
    _guard((a, b, c, d, e, f, g, h, i, j, k, m, n, o, p), a[0] - 1)


def _guard(arguments: Any, axis: int) -> None:
    meqn, mwaves, maux, mbc, mx, ql, qr, aux, _, _, s, amdq, apdq = arguments[-13:]
    reals = pointer_named("ssplmm_claw_guard")
    context = pointer_to(np.int64, reals)
    size, first, last = meqn[0] + 0, mbc[0] + 0, mbc[0] + mx[0]  # sums have 64 bits
    for i in range(first, last + 1 if context[_TEST] else 0):
        if not _is_physical(at(qr, (i - 1) * size), at(ql, i * size), size, context):
            for m in range(first * size, (last + 1) * size):
                amdq[m] = apdq[m] = 0.0
            for m in range(first * mwaves[0], (last + 1) * mwaves[0]):
                s[m] = 0.0
            apdq[min(i, last - 1) * size] = nan
            return
    # Beyond the grid's own interfaces, SharpClaw leaves arbitrary values that it never uses.
    for side in range(2 * first - 2 if context[_TEST] else 0):
        i = side + 1 if side + 1 < first else last + side + 2 - first
        if not _is_physical(at(qr, (i - 1) * size), at(ql, i * size), size, context):
            for m in range(size):
                qr[(i - 1) * size + m] = qr[(first - 1) * size + m]
                ql[i * size + m] = ql[first * size + m]
    call_fortran(context[_ROUTINE], arguments)
    for i in range(first, last + 1 if context[_CAPACITY] >= 0 else 0):
        for k in range(i * mwaves[0], (i + 1) * mwaves[0]):
            speed = abs(s[k]) / aux[(i - (s[k] < 0.0)) * maux[0] + context[_CAPACITY]]
            reals[_SPEEDS + axis] = greater(speed, reals[_SPEEDS + axis])


def _is_physical(a: Pointer, b: Pointer, size: int, context: Pointer) -> bool:
    cparam = pointer_to(np.float64, context[_CPARAM])
    if context[_TEST] == _PLASMA:
        return _plasma_is_physical(a, cparam) and _plasma_is_physical(b, cparam)
    least = _LEAST_SQUARE / (cparam[0] - 1.0) if context[_TEST] == _MAPPED_GAS else 0.0
    return _gas_is_physical(a, b, size - 1, least, cparam)


def _gas_is_physical(a: Pointer, b: Pointer, energy: int, least: float, cparam: Pointer) -> bool:
    """Whether both densities and the square of Roe's sound speed are positive."""
    if not (a[0] > 0.0 and b[0] > 0.0):
        return False
    volume_a, volume_b = 1.0 / a[0], 1.0 / b[0]
    share = 1.0 / (1.0 + sqrt(a[0] * volume_b))
    heat_a, heat_b, slip = a[energy] * volume_a, b[energy] * volume_b, 0.0
    round_off = _FLOOR * (heat_a + heat_b)
    for m in range(1, energy):
        u_a, u_b = a[m] * volume_a, b[m] * volume_b
        heat_a, heat_b = heat_a - 0.5 * u_a * u_a, heat_b - 0.5 * u_b * u_b
        slip += 0.5 * (u_a - u_b) * (u_a - u_b)
    heat = (1.0 - share) * heat_a + share * heat_b
    return cparam[0] * heat + share * (1.0 - share) * slip > least + abs(round_off)


def _plasma_is_physical(q: Pointer, cparam: Pointer) -> bool:
    heat = q[4]
    for m in range(1, 4):
        heat -= 0.5 * (q[m] * q[m] / q[0] + q[4 + m] * q[4 + m])
    return q[0] > _FLOOR and cparam[1] * heat > _FLOOR * (1.0 + q[4])
