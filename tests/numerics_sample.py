"""The numbers that each stage gives on a small sample, and the command that declares them.

Run as a script, it stores them and vouches for the code, unless one moved without a change of version.
"""

import json
import math
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import yaml

from kuranet.pipeline import numerics
from kuranet.pipeline.fingerprints import code_checksum
from kuranet.store.files import read_archive, read_table
from project import ROOT, Project

CONFIG, STORED = (ROOT / "tests" / "numerics" / name for name in ("sample.yaml", "numbers.json"))
SCRIPTS = {
    **dict.fromkeys(("recording", "phases", "phase_locking"), "record"),
    **dict.fromkeys(("node_importance", "edge_importance"), "rank_parts"),
    **dict.fromkeys(("locked_state", "locked_edges"), "find_locked_state"),
    **{"0": "run_trials", "pairs": "solve_pairs"},
    **dict.fromkeys(("fits", "fit_grid", "fit_regions", "fit_failures"), "fit_subject"),
    **{"simulation": "simulate", "properties": "describe_network", "spectrum": "compute_spectrum"},
}
# The way to a solution depends on the processor's last digits, and the solution does not.
# A fit stops the theory early, and so on that way.
INCIDENTAL = ("iterations", "residual", "predicted_correlation")


def checksums():
    return {script: code_checksum(ROOT / "scripts" / f"{script}.py") for script in numerics.CHANGES}


def run(folder):
    """The sample's results folder, made by the present code."""
    project, config = Project.create(folder), yaml.safe_load(CONFIG.read_text())
    for file in (ROOT / "tests" / "data" / "format1_delayed").glob("*.csv"):
        shutil.copy(file, folder)
    (folder / "tiny.yaml").write_text(yaml.safe_dump(config | {"run": list(config["examples"])}))
    scan = np.random.default_rng(0).normal(size=(240, 6)).cumsum(axis=0).round(3)
    np.save(folder / "scan.npy", scan)
    np.save(folder / "weights.npy", np.arange(36.0).reshape(6, 6) % 5)
    project.run("tables")
    return project.results


def measure(results):
    """By file, its script, its stored parameters, and one number for each column."""
    found = {}
    patterns = ("realizations/*/0/**/*.*", "tables/examples/*/spectrum.*", "tables/examples/*/*_importance.*")
    patterns += ("subjects/*/*.*",)
    for path in sorted(path for pattern in patterns for path in results.glob(pattern)):
        if path.suffix == ".npz":
            matrix, metadata, arrays = read_archive(path)
            columns = {"weights": matrix.toarray()} | {
                name: arrays[name] for name in arrays.keys() & {"lengths"}
            }
        else:
            table, metadata = read_table(path, skip=INCIDENTAL)
            columns = dict(zip(table.column_names, map(_numbers, table.columns), strict=True))
        parameters, script = metadata["parameters"], SCRIPTS.get(path.stem, "solve_theory")
        if "network" in parameters and "subject" not in parameters:
            script = "read_network" if "file" in parameters["network"] else "generate_network"
        numbers = {name: _condensed(values) for name, values in columns.items() if values is not None}
        found[path.relative_to(results).as_posix()] = (script, parameters, numbers)
    return found


def _numbers(column):
    while pa.types.is_large_list(column.type) or pa.types.is_list(column.type):
        column = pc.list_flatten(column)
    numeric = (
        pa.types.is_floating(column.type) or pa.types.is_integer(column.type) or column.type == pa.bool_()
    )
    return column.cast(pa.float64()).to_numpy() if numeric else None


def _condensed(values):
    """A sum with uneven weights, which moves if any value or their order does."""
    values = np.nan_to_num(np.ravel(values.real + math.e * values.imag), nan=-1, posinf=-2)
    return float(f"{values @ (2 + np.cos(np.arange(len(values)))) / math.sqrt(len(values) or 1):.8g}")


def forgotten(stored, found, changes=numerics.CHANGES):
    """The results whose numbers moved, although an upgrade would keep the old ones."""

    def moved(file):
        old, new = stored[file], found[file][2]
        names = (old.keys() | new.keys()) - {"version"}
        close = (
            math.isclose(old.get(n, math.nan), new.get(n, math.nan), rel_tol=1e-5, abs_tol=1e-5)
            for n in names
        )
        return sorted(name for name, same in zip(names, close, strict=True) if not same)

    def rerun(file):
        script, parameters, _ = found[file]
        later = [change for number, change in changes[script].items() if number > stored[file]["version"]]
        # Each user's files are read again, and compared with what is stored.
        return any(change.touches(parameters) for change in later) or (
            script == "read_network" and moved(file)
        )

    complaints = []
    for file in sorted(stored.keys() & found.keys()):
        example = Path(file).parent.name if file.startswith("tables") else file.split("/")[1]
        inputs = [f"realizations/{example}/0/{name}" for name in ("network.npz", "frequencies.parquet")]
        if (names := moved(file)) and not any(map(rerun, [file, *inputs * ("subjects/" not in file)])):
            complaints.append(f"{found[file][0]}: {file} moved in {', '.join(names)}")
    return complaints


def store(found):
    lines = [
        f"{json.dumps(file)}: {json.dumps({'version': max(numerics.CHANGES[script])} | numbers)}"
        for file, (script, _, numbers) in found.items()
    ]
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        present = measure(run(Path(scratch)))
    if complaints := forgotten(json.loads(STORED.read_text()), present):
        sys.exit(
            "\n".join([*complaints, "Add a Change to kuranet.pipeline.numerics.CHANGES that touches these."])
        )
    store(present)
    numerics.DECLARED.write_text(json.dumps(checksums(), indent=2) + "\n")
    print("Declared. Stored results that no new Change touches will be kept.")
