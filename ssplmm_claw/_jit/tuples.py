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
def flat(_: Any, nested: Any) -> Any:
    """The numbers of a tuple that may be named or nested, in order."""

    def count(kind: Any) -> int:
        return sum(map(count, kind)) if isinstance(kind, types.BaseTuple) else 1

    def emit(code: Any, value: Any) -> Any:
        return [x for each in value for x in emit(code, each)] if type(value) is list else [value]

    return _emitted(vector_type(count(nested)), (nested,), emit)


@intrinsic
def shaped_like(_: Any, pattern: Any, values: Any) -> Any:
    """The inverse of ``flat``: these floats, as a tuple of the pattern's type."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries = iter(cgutils.unpack_tuple(builder, arguments[1], len(values)))

        def fill(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [fill(entry) for entry in kind])
            return next(entries)

        return fill(pattern)

    return pattern(pattern, values), build


@intrinsic
def picked(_: Any, a: Any, indices: Any) -> Any:
    """The entries at these indices."""

    def emit(code: Any, a: Any, indices: Any) -> Any:
        def entry(index: Any) -> Any:
            found = a[0]
            for k, x in enumerate(a):
                found = code.select(code.fcmp_ordered("==", index, index.type(k)), x, found)
            return found

        return list(map(entry, indices))

    return _emitted(vector_type(len(indices)), (a, indices), emit)


@intrinsic
def placed(_: Any, a: Any, indices: Any, values: Any) -> Any:
    """``a``, with these values at these indices."""

    def emit(code: Any, a: Any, indices: Any, values: Any) -> Any:
        for index, value in zip(indices, values, strict=True):
            here = [code.fcmp_ordered("==", index, index.type(k)) for k in range(len(a))]
            a = [code.select(h, value, x) for h, x in zip(here, a, strict=True)]
        return a

    return _emitted(vector_type(len(a)), (a, indices, values), emit)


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
def plus(_: Any, a: Any, b: Any) -> Any:
    """``a + b``."""

    def emit(code: Any, a: Any, b: Any) -> Any:
        return [code.fadd(x, y) for x, y in zip(a, b, strict=True)]

    return _emitted(vector_type(len(a)), (a, b), emit)


@intrinsic
def minus(_: Any, a: Any, b: Any) -> Any:
    """``a - b``."""

    def emit(code: Any, a: Any, b: Any) -> Any:
        return [code.fsub(x, y) for x, y in zip(a, b, strict=True)]

    return _emitted(vector_type(len(a)), (a, b), emit)


@intrinsic
def plus_at(_: Any, a: Any, index: Any, amount: Any) -> Any:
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
def sum_of_abs(_: Any, a: Any) -> Any:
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
