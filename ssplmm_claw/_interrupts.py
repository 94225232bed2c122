"""Ctrl-C waits while global Fortran state is swapped, or a solution is half written."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

try:  # The public functions wrap these, and take ten times as long to look for an enum.
    import _signal as signal  # type: ignore[import-not-found]
except ImportError:
    import signal

_Result = TypeVar("_Result")


class _Gate:
    """A SIGINT handler that stands in for another."""

    def __init__(self, handler: Callable[[int, Any], Any]) -> None:
        self.handler = handler
        self.is_open = self.waiting = False

    def __call__(self, number: int = signal.SIGINT, frame: Any = None) -> None:
        self.waiting = not self.is_open
        if self.is_open:
            self.handler(number, frame)


_gate: _Gate | None = None


def shielded(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call ``function``. An interrupt is delivered within ``interruptible``, or afterwards."""
    global _gate
    if threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler):
        return function(*arguments)
    outer, gate = _gate, _Gate(handler)
    signal.signal(signal.SIGINT, gate)
    _gate = gate
    try:
        return function(*arguments)
    finally:
        _gate = outer
        signal.signal(signal.SIGINT, handler)
        if gate.waiting:
            handler(signal.SIGINT, None)


def interruptible(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call ``function``, which may take long and is safe to interrupt anywhere."""
    gate = _gate
    if gate is None or threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    try:
        gate.is_open = True
        if gate.waiting:
            gate()
        return function(*arguments)
    finally:
        gate.is_open = False
