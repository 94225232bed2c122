"""The layout of scratch rows, and the signatures of the kernels that work on them.

Kernels index raw pointers. Component ``c`` of a block of rows starts at ``c * ROW``; because that
is a constant, LLVM can tell the rows apart and vectorise.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .._jit import inline

#: A pointer to float64, within compiled code.
Rows = Any

GHOST = 3
#: Kernels run over a multiple of this many lanes, so that no scalar loop is left over.
LANES = 8
#: The most cells in a tile's row. With one neighbour on each side they fill whole vectors.
TILE = 254
ROW = TILE + 2 + 3 * LANES
MOST_COMPONENTS = 5

#: Rows of a flux block after the components: a tracer's flux as the cell above sees it, and
#: the marks for the entropy fix.
TRACER_ABOVE = MOST_COMPONENTS * ROW
MARKS = TRACER_ABOVE + ROW

_ROWS, _INT = types.CPointer(types.float64), types.intp
#: ``(source, cells, n)``
LOAD = types.void(_ROWS, _ROWS, _INT)
#: ``(five neighbouring rows, low, high, n, parameters)``: the values at a cell's two edges.
RECONSTRUCT = types.void(*[_ROWS] * 7, _INT, _ROWS)
#: ``(cells, offset of their normal component, low, high, n, parameters)``
LIMIT = types.void(_ROWS, _INT, _ROWS, _ROWS, _INT, _ROWS)
#: ``(left, right, far edge of the right cell, flux, speed, n, parameters)``. Vectors come normal
#: component first. ``speed`` keeps the running maximum of each lane.
FLUX = types.void(*[_ROWS] * 5, _INT, _ROWS)
#: ``(cells, x flux, y flux below, y flux above, f, check, n, inverse widths)``
STORE = types.void(*[_ROWS] * 6, _INT, _ROWS)


@intrinsic
def at(context: Any, pointer: Any, offset: Any) -> Any:
    """``pointer + offset``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return pointer(pointer, types.intp), build


@intrinsic
def start_of(context: Any, array: Any) -> Any:
    """A pointer to an array's first element."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic
def as_integers(context: Any, pointer: Any) -> Any:
    """The same memory, read as int64."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.int64)(pointer), build


@intrinsic
def reals_at(context: Any, address: Any) -> Any:
    """A pointer to the float64 values at ``address``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(_ROWS))

    return _ROWS(types.intp), build


@intrinsic
def call(context: Any, address: Any, values: Any) -> Any:
    """Call the row kernel at ``address`` with a tuple of pointers and integers."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        unpacked = [builder.extract_value(arguments[1], i) for i in range(len(values))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in unpacked])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), unpacked)
        return context.get_dummy_value()

    return types.void(types.intp, values), build


# One instruction each, unlike min and max. If either value is NaN they give the second.
@inline
def lesser(a: float, b: float) -> float:
    return a if a < b else b


@inline
def greater(a: float, b: float) -> float:
    return a if a > b else b
