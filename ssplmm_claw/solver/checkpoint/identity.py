"""What makes two runs the same problem, and the settings that a run may change as it goes."""

import json
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from ...equations.user import Equation, functions_of, plain_function
from ..mistakes import arguments_of, call_plainly
from ..run import Run

_SETTINGS = (
    *("bc_lower", "bc_upper", "aux_bc_lower", "aux_bc_upper", "manning"),
    *("cfl_fe", "cfl_max", "cfl_desired", "dt_max", "dt_variable", "dt_initial"),
)


def as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=lambda array: np.asarray(array).tolist()))


def identity_of(solver: Any, state: Any, run: Run) -> dict[str, dict[str, Any]]:
    axes = [[axis.lower, axis.upper, axis.num_cells] for axis in state.patch.dimensions]
    terms = ("source", "dq_src", "step_source", "manning")
    equation = {
        "Riemann solver": str(solver.rp.__name__).rpartition(".")[2],
        "num_eqn": state.num_eqn,
        "num_aux": state.num_aux,
        "index_capa": state.index_capa,
        "source terms": [name for name in terms if getattr(solver, name) is not None],
    }
    scheme = ("limiters",) if solver.lim_type == 1 else ("weno_order", "weno_weights")
    method = {
        "time_integrator": run.control.method.name,
        "error control": solver.rtol is not None or solver.atol is not None,
        **{name: getattr(solver, name) for name in ("lim_type", "char_decomp", "bounds", *scheme)},
    }
    return as_json({"grid": {"axes": axes}, "equation": equation, "method": method})


def require_same(saved: dict[str, dict[str, Any]], ours: dict[str, dict[str, Any]]) -> None:
    for kind, entries in saved.items():
        for name, value in entries.items():
            if ours[kind].get(name) != value:
                raise ValueError(
                    f"it is from another {kind}: {name} was {value}, and is {ours[kind].get(name)}"
                )


def sample_of(state: Any, run: Run) -> dict[str, Any]:
    """Arguments for the user's plain functions: near one cell's, with no zeros to hide a term."""
    cells = run.share.cells
    q = cells.flat(state.q)[: state.num_eqn]
    q = q + (np.abs(q).max() or 1.0) * 1e-3 * np.arange(1, q.size + 1)
    aux, x = cells.aux(state)[: state.num_aux], [axis[0] for axis in cells.centres()]
    numbers = arguments_of(run.problem.numbers.available(state))
    return as_json({"q": q, "aux": aux, "x": x, "t": state.t, "numbers": numbers})


def values_at(sample: dict[str, Any], solver: Any) -> list[float]:
    """What those functions give. Unlike their code, it outlasts a new Python or a new comment."""
    functions = functions_of(solver.rp) if isinstance(solver.rp, Equation) else {}
    if solver.source is not None:
        functions["source"] = plain_function("solver.source", solver.source)
    values: list[float] = []
    for role, function in functions.items():
        for axis in range(solver.num_dim):
            with suppress(Exception):
                values += np.hstack(call_plainly(role, function, axis=axis, **sample)).tolist()
    return values


def settings_of(solver: Any) -> dict[str, Any]:
    values = {name: getattr(solver, name) for name in _SETTINGS}
    return as_json(
        {k: v for k, v in values.items() if v is None or isinstance(v, (Real, list, tuple))}
    )
