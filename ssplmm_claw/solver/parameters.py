"""The ``cparam`` common blocks, which all solvers with the same Riemann solver share."""

from typing import Any

import numpy as np

from .._types import Array

# By address, the value that the last of our solvers left in each variable.
_left: dict[int, bytes] = {}
_installed: list["Parameters"] = []


class Parameters:
    """A context in which the common blocks hold one solver's values."""

    def __init__(self, solver: Any, state: Any) -> None:
        self._variables: list[tuple[str, int, Array]] = []
        for module in (solver.fmod, solver.tfluct, solver.rp):
            for name, variable in _variables(module).items():
                self._variables.append((name, variable.ctypes.data, variable))
        missing = sorted({name for name, _, _ in self._variables} - set(state.problem_data))
        if missing:
            raise ValueError(f"The Riemann solver needs {missing}: set them in state.problem_data.")
        #: The Riemann solver's variables, as views of the Fortran memory.
        self.live = {name: variable for name, _, variable in self._variables}
        #: Whether the user has written to a block between two calls.
        self.edited = False
        self._given = {name: np.array(state.problem_data[name]) for name in self.live}
        self._own = [self._given[name] for name, _, _ in self._variables]
        for _, address, _ in self._variables:
            _left.pop(address, None)

    def __enter__(self) -> None:
        if _installed:
            _installed[-1]._save()
        for (_, address, variable), own in zip(self._variables, self._own, strict=True):
            if address not in _left or _left[address] == variable.tobytes():
                variable[...] = own
            else:
                self.edited = True
        _installed.append(self)

    def __exit__(self, *exception: object) -> None:
        _installed.pop()._save()
        if _installed:
            outer = _installed[-1]
            for (_, _, variable), own in zip(outer._variables, outer._own, strict=True):
                variable[...] = own

    @property
    def installed(self) -> bool:
        return bool(_installed) and _installed[-1] is self

    def follow(self, problem_data: dict[str, Any], everything: bool = False) -> None:
        """Pass on what has changed in ``problem_data``, which PyClaw reads only at set-up."""
        for name, given in self._given.items():
            value = problem_data.get(name, given)
            same = np.array_equal(value, given) if given.ndim else value == given.item()
            if everything or not same:
                self._given[name] = np.array(value)
                for other, _, variable in self._variables:
                    if other == name:
                        variable[...] = value

    def _save(self) -> None:
        self._own = [variable.copy() for _, _, variable in self._variables]
        _left.update((address, variable.tobytes()) for _, address, variable in self._variables)


def _variables(module: Any) -> dict[str, Array]:
    """The variables of a module's block, which is watched from now on."""
    if not hasattr(module, "cparam"):
        return {}
    variables = {
        name: value
        for name, value in vars(module.cparam).items()
        if isinstance(value, np.ndarray) and value.base is None and not value.flags.owndata
    }

    # PyClaw asks for this before it fills the block for a solver of its own. That tells such a
    # write from the user's, and hides the other keys of problem_data that it hung on the block.
    def names() -> list[str]:
        for variable in variables.values():
            _left.pop(variable.ctypes.data, None)
        return list(variables)

    vars(module.cparam)["__dir__"] = names
    return variables
