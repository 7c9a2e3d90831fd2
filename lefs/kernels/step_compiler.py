"""Compile a step no further than LLVM's intermediate code.

A step only ever runs inlined in a kernel, yet numba would make machine code of each, and that is
much of its time. A step is still optimised: without that, some searches are a fifth slower.
This imports numba, so it is itself imported only when a kernel is first called.
"""

from typing import Any

from numba.core import codegen, compiler


class _WithoutEngine:
    """numba's code generator, less the call that looks a step up among the machine code."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        """The kernel holds what its steps need."""


class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc, unused-ignore]
    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0  # nothing calls it from Python


class StepCompiler(compiler.Compiler):  # type: ignore[misc, unused-ignore]
    """numba's usual passes, into a library that is only linked."""

    def define_pipelines(self) -> Any:
        generator = _WithoutEngine(self.state.targetctx.codegen())
        self.state.library = _StepLibrary(generator, self.state.func_id.func_qualname)
        return super().define_pipelines()
