"""Raw memory, within compiled code: pointers, cells as tuples, bits, and calls by address."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .tuples import vector_type

#: A pointer, to float64 unless its name says otherwise.
Pointer = Any

REALS = types.CPointer(types.float64)


@intrinsic
def at(_: Any, pointer: Any, offset: Any) -> Any:
    """``pointer + offset``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]], inbounds=True)

    return pointer(pointer, types.intp), build


@intrinsic
def start_of(_: Any, array: Any) -> Any:
    """A pointer to an array's first element."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic
def pointer_to(_: Any, kind: Any, address: Any) -> Any:
    """A pointer to the values of a NumPy type at ``address``, an integer or another pointer."""
    result = types.CPointer(kind.instance_type)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convert = builder.bitcast if isinstance(address, types.CPointer) else builder.inttoptr
        return convert(arguments[1], context.get_value_type(result))

    return result(kind, address), build


def reals_at(address: int) -> Pointer:
    return pointer_to(np.float64, address)


@intrinsic(prefer_literal=True)
def pointer_named(_: Any, name: Any) -> Any:
    """A pointer to what LLVM was told of by ``add_symbol``. Unlike an address, it can be cached."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module, symbol = builder.module, name.literal_value
        return module.globals.get(symbol) or ir.GlobalVariable(module, ir.DoubleType(), symbol)

    return REALS(name), build


def _entries(builder: Any, pointer: Any, stride: Any, count: int) -> list[Any]:
    offsets = [builder.mul(stride, stride.type(k)) for k in range(count)]
    return [builder.gep(pointer, [offset], inbounds=True) for offset in offsets]


@intrinsic(prefer_literal=True)
def read(_: Any, pointer: Any, stride: Any, count: Any) -> Any:
    """A tuple of ``count`` values, ``stride`` apart. The count must be a constant."""
    result = vector_type(count.literal_value)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries = _entries(builder, arguments[0], arguments[1], len(result))
        return context.make_tuple(builder, result, [builder.load(entry) for entry in entries])

    return result(pointer, types.intp, count), build


@intrinsic
def write(_: Any, pointer: Any, stride: Any, values: Any) -> Any:
    """Put a tuple of floats at places ``stride`` apart."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries = _entries(builder, arguments[0], arguments[1], len(values))
        for value, entry in zip(cgutils.unpack_tuple(builder, arguments[2]), entries, strict=True):
            builder.store(value, entry)
        return context.get_dummy_value()

    return types.void(pointer, types.intp, vector_type(len(values))), build


@intrinsic
def read_like(_: Any, pointer: Any, pattern: Any) -> Any:
    """A tuple, perhaps named or nested, of the pattern's type, from adjacent values."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = (builder.gep(arguments[0], [cgutils.intp_t(k)]) for k in range(1 << 20))

        def fill(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [fill(entry) for entry in kind])
            return builder.load(next(places))

        return fill(pattern)

    return pattern(pointer, pattern), build


@intrinsic
def blocks_like(_: Any, start: Any, size: Any, pattern: Any) -> Any:
    """A pointer to one block of this size for each entry of a tuple, perhaps named or nested."""

    def of_pointers(kind: Any) -> Any:
        if not isinstance(kind, types.BaseTuple):
            return start
        entries = [of_pointers(entry) for entry in kind]
        return types.BaseTuple.from_types(entries, getattr(kind, "instance_class", None))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        offsets = (builder.mul(arguments[1], cgutils.intp_t(k)) for k in range(1 << 20))

        def fill(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [fill(entry) for entry in kind])
            return builder.gep(arguments[0], [next(offsets)], inbounds=True)

        return fill(signature.return_type)

    return of_pointers(pattern)(start, types.intp, pattern), build


@intrinsic(prefer_literal=True)
def on_the_stack(_: Any, count: Any) -> Any:
    """Room for a constant number of floats, until this function returns."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():
            room = builder.alloca(ir.ArrayType(ir.DoubleType(), count.literal_value))
        room.align = 64
        return builder.bitcast(room, context.get_value_type(REALS))

    return REALS(count), build


@intrinsic
def no_overlap(_: Any) -> Any:
    """Promise that what this function writes through one pointer it reaches through no other."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for argument in builder.function.args:
            if isinstance(argument.type, ir.PointerType):
                argument.add_attribute("noalias")
        return context.get_dummy_value()

    return types.void(), build


@intrinsic
def prefetch(_: Any, pointer: Any) -> Any:
    """Start to bring this place into the cache. Any address will do, since nothing is read."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, number = builder.bitcast(arguments[0], cgutils.voidptr_t), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, number(0), number(2), number(1)])
        return context.get_dummy_value()

    return types.void(pointer), build


def _reinterpreted(name: str, given: Any, result: Any) -> Any:
    def convert(_: Any, value: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(result))

        return result(given), build

    convert.__name__ = name
    return intrinsic(convert)


#: Non-negative floats are ordered like their bits, with NaN above infinity.
bits_of = _reinterpreted("bits_of", types.float64, types.int64)
from_bits = _reinterpreted("from_bits", types.int64, types.float64)


@intrinsic
def call(_: Any, address: Any, values: Any) -> Any:
    """Call what ``address_of`` compiled, with a tuple. It must return and raise nothing."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kinds = tuple(values)
        prototype = context.call_conv.get_function_type(types.void, kinds)
        callee = builder.inttoptr(arguments[0], prototype.as_pointer())
        unpacked = cgutils.unpack_tuple(builder, arguments[1], len(kinds))
        context.call_conv.call_function(builder, callee, types.void, kinds, unpacked)
        return context.get_dummy_value()

    return types.void(types.intp, values), build


@intrinsic
def call_fortran(_: Any, address: Any, values: Any) -> Any:
    """Call the subroutine at ``address`` with a tuple of pointers."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        unpacked = cgutils.unpack_tuple(builder, arguments[1], len(values))
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in unpacked])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), unpacked)
        return context.get_dummy_value()

    return types.void(types.intp, values), build
