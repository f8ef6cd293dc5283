"""The answer in plain sentences, which the report opens with and the commands print."""

from kuranet.report.fits import fit_outline
from kuranet.report.outline import Outline
from kuranet.report.stability import has_stability, stability_outline
from kuranet.report.sweep import sweep_outline
from kuranet.store.results import Results


def answer(results: Results, short: bool = False) -> list[str]:
    """Say what a run found: where synchronization begins and ends, how far to trust it, and what was read.

    Parameters
    ----------
    results : Results
        From ``open_results``. With several examples, each one's paragraphs follow a line that names it.
    short : bool, default False
        Give only the opening: at most three sentences, and the warnings that change them.

    Returns
    -------
    list of str
        Short paragraphs of plain text, with no control characters.

    Examples
    --------
    >>> print(*answer(open_results("study"), short=True), sep="\\n")  # doctest: +SKIP
    """
    found = []
    for name, outline in outlines(results):
        found += [f"Example {name}:"] * (bool(name) and len(results.examples) > 1) + outline.opening
        for section in () if short else outline.sections():
            found += () if section.folded else section.paragraphs
    return found


def outlines(results: Results) -> list[tuple[str, Outline]]:
    """One for the fits, and one for each example's sweep and for its stability; each after its example."""
    found = [("", fit_outline(results))] if results.has_fits else []
    for name in results.examples:
        own = results.select(name)
        found += [(name, sweep_outline(own))] if own.has_curves else []
        found += [(name, stability_outline(own))] if has_stability(own) else []
    return found
