"""The ``cparam`` common blocks, which all solvers with the same Riemann solver share."""

import gc
import sys
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from clawpack.pyclaw.solver import Solver

from ...._types import Array
from ...options import Options
from ...protocols import State

# Those by which a stock solver may write to its block while it steps.
_CALLBACKS = ("before_step", "step_source", "dq_src", "user_bc_lower", "user_bc_upper")

_blocks: dict[int, "_Block"] = {}
_installed: list["CommonBlocks"] = []


class _Block:
    """One block, and who else uses it."""

    def __init__(self, module: Any) -> None:
        self.variables: dict[str, Array] = {
            name: value
            for name, value in vars(module.cparam).items()
            if isinstance(value, np.ndarray) and value.base is None and not value.flags.owndata
        }
        #: What the last of our solvers left; None if a solver has been set up since.
        self.left: dict[str, bytes] | None = None
        #: PyClaw's own solvers that rely on the block, and how many steps they had taken then.
        self._stock: WeakKeyDictionary[Any, int] = WeakKeyDictionary()
        for other in gc.get_objects():
            if _is_stock(other) and module in [
                vars(other).get(n) for n in ("rp", "fmod", "tfluct")
            ]:
                self._stock[other] = 0
        vars(module.cparam)["__dir__"] = self._names

    def read(self) -> dict[str, Array]:
        return {name: variable.copy() for name, variable in self.variables.items()}

    def write(self, values: dict[str, Array]) -> None:
        for name, value in values.items():
            self.variables[name][...] = value

    def set_by_hand(self) -> list[str]:
        """The variables that the user has written to since one of our solvers last ran."""
        if self.left is None:
            return []
        changed = [name for name, now in self.variables.items() if now.tobytes() != self.left[name]]
        for solver, steps in self._stock.items() if changed else ():
            if solver.status["numsteps"] != steps and any(vars(solver).get(n) for n in _CALLBACKS):
                return []
        return changed

    def leave(self, found: dict[str, Array]) -> None:
        """Our values stay for the user to read and edit, unless a stock solver needs its own."""
        if self._stock:
            self.write(found)
            for solver in list(self._stock):
                self._stock[solver] = solver.status["numsteps"]
        self.left = {name: variable.tobytes() for name, variable in self.variables.items()}

    def _names(self) -> list[str]:
        # PyClaw's set_cparam asks for this before it fills the block. That tells such a write
        # from the user's, and hides the other keys of problem_data that it hung on the block.
        caller = sys._getframe(1).f_back
        if caller is not None and _is_stock(solver := caller.f_locals.get("self")):
            self._stock[solver] = 0
        if sys._getframe(1).f_code.co_name == "set_cparam":
            self.left = None
        return list(self.variables)


class CommonBlocks:
    """A context in which the common blocks hold one solver's values."""

    def __init__(self, options: Options, state: State) -> None:
        modules = [m for m in (options.fmod, options.tfluct, options.rp) if hasattr(m, "cparam")]
        for module in modules:
            if id(module.cparam) not in _blocks:
                _blocks[id(module.cparam)] = _Block(module)
        self._blocks = list(dict.fromkeys(_blocks[id(module.cparam)] for module in modules))
        #: The Riemann solver's variables, as views of the Fortran memory.
        self.live = {name: v for block in self._blocks for name, v in block.variables.items()}
        unused = {"sea_level": 0.0} if options.bounds is not None else {}
        numbers = {**unused, **state.problem_data}
        if missing := sorted(set(self.live) - set(numbers)):
            raise ValueError(f"The Riemann solver needs {missing}: set them in state.problem_data.")
        #: What ``problem_data`` held when it was last read.
        self.given = {name: np.array(numbers[name]) for name in self.live}
        self._own = [{name: self.given[name] for name in block.variables} for block in self._blocks]
        self._found: list[list[dict[str, Array]]] = []
        for block in self._blocks:
            block.left = None

    def __enter__(self) -> None:
        if _installed:
            _installed[-1]._save()
        self._found.append([block.read() for block in self._blocks])
        for block, own in zip(self._blocks, self._own, strict=True):
            kept = [] if _installed else block.set_by_hand()
            block.write({name: value for name, value in own.items() if name not in kept})
        _installed.append(self)

    def __exit__(self, *exception: object) -> None:
        _installed.pop()._save()
        for block, found in zip(self._blocks, self._found.pop(), strict=True):
            block.leave(found)
        if _installed:
            for block, own in zip(_installed[-1]._blocks, _installed[-1]._own, strict=True):
                block.write(own)

    @property
    def installed(self) -> bool:
        return bool(_installed) and _installed[-1] is self

    def follow(self, problem_data: dict[str, Any], everything: bool = False) -> None:
        """Pass on what has changed in ``problem_data``, which PyClaw reads only at set-up."""
        for name, given in self.given.items():
            value = problem_data.get(name, given)
            same = np.array_equal(value, given) if given.ndim else value == given.item()
            if everything or not same:
                self.given[name] = np.array(value)
                self.put(name, value)

    def put(self, name: str, value: Any) -> None:
        for block in self._blocks:
            if name in block.variables:
                block.variables[name][...] = value

    def _save(self) -> None:
        self._own = [block.read() for block in self._blocks]


def forget_installed() -> None:
    """In a forked child, where the thread that was running a solver is gone."""
    _installed.clear()


def _is_stock(solver: object) -> bool:
    return issubclass(type(solver), Solver) and not hasattr(type(solver), "save_checkpoint")
