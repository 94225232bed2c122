"""Clawpack's colours: a last component that a fluid moves along, c_t + u c_x = 0."""

from math import nan, sqrt
from typing import Any

from .._jit.tuples import Vector, filled, greater, lesser, scaled
from .law import Entry, Function, Law, Prepared
from .roe import share_of_right


def with_colour(entry: Entry, may_be_dry: bool = False) -> Entry:
    """Only the laws for ``bounds`` allow for dry cells."""
    traits, carried = entry.traits, entry.traits.pressure
    assert carried is not None
    traits = traits._replace(
        names=(*traits.names, "colour"),
        pressure=lambda q, aux, p: carried(q[:-1], aux, p),
        flux=None,
        speeds=None,
        colours=1,
    )
    laws = (_coloured(law, may_be_dry and law is not entry.plain) for law in entry.laws)
    return Entry.of(traits, *laws)


def _coloured(law: Law, dry_cells: bool) -> Law:
    assert law.face_flux is not None and law.waves is not None
    carrier, (find, pattern) = law.face_flux, law.waves

    def velocity(q_l: Vector, q_r: Vector, axis: int) -> float:
        if dry_cells:
            root_l, root_r = sqrt(q_l[0]), sqrt(q_r[0])
            part_l = q_l[1 + axis] / root_l if root_l > 0.0 else 0.0
            part_r = q_r[1 + axis] / root_r if root_r > 0.0 else 0.0
            return (part_l + part_r) / (root_l + root_r) if root_l + root_r > 0.0 else 0.0
        u_l = q_l[1 + axis] / q_l[0]
        return u_l + share_of_right(q_l[0], q_r[0]) * (q_r[1 + axis] / q_r[0] - u_l)

    def waves(q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int) -> Any:
        return find(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis), velocity(q_l, q_r, axis)

    def riemann(
        q_l: Vector, q_r: Vector, aux_l: Vector, aux_r: Vector, p: Any, axis: int, found: Any
    ) -> Any:
        (carriers, u), jump = found, q_r[-1] - q_l[-1]
        flux, speed = carrier(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis, carriers)
        amdq = flux + (lesser(u, 0.0) * jump,)
        return amdq, scaled(-1.0, flux) + (greater(u, 0.0) * jump,), speed

    def interior(low: Vector, high: Vector, mean: Vector, aux: Vector, p: Any, axis: int) -> Any:
        return filled(low[:-1], -0.0) + (velocity(low, high, axis) * (high[-1] - low[-1]),)

    changes: dict[str, Any] = {"face_flux": None, "riemann": riemann, "interior": interior}
    changes["waves"] = Prepared(waves, (pattern, nan))
    if law.fix is not None:
        changes["fix"] = _fix_of_the_carrier(*law.fix)
    if law.positive is not None:
        changes["positive"] = _positive_of_the_carrier(law.positive)
    if law.limit is not None:
        changes["limit"] = _limit_of_the_carrier(law.limit)
    return law._replace(num_eqn=law.num_eqn + 1, gives_flux=True, **changes)


def _fix_of_the_carrier(suspect: Function, mend: Function) -> tuple[Function, Function]:
    def is_suspect(
        q_l: Any, q_r: Any, aux_l: Any, aux_r: Any, p: Any, axis: int, found: Any
    ) -> Any:
        return suspect(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis, found[0])

    def correction(
        q_l: Any, q_r: Any, aux_l: Any, aux_r: Any, p: Any, axis: int, found: Any
    ) -> Any:
        return mend(q_l[:-1], q_r[:-1], aux_l, aux_r, p, axis, found[0]) + (0.0,)

    return is_suspect, correction


def _positive_of_the_carrier(positive: Function) -> Function:
    return lambda q, aux, p: positive(q[:-1], aux, p)


def _limit_of_the_carrier(limit: Function) -> Function:
    def limit_carrier(mean: Vector, low: Vector, high: Vector, aux: Vector, p: Any) -> Any:
        below, above = limit(mean[:-1], low[:-1], high[:-1], aux, p)
        return below + low[-1:], above + high[-1:]

    return limit_carrier
