"""The form that every answer has, from which both the page and the terminal's text are made."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from kuranet.errors import printable
from kuranet.store.results import Results


@dataclass(frozen=True)
class Picture:
    """``draw`` only names one of ``figures.tiles.PICTURES``, as Matplotlib loads slowly.

    It gets the ``results``. With ``panels``, it is called with each of these further arguments.
    """

    draw: str
    results: Results
    title: str
    caption: str
    panels: Sequence[tuple[Any, ...]] = ((),)


@dataclass(frozen=True)
class Section:
    """A ``folded`` one is a click away. ``tables`` go by their titles."""

    heading: str
    paragraphs: Iterable[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    folded: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "paragraphs", [printable(text) for text in self.paragraphs if text])


@dataclass(frozen=True)
class Outline:
    """At most three ``sentences``: what happens, at what coupling, and how far to trust it.

    They open the answer, with the ``warnings`` that change it and the ``picture``. The ``sections`` follow,
    and are worked out only if asked for.
    """

    title: str
    sentences: Sequence[str]
    warnings: Sequence[str]
    picture: Picture | None
    sections: Callable[[], Iterable[Section]]

    @property
    def opening(self) -> list[str]:
        """The sentences as one paragraph, and then each warning."""
        texts = [" ".join(filter(None, self.sentences)), *(f"Warning: {text}" for text in self.warnings)]
        return [printable(text) for text in texts if text]
