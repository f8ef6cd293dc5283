"""The package's source as this process first read it, so that an edit during a run cannot mix two versions.

Results and compiled kernels are filed under checksums of this text, so it must be the text that runs.
"""

import sys
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any


@cache
def text_of(path: Path) -> str:
    """A source file's text when it was first asked for. ``path`` must be resolved."""
    return path.read_text(encoding="utf-8")


class _FrozenLoader(SourceFileLoader):
    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith("kuranet.") else None
        if spec and spec.origin:
            spec.loader = cls(name, spec.origin)
        return spec

    def get_code(self, fullname: str) -> CodeType | None:
        path = Path(self.path).resolve()
        if text_of(path) == path.read_text(encoding="utf-8"):
            return super().get_code(fullname)
        return compile(text_of(path), self.path, "exec")


def freeze() -> None:
    """From now on, load each module from its ``text_of``."""
    if _FrozenLoader not in sys.meta_path:
        sys.meta_path.insert(0, _FrozenLoader)
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == "kuranet" and module.__file__:
                text_of(Path(module.__file__).resolve())
