"""Checks of arguments that both adapters make."""

from numbers import Real
from typing import Any

import numpy as np


def positive(name: str, value: Any) -> float:
    """``value`` as a float. Infinity passes, NaN does not."""
    if type(value) is float and value > 0.0:
        return value
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, Real) or not float(value) > 0.0:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)
