"""What can be known about a Fortran Riemann solver before it is called."""

import ctypes
import re
import warnings
from importlib import import_module
from typing import Any

from clawpack import riemann

from ....equations import BUILT_IN, FORTRAN_ONLY
from ....equations.law import Entry
from ....equations.user import Equation, entry_for
from ...options import Options
from ...options.checks import require_choice
from ...protocols import State

# These Riemann solvers keep fixed arrays: the most cells on a side, and ghost cells that count.
_FIXED_ARRAYS = {
    "shallow_roe_with_efix_2D": (1800, 0),
    "shallow_sphere_2D": (1800, 0),
    "euler_4wave_2D": (1800, 0),
    "euler_3D": (1002, 2),
}
# These have three waves, whatever PyClaw's table says. With more they stop, or lose mass.
_THREE_WAVES = ("euler_3D", "euler_mapgrid_2D", "euler_mapgrid_3D")
_VOID, _TEXT, _OBJECT = ctypes.c_void_p, ctypes.c_char_p, ctypes.py_object
_unwrap = ctypes.PYFUNCTYPE(_VOID, _OBJECT, _TEXT)(("PyCapsule_GetPointer", ctypes.pythonapi))
_wrap = ctypes.PYFUNCTYPE(_OBJECT, _VOID, _TEXT, _VOID)(("PyCapsule_New", ctypes.pythonapi))


def riemann_name(rp: object) -> str | None:
    """The Riemann solver's name, if it is Clawpack's own module and not just called so."""
    name = str(getattr(rp, "__name__", "")).rpartition(".")[2]
    return name if getattr(riemann, name, None) is rp else None


def entry_of(rp: object) -> Entry:
    if isinstance(rp, Equation):
        return entry_for(rp)
    name = str(riemann_name(rp))
    return BUILT_IN.get(name) or FORTRAN_ONLY.get(name) or Entry()


def waves_of(options: Options) -> int:
    """How many waves the routine is to be told of."""
    name = riemann_name(options.rp)
    if name in _THREE_WAVES:
        return 3
    known = riemann.static.num_waves.get(name, 0)
    fewest = 3 if name == "reactive_euler_with_efix_1D" else known
    if options.num_waves < fewest and options.bounds is None:
        raise ValueError(
            f"Clawpack's {name} has {known} waves, and would write past the end of its arrays. "
            f"Set solver.num_waves = {known}."
        )
    return options.num_waves


def sharpclaw_module(name: str) -> Any:
    return import_module(f"clawpack.pyclaw.sharpclaw.{name}")


def routine_name(num_dim: int) -> str:
    return "rp1" if num_dim == 1 else f"rpn{num_dim}"


def address_in(routine: Any) -> int:
    return int(_unwrap(routine._cpointer, None))


def capsule_for(address: int) -> Any:
    return _wrap(address, None, None)


def unusual_routine(options: Options) -> str | None:
    """The name of a routine that cannot be called by its address."""
    routines = {routine_name(options.num_dim): (options.rp, 8)}
    if options.tfluct_solver:
        routines[f"tfluct{options.num_dim}"] = options.tfluct, 5
    for name, (module, num_arrays) in routines.items():
        if not _has_usual_signature(getattr(module, name), options.num_dim, num_arrays):
            return name
    return None


def _has_usual_signature(routine: Any, num_dim: int, num_arrays: int) -> bool:
    """By f2py's docstring, which gives the arguments' number and types, but not their order."""
    try:
        address_in(routine)
    except (AttributeError, ValueError):
        return False
    kinds = dict(re.findall(r"^(\w+) : +(.*)$", routine.__doc__ or "", re.MULTILINE))
    integers = [kind for kind in kinds.values() if re.search(r"\bint\b", kind)]
    # A solver that ignores aux often leaves it undeclared, so that it is a scalar to f2py.
    reals = [kind for kind in kinds.values() if re.search(r"array\('d'\)|\bfloat\b", kind)]
    counts = len(integers), len(reals), len(kinds)
    return counts == (6 + (num_dim > 1), num_arrays, 6 + (num_dim > 1) + num_arrays)


def warn_of_faults(options: Options) -> None:
    if (name := riemann_name(options.rp)) == "shallow_roe_tracer_1D":
        warnings.warn(
            f"Clawpack's {name} adds to a fluctuation that it never sets, so its tracer is wrong. "
            "With 3 components and 3 waves, the compiled back end has this right.",
            RuntimeWarning,
            stacklevel=1,
        )


def check_for_kernels(options: Options, state: State) -> None:
    """For Clawpack's kernels, which pass whole lines of the grid."""
    warn_of_faults(options)
    name, plain = riemann_name(options.rp), sharpclaw_module(f"sharpclaw{options.num_dim}")
    if options.kernel_language == "Fortran" and options.lim_type != 3 and options.fmod is plain:
        where = (
            " unless solver.fmod has eigenvectors, as euler_sharpclaw1 does (the compiled kernels, "
            "with backend = 'compiled', have 2 for the built-in gas and for water without a bed)"
        )
        require_choice("char_decomp", options.char_decomp, (0, 1), where)
    if name == "euler_4wave_2D" and options.num_ghost > 7:
        raise ValueError(f"Clawpack's {name} has room for weno_order up to 13. Lower it.")
    if name in _FIXED_ARRAYS:
        size, ghosts = _FIXED_ARRAYS[name]
        most = size - ghosts * options.num_ghost
        if max(state.grid.num_cells) > most:
            raise ValueError(
                f"Clawpack's {name} has fixed arrays for at most {most} cells on a side, and the "
                f"grid has {max(state.grid.num_cells)}. Use the compiled back end, or fewer cells."
            )
