"""Comparisons of many adjacent floats at once, within compiled code. Each gives a bit per float."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _loaded(builder: Any, pointer: Any, kind: Any, count: int) -> Any:
    return builder.load(builder.bitcast(pointer, ir.VectorType(kind, count).as_pointer()), align=8)


def _as_bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), ir.IntType(64))


@intrinsic(prefer_literal=True)
def unlike(_: Any, a: Any, b: Any, count: Any) -> Any:
    """Where the bits at two pointers differ. The count must be a constant."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        x, y = (
            _loaded(builder, each, ir.IntType(64), count.literal_value) for each in arguments[:2]
        )
        return _as_bits(builder, builder.icmp_unsigned("!=", x, y))

    return types.int64(a, b, count), build


@intrinsic(prefer_literal=True)
def beyond(_: Any, a: Any, level: Any, count: Any) -> Any:
    """Where the values at a pointer are above the level, or NaN."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = _loaded(builder, arguments[0], ir.DoubleType(), count.literal_value)
        levels = ir.Constant(values.type, None)
        for lane in range(count.literal_value):
            levels = builder.insert_element(levels, arguments[1], ir.IntType(32)(lane))
        return _as_bits(builder, builder.fcmp_unordered(">", values, levels))

    return types.int64(a, types.float64, count), build
