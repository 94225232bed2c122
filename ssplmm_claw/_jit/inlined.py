"""Our own helpers are only ever inlined, so they get no machine code of their own.

Numba would optimise and assemble each one, and then again within each caller, up to the kernel.
"""

from typing import Any

from numba.core import codegen, compiler


class _Unfinished(codegen.JITCodeLibrary):
    """It still gets the passes over single functions. Without those, some loops stay scalar."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.flags.no_compile = True
        self.state.library = _Unfinished(context.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # Callers look the code up by its entry point, which must be a built-in, and never call it.
        entry_point = object().__sizeof__
        context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


def pipeline() -> Any:
    """Numba's usual one, if it lacks what is overridden here."""
    needed = "_optimize_final_module", "_finalize_final_module", "_finalized"
    is_known = all(hasattr(codegen.JITCodeLibrary, name) for name in needed)
    return _Compiler if is_known and hasattr(compiler.Flags, "no_compile") else compiler.Compiler
