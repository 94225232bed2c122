"""Checks of one option, and readers of its text. A check returns a value that is the run's own."""

import ast
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from math import inf
from typing import Any

import numpy as np

from ..._checks import positive, unmasked
from ...equations.diffusion import Diffusion
from ...equations.navier_stokes import NavierStokes

#: ``(name, value)``. Raises ValueError.
Check = Callable[[str, Any], Any]

_SPELLINGS = {"true": "True", "false": "False", "none": "None", "inf": "1e999"}
_ANSWERS = {"yes": True, "on": True, "no": False, "off": False}


def as_given(name: str, value: Any) -> Any:
    value = unmasked(name, value)
    return value.copy() if isinstance(value, (list, np.ndarray)) else value


def require_choice(name: str, value: object, choices: Collection[Any], where: str = "") -> None:
    if value not in tuple(choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"solver.{name} = {value!r} is not valid{where}. Choose from {listed}.")


def one_of(*choices: object) -> Check:
    def check(name: str, value: Any) -> Any:
        require_choice(name.removeprefix("solver."), value, choices)
        return value

    return check


def optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def switch(name: str, value: Any) -> bool | None:
    if isinstance(value, str):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return None if value is None else bool(value)


def callback(name: str, value: Any) -> Any:
    if value is not None and not callable(value):
        raise ValueError(f"{name} must be a function or None, not {value!r}.")
    return value


def mask_or_function(name: str, value: Any) -> Any:
    if value is None or callable(value):
        return value
    with suppress(ValueError):
        if (mask := np.array(unmasked(name, value))).dtype.kind in "biuf":
            return mask
    raise ValueError(
        f"{name} must be an array of True and False, or a function of x, not {value!r}."
    )


def finite_cfl(name: str, value: Any) -> float:
    if (number := positive(name, value)) == inf:
        raise ValueError(f"{name} must be a positive, finite number, such as 0.5.")
    return number


def interval(value: Any) -> tuple[float, float] | None:
    with suppress(TypeError, ValueError):
        low, high = map(float, value)
        return (low, high) if low < high and not isinstance(value, str) else None
    return None


def bounds(name: str, value: Any) -> Any:
    checked = value if isinstance(value, str) and value == "positive" else interval(value)
    if checked is None:
        raise ValueError(
            f"{name} = {value!r} must be None, 'positive' or (low, high) with low < high."
        )
    return checked


def intervals(name: str, value: Any) -> Any:
    checked = tuple(map(interval, value)) if np.iterable(value) else (None,)
    if None in checked:
        raise ValueError(
            f"{name} = {value!r} must be a list with one (low, high) for each tracer, where "
            "low < high, such as [(0, 1)]."
        )
    return checked or None


def diffusion(name: str, value: Any) -> Any:
    if isinstance(value, Diffusion):
        return value
    with suppress(ValueError):
        numbers = np.asarray(unmasked(name, value))
        if (
            numbers.dtype.kind in "iuf"
            and numbers.ndim < 2
            and np.all((numbers >= 0) & (numbers < inf))
        ):
            return tuple(map(float, numbers)) if numbers.ndim else float(numbers)
    raise ValueError(
        f"{name} = {value!r} must be a finite number that is not negative, one such for each "
        "component, a Diffusion or a NavierStokes."
    )


def literal(text: str) -> Any:
    """A Python literal, with True, False, None and inf in any case; or else the text itself."""
    spelt = re.sub(r"[A-Za-z]+", lambda word: _SPELLINGS.get(word[0].lower(), word[0]), text)
    with suppress(ValueError, SyntaxError):
        return ast.literal_eval(spelt)
    return text


def yes_or_no(text: str) -> Any:
    return _ANSWERS.get(text.lower(), literal(text))


def numbers_or_gas(text: str) -> Any:
    """Also reads ``NavierStokes(0.1, prandtl=0.7, schmidt=1)``."""
    if not (call := re.fullmatch(r"(?:ssplmm_claw\.)?NavierStokes\((.*)\)", text)):
        return literal(text)
    words = [word.replace(" ", "").rpartition("=") for word in call[1].split(",")]
    named = {name: literal(value) for name, _, value in words if name}
    try:
        return NavierStokes(*(literal(value) for name, _, value in words if not name), **named)
    except TypeError:
        raise ValueError(f"write NavierStokes(viscosity, prandtl, schmidt), not {text}") from None
