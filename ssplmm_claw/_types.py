"""Type aliases."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
#: A plain function of one cell or interface, or a loop around one. Numba types its arguments.
Function = Callable[..., Any]
