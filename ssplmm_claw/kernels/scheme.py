"""One semi-discretisation on one grid: compiles the kernels it needs and lays out their work."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._jit import c_function, compiled
from .._types import Array
from . import bounds, layout, rows
from . import sweep as entries
from .equations import Equation
from .ghost_cells import CellMap

_FEWEST_ROWS = 16  # for one thread, which also works on the two rows next to its own


class Scheme:
    """``rate(source, f)`` fills f and returns the CFL number of a unit step, or NaN.

    Arrays are flat, in PyClaw's order: component fastest, then x, then y. ``reconstructions``
    has a row kernel for each component, or one for all. Call ``arrange`` first.
    """

    def __init__(
        self,
        equation: Equation,
        reconstructions: Sequence[Any],
        num_cells: Sequence[int],
        widths: Sequence[float],
        bounded: bool,
    ) -> None:
        self._equation = equation
        self._reals = np.zeros(entries.REALS)
        self._reals[: len(widths)] = [1.0 / width for width in widths]
        self._given = self._reals[entries.PARAMETERS :].reshape(2, -1)

        self._header = header = np.zeros(entries.BLOCKS, dtype=np.intp)
        header[entries.COMPONENTS], header[entries.NUM_DIM] = equation.components, len(num_cells)
        header[entries.NX], header[entries.NY] = (*num_cells, 1)[:2]
        header[entries.TILES] = -(-num_cells[0] // rows.TILE)
        store = layout.store(equation.components, equation.num_dim, equation.tracer)
        kernels = {
            entries.LOAD: (layout.load(equation.components), rows.LOAD),
            entries.STORE: (store, rows.STORE),
            entries.FLUX: (equation.flux, rows.FLUX),
        }
        for component, kernel in enumerate(reconstructions):
            kernels[entries.RECONSTRUCT + component] = (kernel, rows.RECONSTRUCT)
        if bounded:
            assert equation.bounded is not None
            kernels[entries.FLUX] = (equation.bounded.flux, rows.FLUX)
            kernels[entries.LIMIT] = (equation.bounded.limit, rows.LIMIT)
            self._step = compiled(equation.bounded.step, bounds.STEP)
        for entry, (kernel, signature) in kernels.items():
            header[entry] = c_function(kernel, signature).address

    def arrange(self, maps: Sequence[CellMap], source_width: int, threads: int) -> None:
        """Say where the cells lie in the source, and how many threads share the work."""
        header = self._header
        tiles, ny = int(header[entries.TILES]), int(header[entries.NY])
        if ny >= _FEWEST_ROWS * threads or ny > tiles * threads:
            threads = min(threads, ny)
            cuts = [k * ny // threads for k in range(threads + 1)]
            blocks = [(0, tiles, *cuts[k : k + 2]) for k in range(threads)]
        else:
            threads = min(threads, tiles)
            cuts = [k * tiles // threads for k in range(threads + 1)]
            blocks = [(*cuts[k : k + 2], 0, ny) for k in range(threads)]
        header[entries.THREADS] = threads
        header[entries.PITCH] = source_width * self._equation.components
        header[entries.X_MAP] = entries.BLOCKS + 4 * threads
        header[entries.Y_MAP] = header[entries.X_MAP] + maps[0].size
        self._plan = np.concatenate([header, np.ravel(blocks), *map(np.ravel, maps)], dtype=np.intp)
        self._scratch = _aligned_ones(threads * entries.SCRATCH)
        self._sweep = compiled(entries.sweep, entries.SIGNATURE, threads > 1)

    def set_parameters(self, values: Mapping[str, float | Array]) -> None:
        for direction, names in enumerate(self._equation.parameters):
            for index, name in enumerate(names):
                self._given[direction, index] = values[name]

    def set_bounds(self, *values: float) -> None:
        """The bounded scheme's own parameters."""
        self._given[:, bounds.OWN : bounds.OWN + len(values)] = values

    def rate(self, source: Array, f: Array) -> float:
        return self._sweep(source, f, self._plan, self._reals, self._scratch)

    def admissible_step(self, u: Array, f: Array, longest: float) -> tuple[float, int]:
        return self._step(u, f, longest, self._given[0])


def _aligned_ones(size: int) -> Array:
    """Starts on a vector boundary. Lanes past a row's end then compute on harmless numbers."""
    block = np.ones(size + rows.LANES)
    skip = -(block.ctypes.data // block.itemsize) % rows.LANES
    return block[skip : skip + size]
