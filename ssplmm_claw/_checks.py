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


def unmasked(name: str, value: Any) -> Any:
    """``value`` without its mask, which must hide nothing: NumPy would use what lies beneath."""
    if not isinstance(value, np.ma.MaskedArray):
        return value
    if np.ma.is_masked(value):
        raise ValueError(
            f"{name} is a masked array with {np.ma.count_masked(value)} masked values. "
            "Give each cell a real value, for example with its filled() method."
        )
    return value.data
