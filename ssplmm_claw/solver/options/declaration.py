"""What can be said about an option. All that the solver does with one follows from that."""

from collections.abc import Callable
from dataclasses import field
from enum import Enum, Flag, IntEnum, auto
from typing import Any, NamedTuple

from .checks import Check, as_given, literal

#: The default of an option that PyClaw's own constructor sets.
INHERITED = object()


class Change(Enum):
    """What a new value leads to."""

    NOTHING = auto()
    #: Between calls, the past steps are dropped. ``before_step`` may change it freely.
    RESTART = auto()
    SETUP = auto()


class Saved(Flag):
    """What a checkpoint records."""

    NOTHING = 0
    #: Its value, which the loading run must share.
    METHOD = auto()
    #: Whether it is set, which the loading run must share.
    TERM = auto()
    #: Its value, which the loading run takes over unless its script now sets another.
    SETTING = auto()


class Needs(IntEnum):
    """What it takes to serve a value other than the default. The kernels need our loop."""

    NOTHING = auto()
    OUR_LOOP = auto()
    KERNELS = auto()


class Declaration(NamedTuple):
    change: Change
    check: Check = as_given
    #: A value, or a function of the number of dimensions.
    default: Any = INHERITED
    saved: Saved = Saved.NOTHING
    #: Whether an array has one entry for each cell.
    per_cell: bool = False
    needs: Needs = Needs.NOTHING
    #: Of all the options: whether this one plays a part.
    applies: Callable[[Any], bool] = lambda options: True
    #: For the script runner.
    from_text: Callable[[str], Any] = literal


def option(change: Change, check: Check = as_given, **rest: Any) -> Any:
    return field(metadata={"declaration": Declaration(change, check, **rest)})
