"""Edges from limited slopes, for a shore and for a bed that the grid does not resolve."""

from math import sqrt
from typing import Any, NamedTuple

from ..._jit.tuples import Vector, either, filled, greater, lesser, minus, plus, replaced, scaled
from .edge import Edge, ramp


class Slopes(NamedTuple):
    """Changes across a cell. The velocity is the one along the axis."""

    depth: float
    surface: float
    velocity: float


def linear_edges(
    behind: Vector, q: Vector, ahead: Vector, d_bed: Vector, as_steps: float, p: Any, axis: int
) -> tuple[Edge, Edge]:
    """``as_steps``, from 0 to 1, is how far a submerged bed counts as steps and not as a slope.

    Water no deeper than ``p.dry_depth_`` stays where it is, and feels no force.
    """
    velocity = wet_velocity(q, p)
    # Dry land has no velocity to offer: to count it as at rest would single out a frame.
    before = either(behind[0] > p.dry_depth_, wet_velocity(behind, p), velocity)
    after = either(ahead[0] > p.dry_depth_, wet_velocity(ahead, p), velocity)
    d_velocity = _minmod_of_each(minus(velocity, before), minus(after, velocity))
    d_depth = q[0] - behind[0], ahead[0] - q[0]
    d_surface, depth = plus(d_depth, d_bed), greater(q[0], p.dry_depth_)

    sloping = _over_a_slope(d_depth, d_bed, d_velocity[axis])
    speeds = before[axis], velocity[axis], after[axis]
    d_discharge = q[1 + axis] - behind[1 + axis], ahead[1 + axis] - q[1 + axis]
    stepped = _over_steps(depth, speeds, d_surface, d_discharge, p)
    least = greater(lesser(lesser(behind[0], ahead[0]), q[0]), p.dry_depth_)
    submergence = ramp(2.0 - 2.0 * greater(abs(d_surface[0]), abs(d_surface[1])) / least)
    share, wet = as_steps * submergence, 1.0 if q[0] > p.dry_depth_ else 0.0
    slopes = Slopes(*plus(scaled(wet * share, stepped), scaled(wet * (1.0 - share), sloping)))

    h = wet * q[0]
    h_low, h_high = h - 0.5 * slopes.depth, h + 0.5 * slopes.depth
    # The two edges' momenta average to the cell's, or a draining cell would be left with the rest.
    spread = scaled(0.5 * h_low * h_high / depth, replaced(d_velocity, axis, slopes.velocity))
    drag = _drag_of_a_hollow(h, velocity[axis], d_bed, p)
    return (
        Edge(h_low, minus(scaled(h_low, velocity), spread), drag, q[0] - 0.5 * slopes.surface),
        Edge(h_high, plus(scaled(h_high, velocity), spread), drag, q[0] + 0.5 * slopes.surface),
    )


def wet_velocity(q: Vector, p: Any) -> Vector:
    """Zero in a dry cell."""
    return scaled(1.0 / q[0] if q[0] > p.dry_depth_ else 0.0, q[1:])


def _over_a_slope(d_depth: Vector, d_bed: Vector, du: float) -> Slopes:
    """Minmod, with a surface no steeper than the depth and the bed together.

    Or the water in a hollow would be tilted against a sill that is tilted too, and would gather
    speed without ever leaving.
    """
    dh = _minmod(*d_depth)
    return Slopes(dh, _minmod(_minmod(*plus(d_depth, d_bed)), dh + _minmod(*d_bed)), du)


def _over_steps(h: float, speeds: Vector, d_surface: Vector, d_discharge: Vector, p: Any) -> Slopes:
    """A level bed in the cell, and slopes from the discharge m and the head H = η + u² / 2g.

    Surface and velocity jump at a step, and slopes taken from them would drive a current. But m
    and H are continuous. So steady flow has flat cells, for which the faces cannot make energy,
    and a wave still passes at second order. The two waves, H ± m / c, are limited apart.
    """
    (before, u, after), c = speeds, sqrt(p.grav * h)
    d_kinetic = u * u - before * before, after * after - u * u
    d_head = plus(d_surface, scaled(0.5 / p.grav, d_kinetic))
    inverse_c = 1.0 / c
    forward = _wave_slope(plus(d_head, scaled(inverse_c, d_discharge)), h)
    backward = _wave_slope(minus(d_head, scaled(inverse_c, d_discharge)), h)
    # Exact slopes have the factor 1 / (1 - Fr²). These fade instead as the flow nears critical.
    froude = u * inverse_c
    fade = 0.5 * ramp(1.0 - froude * froude)
    forward, backward = fade * (1.0 - froude) * forward, fade * (1.0 + froude) * backward
    return Slopes(forward + backward, forward + backward, p.grav * inverse_c * (forward - backward))


def _wave_slope(differences: Vector, h: float) -> float:
    """The MC limiter. A slope within ±h leaves both edges a depth."""
    behind, ahead = differences
    slope = _minmod(2.0 * _minmod(behind, ahead), 0.5 * (behind + ahead))
    return greater(lesser(slope, h), -h)


def _drag_of_a_hollow(h: float, u: float, d_bed: Vector, p: Any) -> float:
    """The speed of the waves between the sides of a hollow, times the share of its water that they
    enclose, less the share that is free. They stop it, as walls would: no flux reaches that water,
    which would run on for ever. A flood up a narrow gully is mostly free, and must not be slowed.
    """
    enclosed = lesser(greater(lesser(-d_bed[0], d_bed[1]), 0.0), h)
    return greater(2.0 * enclosed - h, 0.0) / greater(h, p.dry_depth_) * (abs(u) + sqrt(p.grav * h))


def _minmod(a: float, b: float) -> float:
    return greater(lesser(a, b), lesser(greater(a, b), 0.0))


def _minmod_of_each(a: Vector, b: Vector) -> Vector:
    """Of one or two components."""
    return replaced(filled(a, _minmod(a[0], b[0])), 1, _minmod(a[-1], b[-1]))
