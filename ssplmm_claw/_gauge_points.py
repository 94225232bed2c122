"""Has PyClaw's grids remember the points that ``add_gauges`` is given.

That method takes them for computational coordinates, and drops those outside that box without a
trace. With ``solver.mapped``, which may be set later, they are physical ones.
"""

import sys
from functools import wraps
from importlib.util import find_spec
from typing import Any

_MODULE = "clawpack.pyclaw.geometry"


def remember() -> None:
    """Now if PyClaw has been imported, or else when it is."""
    if _MODULE in sys.modules:
        _wrap(sys.modules[_MODULE].Grid)
    else:
        sys.meta_path.insert(0, _OnImport())


def points_of(grid: Any) -> list[Any]:
    return vars(grid).setdefault("_gauge_points", [])


class _OnImport:
    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        if name != _MODULE:
            return None
        sys.meta_path.remove(self)
        spec: Any = find_spec(name)
        if spec is not None:
            execute = spec.loader.exec_module
            spec.loader.exec_module = lambda module: (execute(module), _wrap(module.Grid))
        return spec


def _wrap(grid_class: Any) -> Any:
    stock = grid_class.add_gauges

    @wraps(stock)
    def add_gauges(self: Any, gauge_coords: Any) -> None:
        points_of(self).extend(points := list(gauge_coords))
        stock(self, points)

    grid_class.add_gauges = add_gauges
    return grid_class
