"""What is made from the tables for people to read: figures, the verdicts on the claims, and the report."""

import json
from pathlib import Path

import pandas as pd
import pyarrow as pa

from kuranet.pipeline.job import Job, metadata_of
from kuranet.store.files import PROVENANCE, read_table, whole, write_table, write_text


def plot(job: Job, tables: list[Path], pdf: Path, png: Path) -> None:
    """Draw one figure. Tables go by their file's name, and those of one name are joined."""
    from kuranet.figures import KINDS
    from kuranet.figures.style import Sheet, styled

    parts: dict[str, list[pd.DataFrame]] = {}
    for path in tables:
        parts.setdefault(path.stem, []).append(read_table(path)[0].to_pandas())
    sheet = Sheet({name: pd.concat(frames) for name, frames in parts.items()}, job)
    with styled(job["style"]):
        figure = KINDS[job["kind"]](sheet)
        with whole(png) as scratch:
            figure.savefig(scratch, format="png", metadata={"Comment": job["mark"]})
        # The layout is a third of the work, and is the same in both forms.
        figure.set_layout_engine("none")
        with whole(pdf) as scratch:
            # Without a date, the same tables give the same bytes.
            figure.savefig(scratch, format="pdf", metadata={"CreationDate": None, "Keywords": job["mark"]})


def judge_claims(
    job: Job, curves: Path, networks: Path, spectra: list[Path], table: Path, page: Path, html: Path
) -> None:
    """Write the verdicts as a table, as a page, and for Snakemake's report."""
    from markdown_it import MarkdownIt

    from kuranet.claims import Evidence, as_markdown, judge
    from kuranet.pipeline.tabulating import write_page

    points, rows, *eigenvalues = (read_table(path)[0].to_pandas() for path in (curves, networks, *spectra))
    verdicts = judge(Evidence(points, rows, *eigenvalues))
    write_table(table, [pa.Table.from_pandas(verdicts, preserve_index=False)], metadata_of(job))
    text = as_markdown(verdicts)
    write_text(page, f"{text}\n<!-- {job['mark']} -->\n")
    write_page(html, MarkdownIt().enable("table").render(text), job["mark"])


def report(job: Job, provenance: Job, unwanted: list[str], tables: list[Path], output: Path) -> None:
    """The page reads the whole folder, which must first say what its ``tables`` were made with."""
    from kuranet.report import write_report
    from kuranet.store.results import open_results

    for path in unwanted:
        Path(path).unlink(missing_ok=True)
    write_text(output.with_name(PROVENANCE), json.dumps(provenance, indent=2) + "\n")
    with whole(output) as scratch:
        write_report(open_results(output.parent), scratch)
        with scratch.open("a", encoding="utf-8") as page:
            page.write(f"\n<!-- {job['mark']} -->\n")
