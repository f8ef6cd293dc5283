"""Numbers as they are typed in flags: alone, in lists and ranges, and with units."""

import re
from collections.abc import Mapping
from math import isfinite, tau

from kuranet.errors import InputError

MOST_VALUES = 10_000
# Seconds of work that are worth announcing.
LONG = 300
# A unit sets the model's time to seconds, and its lengths to mm.
TIMES = {"ms": 1e-3, "s": 1.0}
SPEEDS = {"m/s": 1e3, "mm/ms": 1e3, "mm/s": 1.0}
# What may be typed for a setting that is shown in each unit.
UNITS = {"s": TIMES, "ms": TIMES, "lengths/s": SPEEDS}


def parse_list(flag: str, text: str, units: Mapping[str, float] = {}, *, signed: bool = False) -> list[float]:
    """Values from 0 up, unless ``signed``. A unit at the end of the text holds for each value that has none.

    >>> parse_list("--mean-delay", "0:20:3ms", TIMES), parse_list("--couplings", "0.1:10:3:log")
    ([0.0, 0.01, 0.02], [0.1, 1.0, 10.0])
    """
    tokens = [token for token in re.split(r"[\s,:]+", re.sub(r"\s+(?=m?s\b|mm?/)", "", text)) if token]
    unit_of = [next((unit for unit in sorted(units, key=len)[::-1] if t.endswith(unit)), "") for t in tokens]
    last = next((unit for unit in unit_of[::-1] if unit), "")
    words = [token.removesuffix(unit) for token, unit in zip(tokens, unit_of, strict=True)]
    ranged, count, spacing = ":" in text, 0, words[3:]
    try:
        if not words or (ranged and (len(words) < 3 or spacing not in ([], ["log"]))):
            raise ValueError
        if ranged:
            count, words = int(words[2]), words[:2]
        values = [
            float(word) * units.get(unit or last, 1) for word, unit in zip(words, unit_of, strict=False)
        ]
    except ValueError:
        allowed = f", with or without a unit ({', '.join(units)})" if units else ""
        raise InputError(
            f"{flag} must look like 1,1.5,2 or 0.5:3:20 or 0.1:50:28:log{allowed}, not {text!r}"
        ) from None
    if not all(isfinite(value) and (signed or value >= 0) for value in values):
        raise InputError(f"{flag} must be finite{'' if signed else ' and not negative'}, not {text!r}")
    if ranged:
        if not 0 < count <= MOST_VALUES:
            raise InputError(f"{flag}: COUNT must be from 1 to {MOST_VALUES}, not {count}")
        if spacing and min(values) <= 0 <= max(values):
            raise InputError(f"{flag}: a logarithmic range cannot reach 0")
        values = spaced(values[0], values[1], count, logarithmic=bool(spacing))
    return [float(f"{value:.12g}") for value in values] if ranged or last else values


def unit_notes(typed: Mapping[str, str | None], hertz: bool, centre: float) -> list[str]:
    """What numbers without a unit were taken to mean, where some flag makes the unit of time the second."""
    given = {flag: text for flag, text in typed.items() if text is not None}
    bare = {flag: text for flag, text in given.items() if not re.search(r"s\b", text)}
    if not hertz and bare == given:
        return []
    meanings = [
        f"{flag} {text} was read as {'lengths a second' if flag == '--speed' else 'seconds'}"
        for flag, text in bare.items()
    ]
    if not hertz:
        instance = f": {centre:g} is {centre / tau:.3g} Hz" if centre else ""
        meanings.append(
            f"the frequencies are in radians a second, not Hz{instance}. Add --hertz if they are in Hz"
        )
    return [f"Time is in seconds, so {', and '.join(meanings)}."] if meanings else []


def long_wait(seconds: float) -> str:
    """An estimate in words, or nothing if it is short.

    >>> long_wait(2000), long_wait(200)
    ('some 30 minutes of one core', '')
    """
    return f"some {float(f'{seconds / 60:.1g}'):,.0f} minutes of one core" if seconds > LONG else ""


def spaced(first: float, last: float, count: int, *, logarithmic: bool) -> list[float]:
    """Evenly spaced values. NumPy's logarithm would give last digits that depend on the processor."""
    shares = [step / max(count - 1, 1) for step in range(count)]
    return [first * (last / first) ** t if logarithmic else first + (last - first) * t for t in shares]
