"""The stage that fits one subject."""

from math import tau
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from kuranet.errors import InputError, KuranetError
from kuranet.fitting.fit import fit_subject
from kuranet.fitting.settings import TABLES, FitSettings
from kuranet.fitting.subject import Subject
from kuranet.pipeline.importing import read_entry, read_side_file
from kuranet.pipeline.job import Job, metadata_of
from kuranet.readers.frequencies import read_frequencies
from kuranet.readers.nodes import matrix_with_diagonal
from kuranet.readers.time_series import read_time_series
from kuranet.store.files import write_table


def load_subject(job: Job) -> Subject:
    """Read and check all that a job names. The notes on its files join the subject's own."""
    if "problem" in job:
        raise InputError(job["problem"])
    network, given, notes = read_entry(job), dict[str, Any](), list[str]()
    notes += network.reading.notes

    for key, name in (("bold", "scan"), ("test_bold", "test_scan"), ("connectivity", "connectivity")):
        if entry := job.get(key):
            reader = matrix_with_diagonal if key == "connectivity" else read_time_series
            given[name] = read_side_file(reader, entry, network, notes.append, variable=entry.get("variable"))
    if rates := job.get("frequencies"):
        if ("file" in rates) == ("value" in rates):
            raise InputError("--hertz and --column need frequencies: give either a file or one value")
        if "value" in rates:
            values = rates["value"]
        else:
            values = read_side_file(
                read_frequencies, rates, network, notes.append, column=rates.get("column")
            )
        given["frequencies"] = values * (tau if rates["hertz"] else 1)
    try:
        tr = float(job["tr"]) if "tr" in job else None
    except ValueError:
        raise InputError(f"tr must be a number of seconds, not {job['tr']!r}") from None
    subject = Subject(network, FitSettings(**job["fit"]), job["seed"], tr=tr, **given)
    subject.notes[:0] = notes
    return subject


def fit_one(job: Job, threads: int, **outputs: Path) -> None:
    """Bad input is this subject's result, so that the others' tables and report are still made."""
    name, tables = job["subject"], {table: pd.DataFrame() for table in TABLES}
    try:
        subject = load_subject(job)
        found = fit_subject(subject, threads)
    except InputError as error:
        tables["fit_failures"] = pd.DataFrame({"error": [str(error)]})
        # A job never asks for this, so any later code tries the subject again.
        job = job | {"failed": True}
    except Exception as error:
        raise KuranetError(f"subject {name!r}: {type(error).__name__}: {error}") from error
    else:
        matrices = {"measured": found.measured, "simulated": found.simulated}
        regions = {"node": subject.brain.network.labels, "frequency": found.frequencies}
        tables["fits"] = pd.DataFrame([found.best.to_dict() | {"notes": "\n".join(found.notes)}])
        tables["fit_grid"] = found.grid
        tables["fit_regions"] = pd.DataFrame(
            regions | {column: list(matrix.astype(np.float32)) for column, matrix in matrices.items()}
        )
    for table, rows in tables.items():
        columns = {column: pa.Array.from_pandas(rows[column]) for column in rows}
        named = pa.table({"subject": pa.array([name] * len(rows), pa.string())} | columns)
        write_table(outputs[table], [named], metadata_of(job))
