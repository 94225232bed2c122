"""Names that PetClaw uses and that current petsc4py no longer has."""

import sys
from importlib import import_module
from importlib.abc import MetaPathFinder
from typing import Any

_PETCLAW = "clawpack.petclaw"
_HOW_TO_INSTALL = (
    "Install petsc4py and ssplmm_claw[mpi]. On Debian 12, openmpi-bin and python3-petsc4py-real "
    "work with numpy<2. In a checkout, `make test-mpi` sets that up in .venv-mpi."
)


class _BeforePetClaw(MetaPathFinder):
    """Importing PETSc starts MPI, so it has to wait until the script asks for PetClaw."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        if name == _PETCLAW:
            _supply_aliases()


def mend_petclaw() -> None:
    """Now if it has been imported, or else when it is."""
    if _PETCLAW in sys.modules:
        _supply_aliases()
    elif not any(isinstance(finder, _BeforePetClaw) for finder in sys.meta_path):
        sys.meta_path.insert(0, _BeforePetClaw())


def _supply_aliases() -> None:
    try:
        from petsc4py import PETSc

        import_module("six")
    except ImportError as error:
        raise ImportError(f"PetClaw cannot run: {error}. {_HOW_TO_INSTALL}") from None
    # PETSc's classes are immutable, so the names go on subclasses.
    base = getattr(PETSc, "DA", None) or PETSc.DMDA
    old_names = {"createGlobalVector": "createGlobalVec", "createLocalVector": "createLocalVec"}
    missing = {old: getattr(base, new) for old, new in old_names.items() if not hasattr(base, old)}
    PETSc.DA = type("DA", (base,), missing) if missing else base
    if not hasattr(PETSc.Viewer, "Mode"):
        PETSc.Viewer = type("Viewer", (PETSc.Viewer,), {"Mode": PETSc.Viewer.FileMode})
