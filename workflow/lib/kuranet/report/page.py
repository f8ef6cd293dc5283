"""The report as one HTML file, with no script and nothing to fetch."""

import re
from base64 import b64encode
from collections.abc import Iterator
from html import escape
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING
from warnings import catch_warnings, filterwarnings

from kuranet.errors import NotApplicableError, printable
from kuranet.report.dynamics import describe_strain
from kuranet.report.fits import describe_cohort, describe_subject, failures, fit_methods, fits_table
from kuranet.report.head import HEAD
from kuranet.report.methods import describe_methods
from kuranet.report.phrases import present, when
from kuranet.report.sentences import TRUST, WHERE, sections
from kuranet.report.stability import KICKS, weakest_table
from kuranet.store.files import write_text
from kuranet.store.quantities import sentence
from kuranet.store.results import Results

if TYPE_CHECKING:
    from kuranet.report.captions import Picture

FITS = "The model fitted to resting scans"
# Each subject's picture takes half a second, and 0.2 MB.
MOST_SUBJECTS = 50
TERMS = (
    "The coupling k multiplies every weight. The local order r says how steady the nodes' inputs are, and the"
    " global order R how alike all phases are; both run from 0 to 1. Nodes are locked if they keep one mean"
    " frequency. A realization is one draw of all that is random."
)


def write_report(results: Results, path: str | Path) -> None:
    """Write the answer, its pictures and its methods as one HTML file that works offline and prints.

    Parameters
    ----------
    results : Results
        From ``open_results``. Each example gets a part of its own.
    path : path
        The file to write or replace.

    Returns
    -------
    None

    Examples
    --------
    >>> write_report(open_results("study"), "report.html")  # doctest: +SKIP
    """
    parts = [results.select(name) for name in results.examples] if len(results.examples) != 1 else [results]
    title = _title(parts[0]) if len(parts) == 1 else "Synchronization" if parts else FITS
    lines = [HEAD, _tag("title", title), "<main>", *(_fits(results) if results.has_fits else ())]
    for part in parts:
        lines += _example(part)
    lines.append(_tag("h2", "To rebuild this report"))
    wanted = results.provenance.get("config", {}).get("report")
    if isinstance(wanted, dict) and wanted.get("command"):
        # A line that broke inside --out would be retyped wrongly from paper.
        lines.append(f"<pre>{' '.join(_tag('span', word) for word in wanted['command'].split(' '))}</pre>")
    else:
        lines.append(
            _tag("p", "Run the workflow with the settings under 'config' in provenance.json, and then:")
        )
        call = f"write_report(open_results({results.folder.as_posix()!r}), 'report.html')"
        imports = ("from kuranet import open_results", "from kuranet.report import write_report")
        lines.append("<pre>" + "\n".join(map(_text, (*imports, call))) + "</pre>")
    for file, checksum in results.provenance.get("inputs", {}).items():
        lines.append(_tag("p", f"{Path(file).name} has the SHA-256 checksum {checksum}."))
    write_text(Path(path), "\n".join([*lines, "</main>", "</html>", ""]))


def _title(results: Results) -> str:
    file = results.settings.get("network", {}).get("file")
    topic = "Synchronization on" if results.has_curves else "Basin stability of"
    return f"{topic} {Path(file).name if file else results.example}"


def _example(results: Results) -> Iterator[str]:
    yield _tag("h1", _title(results))
    for heading, paragraphs in sections(results).items():
        yield _tag("h2", heading)
        yield from (_prose("p", text) for text in paragraphs)
        if heading == WHERE:
            yield _prose("aside", TERMS)
        if heading == KICKS:
            yield weakest_table(results).to_html(index=False, border=0)
        if heading == TRUST and (remarks := _remarks(results)):
            items = "".join(_prose("li", text) for text in remarks)
            yield f"<details><summary>Warnings and notes ({len(remarks)})</summary><ul>{items}</ul></details>"
    yield _tag("h2", "Pictures")
    # The sentences alone should not wait for Matplotlib.
    from kuranet.report.captions import STABILITY, captioned_pictures

    for picture in [*(captioned_pictures(results) if results.has_curves else ()), STABILITY]:
        if figure := _figure(results, picture):
            yield (
                f"<details><summary>{picture.title}</summary>{figure}</details>" if picture.folded else figure
            )
    if results.has_curves:
        yield from (_prose("p", text) for text in describe_strain(results))
    yield _tag("h2", "Methods") + _prose("p", " ".join(describe_methods(results)))


def _fits(results: Results) -> Iterator[str]:
    from kuranet.report.captions import COHORT, fit_picture

    names = results.fits["subject"].tolist()
    yield _tag("h1", FITS if len(names) != 1 else f"The model fitted to {names[0]}")
    yield from (_prose("p", text) for text in failures(results))
    if len(names) > 1:
        yield from (_prose("p", text) for text in describe_cohort(results))
        yield _figure(results, COHORT)
        yield f'<div class="wide">{fits_table(results).to_html(index=False, border=0)}</div>'
    for name in names[:MOST_SUBJECTS]:
        yield _tag("h2", f"Subject {name}") * (len(names) > 1)
        first, *rest = (_prose("p", text) for text in describe_subject(results, name))
        yield from (first, _figure(results, fit_picture(name)), *rest)
    if len(names) > MOST_SUBJECTS:
        yield _tag("p", "For any further subject, kuranet.figures.plot_fit(results, name) draws the same.")
    yield _tag("h2", "Methods") + _prose("p", " ".join(fit_methods(results)))


def _remarks(results: Results) -> list[str]:
    """The first realization's warnings, and why anything is left out."""
    first = results.first.networks.iloc[:1]
    remarks = [text for column in ("warnings", "notes") for texts in present(first, column) for text in texts]
    left_out = results.provenance.get("theories_left_out", {}).get(results.example, {})
    solved = set(results.summary["method"])
    remarks += [
        f"No {name}{when(name in solved, ' in part of the sweep')}: {why}" for name, why in left_out.items()
    ]
    remarks += [f"Nodes and edges are not ranked: {reason}" for reason in present(first, "no_importance")]
    return [sentence(text) for text in remarks]


def _figure(results: Results, picture: "Picture") -> str:
    """Nothing, if the run lacks what the picture needs."""
    from matplotlib import rc_context

    try:
        figure = picture.draw(results)
    except NotApplicableError:
        return ""
    image = BytesIO()
    # The browser sets the text, so a letter that Matplotlib's font lacks still shows.
    with (
        catch_warnings(),
        rc_context({"svg.fonttype": "none", "svg.hashsalt": "kuranet", "svg.image_inline": True}),
    ):
        filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{b64encode(image.getvalue()).decode()}"
    return (
        f'<figure><img alt="{_text(picture.title)}" src="{source}">'
        f"<figcaption>{_tag('b', picture.title + '.')}"
        f" {_prose('span', picture.caption)}</figcaption></figure>"
    )


def _text(text: str) -> str:
    return escape(printable(text))


def _tag(name: str, text: str) -> str:
    return f"<{name}>{_text(text)}</{name}>"


def _prose(name: str, text: str) -> str:
    """With the subscripts of our own symbols lowered."""
    return re.sub(
        r"(?<![\w.-])(k(?=_c)|[θωταACWΣ]|[di][θW])_(c|nm|n|m)(?![\w]|\.\w)",
        r"\1<sub>\2</sub>",
        _tag(name, text),
    )
