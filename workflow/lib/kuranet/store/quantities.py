"""What the tables' columns are called for a reader, and in which units they are shown."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import pi
from pathlib import Path
from typing import Any

from kuranet.errors import printable
from kuranet.network import NORMALIZATIONS
from kuranet.store.keys import KEYS, column_of, dotted
from kuranet.store.tables import DOWNWARD, SET_R
from kuranet.terms import SECTIONS

# A column's name; then, in a run whose frequencies are in Hz, its unit and the factor that gives that unit.
QUANTITIES: dict[str, tuple[str, str, float]] = {
    "coupling": ("coupling k", "1/s", 1),
    "r": ("local order r", "", 1),
    "global_r": ("global order R", "", 1),
    "rms_r": ("root mean square of R", "", 1),
    "second_group": ("share of the second group", "", 1),
    "metastability": ("metastability", "", 1),
    "locked_share": ("share of locked nodes", "", 1),
    "groups": ("locked groups", "", 1),
    "connectivity_correlation": ("correlation with connectivity", "", 1),
    "omega": ("collective frequency", "Hz", 1 / (2 * pi)),
    "mean_frequency": ("mean frequency", "Hz", 1 / (2 * pi)),
    "time": ("time", "s", 1),
    "frequencies_centre": ("central frequency", "Hz", 1),
    "frequencies_width": ("width of the frequencies", "Hz", 1),
} | {
    column_of(key): (one.title or column_of(key).replace("_", " "), one.unit, 1000 if one.unit == "ms" else 1)
    for key, one in KEYS.items()
}
# A picture shows at most so many, and its caption says so.
MOST_NODES, MOST_SETS = 200, 8
WIDTHS = {
    "parabola": "half-width",
    "gaussian": "standard deviation",
    "lorentzian": "half-width at half maximum",
}


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, and with an exponent only where it is very large or small."""
    return f"{float(f'{value:.{digits}g}') + 0:.{max(digits, 6)}g}"


def sentence(text: str) -> str:
    """With a capital and one full stop. Symbols such as k_c and r, and names of files, keep their case."""
    word = re.match(r"(a|[a-z][a-z'-]+)[,:]? ", text)
    return (text[0].upper() + text[1:] if word else text).removesuffix(".") + "."


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


@dataclass(frozen=True)
class Units:
    """Tables are in radians and the model's unit of time, which is the second where ``hertz`` is set."""

    hertz: bool = False

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Units":
        """The units of an example with these settings."""
        return cls(bool(settings.get("frequencies", {}).get("hertz")))

    def _entry(self, column: str) -> tuple[str, str, float]:
        if column.endswith(DOWNWARD) and column.removesuffix(DOWNWARD) in QUANTITIES:
            name, unit, factor = self._entry(column.removesuffix(DOWNWARD))
            return f"{name} on the way down", unit, factor
        plain = (
            f"R of {printable(column[len(SET_R) :])}"
            if column.startswith(SET_R)
            else column.replace("_", " ")
        )
        name, unit, factor = QUANTITIES.get(column, (plain, "", 1))
        return (name, unit, factor) if self.hertz else (name, "rad/time" * (factor < 1), 1)

    def name(self, column: str) -> str:
        """As in "mean delay"."""
        return self._entry(column)[0]

    def shown(self, column: str, values: Any) -> Any:
        """Values in the unit of ``label``."""
        return values * self._entry(column)[2]

    def label(self, column: str) -> str:
        """As in "Mean delay (ms)"."""
        name, unit, _ = self._entry(column)
        return name[0].upper() + name[1:] + f" ({unit})" * bool(unit)

    def amount(self, column: str, value: float, digits: int = 3) -> str:
        """As in "3 ms"."""
        _, unit, factor = self._entry(column)
        return f"{number(value * factor, digits)} {unit}".strip().replace(" 1/s", "/s")

    def span(self, column: str, values: Collection[float]) -> str:
        """As in "0 to 20 ms", or one amount if the values round to it."""
        low, high = (number(self.shown(column, end(values))) for end in (min, max))
        return ("" if low == high else f"{low} to ") + self.amount(column, max(values))

    def place(self, values: Mapping[str, float]) -> str:
        """As in "mean delay 3 ms and coupling k = 2/s"."""
        names = [self.name(column) for column in values]
        joints = [" = " if len(name.split()[-1]) == 1 else " " for name in names]
        amounts = [self.amount(column, value) for column, value in values.items()]
        return listed(["".join(parts) for parts in zip(names, joints, amounts, strict=True)])


def conventions(settings: Mapping[str, Any], swept: Sequence[str]) -> list[str]:
    """Sentences on the weights, frequencies and terms of an example, with their units."""
    if not settings:
        return []
    units, frequencies = Units.of(settings), settings["frequencies"]

    def amount(column: str, value: float) -> str:
        return "as swept" if column in swept else units.amount(column, value, 6)

    found = [
        f"Weights are {NORMALIZATIONS[settings['normalize']]}, and then multiplied by k."
        if settings.get("normalize")
        else "Weights are not normalized, and k is not divided by the number of nodes or of inputs."
    ]
    rate = "Hz" if units.hertz else "radians per unit of time"
    if frequencies.get("file"):
        found.append(f"Natural frequencies come from a file, in {rate}.")
    else:
        centre, width = (amount(f"frequencies_{key}", frequencies[key]) for key in ("centre", "width"))
        unit = "" if units.hertz else f", in {rate}"
        if frequencies["width"] or "frequencies_width" in swept:
            shape = frequencies["distribution"]
            found.append(
                f"Natural frequencies are drawn from a {shape if shape == 'parabola' else shape.title()} "
                f"with centre {centre} and {WIDTHS.get(shape, 'width')} {width}{unit}."
            )
        else:
            found.append(f"All nodes have one natural frequency, {centre}{unit}.")

    terms = term_sentences(settings, swept)
    return [*found, *terms.values(), *["There is no noise."] * ("noise" not in terms)]


def term_sentences(settings: Mapping[str, Any], swept: Sequence[str]) -> dict[str, str]:
    """One for each term that an example has, by its name."""
    units = Units.of(settings)

    def amount(name: str, key: str) -> str:
        if (column := column_of(dotted(name, key))) in swept:
            return "as swept"
        if isinstance(value := settings[name][key] if key else settings[name], Mapping):
            return f"read for each node from {Path(value['file']).name}"
        return value if isinstance(value, str) else units.amount(column, value, 6)

    present = [name for name in SECTIONS if settings.get(name) or name in swept]
    return {name: SECTIONS[name].sentence(settings.get(name), partial(amount, name)) for name in present}
