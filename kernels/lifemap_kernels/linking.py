"""Optimising a kernel once, as a whole.

Numba optimises every function and turns it into machine code, together with all that it calls. So
the counter at the bottom of the plane search would go through LLVM seven times. Here a part is kept
as plain LLVM code, and only the kernel that Python calls links the parts in and is optimised.

This rests on Numba's private classes. Where they have changed, the usual way is taken.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core import codegen
from numba.core.compiler import Compiler

from lifemap_kernels.by_address import check_traced

_Library: Any = getattr(codegen, "JITCodeLibrary", object)
_NEEDED = ("_optimize_functions", "_get_module_for_linking", "_verify_declare_only_symbols")


_IDLE = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables"),
    *("FindLiterallyCalls", "LiteralUnroll", "LiteralPropagationSubPipelinePass"),
    *("NopythonRewrites", "RewriteDynamicRaises", "IRLegalization"),
}
"""Numba's passes for what no kernel has, such as closures, array expressions and memory to free."""


class _Unoptimised(_Library):
    def create_ir_module(self, name: str) -> Any:
        module = super().create_ir_module(name)
        module.traced = {}
        return module

    def add_ir_module(self, module: Any) -> None:
        check_traced(module)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Unoptimised):
    codegen = SimpleNamespace(set_env=lambda name, environment: None)  # it has no address

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self.finalize()
        return 0


class _Whole(_Unoptimised):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """A function is linked in only if it is called already, so callers come first."""
        done: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library not in done:
                for called in library._linking_libraries if isinstance(library, _Part) else ():
                    visit(called)
                done[library] = None

        for library in self._linking_libraries:
            visit(library)
        self._linking_libraries = list(reversed(done))
        super().finalize()

    def _verify_declare_only_symbols(self) -> None:
        """A call to a part that is missing would crash the process."""
        for function in self._final_module.functions:
            if function.is_declaration and function.name.startswith("_ZN"):
                raise RuntimeError(f"{function.name} was not linked into {self.name}")


_SIGNATURES: dict[Any, Any] = {}


@contextmanager
def _remembering(typing: Any) -> Iterator[None]:
    """Numba tries every overload of an operator anew, each time that it meets one."""
    resolve = typing.resolve_function_type

    def remembered(function: Any, given: Any, named: Any) -> Any:
        key = getattr(function, "typing_key", function), tuple(given)
        if getattr(key[0], "__module__", "") != "_operator":
            return resolve(function, given, named)
        if not _SIGNATURES.get(key):
            _SIGNATURES[key] = resolve(function, given, named)
        return _SIGNATURES[key]

    typing.resolve_function_type = remembered
    try:
        yield
    finally:
        typing.resolve_function_type = resolve


def _options(kind: type) -> dict[str, Any]:
    class Pipeline(Compiler):
        def compile_extra(self, function: Callable[..., Any]) -> Any:
            if all(hasattr(_Library, name) for name in _NEEDED):
                self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
                self.state.library.enable_object_caching()
            with _remembering(self.state.typingctx):
                return super().compile_extra(function)

        def define_pipelines(self) -> list[Any]:
            pipelines = super().define_pipelines()
            for each in pipelines:
                each.passes = [step for step in each.passes if step[0].__name__ not in _IDLE]
                each.finalize()
            return pipelines

    return {"pipeline_class": Pipeline}


AS_PART, AS_WHOLE = _options(_Part), _options(_Whole)


def for_any_number(compiled: Any) -> Any:
    """Numba would compile a function again for each constant that it is called with."""
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template(
        tuple(map(types.unliteral, given)), named
    )
    return compiled
