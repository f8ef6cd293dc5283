"""Compile once for each version of the code and kind of processor, safely for jobs that start together.

numba's own cache watches only the file of the cached function, and two processes that add to it at once
can pair a signature with the wrong machine code. Hence a folder named by content, and a lock.
"""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

_COMPILED_SOURCES = ("simd.py", "layout.py", "kernel.py", "stepper.py")


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """``numba.njit`` with a disk cache, for the functions that Python calls."""
    dispatcher = numba.njit(function, nogil=True, error_model="numpy")
    folder = _cache_folder()
    if folder:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        dispatcher.enable_caching()
        numba.config.CACHE_DIR = previous
        compile_now = dispatcher.compile

        @wraps(compile_now)
        def compile_alone(signature: Any) -> Any:
            with _locked(folder):
                try:
                    return compile_now(signature)
                except OSError:
                    # A full disk loses only the cached copy; the code is in memory by now.
                    return compile_now(signature)

        dispatcher.compile = compile_alone
    return dispatcher


@cache
def _cache_folder() -> Path | None:
    digest = hashlib.sha256(f"{numba.__version__} {binding.get_host_cpu_name()}".encode())
    for name in _COMPILED_SOURCES:
        digest.update(Path(__file__).with_name(name).read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    try:
        folder = Path(root).expanduser() / "kuranet" / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "lock").touch()
    except (OSError, RuntimeError):
        return None
    return folder


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with ExitStack() as stack:
        # Windows and some network file systems have no such lock.
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX)
        yield
