"""Modules that an earlier release had under other names, which programs may still import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Those that kept their own name, by the packages that they left and joined.
_REHOUSED = {
    ("", "checks."): "arguments edge_values",
    ("", "compute."): "compiling seeds simd",
    ("", "analysis."): "diagnostics frequency_shape full_locking locked_state onset ranking trust",
    ("", "store."): "quantities results tables",
    ("simulation.", "compute."): "compiling simd",
    ("simulation.delayed.", "simulation.steppers.fixed."): "kernel noise step_size stepper taps",
    ("simulation.", "compute.edges."): "fields layout",
    ("stages.", "pipeline."): "describing importing job realization simulating solving tabulating",
}
_RENAMED = {
    "examining": "analysis.diagnostics",
    "frequency_source": "distributions",
    "methods": "theory.registry",
    "pipeline.resuming": "pipeline.internals",
    "pipeline.survey": "pipeline.importing",
    "read_options": "readers.options",
    "readers.grid": "readers.tables.grid",
    "simulation.adaptive": "simulation.steppers.adaptive.stepper",
    "simulation.delayed": "simulation.steppers.fixed",
    "simulation.kernel": "simulation.steppers.adaptive.kernel",
    "simulation.outliers": "simulation.steppers.outliers",
    "simulation.stepper": "simulation.steppers.adaptive.loop",
    "simulation_settings": "simulation.settings",
    "stages": "pipeline",
    "stages.curves": "pipeline.realization",
    "stages.drawing": "pipeline.realization",
    "stages.judging": "pipeline.presenting",
    "stages.pages": "pipeline.tabulating",
    "stages.plotting": "pipeline.presenting",
    "storage": "store.files",
    "traits": "model",
}
_ALL = {old + name: new + name for (old, new), names in _REHOUSED.items() for name in names.split()}
MOVED = {f"kuranet.{old}": f"kuranet.{new}" for old, new in (_ALL | _RENAMED).items()}


class _Redirect:
    """Python's import protocol: finds an old name, and loads the new module in its place."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def keep_old_module_names() -> None:
    """Called once, when the package loads."""
    sys.meta_path.insert(0, _Redirect())
