"""The solution at each time, by name, in arrays that are made before the run."""

import os
from contextlib import suppress
from math import inf
from pathlib import Path

import numpy as np

from ..._types import Array
from ..context import Context
from ..protocols import State

_SURE_TO_FIT = 2**24  # bytes


class Frames:
    def __init__(self, context: Context, state: State, times: Array) -> None:
        self.times, self.count = times, 0
        self._context, self._state = context, state
        names, self._derived = context.traits.names, context.traits.derived
        self._solid = context.geometry.solid
        own = state.num_eqn - context.options.num_tracers
        self.components = [*names[:own], *(f"q{k}" for k in range(len(names), own))]
        self.components += [f"tracer{k}" for k in range(context.options.num_tracers)]
        self.physical_centres = _physical_centres(state)
        variables, shape = self._values(), (len(times), *context.cells.shape[1:])
        _check_memory(len(variables), shape)
        self.arrays = {name: np.empty(shape) for name in variables}

    def take(self) -> None:
        """What the state shows now is the next frame."""
        for name, values in self._values().items():
            self.arrays[name][self.count] = values
            if self._solid is not None:
                self.arrays[name][self.count, self._solid] = np.nan
        self.count += 1

    def _values(self) -> dict[str, Array]:
        context, state = self._context, self._state
        q = context.cells.shaped(context.cells.flat(state.q))
        values = dict(zip(self.components, q, strict=True))
        if self._derived is None:
            return values
        # Between calls, cparam may hold another solver's numbers.
        numbers = (
            context.data.available(state) if context.data.blocks.installed else state.problem_data
        )
        with np.errstate(all="ignore"):  # solid cells may hold anything
            return values | self._derived(q, state.aux, numbers)


def _physical_centres(state: State) -> list[Array]:
    """One array for each axis; or no arrays, if the grid has no mapping."""
    centres = np.array(state.grid.c_centers)
    mapped = np.reshape(state.grid.mapc2p(*centres.copy()), centres.shape)
    return [] if np.array_equal(mapped, centres) else list(mapped)


def _check_memory(variables: int, shape: tuple[int, ...]) -> None:
    needed = 8.0 * variables * np.prod(shape, dtype=float)
    if needed > _SURE_TO_FIT and needed > (free := _free_bytes()):
        raise MemoryError(
            f"{shape[0]} frames of {variables} variables need {needed / 1e9:.3g} GB, but only "
            f"{free / 1e9:.3g} GB are free. Ask for at most {int(shape[0] * free / needed)} times "
            "in one call, and write each result to a file before the next."
        )


def _free_bytes() -> float:
    """An allocation would succeed anyway, and the process be killed as the frames fill it."""
    bounds = [inf]
    with suppress(AttributeError, OSError, ValueError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(IndexError, OSError):
        bounds.append(
            1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
        )
    with suppress(IndexError, OSError):  # the limits of a container or a batch job
        group = Path(Path("/proc/self/cgroup").read_text().split("0::/")[1].splitlines()[0])
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):
                bounds.append(int(Path("/sys/fs/cgroup", folder, "memory.max").read_text()))
    return min(bounds)
