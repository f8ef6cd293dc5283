"""A figure from its tables."""

from pathlib import Path

import pandas as pd

from kuranet.figures import KINDS
from kuranet.figures.style import Sheet, styled
from kuranet.stages.job import Job
from kuranet.storage import read_table, whole


def plot(job: Job, tables: list[Path], pdf: Path, png: Path) -> None:
    """Draw one figure. Tables go by their file's name, and those of one name are joined."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for path in tables:
        parts.setdefault(path.stem, []).append(read_table(path)[0].to_pandas())
    sheet = Sheet({name: pd.concat(frames) for name, frames in parts.items()}, job)
    with styled(job["style"]):
        figure = KINDS[job["kind"]](sheet)
        # Without a date, the same tables give the same bytes.
        for path, form, metadata in ((pdf, "pdf", {"CreationDate": None}), (png, "png", {})):
            with whole(path) as scratch:
                figure.savefig(scratch, format=form, metadata=metadata)
