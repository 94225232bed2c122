"""A run as an ``xarray.Dataset``."""

from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..._types import Array
from ..context import Context
from ..protocols import State
from .frames import Frames
from .series import GaugeSeries

if TYPE_CHECKING:
    from xarray import Dataset


def record(solver: Any, solution: Any, times: ArrayLike) -> "Dataset":
    """Run to each of ``times``, and return the solution there as an ``xarray.Dataset``.

    Parameters
    ----------
    solver, solution
        As for ``solver.evolve_to_time``. The solution ends at the last time.
    times : array
        Increasing, and not before ``solution.t``. That time itself gives the initial data.

    Raises
    ------
    MemoryError
        Before the run, if the result cannot fit.

    Notes
    -----
    If the run fails or is interrupted, the exception's attribute ``frames`` is the dataset so far.
    """
    import xarray  # noqa: F401  (before the run, so that its absence loses nothing)

    if not hasattr(solver, "save_checkpoint"):
        raise ValueError("record needs one of ssplmm_claw's solvers, or ssplmm_claw.register().")
    state = solution.states[0]
    times = _checked_times(times, float(state.t))
    context = solver._prepared_for(solution)
    if context.ranks.size > 1:
        raise ValueError(
            "record keeps the whole grid in one process, and so cannot run on several MPI ranks. "
            "Run on one rank with threads, or write frames with a Controller."
        )
    frames, gauges = Frames(context, state, times), GaugeSeries(solver, state)
    try:
        with gauges:
            if times[0] == state.t:
                frames.take()
            solver._evolve_through(solution, times[frames.count :].tolist(), frames.take)
    except BaseException as error:
        error.frames = _dataset(context, state, frames, gauges)  # type: ignore[attr-defined]
        error.add_note(
            f"The exception's attribute `frames` holds the {frames.count} frames so far."
        )
        raise
    return _dataset(context, state, frames, gauges)


def _checked_times(given: Any, now: float) -> Array:
    try:
        times = np.array(given, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        times = np.zeros(0)
    if times.ndim != 1 or not times.size or not np.isfinite(times).all():
        raise ValueError(f"times must be a list of one or more finite numbers, not {given!r}.")
    for k in np.flatnonzero(np.diff(times) <= 0.0)[:1]:
        raise ValueError(
            f"times must increase, but {times[k + 1]} follows {times[k]}. Pass np.unique(times)."
        )
    if times[0] < now:
        raise ValueError(
            f"times begin at {times[0]}, but the solution is already at t = {now}. "
            "Leave out the earlier times, or start from a new solution."
        )
    return times


def _dataset(context: Context, state: State, frames: Frames, gauges: GaugeSeries) -> "Dataset":
    from xarray import Dataset

    axes, count = tuple("xyz"[: state.num_dim]), frames.count
    # "axis" tells readers of NetCDF which dimension is which.
    coordinates: dict[str, Any] = {"time": ("time", frames.times[:count], {"axis": "T"})}
    for axis, centres in zip(axes, context.geometry.centres(), strict=True):
        coordinates[axis] = axis, centres, {"axis": axis.upper()}
    for axis, centres in zip(axes, frames.physical_centres, strict=False):
        coordinates[f"physical_{axis}"] = axes, centres
    variables = {name: (("time", *axes), values[:count]) for name, values in frames.arrays.items()}
    if state.grid.gauges:
        coordinates |= gauges.coordinates(context.geometry.centres(), frames.physical_centres)
        variables |= gauges.variables(frames.components)
    method = context.options.time_integrator
    return Dataset(variables, coordinates, {"method": method, "ssplmm_claw_version": _version()})


@cache
def _version() -> str:
    return version("ssplmm_claw")
