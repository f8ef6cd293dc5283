"""Compile once for each version of the code and kind of processor, safely for jobs that start together.

numba's own cache goes by the path of a function's file and watches only that file, and two processes that
add to it at once can pair a signature with the wrong machine code. Hence folders named by content, and locks.
"""

import gc
import getpass
import hashlib
import inspect
import logging
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, codegen, compiler

from kuranet.compute.frozen import text_of

_PACKAGE = Path(__file__).parents[1]
NEWEST_NUMBA = (0, 68)


class _Whole(codegen.JITCodeLibrary):
    """Code that is optimized once it is linked, and not function by function before that as well."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout


class _Part(_Whole):
    """Code that runs only within its callers. numba would optimize and assemble it anew at every level."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        # Callers copy the first. The second goes to the assembler, which then has nothing to do.
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


def _pipeline(library: type[_Whole]) -> type[compiler.Compiler]:
    class Pipeline(compiler.Compiler):
        def define_pipelines(self) -> Any:
            _announce()
            # The two classes lean on numba's internals, so a release that they have not met goes without.
            if numba.version_info.short <= NEWEST_NUMBA:
                self.state.library = library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
                self.state.library.enable_object_caching()
            return super().define_pipelines()

    return Pipeline


@cache
def _announce() -> None:
    logging.getLogger("kuranet").warning(
        "kuranet is compiling its inner loops for this processor. That takes some seconds, and is kept."
    )


# No kernel allocates, and without counts of references they compile sooner.
_KERNEL = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
# For the functions that only compiled code calls.
_LEAN = _KERNEL | {"no_cpython_wrapper": True, "pipeline_class": _pipeline(_Part)}
lean, inlined = numba.njit(**_LEAN), numba.njit(**_LEAN, forceinline=True)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """``numba.njit`` with a disk cache, for the functions that Python calls.

    Beyond its own subpackage, the function may use code and constants from ``kuranet.compute`` only.
    """
    dispatcher = numba.njit(function, nogil=True, pipeline_class=_pipeline(_Whole), **_KERNEL)
    if folder := _cache_folder(Path(inspect.getfile(function))):
        dispatcher._cache = _Cache(function)
    compile_now = dispatcher.compile

    @wraps(compile_now)
    def compile_alone(signature: Any) -> Any:
        with _without_collection(), _locked(folder and folder / f"{function.__name__}.lock"):
            return compile_now(signature)

    dispatcher.compile = compile_alone
    return dispatcher


class _ByContent(caching.UserWideCacheLocator):
    def get_cache_path(self) -> str:
        return str(_cache_folder(Path(self._py_file)))

    def get_source_stamp(self) -> int:
        return 0


class _Cache(caching.FunctionCache):
    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes = (_ByContent,)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        # A full disk loses only the cached copy; the code is in memory by now.
        with suppress(Exception):
            super().save_overload(signature, code)


@cache
def _cache_folder(source: Path) -> Path | None:
    digest = hashlib.sha256(f"{numba.__version__} {binding.get_host_cpu_name()}".encode())
    files = [source]
    subpackage = source.relative_to(_PACKAGE).parts[0]
    for path in files:
        digest.update((text := text_of(path.resolve())).encode())
        for module in re.findall(
            rf"^from kuranet\.((?:{subpackage}|compute)\.\S+) import", text, re.MULTILINE
        ):
            imported = _PACKAGE / f"{module.replace('.', '/')}.py"
            if imported not in files and imported.exists():
                files.append(imported)
    for root in (_users_cache, _private_temporary_folder):
        with suppress(OSError, RuntimeError, KeyError):
            folder = root() / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _users_cache() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return Path(root).expanduser() / "kuranet"


def _private_temporary_folder() -> Path:
    """Cached code is run, so nobody else may be able to write here."""
    posix = hasattr(os, "getuid")
    folder = Path(tempfile.gettempdir()) / f"kuranet-cache-{os.getuid() if posix else getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if posix and (status.st_uid != os.getuid() or status.st_mode & 0o077):
        raise PermissionError(f"{folder} is not private")
    return folder


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes millions of objects, which Python would search for garbage again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@contextmanager
def _locked(path: Path | None) -> Iterator[None]:
    with ExitStack() as stack:
        # Windows and some network file systems have no such lock.
        with suppress(ImportError, OSError):
            import fcntl

            if path:
                fcntl.flock(stack.enter_context(path.open("a")), fcntl.LOCK_EX)
        yield
