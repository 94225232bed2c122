"""From a name such as ``SSPMSV43`` to its method."""

import re
from numbers import Integral

from .closed_form import SecondOrder, ThirdOrder
from .method import Method

#: Each step costs memory for one or two copies of the solution.
MOST_STEPS = 100
#: By order, the least number of steps with a positive SSP coefficient.
FEWEST_STEPS = {2: 3, 3: 4, 4: 5, 5: 7}

CHOICES = (
    "SSPMSV<steps><order>, such as SSPMSV32, SSPMSV43, SSPMSV53, SSPMSV84 or SSPMSV125, "
    f"with order 2 to 5 and at most {MOST_STEPS} steps"
)

_NAME = re.compile(r"SSP(?:MSV|LMM)([0-9]{1,18})([0-9])", re.IGNORECASE)


def method_named(name: object) -> Method:
    """A new instance of the method. Raises ValueError if there is none of that name."""
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(f"Unknown method {name!r}. Choose {CHOICES}.")
    return method_with(int(match[1]), int(match[2]))


def method_with(steps: int, order: int) -> Method:
    """A new instance of the method. Raises ValueError if it does not exist."""
    if order not in FEWEST_STEPS or not isinstance(steps, Integral) or steps > MOST_STEPS:
        raise ValueError(f"No method has {steps!r} steps and order {order!r}. Choose {CHOICES}.")
    steps, order = int(steps), int(order)  # NumPy's compare to booleans that cannot index
    fewest = FEWEST_STEPS[order]
    if steps < fewest:
        raise ValueError(
            f"No SSP method of order {order} has {steps} steps: it takes at least {fewest} "
            f"(SSPMSV{fewest}{order}). Choose {CHOICES}."
        )
    if order == 2:
        return SecondOrder(steps)
    if order == 3 and steps <= 5:
        return ThirdOrder(steps)
    from .any_order import AnyOrder  # spares the paper's methods the import of scipy.optimize

    return AnyOrder(steps, order)
