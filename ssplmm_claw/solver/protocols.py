"""What we need of PyClaw's objects. A solver's options are read in ``options`` alone."""

from collections.abc import Callable
from typing import Any, Protocol

from .._types import Array
from ..stepping.history import StepHistory


class State(Protocol):
    t: float
    q: Array
    aux: Array
    problem_data: dict[str, Any]
    num_dim: int
    num_eqn: int
    num_aux: int
    index_capa: int
    keep_gauges: bool
    gauge_data: list[Array]
    #: PyClaw's geometry: this rank's cells, and everyone's.
    grid: Any
    patch: Any
    set_num_ghost: Callable[[int], None]
    get_qbc_from_q: Callable[[int, Array], Array]
    get_auxbc_from_aux: Callable[[int, Array], Array]


class Solution(Protocol):
    t: float
    states: list[State]
    start_frame: int
    _start_frame: int


class CflNumber(Protocol):
    get_cached_max: Callable[[], float]
    set_global_max: Callable[[float], None]
    update_global_max: Callable[[float], None]


class Solver(Protocol):
    dt: float
    cfl: CflNumber
    status: dict[str, float]
    step_history: StepHistory
    compute_gauge_values: Callable[[Any, Any], Any]
    qbc: Array
    auxbc: Array
    _use_old_bc_sig: bool

    def dq(self, state: State) -> Array: ...
    def dq_hyperbolic(self, state: State) -> Array: ...
    def write_gauge_values(self, solution: Solution) -> None: ...
    def _allocate_bc_arrays(self, state: State) -> None: ...
    def _apply_bcs(self, state: State) -> None: ...


#: ``(solver, state)``, and for a source also ``dt``.
Callback = Callable[[Solver, State], Any]
SourceCallback = Callable[[Solver, State, float], Any]
#: ``(state, dimension, t, qbc, auxbc, num_ghost)``
BoundaryCallback = Callable[[State, Any, float, Array, Array, int], Any]
