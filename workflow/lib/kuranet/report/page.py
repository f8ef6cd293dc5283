"""The report as one HTML file, with no script and nothing to fetch."""

import re
from base64 import b64encode
from collections.abc import Iterator
from html import escape
from io import BytesIO
from pathlib import Path
from warnings import catch_warnings, filterwarnings

from kuranet.errors import NotApplicableError, printable
from kuranet.report.head import HEAD
from kuranet.report.outline import Outline, Picture, Section
from kuranet.report.sentences import outlines
from kuranet.store.files import write_text
from kuranet.store.results import Results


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
    parts = [outline for _, outline in outlines(results)]
    lines = [HEAD, _tag("title", parts[0].title if len(parts) == 1 else "Synchronization"), "<main>"]
    lines += [line for outline in parts for line in _outline(outline)]
    lines.append(_folded("To rebuild this report", "\n".join(_rebuilding(results))))
    write_text(Path(path), "\n".join([*lines, "</main>", "</html>", ""]))


def _outline(outline: Outline) -> Iterator[str]:
    first, *warnings = outline.opening
    yield from ("<header>", _tag("h1", outline.title), _prose("p", first))
    yield from (_prose("aside", text) for text in warnings)
    yield from [_figure(outline.picture)] if outline.picture else []
    yield "</header>"
    yield from map(_section, outline.sections())


def _section(section: Section) -> str:
    """Nothing, if the run has nothing for it."""
    blocks = [*(_prose("p", text) for text in section.paragraphs), *map(_figure, section.pictures)]
    blocks += [
        f'{_prose("h3", title)}<div class="wide">{table.to_html(index=False, border=0)}</div>'
        for title, table in section.tables.items()
    ]
    if not (body := "\n".join(filter(None, blocks))):
        return ""
    return _folded(section.heading, body) if section.folded else f"{_tag('h2', section.heading)}\n{body}"


def _folded(heading: str, body: str) -> str:
    return f"<details>{_tag('summary', heading)}{body}</details>"


def _rebuilding(results: Results) -> Iterator[str]:
    wanted = results.provenance.get("config", {}).get("report")
    if isinstance(wanted, dict) and wanted.get("command"):
        # A line that broke inside --out would be retyped wrongly from paper.
        yield f"<pre>{' '.join(_tag('span', word) for word in wanted['command'].split(' '))}</pre>"
    else:
        yield _tag("p", "Run the workflow with the settings under 'config' in provenance.json, and then:")
        call = f"write_report(open_results({results.folder.as_posix()!r}), 'report.html')"
        imports = ("from kuranet import open_results", "from kuranet.report import write_report")
        yield "<pre>" + "\n".join(map(_text, (*imports, call))) + "</pre>"
    for file, checksum in results.provenance.get("inputs", {}).items():
        yield _tag("p", f"{Path(file).name} has the SHA-256 checksum {checksum}.")


def _figure(picture: Picture) -> str:
    """Nothing, if the run lacks what the picture needs."""
    from matplotlib import rc_context

    from kuranet.figures.tiles import PICTURES

    draw, images = PICTURES[picture.draw], []
    for arguments in picture.panels:
        try:
            figure = draw(picture.results, *arguments)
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
        images.append(f'<img alt="{_text(picture.title)}" src="{source}">')
    kind = "tiles" if picture.draw.endswith("_tile") else "wide"
    caption = f"{_tag('b', picture.title + '.')} {_prose('span', picture.caption)}"
    return f'<figure><div class="{kind}">{"".join(images)}</div><figcaption>{caption}</figcaption></figure>'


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
