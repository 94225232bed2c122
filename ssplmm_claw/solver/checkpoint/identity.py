"""What makes two runs the same problem."""

import json
from contextlib import suppress
from typing import Any

import numpy as np

from ..context import Context
from ..errors.user_code import arguments_of, call_plainly, components_seen
from ..options import METHOD, TERM, Options
from ..options.reading import plain_functions


def as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=lambda array: np.asarray(array).tolist()))


def identity_of(context: Context, method_name: str) -> dict[str, dict[str, Any]]:
    options, state = context.options, context.state
    axes = [[axis.lower, axis.upper, axis.num_cells] for axis in state.patch.dimensions]
    terms = options.recorded(TERM)
    equation = {
        "Riemann solver": str(options.rp.__name__).rpartition(".")[2],
        "num_eqn": state.num_eqn,
        "num_aux": state.num_aux,
        "index_capa": state.index_capa,
        "source terms": [name for name in terms if terms[name] is not None],
    }
    method = {
        "time_integrator": method_name,
        "error control": options.rtol is not None or options.atol is not None,
        **options.recorded(METHOD),
    }
    return as_json({"grid": {"axes": axes}, "equation": equation, "method": method})


def require_same(saved: dict[str, dict[str, Any]], ours: dict[str, dict[str, Any]]) -> None:
    """An option that is newer than the file was None."""
    for kind, entries in saved.items():
        for name in sorted({**entries, **ours[kind]}, key=lambda name: name not in ours[kind]):
            then, now = entries.get(name), ours[kind].get(name)
            if then != now:
                raise ValueError(f"it is from another {kind}: {name} was {then}, and is {now}")


def require_same_geometry(saved: list[float], ours: list[float]) -> None:
    """Sums over ranks differ by round-off."""
    if len(saved) != len(ours) or not np.allclose(saved, ours, rtol=1e-12, atol=0.0):
        raise ValueError(
            "it is from another geometry: solver.solid, cross_section or the mapping differs"
        )


def sample_of(context: Context) -> dict[str, Any]:
    """Arguments for the user's plain functions: near one cell's, with no zeros to hide a term."""
    cells, state = context.cells, context.state
    q = cells.flat(state.q)[: state.num_eqn]
    q = q + (np.abs(q).max() or 1.0) * 1e-3 * np.arange(1, q.size + 1)
    aux, x = cells.aux(state)[: state.num_aux], [axis[0] for axis in context.geometry.centres()]
    numbers = arguments_of(context.data.available(state))
    return as_json({"q": q, "aux": aux, "x": x, "t": state.t, "numbers": numbers})


def values_at(sample: dict[str, Any], options: Options) -> list[float]:
    """What those functions give. Unlike their code, it outlasts a new Python or a new comment."""
    values: list[float] = []
    for role in (functions := plain_functions(options)):
        own = {**sample, "q": sample["q"][: components_seen(role, options, len(sample["q"]))]}
        for axis in range(options.num_dim):
            with suppress(Exception):
                found = call_plainly(role, functions, axis=axis, **own)
                values += np.hstack(found if isinstance(found, tuple) else [found]).tolist()
    return values
