"""Arithmetic on tuples of floats of any length, within compiled code. It costs no loop."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Vector = tuple[float, ...]

_REAL = types.float64


def vector_type(count: int) -> Any:
    return types.UniTuple(_REAL, count) if count else types.Tuple(())


def _emitted(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """An intrinsic's body. ``emit`` gets the builder, then floats and lists of floats."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def real(value: Any, kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return list(map(real, cgutils.unpack_tuple(builder, value, len(kind)), kind))
            return context.cast(builder, value, kind, _REAL)

        value = emit(builder, *map(real, arguments, signature.args))
        return value if result is _REAL else context.make_tuple(builder, result, value)

    return result(*kinds), build


@intrinsic
def floats(_: Any, a: Any) -> Any:
    """The same numbers, integers included, as floats."""
    return _emitted(vector_type(len(a)), (a,), lambda code, a: a)


@intrinsic
def filled(_: Any, a: Any, value: Any) -> Any:
    """As long as ``a``, with ``value`` throughout."""
    return _emitted(vector_type(len(a)), (a, value), lambda code, a, value: [value] * len(a))


@intrinsic
def scaled(_: Any, factor: Any, a: Any) -> Any:
    """``factor * a``."""

    def emit(code: Any, factor: Any, a: Any) -> Any:
        return [code.fmul(factor, x) for x in a]

    return _emitted(vector_type(len(a)), (factor, a), emit)


@intrinsic
def plus(_: Any, a: Any, factor: Any, b: Any) -> Any:
    """``a + factor * b``."""

    def emit(code: Any, a: Any, factor: Any, b: Any) -> Any:
        return [code.fadd(x, code.fmul(factor, y)) for x, y in zip(a, b, strict=True)]

    return _emitted(vector_type(len(a)), (a, factor, b), emit)


@intrinsic
def minus(_: Any, a: Any, b: Any) -> Any:
    """``a - b``."""

    def emit(code: Any, a: Any, b: Any) -> Any:
        return [code.fsub(x, y) for x, y in zip(a, b, strict=True)]

    return _emitted(vector_type(len(a)), (a, b), emit)


@intrinsic
def bumped(_: Any, a: Any, index: Any, amount: Any) -> Any:
    """``a``, with ``amount`` added to the entry at ``index``."""

    def emit(code: Any, a: Any, index: Any, amount: Any) -> Any:
        here = [code.fcmp_ordered("==", index, index.type(k)) for k in range(len(a))]
        return [code.select(h, code.fadd(x, amount), x) for h, x in zip(here, a, strict=True)]

    return _emitted(vector_type(len(a)), (a, index, amount), emit)


@intrinsic
def replaced(_: Any, a: Any, index: Any, value: Any) -> Any:
    """``a``, with ``value`` at ``index``."""

    def emit(code: Any, a: Any, index: Any, value: Any) -> Any:
        here = [code.fcmp_ordered("==", index, index.type(k)) for k in range(len(a))]
        return [code.select(h, value, x) for h, x in zip(here, a, strict=True)]

    return _emitted(vector_type(len(a)), (a, index, value), emit)


@intrinsic
def either(_: Any, condition: Any, a: Any, b: Any) -> Any:
    """``a if condition else b``, without a branch."""

    def emit(code: Any, condition: Any, a: Any, b: Any) -> Any:
        holds = code.fcmp_ordered("!=", condition, condition.type(0))
        return [code.select(holds, x, y) for x, y in zip(a, b, strict=True)]

    return _emitted(vector_type(len(a)), (condition, a, b), emit)


@intrinsic
def dot(_: Any, a: Any, b: Any) -> Any:
    """The sum of the products."""
    return _emitted(_REAL, (a, b), lambda code, a, b: reduce(code.fadd, map(code.fmul, a, b)))


@intrinsic
def size_of(_: Any, a: Any) -> Any:
    """The sum of the absolute values."""

    def emit(code: Any, a: Any) -> Any:
        fabs = code.module.declare_intrinsic("llvm.fabs", [ir.DoubleType()])
        return reduce(code.fadd, [code.call(fabs, [x]) for x in a])

    return _emitted(_REAL, (a,), emit)


def _chooser(comparison: str) -> Any:
    def choose(_: Any, a: Any, b: Any) -> Any:
        def emit(code: Any, a: Any, b: Any) -> Any:
            return code.select(code.fcmp_ordered(comparison, a, b), a, b)

        return _emitted(_REAL, (a, b), emit)

    choose.__name__ = "lesser" if comparison == "<" else "greater"
    return intrinsic(choose)


# Of two floats. One instruction each, unlike min and max. If either is NaN they give the second.
lesser, greater = _chooser("<"), _chooser(">")


def or_else(function: Any, otherwise: Vector) -> Any:
    """``function`` of a tuple of arguments, which returns ``otherwise`` where it would raise.

    A row kernel cannot pass an exception on. And a ``try`` in its loop would keep that scalar.
    """

    def guarded(arguments: Any) -> Vector:
        try:
            result = function(*arguments)
        except Exception:
            result = otherwise
        return result

    return guarded
