"""The user's own equation."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from numbers import Integral
from operator import index
from types import FunctionType
from typing import Any

from .._jit.tuples import Vector, floats, greater, lesser, plus, scaled
from .hll import enclosing, hll
from .law import Entry, Function, Law, Traits
from .variables import in_primitives


class Equation:
    """A hyperbolic system in plain Python, which goes where a Riemann solver would.

    Give ``flux`` and ``speeds``, or else ``riemann``. In their arguments, ``q`` and ``aux`` are
    tuples of floats for one cell, ``p`` has the numbers of ``state.problem_data`` as attributes,
    and ``axis`` is 0, 1 or 2. They return tuples, and may use ``if``, loops, ``math`` and helper
    functions. They are compiled when the solver is set up.

    Parameters
    ----------
    num_eqn : int
        The number of components of q.
    flux : callable
        ``flux(q, aux, p, axis)``: the physical flux along that axis. The solver makes the HLL
        flux of it.
    speeds : callable
        ``speeds(q, aux, p, axis)``: the slowest and the fastest wave speed, or bounds on them.
    riemann : callable
        ``riemann(q_l, q_r, aux_l, aux_r, p, axis)``: Clawpack's fluctuations ``amdq`` and
        ``apdq``, and the largest absolute wave speed. For any system, conservative or not.
    positive : callable, optional
        ``positive(q, aux, p)``: what ``bounds="positive"`` keeps from going negative. Each entry
        is concave in q wherever the earlier ones are positive: density, then pressure.
    primitive, conserved : callable, optional
        ``primitive(q, aux, p)``: the variables to reconstruct in place of q, as many as it has.
        ``conserved(w, aux, p)`` is its inverse. Give both or neither.
    vectors : list of tuples, optional
        The components that form a vector, such as ``[(1, 2)]`` for a momentum in 2D, or ``[]``.
        A wall reverses their normal parts. Curved walls and cross-sections need them.
    pressure : callable, optional
        ``pressure(q, aux, p)``: the pressure in the first vector's flux. A cross-section needs it.
    """

    def __init__(
        self,
        num_eqn: int,
        *,
        flux: Function | None = None,
        speeds: Function | None = None,
        riemann: Function | None = None,
        positive: Function | None = None,
        primitive: Function | None = None,
        conserved: Function | None = None,
        vectors: Sequence[Sequence[int]] | None = None,
        pressure: Function | None = None,
    ) -> None:
        if not isinstance(num_eqn, Integral) or isinstance(num_eqn, bool) or num_eqn < 1:
            raise ValueError(f"num_eqn must be a positive integer, not {num_eqn!r}.")
        if not (flux is None) == (speeds is None) != (riemann is None):
            raise ValueError("An Equation takes both flux and speeds, or else riemann alone.")
        if (primitive is None) != (conserved is None):
            raise ValueError("An Equation takes both primitive and conserved, or neither.")
        self.num_eqn: int = int(num_eqn)
        self.flux: Any = plain_function("flux", flux)
        self.speeds: Any = plain_function("speeds", speeds)
        self.riemann: Any = plain_function("riemann", riemann)
        self.positive: Any = plain_function("positive", positive)
        self.primitive: Any = plain_function("primitive", primitive)
        self.conserved: Any = plain_function("conserved", conserved)
        self.pressure: Any = plain_function("pressure", pressure)
        self.vectors: Any = None if vectors is None else _checked_vectors(vectors, self.num_eqn)
        if pressure is not None and not self.vectors:
            raise ValueError("An Equation's pressure pushes on its first vector: give vectors too.")
        self.__name__ = "Equation"  # PyClaw asks a Riemann solver for its name

    def __repr__(self) -> str:
        return f"<Equation with {self.num_eqn} components>"


def _checked_vectors(vectors: Any, num_eqn: int) -> tuple[tuple[int, ...], ...]:
    with suppress(TypeError):
        found = tuple(tuple(map(index, vector)) for vector in vectors)
        every = [k for vector in found for k in vector]
        if all(found) and len(set(every) & set(range(num_eqn))) == len(every):
            return found
    raise ValueError(
        f"vectors = {vectors!r} must be a list of tuples of components from 0 to {num_eqn - 1}, "
        "with none twice, such as [(1, 2)]."
    )


def plain_function(role: str, function: Any) -> Any:
    """The function itself, without Numba's decorator if it has one; or None."""
    function = getattr(function, "py_func", function)
    if function is not None and not isinstance(function, FunctionType):
        raise ValueError(
            f"{role} must be a function or a lambda, not {function!r}. "
            "Pass its parameters in state.problem_data, or in a closure."
        )
    return function


def functions_of(equation: Equation) -> dict[str, Function]:
    roles = ("flux", "speeds", "riemann", "positive", "primitive", "conserved", "pressure")
    return {role: getattr(equation, role) for role in roles if getattr(equation, role) is not None}


def entry_for(equation: Equation) -> Entry:
    flux, speeds, riemann = equation.flux, equation.speeds, equation.riemann
    positive, pressure = equation.positive, equation.pressure

    def real_flux(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
        return floats(flux(q, aux, p, axis))

    def real_speeds(q: Vector, aux: Vector, p: Any, axis: int) -> Vector:
        a, b = floats(speeds(q, aux, p, axis))
        return lesser(a, b) + 0.0 * a, greater(a, b)

    def fluctuations(q_l: Any, q_r: Any, aux_l: Any, aux_r: Any, p: Any, axis: int) -> Any:
        amdq, apdq, speed = riemann(q_l, q_r, aux_l, aux_r, p, axis)
        # A speed that is NaN must spoil f, or the search for the largest would drop it.
        return plus(amdq, scaled(0.0 * speed, q_l)), scaled(1.0, apdq), abs(float(speed))

    def real_positive(q: Vector, aux: Vector, p: Any) -> Vector:
        return floats(positive(q, aux, p))

    law = Law(equation.num_eqn, riemann=fluctuations)
    if flux is not None:
        law = hll(equation.num_eqn, real_flux, enclosing(real_speeds))
    if equation.primitive is not None:
        law = law._replace(edges=partial(in_primitives, equation.primitive, equation.conserved))
    bounded = law if law.num_eqn == 1 else None
    if positive is not None:
        bounded = law._replace(positive=real_positive, promise="what positive() returns")
    traits = Traits(
        vectors=() if equation.vectors is None and law.num_eqn == 1 else equation.vectors,
        pressure=pressure and (lambda q, aux, p: float(pressure(q, aux, p))),
        flux=flux and real_flux,
        speeds=flux and real_speeds,
    )
    return Entry.of(traits, law, bounded)
