"""Start measurements in processes of their own, and MPI ranks on this machine alone."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ssplmm_claw._types import Array

MPI_ENVIRONMENT = {
    **os.environ,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def mpi_python(ranks: int, seconds: int) -> list[str]:
    """A run that hangs is ended after ``seconds``."""
    options = ["--oversubscribe", "--mca", "btl", "self,vader", "--timeout", str(seconds)]
    return ["mpiexec", *options, "-n", str(ranks), sys.executable]


def measured(
    threads: int = 1, ranks: int = 0, checkout: str | None = None, **job: Any
) -> dict[str, Any]:
    """The figures of ``benchmarks.measure``, from a fresh process, or from ``ranks`` of them."""
    python = mpi_python(ranks, 300) if ranks else [sys.executable]
    job = {**job, "use_petsc": True} if ranks else job
    command = [*python, "-m", "benchmarks.measure", json.dumps(job)]
    environment = {**MPI_ENVIRONMENT, "NUMBA_NUM_THREADS": str(threads)}
    output = subprocess.check_output(command, env=environment, cwd=checkout, text=True)
    return json.loads(output.splitlines()[-1])


def in_turns(job: dict[str, Any], *variants: dict[str, Any]) -> list[dict[str, Any]]:
    """Each variant's fastest of three rounds. They alternate, because a machine's speed drifts,
    and the fastest counts, because other work on it only ever adds time.
    """
    rounds = [[measured(**job | variant) for variant in variants] for _ in range(3)]
    return [min(runs, key=lambda run: run["seconds"]) for runs in zip(*rounds, strict=True)]


def with_solution(**job: Any) -> tuple[Array, float]:
    """The final q, and the seconds that it took."""
    with TemporaryDirectory() as folder:
        path = str(Path(folder, "q.npy"))
        seconds = measured(save=path, **job)["seconds"]
        return np.load(path), seconds


def checked_out(revision: str) -> TemporaryDirectory[str]:
    """For the ``checkout`` of a job."""
    archive, folder = subprocess.check_output(["git", "archive", revision]), TemporaryDirectory()
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    Path(folder.name, "ssplmm_claw", "examples").symlink_to("../examples")
    return folder
