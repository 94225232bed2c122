"""The ``p`` of plain functions: named numbers, which a kernel reads from an array at each call."""

from collections import namedtuple
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from .._checks import unmasked
from .._jit.plain import attributes_read

_LONGEST_TUPLE = 64


class Parameters:
    """Those of the available values that the functions read. Only their names are compiled in.

    ``values`` holds them after ``lead`` entries that are the caller's own.
    """

    def __init__(
        self, functions: Iterable[Any], available: Mapping[str, Any], lead: int = 0
    ) -> None:
        read = attributes_read(*filter(None, functions))
        names = sorted(name for name in read if is_parameter(name, available.get(name)))
        zeros: list[Any] = []
        self._places: list[tuple[str, int | slice]] = []
        size = lead
        for name in names:
            count = np.size(available[name])
            is_tuple = np.ndim(available[name]) == 1
            zeros.append((0.0,) * count if is_tuple else 0.0)
            self._places.append((name, slice(size, size + count) if is_tuple else size))
            size += count
        #: A tuple of the type that ``p`` has.
        self.pattern = _named(*names)(*zeros)
        self.values = np.zeros(size)
        self.update(available)

    def place_of(self, name: str) -> int:
        """Of one number in ``values``, or -1 if the functions do not read it."""
        place = dict(self._places).get(name)
        return place if isinstance(place, int) else -1

    def update(self, given: Mapping[str, Any]) -> None:
        for name, place in self._places:
            try:
                self.values[place] = unmasked(name, given[name])
            except (KeyError, TypeError, ValueError):
                raise ValueError(
                    f"problem_data[{name!r}] must stay a number, or as many numbers as it was."
                ) from None


def is_parameter(name: object, value: Any) -> bool:
    """A real number or a short sequence of them, under a name that can follow ``p.``."""
    if not isinstance(name, str) or name.startswith("_"):
        return False
    try:
        array = np.asarray(value)
    except ValueError:
        return False
    is_short = array.size <= _LONGEST_TUPLE or name.endswith("_")  # or one of the run's own
    return array.dtype.kind in "biuf" and array.ndim <= 1 and array.size > 0 and is_short


@cache
def _named(*names: str) -> Any:
    return namedtuple("problem_data", names)
