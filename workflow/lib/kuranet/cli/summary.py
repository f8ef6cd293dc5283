"""What a command prints at its end: the short answer, perhaps the rest, and where the report is."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from kuranet.errors import printable
from kuranet.model import Model
from kuranet.report.sentences import outlines
from kuranet.store.results import Results, open_results

WIDTH = 110
# The command has printed the one already, and the other is for a reader who did not type it.
UNPRINTED = ("What was read", "Terms and methods")


def summarize(folder: Path, current: set[str], verbose: bool, model: Model | None = None) -> str:
    """``current`` holds what in ``folder`` matches the settings."""
    if not current:
        return (
            "\nThere is no answer yet, as Snakemake did not build the tables of these settings. "
            "Run the command without the options for Snakemake that limit or change it."
        )
    results, blocks = open_results(folder), []
    for name, outline in (found := outlines(results)):
        blocks += [outline.title] * (len(found) > 1) + ["\n".join(map(_wrapped, outline.opening))]
        for section in outline.sections() if verbose else ():
            texts = [f"{title}\n{table.to_string(index=False)}" for title, table in section.tables.items()]
            texts += map(_wrapped, section.paragraphs)
            if texts and section.heading not in UNPRINTED:
                blocks += [
                    f"{printable(section.heading)}\n{'-' * len(section.heading)}\n{texts[0]}",
                    *texts[1:],
                ]
        if verbose and model and len(found) == 1:
            blocks += map(_wrapped, _uncoupled(results.select(name), model))
    figures = sorted(path for path in current if path.endswith(".png"))
    files = [("Report", "report.html"), *(("Figure", path) for path in figures), ("Tables", "tables")]
    places = [printable(f"{name}: {folder / path}") for name, path in files if path in current]
    return "\n" + "\n\n".join([*filter(None, blocks), "\n".join(places if verbose else places[:1])])


def _wrapped(text: str) -> str:
    # Neither a formula nor a path is easy to read in two halves.
    lines = textwrap.fill(text.replace(" = ", "\0=\0"), WIDTH, break_on_hyphens=False, break_long_words=False)
    return lines.replace("\0", " ")


def _uncoupled(results: Results, model: Model) -> Iterator[str]:
    """Where the sweep has no k = 0: in the frame of one free node, its own outputs are steady."""
    if (
        results.has_curves
        and results.summary["coupling"].min() > 0
        and results.best_method != "pair"
        and not model.noise
    ):
        outputs = abs(model.network.matrix).sum(axis=0)
        yield (
            f"Even at k = 0, r is about {outputs.max() / outputs.sum():.2g} from the most influential node "
            "alone, and nodes of like frequency add to that. Put 0 among the couplings to measure it."
        )
