"""The well-balanced fluxes and forces: at a face, where the bed may step, and within a cell."""

from math import sqrt
from typing import Any

from ..._jit.tuples import Vector, filled, greater, lesser, plus_at, scaled
from .. import water
from ..hll import enclosing
from ..law import Function

_waves = enclosing(water.speeds)


def hydrostatic(flat_flux: Function) -> Function:
    """Both depths are measured from the higher bed. Each side's flux leaves out its g h² / 2."""

    def riemann(e_l: Vector, e_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
        step = (aux_r[0] - aux_l[0]) + ((e_r[-1] - e_r[0]) - (e_l[-1] - e_l[0]))
        q_l, drawn_l = _above(e_l[:-2], step, p, axis)
        q_r, drawn_r = _above(e_r[:-2], -step, p, axis)
        waves = _waves(q_l, q_r, aux_l, aux_r, p, axis)
        flux, speed = flat_flux(q_l, q_r, aux_l, aux_r, p, axis, waves)
        lean, drag = _lean_and_drag(q_l, q_r, waves, p, axis)
        on_l = lean * drawn_l + drag * _share_below(e_r[0], q_r[0], p)
        on_r = lean * drawn_r - drag * _share_below(e_l[0], q_l[0], p)
        amdq = plus_at(flux, 1 + axis, on_l - 0.5 * p.grav * q_l[0] * q_l[0])
        apdq = plus_at(scaled(-1.0, flux), 1 + axis, on_r + 0.5 * p.grav * q_r[0] * q_r[0])
        return amdq, apdq, greater(greater(e_l[-2], e_r[-2]), speed)

    return riemann


def _above(q: Vector, step: float, p: Any, axis: int) -> tuple[Vector, float]:
    """The water above a step, and the depth below the step whose discharge it draws along.

    It takes all, or the step would reflect too much. But it speeds up no further than to critical
    flow, as over a weir.
    """
    h, velocity = greater(0.0, q[0] - greater(0.0, step)), water.velocity_of(q)
    most = h * greater(abs(velocity[axis]), sqrt(p.grav * h))
    discharge, momenta = greater(-most, lesser(most, q[1 + axis])), scaled(h, velocity)
    drawn = most / abs(velocity[axis]) if abs(q[1 + axis]) > most else q[0] if h > 0.0 else 0.0
    return (h,) + plus_at(momenta, axis, discharge - momenta[axis]), drawn - h


def _lean_and_drag(q_l: Vector, q_r: Vector, waves: Vector, p: Any, axis: int) -> Vector:
    """Two forces at a face, which must be shared out by depth, or a step makes energy.

    The surface leans on all the water that is drawn over the step. The flux's drag between the two
    discharges would fling the shallow side, which is spared a share. That holds for slow flow only,
    so the drag here fades by a Froude number of 1/3.
    """
    slower, faster = lesser(-waves[0], waves[1]), greater(-waves[0], waves[1])
    drag = greater(0.0, slower - 0.5 * faster) * (q_r[1 + axis] - q_l[1 + axis])
    return 0.5 * p.grav * (q_r[0] - q_l[0]), drag


def _share_below(h: float, above: float, p: Any) -> float:
    return (h - above) / greater(h, p.dry_depth_)


def surface_slope(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
    """g ∫ h η_x dx over the cell: zero if the surface is level, and exact on a flat bed."""
    h, bulge = mean[0], (low[-1] - mean[0]) + (high[-1] - mean[0])
    force = p.grav * (h * (high[-1] - low[-1]) + 0.5 * (high[0] - low[0]) * bulge)
    return plus_at(filled(mean, -0.0), 1 + axis, force + 2.0 * low[-2] * mean[1 + axis])
