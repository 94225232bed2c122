"""The script runner's hold on a script's solvers, in its own process and in its workers."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..solver import sharpclaw
from ..solver.options import reading
from ..solver.registration import register


class Overrides(str):
    """The script's folder, as an entry of ``sys.path`` that carries the runner's settings.

    A pool that spawns its workers sends each one ``sys.path``, pickled, before the worker imports
    the script. Unpickling this entry puts the settings in force there too. The manual promises
    that, and ``multiprocessing`` has no public hook that runs so early. A ``sitecustomize`` would
    hide the user's own, and reach every other Python that the script starts.

    Parameters
    ----------
    marks : str
        A folder in which any process leaves a mark of what has happened.
    has_step_source : bool
        Whether the script sets ``step_source`` anywhere.
    """

    def __new__(cls, folder: str, *_: Any) -> "Overrides":
        return super().__new__(cls, folder)

    def __init__(
        self, folder: str, settings: dict[str, Any], marks: str, has_step_source: bool
    ) -> None:
        self._arguments = folder, settings, marks, has_step_source
        self._settings, self._marks, self._has_step_source = settings, Path(marks), has_step_source
        register()
        sharpclaw._Multistep._overrule = self._apply

    def __reduce__(self) -> tuple[Any, ...]:
        return Overrides, self._arguments

    @property
    def was_used(self) -> bool:
        return (self._marks / "used").exists()

    def end(self) -> None:
        sharpclaw._Multistep._overrule = None

    def _apply(self, solver: Any) -> None:
        reading.write(solver, self._settings)
        self._is_first("used")
        has_source = solver.step_source or solver.dq_src or solver.source
        if self._has_step_source and not has_source and self._is_first("told"):
            print(
                "ssplmm_claw: the script's step_source is not applied: it is not set on this "
                "solver, which has no source term at all. If the script sets it only for Classic, "
                "set it in the SharpClaw branch too; these solvers take it as it is.",
                file=sys.stderr,
                flush=True,
            )

    def _is_first(self, event: str) -> bool:
        with suppress(OSError):
            (self._marks / event).touch(exist_ok=False)
            return True
        return False
