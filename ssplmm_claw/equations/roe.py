"""What the Roe solvers of gas and water share. Both have q = (density, momenta, ...)."""

from math import sqrt
from typing import Any

from .._jit.tuples import Vector, filled, greater, lesser, scaled
from .law import Function, Law

_MARGIN = 2.0  # for the terms of higher order


def share_of_right(density_l: float, density_r: float) -> float:
    """In a Roe average; NaN unless both densities are positive."""
    root = sqrt(density_l * density_r if density_l > 0.0 else -1.0)
    return root / (density_l + root)


def entropy_fix(before: float, roe: float, after: float) -> float:
    """What Harten and Hyman add to a wave's leftward speed, given the speeds on its two sides."""
    if before < 0.0 < after:
        return before * (after - roe) / (after - before) - lesser(roe, 0.0)
    return 0.0


def may_be_transonic(u: float, c: float, spread: float) -> bool:
    """Errs towards yes. To first order, ``spread`` bounds how far wave speeds stray from Roe's."""
    return _MARGIN * spread > lesser(abs(abs(u) - c), c)


def with_tracer(law: Law, dry_cells: bool = False) -> Law:
    """The law with one more component, which obeys q_t + u q_x = 0."""
    assert law.face_flux is not None and law.first_stage is not None
    carrier, (stage, kept) = law.face_flux, law.first_stage

    def velocity(q_l: Vector, q_r: Vector, axis: int) -> float:
        if dry_cells:
            root_l, root_r = sqrt(q_l[0]), sqrt(q_r[0])
            part_l = q_l[1 + axis] / root_l if root_l > 0.0 else 0.0
            part_r = q_r[1 + axis] / root_r if root_r > 0.0 else 0.0
            return (part_l + part_r) / (root_l + root_r) if root_l + root_r > 0.0 else 0.0
        u_l = q_l[1 + axis] / q_l[0]
        return u_l + share_of_right(q_l[0], q_r[0]) * (q_r[1 + axis] / q_r[0] - u_l)

    def first(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Vector:
        return stage(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis) + (velocity(q_l, q_r, axis),)

    def riemann(
        q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, found: Vector
    ) -> Any:
        flux, speed = carrier(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis, found[:-1])
        u, jump = found[-1], q_r[-1] - q_l[-1]
        amdq = flux + (lesser(u, 0.0) * jump,)
        return amdq, scaled(-1.0, flux) + (greater(u, 0.0) * jump,), speed

    def interior(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
        return filled(low[:-1], -0.0) + (velocity(low, high, axis) * (high[-1] - low[-1]),)

    changes: dict[str, Any] = {"face_flux": None, "riemann": riemann, "interior": interior}
    changes["first_stage"] = first, kept + 1
    if law.fix is not None:
        changes["fix"] = _fix_of_the_carrier(*law.fix)
    if law.positive is not None:
        changes["positive"] = _positive_of_the_carrier(law.positive)
    if law.limit is not None:
        changes["limit"] = _limit_of_the_carrier(law.limit)
    return law._replace(num_eqn=law.num_eqn + 1, **changes)


def _fix_of_the_carrier(suspect: Function, mend: Function) -> tuple[Function, Function]:
    def is_suspect(
        q_l: Any, q_r: Any, aux_l: Any, aux_r: Any, p: Any, axis: int, found: Any
    ) -> Any:
        return suspect(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis, found[:-1])

    def correction(
        q_l: Any, q_r: Any, aux_l: Any, aux_r: Any, p: Any, axis: int, found: Any
    ) -> Any:
        return mend(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis, found[:-1]) + (0.0,)

    return is_suspect, correction


def _positive_of_the_carrier(positive: Function) -> Function:
    return lambda q, aux, p: positive(q[:-1], aux, p)


def _limit_of_the_carrier(limit: Function) -> Function:
    def limit_carrier(mean: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> Any:
        below, above = limit(mean[:-1], low[:-1], high[:-1], aux, p)
        return below + low[-1:], above + high[-1:]

    return limit_carrier
