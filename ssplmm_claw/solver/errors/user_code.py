"""Mistakes in users' plain functions, told with the function, the line, the cause and a remedy."""

import linecache
import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Real
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numba.core import errors

from ..._jit.constructs import blamed
from ..._types import Array
from ...kernels.parameters import is_parameter
from ..context import Context
from ..options import Options
from ..protocols import State

_PACKAGE = Path(__file__).parents[2]
_SIGNATURES = {
    "flux": "q, aux, p, axis",
    "speeds": "q, aux, p, axis",
    "riemann": "q_l, q_r, aux_l, aux_r, p, axis",
    "positive": "q, aux, p",
    "primitive": "q, aux, p",
    "conserved": "w, aux, p",
    "pressure": "q, aux, p",
    "source": "q, aux, p, x, t",
    "diffusion.variables": "q, aux, p",
    "diffusion.flux": "w, gradient, aux, p, axis",
    "diffusion.diffusivity": "q, aux, p",
}
_ALLOWED = (
    "A compiled function may use numbers, tuples, if, loops, math, and helper functions that do "
    "likewise. Every branch must return tuples of the same length."
)
_NUMBA_ERRORS = (errors.NumbaError, getattr(errors, "UnsupportedBytecodeError", errors.NumbaError))


class _Numbers(SimpleNamespace):
    """Stands for ``p``."""


class _Aux(tuple[float, ...]):
    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int) and not -len(self) <= index < len(self):
            raise IndexError(f"there is no aux[{index}]")
        return super().__getitem__(index)


def arguments_of(available: Mapping[str, Any]) -> dict[str, Array]:
    return {k: np.asarray(v, dtype=float) for k, v in available.items() if is_parameter(k, v)}


def components_seen(role: str, options: Options, num_eqn: int) -> int:
    sees_tracers = role.startswith(("source", "diffusion"))
    return num_eqn if sees_tracers else num_eqn - options.num_tracers


def call_plainly(
    role: str,
    functions: Mapping[str, Any],
    q: Any,
    aux: Any,
    x: Any,
    t: float,
    numbers: Mapping[str, Any],
    axis: int,
) -> Any:
    """As plain Python, on one cell. With NumPy's floats, it raises no more than compiled code."""
    q, aux, values = tuple(np.array(q)), _Aux(np.array(aux)), arguments_of(numbers)
    p = _Numbers(**{name: tuple(v) if v.ndim else v[()] for name, v in values.items()})
    given = {"q": q, "aux": aux, "p": p, "x": tuple(np.array(x)), "t": np.float64(t), "axis": axis}
    with np.errstate(all="ignore"):
        if role == "diffusion.flux" and "diffusion.variables" in functions:
            q = tuple(np.array(functions["diffusion.variables"](q, aux, p), dtype=float))
        given.update(w=q, gradient=tuple(q[k:] + q[:k] for k in range(len(x))))
        return functions[role](
            *[given[name.partition("_")[0]] for name in _SIGNATURES[role].split(", ")]
        )


def try_out(functions: Mapping[str, Any], context: Context) -> None:
    """Call each function, by its role, on the first cell."""
    state = context.state
    for role, function in functions.items():
        count = components_seen(role, context.options, state.num_eqn)
        for axis in range(state.num_dim if "axis" in _SIGNATURES[role] else 1):
            try:
                result = _at_first_cell(role, functions, context, axis)
            except Exception as error:
                _explain(error, role, function, state)
            else:
                _check_result(role, function, result, count)


def count_of_variables(variables: Any, context: Context) -> int:
    """Of a Diffusion. Where the first cell does not tell, as many as q has."""
    with suppress(Exception):
        role = "diffusion.variables"
        return len(_at_first_cell(role, {role: variables}, context, 0))
    return context.state.num_eqn


@contextmanager
def compiling(functions: Mapping[str, Any], state: State) -> Iterator[None]:
    """Turns Numba's pages into one message, if these functions of the user's are being compiled."""
    try:
        yield
    except Exception as error:
        # Numba 0.60 meets a keyword-only argument with an IndexError of its own.
        is_unbound = traceback.extract_tb(error.__traceback__)[-1].name == "fold_arguments"
        is_numbas = is_unbound or isinstance(error, (*_NUMBA_ERRORS, NotImplementedError))
        if not (functions and is_numbas):
            raise
        text = "Cannot bind" if is_unbound else re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        places = re.findall(r'File "(.+?)", line (\d+)', text) + re.findall(
            r" at (\S+) \((\d+)\)", text
        )
        theirs = [(file, int(line)) for file, line in places if not _is_library(file)]
        where = _place(*theirs[0], _name_at(*theirs[0], functions)) if theirs else _all(functions)
        cause, remedy = _first_cause(text), _ALLOWED
        if key := re.search(r"Unknown attribute '(\w+)' of type problem_data", text):
            cause, remedy = _missing_key(key[1], state)
        elif "out of range" in text or "static_getitem" in cause:
            cause, remedy = "an index lies outside its tuple", _sizes(state)
        if use := blamed(text, *functions.values(), place=theirs[0] if theirs else ("", 0)):
            where = _place(use.file, use.line, use.function)
            cause, remedy = f"{use.construct.name} is not supported here", use.construct.remedy
        raise ValueError(f"Cannot compile {where}: {cause}. {remedy}") from None


