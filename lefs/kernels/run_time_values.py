"""Make numba read a law's floats when it runs, where it would freeze them as it compiles.

This imports numba, so it is itself imported only when a law is compiled.
"""

import inspect
from collections.abc import Iterable
from types import FunctionType
from typing import Any

import numba
from numba.core import compiler, compiler_machinery, ir, ir_utils, untyped_passes
from numba.extending import intrinsic

_PREFIX = "_lefs_"  # of the argument that stands for a global or a closure's variable


@intrinsic  # type: ignore[untyped-decorator, misc, unused-ignore]
def floats_at(_: Any, address: Any) -> Any:
    """Return an address as a pointer to floats."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return numba.types.CPointer(numba.float64)(address), emit


@intrinsic  # type: ignore[untyped-decorator, misc, unused-ignore]
def read_only(_: Any, array: Any) -> Any:
    """Forbid writing to an array from `carray`, which threads may share."""
    return array.copy(readonly=True)(array), lambda context, builder, signature, values: values[0]


class _ReadArguments(compiler_machinery.FunctionPass):  # type: ignore[misc, unused-ignore]
    """Replace each reading of an outer variable by its argument, if it has one."""

    _name = "lefs_read_arguments"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        for block in function.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                is_outer = isinstance(assignment.value, ir.Global | ir.FreeVar)
                if is_outer and (name := _PREFIX + assignment.value.name) in function.arg_names:
                    assignment.value = block.scope.get_exact(name)
        # With the old definitions, numba would take the variables for constants and drop branches.
        state.func_ir = ir.FunctionIR(
            function.blocks,
            function.is_generator,
            function.func_id,
            function.loc,
            ir_utils.build_definitions(function.blocks),
            function.arg_count,
            function.arg_names,
        )
        return True


compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)(_ReadArguments)


class _Compiler(compiler.CompilerBase):  # type: ignore[misc, unused-ignore]
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_ReadArguments, untyped_passes.TranslateByteCode)
        passes.finalize()
        return [passes]


def jit_with_arguments(function: FunctionType, outer_names: Iterable[str]) -> Any:
    """Compile a function that takes these of its outer variables as further arguments."""
    names = [*inspect.signature(function).parameters, *(_PREFIX + name for name in outer_names)]
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in names]
    vars(function)["__signature__"] = inspect.Signature(parameters)
    return numba.njit(boundscheck=True, pipeline_class=_Compiler)(function)
