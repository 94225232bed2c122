"""The sides for an ideal gas. ``u`` is the outward velocity."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan, sqrt
from typing import Any

from ..._jit.tuples import Vector, dot, either, flat, minus, plus, plus_at, scaled
from ..law import Fluid, Function
from .general import Mirror
from .side import Face, Faces, Inlet, Number, Physics, carried


@dataclass(frozen=True, eq=False)
class Pressure(Inlet):
    """An outlet of gas, with this back pressure: a number, or a function of t.

    Supersonic flow leaves freely, unless the pressure is high enough to push a shock in. If the
    flow reverses, gas comes from rest at this pressure, with the initial entropy at that side.
    """

    pressure: Number
    fluid = Fluid.GAS

    def __post_init__(self) -> None:
        self._check("pressure", is_positive=True)

    def _ghost(self, physics: Physics, axis: int) -> Function:
        end = 2 + physics.num_dim

        def outside(face: Face, numbers: Vector, p: Any) -> Vector:
            density, _, pressure = _primitive(face.state[:end], p)
            return numbers[0], density * (numbers[0] / pressure) ** (1.0 / p.gamma)

        return _towards(outside, physics)

    def _update(self, faces: Faces, t: float) -> None:
        faces.numbers[0] = self._number("pressure", t, is_positive=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Reservoir(Inlet):
    """An inlet, fed without loss from gas at rest. It enters along the normal, at most sonic.

    Parameters
    ----------
    pressure, density : float or callable
        Of the gas at rest: numbers, or functions of t.
    tracers : tuple, optional
        The concentrations of what comes in. By default, the initial ones at that side.
    """

    pressure: Number
    density: Number
    tracers: Sequence[Number] | None = None
    fluid = Fluid.GAS

    def __post_init__(self) -> None:
        self._check("pressure", is_positive=True)
        self._check("density", is_positive=True)
        if self.tracers is not None:
            self._check("tracers", is_tuple=True)

    def _ghost(self, physics: Physics, axis: int) -> Function:
        return _towards(lambda face, numbers, p: numbers[:2], physics)

    def _update(self, faces: Faces, t: float) -> None:
        super()._update(faces, t)
        faces.numbers[:2] = self._number("pressure", t, True), self._number("density", t, True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Wall(Mirror):
    """A tight wall without slip, for a gas with :class:`NavierStokes`.

    Parameters
    ----------
    velocity : tuple, optional
        With which it slides along itself: a number or a function of t for each dimension.
    temperature : float or callable, optional
        Its p / ρ. Without one, it is insulated.
    """

    velocity: Sequence[Number] | None = None
    temperature: Number | None = None
    is_named = True

    def __post_init__(self) -> None:
        if self.velocity is not None:
            self._check("velocity", is_tuple=True)
        if self.temperature is not None:
            self._check("temperature", is_positive=True)

    def _motion_and_heat(self, t: float, num_dim: int) -> list[float]:
        """Three velocities, and the temperature or NaN."""
        velocity = [0.0] * 3
        if self.velocity is not None:
            velocity[:num_dim] = self._numbers("velocity", t, num_dim, "values, one for each axis")
        return [
            *velocity,
            nan if self.temperature is None else self._number("temperature", t, True),
        ]


def _towards(outside: Function, physics: Physics) -> Function:
    """The state that one inward wave leaves at the face, beside gas at rest whose pressure and
    density ``outside(face, numbers, p)`` gives.
    """
    end, others = 2 + physics.num_dim, carried(physics)

    def ghost(q: Any, aux: Any, face: Face, numbers: Vector, p: Any) -> Any:
        density, velocity, pressure = _continued(q[0][:end], q[1][:end], q[2][:end], face.layer, p)
        u, (p_0, density_0) = dot(velocity, face.normal), outside(face, numbers, p)
        along = minus(velocity, scaled(u, face.normal))
        density, u, pressure = _outflow(density, u, pressure, p_0, p.gamma)
        if u < 0.0:
            density, u, pressure = _inflow(density, u, p_0, density_0, p.gamma)
            along = scaled(0.0, along)
        velocity = plus(along, scaled(u, face.normal))
        energy = pressure / (p.gamma - 1.0) + 0.5 * density * dot(velocity, velocity)
        state = (density,) + scaled(density, velocity) + (energy,)
        return state + others(q[0], face, density, u < 0.0), aux[0]

    return ghost


def _primitive(q: Vector, p: Any) -> Any:
    velocity = scaled(1.0 / q[0], q[1:-1])
    return q[0], velocity, (p.gamma - 1.0) * (q[-1] - 0.5 * dot(velocity, q[1:-1]))


def _continued(a: Vector, b: Vector, c: Vector, layer: float, p: Any) -> Any:
    """The gas goes on outwards with a limited slope, so that the wave that leaves stays smooth."""
    w, inner, innermost = flat(_primitive(a, p)), flat(_primitive(b, p)), flat(_primitive(c, p))
    beyond = w
    for k in range(len(w)):
        first, second = w[k] - inner[k], inner[k] - innermost[k]
        slope = max(min(first, second), min(max(first, second), 0.0))
        beyond = plus_at(beyond, k, layer * slope)
    beyond = either(beyond[0] > 0.5 * w[0] and beyond[-1] > 0.5 * w[-1], beyond, w)
    return beyond[0], beyond[1:-1], beyond[-1]


def _outflow(density: float, u: float, pressure: float, back: float, gamma: float) -> Vector:
    """Density, u and pressure at the face, after the exact wave to the back pressure."""
    c, ratio = sqrt(gamma * pressure / density), back / pressure
    if ratio > 1.0:
        shock = c * sqrt(((gamma + 1.0) * ratio + (gamma - 1.0)) / (2.0 * gamma))
        if u >= shock:  # it is swept out
            return density, u, pressure
        slowing = (back - pressure) / (density * shock)
        return density * shock / (shock - slowing), u - slowing, back
    if u >= c:
        return density, u, pressure
    invariant = u + 2.0 * c / (gamma - 1.0)
    sonic = invariant * (gamma - 1.0) / (gamma + 1.0)
    cooling = max(ratio ** (0.5 - 0.5 / gamma), sonic / c)
    thinning = cooling ** (2.0 / (gamma - 1.0))
    u = invariant - 2.0 * c * cooling / (gamma - 1.0)
    return density * thinning, u, pressure * thinning * cooling**2


def _inflow(density: float, u: float, p_0: float, density_0: float, gamma: float) -> Vector:
    """Gas from rest cools by a factor s in its sound speed, to meet the inner gas, which has this
    density and u at the pressure p_0. Its velocity is then u + a (1 - s).
    """
    k, c_0 = 0.5 * (gamma - 1.0), sqrt(gamma * p_0 / density_0)
    a, u = sqrt(gamma * p_0 / density) / (k * c_0), u / c_0
    # The enthalpy is kept: s² + k (u + a (1 - s))² = 1. Solved for 1 - s, to keep its digits.
    half, square = 1.0 - k * a * u, 1.0 + k * a * a
    drop = k * u * u / (half + sqrt(max(half * half - square * k * u * u, 0.0)))
    sonic = sqrt(1.0 / (1.0 + k))
    s, speed = (1.0 - drop, -(u + a * drop)) if drop < 1.0 - sonic else (sonic, sonic)
    return density_0 * s ** (1.0 / k), -c_0 * speed, p_0 * s ** (gamma / k)
