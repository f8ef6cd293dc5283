"""Modules that an earlier release had under other names, which programs may still import."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "kuranet.arguments": "kuranet.checks.arguments",
    "kuranet.compiling": "kuranet.compute.compiling",
    "kuranet.diagnostics": "kuranet.analysis.diagnostics",
    "kuranet.edge_values": "kuranet.checks.edge_values",
    "kuranet.examining": "kuranet.analysis.diagnostics",
    "kuranet.frequency_shape": "kuranet.analysis.frequency_shape",
    "kuranet.frequency_source": "kuranet.distributions",
    "kuranet.full_locking": "kuranet.analysis.full_locking",
    "kuranet.locked_state": "kuranet.analysis.locked_state",
    "kuranet.methods": "kuranet.theory.registry",
    "kuranet.onset": "kuranet.analysis.onset",
    "kuranet.pipeline.resuming": "kuranet.pipeline.internals",
    "kuranet.pipeline.survey": "kuranet.pipeline.importing",
    "kuranet.quantities": "kuranet.store.quantities",
    "kuranet.ranking": "kuranet.analysis.ranking",
    "kuranet.read_options": "kuranet.readers.options",
    "kuranet.readers.grid": "kuranet.readers.tables.grid",
    "kuranet.results": "kuranet.store.results",
    "kuranet.seeds": "kuranet.compute.seeds",
    "kuranet.simd": "kuranet.compute.simd",
    "kuranet.simulation.adaptive": "kuranet.simulation.steppers.adaptive.stepper",
    "kuranet.simulation.compiling": "kuranet.compute.compiling",
    "kuranet.simulation.delayed": "kuranet.simulation.steppers.fixed",
    "kuranet.simulation.delayed.kernel": "kuranet.simulation.steppers.fixed.kernel",
    "kuranet.simulation.delayed.noise": "kuranet.simulation.steppers.fixed.noise",
    "kuranet.simulation.delayed.step_size": "kuranet.simulation.steppers.fixed.step_size",
    "kuranet.simulation.delayed.stepper": "kuranet.simulation.steppers.fixed.stepper",
    "kuranet.simulation.delayed.taps": "kuranet.simulation.steppers.fixed.taps",
    "kuranet.simulation.fields": "kuranet.simulation.edges.fields",
    "kuranet.simulation.kernel": "kuranet.simulation.steppers.adaptive.kernel",
    "kuranet.simulation.layout": "kuranet.simulation.edges.layout",
    "kuranet.simulation.outliers": "kuranet.simulation.steppers.outliers",
    "kuranet.simulation.simd": "kuranet.compute.simd",
    "kuranet.simulation.stepper": "kuranet.simulation.steppers.adaptive.loop",
    "kuranet.simulation_settings": "kuranet.simulation.settings",
    "kuranet.stages": "kuranet.pipeline",
    "kuranet.stages.curves": "kuranet.pipeline.realization",
    "kuranet.stages.describing": "kuranet.pipeline.describing",
    "kuranet.stages.drawing": "kuranet.pipeline.realization",
    "kuranet.stages.importing": "kuranet.pipeline.importing",
    "kuranet.stages.job": "kuranet.pipeline.job",
    "kuranet.stages.judging": "kuranet.pipeline.presenting",
    "kuranet.stages.pages": "kuranet.pipeline.tabulating",
    "kuranet.stages.plotting": "kuranet.pipeline.presenting",
    "kuranet.stages.realization": "kuranet.pipeline.realization",
    "kuranet.stages.simulating": "kuranet.pipeline.simulating",
    "kuranet.stages.solving": "kuranet.pipeline.solving",
    "kuranet.stages.tabulating": "kuranet.pipeline.tabulating",
    "kuranet.storage": "kuranet.store.files",
    "kuranet.tables": "kuranet.store.tables",
    "kuranet.traits": "kuranet.model",
    "kuranet.trust": "kuranet.analysis.trust",
}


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
