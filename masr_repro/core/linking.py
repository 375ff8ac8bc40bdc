"""Compiling a kernel together with the functions that it calls, which shortens the first run.

Numba makes every function callable on its own. It optimises each, wraps it for Python and emits
its machine code, and then optimises and emits it again within each caller. It also compiles a
function anew for each constant argument. Here a function is only translated to LLVM's intermediate
code, once for each set of types. A kernel that Python calls is then linked with all that it needs,
and optimised as a whole, as a C file would be.

This builds on Numba's internals, so `jit` uses it only with the versions that it was tested with.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler, target_extension, types
from numba.core.environment import Environment
from numba.core.registry import CPUDispatcher
from numba.core.typing import make_concrete_template

# Passes for features that a kernel of ours has only if it holds a nested function.
_NEEDLESS_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
}


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A compiled function. With `ours` false it is one of Numba's, such as `np.empty`."""

    def __init__(self, function: Callable[..., Any], *, inline: bool, ours: bool = True) -> None:
        super().__init__(function, targetoptions={"nopython": True, "error_model": "numpy"})
        self._inline = inline
        self._ours = ours
        self._translations: dict[tuple[Any, ...], Any] = {}
        self._compiler.compile = self._executable

    def get_call_template(self, args: Any, kws: Any) -> tuple[Any, Any, Any, dict[str, Any]]:
        """Tell a calling kernel the types of a call."""
        signature, kinds = self._compiler.fold_argument_types(args, kws)
        kinds = tuple(map(types.unliteral, kinds) if self._ours else kinds)
        typed = self._translated(kinds).signature
        return make_concrete_template(self.__name__, self.__name__, [typed]), signature, kinds, {}

    def get_overload(self, kinds: Any) -> Any:
        """Return the key by which a calling kernel finds the code."""
        return self._translated(tuple(kinds)).fndesc

    def _translated(self, kinds: tuple[Any, ...]) -> Any:
        if kinds not in self._translations:
            flags = _Flags()
            self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            library = _Translation(self.targetctx.codegen(), self.__qualname__)
            library.is_inlined = self._inline and self._ours
            pipeline = _Pipeline(self.typingctx, self.targetctx, library, kinds, None, flags, {})
            pipeline.inline, pipeline.ours = self._inline, self._ours
            with _numbas_functions_as_kernels():
                result = pipeline.compile_extra(self.py_func)
            self.targetctx.insert_user_function(result.fndesc, result.fndesc, [library])
            self._translations[kinds] = result
        return self._translations[kinds]

    def _executable(self, kinds: Any, _return_type: Any) -> Any:
        """Link a translation with a wrapper for Python, and emit the machine code."""
        result = self._translated(tuple(kinds))
        context = result.target_context
        # The wrapper keeps constants in an environment. The translation's has other owners.
        function = copy.copy(result.fndesc)
        function.env_name += "_wrapper"
        environment = Environment.from_fndesc(function)
        library = _Executable(context.codegen(), self.__qualname__)
        library.enable_object_caching()
        library.add_linking_library(result.library)
        with context.push_code_library(library):
            context.create_cpython_wrapper(library, function, environment, result.call_helper)
        entry_point = context.get_executable(library, function, environment)
        return result._replace(
            entry_point=entry_point, library=library, fndesc=function, environment=environment
        )


@contextmanager
def _numbas_functions_as_kernels() -> Iterator[None]:
    """Have Numba's own functions only translated too. The caller holds the compiler's lock."""

    def decorator(**options: Any) -> Callable[[Callable[..., Any]], Kernel]:
        inline = options.get("forceinline", False)
        return lambda function: Kernel(function, inline=inline, ours=False)

    decorators, cpu = target_extension.jit_registry, target_extension.CPU
    usual = decorators[cpu]
    decorators.update({cpu: decorator})
    try:
        yield
    finally:
        decorators.update({cpu: usual})


class _Flags(compiler.Flags):  # type: ignore[misc]
    """Options that are quick to compare, as Numba does for every operator that it meets."""

    def __hash__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    inline = False
    ours = True

    def define_pipelines(self) -> Any:
        # Numba translates `np.empty` anew for each set of options. It has noted them by now.
        self.state.flags.forceinline = self.inline
        [pipeline] = super().define_pipelines()
        nested = any(isinstance(each, CodeType) for each in self.state.func_id.code.co_consts)
        if self.ours and not nested:
            passes = pipeline.passes
            pipeline.passes = [each for each in passes if each[0].name() not in _NEEDLESS_PASSES]
            pipeline.finalize()
        return [pipeline]


class _Translation(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Intermediate code. It is simplified, but not optimised or emitted on its own."""

    is_inlined = False

    def _optimize_functions(self, module: Any) -> None:
        """Unroll the short loops of an inlined kernel, so that its caller's loop can vectorise."""
        level = 3 if self.is_inlined else 1
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=level)
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Executable(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The machine code of a kernel that Python calls."""

    def _optimize_functions(self, module: Any) -> None:
        """Leave the wrapper as it is. Optimising it takes as long as a small kernel."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")

    def _optimize_final_module(self) -> None:
        """Optimise as Numba does, but unroll no more loops, which takes long and gains little."""
        passes, builder = self._codegen._module_pass_manager(
            opt=0, loop_vectorize=False, cost="cheap"
        )
        passes.run(self._final_module, builder)
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)
