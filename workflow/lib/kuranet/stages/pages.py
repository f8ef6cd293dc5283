"""Pages that the Snakemake report embeds."""

from pathlib import Path

from kuranet.storage import write_text

STYLE = "body{font-family:sans-serif} td,th{border-bottom:1px solid #ccc;padding:4px 8px;text-align:left}"


def write_page(path: Path, body: str) -> None:
    """Wrap HTML in a page of its own."""
    head = f'<!doctype html><meta charset="utf-8"><title>{path.stem}</title><style>{STYLE}</style>'
    write_text(path, f"{head}\n{body}")
