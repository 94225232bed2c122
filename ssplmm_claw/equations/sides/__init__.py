"""What lies beyond a side of the grid. A new side is one class, in the file of its physics."""

from .gas import Pressure, Reservoir, Wall
from .general import Open, Where, as_side
from .side import Face, Faces, Physics, Side, SideError
from .water import Discharge, Level, Outfall

__all__ = [
    "Discharge",
    "Face",
    "Faces",
    "Level",
    "Open",
    "Outfall",
    "Physics",
    "Pressure",
    "Reservoir",
    "Side",
    "SideError",
    "Wall",
    "Where",
    "as_side",
]
