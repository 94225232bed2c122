"""Lets users index and loop over tuples such as ``(0, q[0])``. Numba wants entries of one type."""

import operator
from typing import Any

from numba import types
from numba.core import cgutils, compiler, ir, ir_utils
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.imputils import impl_ret_borrowed
from numba.core.untyped_passes import LiteralPropagationSubPipelinePass
from numba.extending import intrinsic

_LOOPING = (enumerate, zip, sum)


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


@register_pass(mutates_CFG=False, analysis_only=False)
class _MakeUniform(FunctionPass):
    """Passes all that is indexed, searched or looped over through ``_uniform``."""

    _name = "ssplmm_claw_make_uniform"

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

    if expression.op == "getitem":
        expression.value = uniform(expression.value, expression.index)
    elif expression.op == "getiter":
        expression.value = uniform(expression.value)
    elif expression.op == "binop" and expression.fn is operator.contains:
        expression.lhs = uniform(expression.lhs)
    elif expression.op == "call":
        callee = ir_utils.guard(ir_utils.get_definition, function, expression.func)
        if isinstance(callee, ir.Global) and any(callee.value is each for each in _LOOPING):
            expression.args = [uniform(argument) for argument in expression.args]


class MixedTupleCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_MakeUniform, LiteralPropagationSubPipelinePass)
        passes.finalize()
        return [passes]
