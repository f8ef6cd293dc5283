"""Opening a file that adds to a network. Few options reach it, so advice to give others would be wrong."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from kuranet.checks.matching import Note, Places, match
from kuranet.errors import InputError
from kuranet.network import Network
from kuranet.readers.formats import read_links
from kuranet.readers.links import Links
from kuranet.readers.messages import listed
from kuranet.readers.options import ReadOptions
from kuranet.readers.source import Source, opened


@contextmanager
def side_file(
    path: str | os.PathLike[str],
    options: ReadOptions,
    form: str,
    note: Note,
    *,
    quantity: str = "weights",
    reach: Sequence[str] = (),
) -> Iterator[Source]:
    """``form`` is a header that needs no options, and ``reach`` lists those that the user can still give."""
    stray = re.compile(rf"; [^;]* --(?!{'|'.join(['names', *reach])})[a-z][^;]*")
    try:
        with opened(path, options, quantity) as source:
            yield source
    except InputError as error:
        text, count = stray.subn("", str(error))
        raise InputError(
            text + f"; put these values alone in a CSV file in UTF-8, as {form}" * bool(count)
        ) from None
    for text in source.notes:
        note(f"{path}: {stray.sub('', text)}")


@contextmanager
def second_file(
    path: str, first: Source, form: str, quantity: str, shared: Sequence[str]
) -> Iterator[Source]:
    """A side file that is read with the network's, and with some of its options."""

    def note(text: str) -> None:
        first.note(source.path.name + text.removeprefix(path))

    options = ReadOptions(**{name: getattr(first.options, name) for name in shared})
    with side_file(path, options, form, note, quantity=quantity, reach=shared) as source:
        yield source
    for name in {*shared} - source.idle.keys():
        first.idle.pop(name, None)


def pair_values(source: Source, layout: str) -> Links:
    """A value for pairs of nodes. A small table that could have either layout is taken to have this one."""
    try:
        links = read_links(replace(source))[0]
    except InputError as error:
        if "--format matrix or --format edges" not in str(error):
            raise
        links = read_links(replace(source, options=replace(source.options, format=layout)))[0]
    if links.weight is None and links.layout != "matrix":
        raise InputError(f"no column or attribute holds the {source.quantity}")
    return links


def pair_places(
    links: Links, network: Network, source: Source, covers: Callable[[Places], bool] | None = None
) -> Places:
    """``match`` for values on pairs. A spare node 0 without any value is an atlas's background."""

    def is_empty(node: int) -> bool:
        own = (links.sources == node) != (links.targets == node)
        return len(links.labels) == network.nodes + 1 and not np.nan_to_num(links.weights[own]).any()

    what = "matrix" if links.layout == "matrix" or isinstance(links.labels, range) else "pairs"
    places = match(links.labels, network, what, source.note, is_background=is_empty, covers=covers)
    require_some(links.labels, places, network, source)
    return places


def require_some(names: Sequence[object], places: Places, network: Network, source: Source) -> None:
    """Refuse a file that names no node at all, and note the names that are no nodes."""
    if places.max() < 0:
        unnamed = str(network.reading.first_row) == network.labels[0]
        raise InputError(
            f"these nodes ({listed(names[:3])}) are not the network's ({listed(network.labels[:3])}); "
            + ("name the rows of its matrix with --names" if unnamed else "give both the same names")
        )
    if not isinstance(names, range) and (spare := [names[n] for n in np.flatnonzero(places < 0).tolist()]):
        source.note(f"ignored {len(spare)} name(s) that are not in the network: {listed(spare)}")
