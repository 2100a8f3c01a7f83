"""How kernels are compiled and where they are cached."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counting, which would cost more
# than their own work. Fast maths stops short of assuming that nothing is infinite.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz", "arcp", "contract"},
    "no_cfunc_wrapper": True,
}


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all the kernels' source.

    Numba watches only the file of the function that it caches, not those of its callees.
    """
    here = Path(__file__)
    sources = [here, here.with_name("references.py"), *sorted(here.parent.glob("kernels/*.py"))]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("missionplan")
    folder = Path(root, f"kernels-{digest}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _compile_once(dispatcher: Any) -> Any:
    """Keep numba from compiling a kernel again for each constant that it is called with."""
    specialise = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: specialise(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return dispatcher


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """A kernel's code, left for the entry that calls it to optimise and turn into machine code.

    Numba would do both again for each caller up the chain, which takes minutes.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            ours = function.blocks and "missionplan" in function.name
            if ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _PartCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Part(self.state.targetctx.codegen(), "kernel")


def _part(function: Function, *, forceinline: bool) -> Function:
    options = {"no_cpython_wrapper": True, "pipeline_class": _PartCompiler, **_OPTIONS}
    return _compile_once(numba.njit(forceinline=forceinline, **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _part(function, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a small, hot function into its callers."""
    return _part(function, forceinline=True)


def entry(function: Function) -> Function:
    """Compile and cache a kernel that Python calls. Other threads run meanwhile."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def is_cached(function: Any) -> bool:
    """Whether calling an entry will be quick, with no compiling."""
    return bool(
        function.signatures or (cache_folder() and function._cache._cache_file._load_index())
    )
