"""The command that starts ranks on this machine alone, with Open MPI."""

import os
import sys

MPI_ENVIRONMENT = {
    **os.environ,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def mpi_python(ranks: int, seconds: int) -> list[str]:
    """A run that hangs is ended after ``seconds``."""
    options = ["--oversubscribe", "--mca", "btl", "self,vader", "--timeout", str(seconds)]
    return ["mpiexec", *options, "-n", str(ranks), sys.executable]
