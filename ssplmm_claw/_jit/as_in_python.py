"""Where Numba differs from Python, in ways that users' functions meet.

It cannot index or loop over a tuple of mixed types such as ``(0, q[0])``, which the manual allows,
and it takes ``2**-k`` for the integer 0 without a word. An ``overload`` would change these rules
for all of the user's Numba code; a pass changes them only in the functions that we compile.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils, compiler, ir, ir_utils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.imputils import impl_ret_borrowed
from numba.core.untyped_passes import LiteralPropagationSubPipelinePass
from numba.extending import intrinsic

_LOOPING, _POWERS = (enumerate, zip, sum), (operator.pow, operator.ipow)


@intrinsic(prefer_literal=True)
def _uniform(typing: Any, value: Any, index: Any) -> Any:
    """A tuple's entries as their common type. Anything else as it is."""
    result = value
    # A constant index needs no common type, and may pick an integer that must stay one.
    if isinstance(value, (types.Tuple, types.NamedTuple)) and not isinstance(index, types.Literal):
        common = typing.unify_types(*value) if len(value) else None
        if isinstance(common, (types.Number, types.BaseTuple)):
            result = types.UniTuple(common, len(value))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = arguments[0]
        if result is not value:
            entries = zip(cgutils.unpack_tuple(builder, found), value, strict=True)
            cast = [context.cast(builder, entry, kind, result.dtype) for entry, kind in entries]
            found = context.make_tuple(builder, result, cast)
        return impl_ret_borrowed(context, builder, result, found)

    return result(value, index), build


@intrinsic(prefer_literal=True)
def _base(_: Any, base: Any, exponent: Any, is_negated: Any) -> Any:
    """A float if the exponent looks negative. If it only turns out so, the power raises."""
    are_whole = isinstance(base, types.Integer) and isinstance(exponent, types.Integer)
    looks_negative = are_whole and (
        is_negated.literal_value or getattr(exponent, "literal_value", 0) < 0
    )
    result = types.float64 if looks_negative else base

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if are_whole and not looks_negative and exponent.signed:
            with builder.if_then(cgutils.is_neg_int(builder, arguments[1]), likely=False):
                context.call_conv.return_user_exc(builder, ValueError, ("a negative power",))
        found = context.cast(builder, arguments[0], base, result)
        return impl_ret_borrowed(context, builder, result, found)

    return result(base, exponent, is_negated), build


@register_pass(mutates_CFG=False, analysis_only=False)
class _AsInPython(FunctionPass):
    """Passes all that is indexed, searched or looped over through ``_uniform``, and the base of
    each power through ``_base``.
    """

    _name = "ssplmm_claw_as_in_python"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            statements, block.body = block.body, []
            for statement in statements:
                if isinstance(statement, ir.Assign) and isinstance(statement.value, ir.Expr):
                    _rewrite(statement.value, block, state.func_ir)
                block.append(statement)
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


def _rewrite(expression: Any, block: Any, function: Any) -> None:
    place = expression.loc

    def assigned(value: Any) -> Any:
        variable = block.scope.redefine("$uniform", place)
        block.append(ir.Assign(value, variable, place))
        return variable

    def uniform(value: Any, index: Any = None) -> Any:
        arguments = [value, index or assigned(ir.Const(None, place))]
        callee = assigned(ir.Global("_uniform", _uniform, place))
        return assigned(ir.Expr.call(callee, arguments, (), place))

    def base(value: Any, exponent: Any) -> Any:
        origin = ir_utils.guard(ir_utils.get_definition, function, exponent)
        is_negated = isinstance(origin, ir.Expr) and origin.op == "unary"
        arguments = [value, exponent, assigned(ir.Const(int(is_negated), place))]
        callee = assigned(ir.Global("_base", _base, place))
        return assigned(ir.Expr.call(callee, arguments, (), place))

    if expression.op in ("binop", "inplace_binop") and expression.fn in _POWERS:
        expression.lhs = base(expression.lhs, expression.rhs)
    elif expression.op == "getitem":
        expression.value = uniform(expression.value, expression.index)
    elif expression.op == "getiter":
        expression.value = uniform(expression.value)
    elif expression.op == "binop" and expression.fn is operator.contains:
        expression.lhs = uniform(expression.lhs)
    elif expression.op == "call":
        callee = ir_utils.guard(ir_utils.get_definition, function, expression.func)
        if isinstance(callee, ir.Global) and any(callee.value is each for each in _LOOPING):
            expression.args = [uniform(argument) for argument in expression.args]
        elif isinstance(callee, ir.Global) and callee.value is pow and len(expression.args) == 2:
            expression.args = [base(*expression.args), expression.args[1]]


class UsersCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_AsInPython, LiteralPropagationSubPipelinePass)
        passes.finalize()
        return [passes]
