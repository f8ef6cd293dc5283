"""The paper's claims, judged from the tables."""

from pathlib import Path

import pyarrow as pa
from markdown_it import MarkdownIt

from kuranet.claims import Evidence, as_markdown, judge
from kuranet.stages.job import Job
from kuranet.stages.pages import write_page
from kuranet.stages.realization import metadata_of
from kuranet.storage import read_table, write_table, write_text


def judge_claims(
    job: Job, curves: Path, networks: Path, spectra: list[Path], table: Path, page: Path, html: Path
) -> None:
    """Write the verdicts as a table, as a page, and for the report."""
    points, rows, *eigenvalues = (read_table(path)[0].to_pandas() for path in (curves, networks, *spectra))
    verdicts = judge(Evidence(points, rows, *eigenvalues))
    write_table(table, [pa.Table.from_pandas(verdicts, preserve_index=False)], metadata_of(job))
    text = as_markdown(verdicts)
    write_text(page, text)
    write_page(html, MarkdownIt().enable("table").render(text))
