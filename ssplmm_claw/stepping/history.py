"""The record of the steps taken."""

from array import array
from functools import partial
from os import PathLike
from struct import Struct
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._types import Array
from .point import Limit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IN_CSV = ("t", "h", "h_fe", "cfl", "ssp_coefficient", "starting")
COLUMNS = (*_IN_CSV, "limited_by")
#: From a value for each column to what ``_add_row`` takes.
packed_row = Struct(f"{len(COLUMNS)}d").pack


class StepTable:
    """One row per step."""

    def __init__(self) -> None:
        self._values = array("d")
        # The loop calls this directly, so that no interrupt falls between a step and its row.
        self._add_row = partial(array.frombytes, self._values)  # a copy binds it to its own

    def __len__(self) -> int:
        return len(self._values) // len(COLUMNS)

    def _column(self, name: str) -> Array:
        return np.array(self._since(0, name))

    def _since(self, row: int, name: str) -> "array[float]":
        return self._values[row * len(COLUMNS) + COLUMNS.index(name) :: len(COLUMNS)]

    @property
    def t(self) -> Array:
        """The time at the end of each step."""
        return self._column("t")

    @property
    def h(self) -> Array:
        """The step sizes."""
        return self._column("h")

    @property
    def h_fe(self) -> Array:
        """The forward Euler bound of the state that each step starts from."""
        return self._column("h_fe")

    @property
    def cfl(self) -> Array:
        """The CFL number at that state; for an ODE, ``h / h_fe``."""
        return self._column("cfl")

    @property
    def ssp_coefficient(self) -> Array:
        """The SSP coefficient of each step's formula."""
        return self._column("ssp_coefficient")

    @property
    def starting(self) -> NDArray[np.bool_]:
        """Which steps were Runge–Kutta steps."""
        return self._column("starting").astype(bool)

    @property
    def limited_by(self) -> NDArray[np.str_]:
        """What set each step's size.

        The SSP bound, named after what set h_FE: ``"waves"``, ``"diffusion"``, ``"bounds"``,
        ``"stiff_source"``, ``"dt_fe_limit"``, or for an ODE ``"h_fe"``. Or else ``"tolerance"``,
        ``"max_step"``, ``"cfl"``, ``"first_step"``, ``"growth"``, ``"retry"``, ``"fixed"`` or
        ``"output"``.
        """
        names = np.array([limit.name.lower() for limit in Limit])
        return names[self._column("limited_by").astype(int)]

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the rows at full precision, under their column names, without ``limited_by``."""
        rows = np.array(self._values).reshape(-1, len(COLUMNS))[:, : len(_IN_CSV)]
        np.savetxt(path, rows, fmt="%.17g", delimiter=",", header=",".join(_IN_CSV), comments="")


class StepHistory(StepTable):
    """One row per accepted step.

    Attributes
    ----------
    outputs : StepTable
        The side steps to output times, with the same columns. The run does not go on from
        them, so they are not among the rows.
    rejected : int
        Attempts that were redone with a shorter step.
    rhs_evaluations : int
        Evaluations of the right-hand side.
    """

    def __init__(self) -> None:
        super().__init__()
        self.outputs = StepTable()
        self.rejected = 0
        self.rhs_evaluations = 0

    def __repr__(self) -> str:
        return f"<StepHistory: {len(self)} steps, {self.rejected} rejected>"

    @property
    def efficiency(self) -> float:
        """The paper's s: the shortest multistep step over their mean. NaN if there are none."""
        h = self.h[~self.starting]
        return float(h.min() / h.mean()) if h.size else float("nan")

    def plot(self) -> "Figure":
        """Draw step size and CFL number against time, and return the Matplotlib figure."""
        from ..plot import step_sizes

        return step_sizes({"": self})