def _at_first_cell(role: str, functions: Mapping[str, Any], context: Context, axis: int) -> Any:
    state, cells = context.state, context.cells
    q = cells.flat(state.q)[: components_seen(role, context.options, state.num_eqn)]
    aux, x = cells.aux(state)[: state.num_aux], [each[0] for each in context.geometry.centres()]
    return call_plainly(role, functions, q, aux, x, state.t, context.data.available(state), axis)


def _explain(error: Exception, role: str, function: Any, state: State) -> None:
    """Raises, unless only the values of this cell are to blame."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not _is_library(f.filename)]
    cause, remedy = f"{type(error).__name__}: {error}", _ALLOWED
    if not frames:
        raise ValueError(
            f"{_all({role: function})} must take ({_SIGNATURES[role]}): {error}."
        ) from None
    if isinstance(error, AttributeError) and isinstance(error.obj, _Numbers):
        cause, remedy = _missing_key(str(error.name), state)
    elif isinstance(error, IndexError) or "unpack" in str(error):
        remedy = _sizes(state)
    elif isinstance(error, TypeError) and _Numbers.__name__ in str(error):
        cause, remedy = "p is not a dictionary", "Write p.name for problem_data['name']."
    elif isinstance(error, TypeError) and re.search("integer.*float|float.*integer", str(error)):
        remedy = "All numbers in q, aux and p are floats. For a count or an index, write int(p.n)."
    elif not isinstance(error, (NameError, TypeError, AttributeError)):
        return
    where = _place(frames[-1].filename, frames[-1].lineno or 0, frames[-1].name)
    raise ValueError(f"In {role}, at {where}: {cause}. {remedy}") from None


def _check_result(role: str, function: Any, result: Any, num_eqn: int) -> None:
    vector = f"a tuple of {num_eqn} numbers, one for each component"
    if num_eqn == 1:
        vector = "a tuple of 1 number, such as (f,)"
    if role == "riemann":
        wanted = f"(amdq, apdq, speed), where amdq and apdq are each {vector}"
        is_valid = isinstance(result, tuple) and len(result) == 3 and _are_numbers(result[2:], 1)
        is_valid = is_valid and all(_are_numbers(part, num_eqn) for part in result[:2])
    elif role == "speeds":
        wanted = "a tuple of 2 numbers, the slowest and the fastest"
        is_valid = _are_numbers(result, 2)
    elif role in ("diffusion.diffusivity", "pressure"):
        wanted, is_valid = "one number", _are_numbers((result,), 1)
    elif role in ("positive", "diffusion.variables"):
        wanted, is_valid = "a tuple of numbers, such as (q[0],)", _are_numbers(result, None)
    else:
        wanted, is_valid = vector, _are_numbers(result, num_eqn)
    if not is_valid:
        found = f"a {type(result).__name__}"
        found += f" of length {len(result)}" if isinstance(result, tuple) else ""
        found += f", {_plain(result)}"
        use = blamed(found, function)
        hint = f" In place of {use.construct.name}: {use.construct.remedy}" if use else ""
        raise ValueError(
            f"{_all({role: function})} returns {found}. It must return {wanted}.{hint}"
        )


def _are_numbers(values: Any, count: int | None) -> bool:
    is_tuple = isinstance(values, tuple) and len(values) == (count or max(len(values), 1))
    return is_tuple and all(isinstance(value, (Real, np.bool_)) for value in values)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _missing_key(name: str, state: State) -> tuple[str, str]:
    problem = "is not a number" if name in state.problem_data else "is missing"
    return f"problem_data[{name!r}] {problem}", f"Set state.problem_data[{name!r}] to a number."


def _sizes(state: State) -> str:
    return (
        f"q has {state.num_eqn} components, and aux has {state.num_aux} fields: correct the "
        "function, or create the State with a larger num_aux."
    )


def _first_cause(text: str) -> str:
    """Numba's innermost complaint, which it wraps once for each call that led there."""
    text = re.sub(r"_[0-9a-f]{16,}", "", text)  # the digests in our copies' names
    lines = [line.strip(" .:") for line in text.splitlines() if line.strip()]
    return next((line for line in lines if not line.startswith("Failed in")), "unsupported")[:200]


def _is_library(file: str) -> bool:
    path = Path(file).resolve()
    is_ours = _PACKAGE in path.parents and _PACKAGE / "examples" not in path.parents
    return is_ours or bool({"numba", "numpy", "scipy"} & set(path.parent.parts[-4:]))


def _name_at(file: str, line: int, functions: Mapping[str, Any]) -> str:
    for function in functions.values():
        code = function.__code__
        if Path(code.co_filename).name == Path(file).name and any(
            line == n for *_, n in code.co_lines()
        ):
            return function.__name__
    above = (re.match(r"\s*def (\w+)", linecache.getline(file, n)) for n in range(line, 0, -1))
    return next((match[1] for match in above if match), "a helper")


def _place(file: str, line: int, name: str) -> str:
    text = linecache.getline(file, line).strip()
    return f"{name} ({Path(file).name}, line {line}{f': `{text}`' if text else ''})"


def _all(functions: Mapping[str, Any]) -> str:
    return " or ".join(
        f"{role} = {_place(f.__code__.co_filename, f.__code__.co_firstlineno, f.__name__)}"
        for role, f in functions.items()
    )
