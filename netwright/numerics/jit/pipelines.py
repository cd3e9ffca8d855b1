"""Numba's pipeline in two halves: a kernel's optimised code, and the way into it from Python.

Numba gives every function a wrapper for Python and machine code of its own. A kernel that only others call needs
neither, since they link in a copy of its code.
"""

from collections.abc import Callable
from copy import copy
from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.environment import Environment
from numba.core.runtime import rtsys

from netwright.collector import collector_paused


class BodyPipeline(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _BodyLibrary(self.state.targetctx.codegen(), "body")
        self.state.library.enable_object_caching()


class _BodyLibrary(JITCodeLibrary):
    _final_module: binding.ModuleRef

    def _finalize_final_module(self) -> None:
        """Set the code aside for linking. Only the variables that numba goes on to write are given addresses."""
        self._finalize_dynamic_globals()
        self._finalized = True
        linked = self._get_module_for_linking()
        variables = [each for each in linked.global_variables if each.name.startswith("_ZN08NumbaEnv")]
        parts = self.codegen._create_empty_module(self.name), *variables
        self._final_module = binding.parse_assembly("\n".join(map(str, parts)))
        super()._finalize_final_module()


class EntryPipeline(Compiler):
    """`body_for` gives the kernel's body for the types of its arguments."""

    def __init__(self, body_for: Callable[[Any], CompileResult], *arguments: Any) -> None:
        super().__init__(*arguments)
        self._body_for = body_for

    @collector_paused()
    def compile_extra(self, function: Callable[..., Any]) -> CompileResult:
        context = self.state.targetctx
        body = self._body_for(self.state.args)
        # The wrapper keeps constants in its environment, which the body's, cached without them, must not stand in for.
        description = copy(body.fndesc)
        description.env_name += "Entry"
        environment = Environment.from_fndesc(description)
        library = _EntryLibrary(context.codegen(), "entry")
        library.enable_object_caching()
        with context.push_code_library(library):
            context.create_cpython_wrapper(library, description, environment, None, release_gil=True)
        library.add_linking_library(body.library)
        library.add_linking_library(rtsys.library)
        entry = context.get_executable(library, description, environment)
        context.insert_user_function(entry, description, [library])
        own = {"library": library, "fndesc": description, "environment": environment, "entry_point": entry}
        return body._replace(**own, metadata={})


class _EntryLibrary(JITCodeLibrary):
    """The body is optimised already. Optimising the wrapper would take long, and save 25 ns for each array passed."""

    def add_ir_module(self, module: ir.Module) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        # Names are unique only within the process that compiled them, so no other library may answer to these.
        for function in self.get_defined_functions():
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "internal"
