"""What the reconstruction gives at one edge of a cell."""

from typing import NamedTuple

from ..._jit.tuples import Vector, greater, lesser


class Edge(NamedTuple):
    """The sweep holds these values as one flat tuple, in this order."""

    h: float
    momenta: Vector
    #: The drag of a hollow, as a speed: momentum decays at twice this, over the cell's width.
    drag: float
    #: The height of the surface above the cell's mean bed. A high datum then costs no digits.
    level: float


def named(values: Vector) -> Edge:
    """The inverse of ``flat``."""
    return Edge(values[0], values[1:-2], values[-2], values[-1])


def ramp(s: float) -> float:
    """s, held within [0, 1]. A switch in its place could keep a flow from settling."""
    return lesser(greater(s, 0.0), 1.0)
