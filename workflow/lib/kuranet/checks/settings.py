"""A setting's one declaration, from which its check, flag, help, column and line in the report follow."""

from dataclasses import dataclass, field
from math import inf
from typing import Any

from kuranet.checks.arguments import require_number, require_one_of, require_positive, require_whole
from kuranet.errors import InputError


@dataclass(frozen=True)
class Setting:
    """``kind`` is float, complex, int, bool, str, Path, list, or a tuple of the words that are allowed.

    A number lies from ``low`` to ``high``, or with no ``low`` above 0. One ``by_node`` may also come from a
    file. ``title`` is its name for a reader, and ``unit`` the one shown where time is in seconds. ``column``
    and ``flags`` replace the names that its config key would give. ``replaced_by`` names a setting that
    leaves this one without effect.
    """

    help: str
    kind: Any = float
    default: Any = None
    low: float | None = None
    high: float = inf
    by_node: bool = False
    title: str = ""
    unit: str = ""
    column: str = ""
    flags: tuple[str, ...] = ()
    metavar: str = ""
    flagged: bool = True
    replaced_by: str = ""

    def checked(self, name: str, value: Any) -> Any:
        """The value, or an error that names the setting."""
        if value is None and self.default is None:
            return None
        if isinstance(self.kind, tuple):
            require_one_of(name, value, self.kind)
        elif self.kind is int:
            require_whole(name, value, 1, self.high)
        elif self.kind is float and self.low is None:
            require_positive(**{name: value})
        elif self.kind is float and self.low is not None:
            require_number(name, value, self.low, self.high)
        elif self.kind is bool and value not in (True, False):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return value


def declare(default: Any, text: str, kind: Any = float, **details: Any) -> Any:
    """A dataclass's field that is a setting."""
    return field(default=default, metadata={"setting": Setting(text, kind, default, **details)})
