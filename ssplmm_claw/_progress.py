"""The progress bar."""

import sys
from math import inf
from time import monotonic
from typing import Any

_PATIENCE = 2.0  # seconds of stepping, over all calls, before a bar appears unasked
_INTERVAL = 0.1


class Progress:
    """One bar for each output interval, cleared before PyClaw logs the frame."""

    def __init__(self) -> None:
        #: The clock time at which the loop should next call ``update``.
        self.due = inf
        self._spent = self._opened = self._t_start = self._t_end = 0.0
        self._bar: Any = None

    def open(self, wanted: bool | None, t_start: float, t_end: float) -> None:
        self._opened, self._t_start, self._t_end = monotonic(), t_start, t_end
        self.due = inf
        if wanted:
            self.due = self._opened
        elif wanted is None and sys.stderr is not None and sys.stderr.isatty():
            self.due = self._opened + _PATIENCE - self._spent

    def update(self, t: float) -> None:
        if self._bar is None:
            from tqdm import tqdm

            layout = f"to t = {self._t_end:.6g}: {{l_bar}}{{bar}}| {{elapsed}}<{{remaining}}"
            self._bar = tqdm(total=1.0, initial=self._share(t), bar_format=layout, leave=False)
        self._bar.update(self._share(t) - self._bar.n)
        self.due = monotonic() + _INTERVAL

    def close(self) -> None:
        self._spent += monotonic() - self._opened
        bar, self._bar = self._bar, None
        if bar is not None:
            bar.close()

    def _share(self, t: float) -> float:
        return min(max((t - self._t_start) / (self._t_end - self._t_start), 0.0), 1.0 - 1e-9)
