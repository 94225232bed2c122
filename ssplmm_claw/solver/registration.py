"""Make PyClaw's own solver classes accept the multistep methods."""

import sys
from functools import cache

from clawpack import pyclaw

from . import sharpclaw
from .parallel import versions

_NAMES = ("SharpClawSolver1D", "SharpClawSolver2D", "SharpClawSolver3D")


def register() -> None:
    """Let ``pyclaw.SharpClawSolver1D``, ``2D`` and ``3D``, and PetClaw's, take our names.

    Their default stays ``SSP104``, so a script that names no method runs as before. Call this
    before the script creates its solver or imports a class by name. A second call does nothing.
    It also lets PetClaw run on a current petsc4py.
    """
    versions.mend_petclaw()
    # PetClaw, if imported later, derives its classes from these.
    for package in filter(None, (pyclaw, sys.modules.get("clawpack.petclaw"))):
        for name in _NAMES:
            if not issubclass(getattr(package, name), _registered(name)):
                setattr(package, name, _registered(name))


@cache
def _registered(name: str) -> type:
    ours = getattr(sharpclaw, name)
    members = {"_default_integrator": "SSP104", "__doc__": ours.__doc__, "__module__": __name__}
    return type(name, (ours,), members)
