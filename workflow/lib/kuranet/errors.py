"""Errors whose message is meant for the user, with no traceback needed."""

import linecache
from traceback import walk_tb


class KuranetError(Exception):
    """Base of every error that kuranet raises on purpose."""


class InputError(KuranetError, ValueError):
    """A file, argument or setting cannot be used. The message names the cause."""


class NotApplicableError(KuranetError, ValueError):
    """A theory or estimate does not hold for this network. The message says why."""


class ConvergenceError(KuranetError, RuntimeError):
    """A computation could not reach an answer that it can vouch for."""


def printable(text: object) -> str:
    """With control characters spelled out, so that a name in a file cannot drive the terminal.

    >>> print(printable("a" + chr(27) + "[2J"))
    a\\x1b[2J
    """
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(text))


def line_of(path: str, number: int | None) -> str:
    """As in "rule.py, line 3 (return x)", for a message about the user's code."""
    linecache.checkcache(path)
    text = linecache.getline(path, number or 0).strip()
    return path + f", line {number}" * bool(number) + f" ({text})" * bool(text)


def failure_in(path: str, error: BaseException, first: int | None = None) -> str:
    """What went wrong, after the last line of this file that was running, or else its ``first``."""
    if isinstance(error, SyntaxError) and error.filename == path:
        return f"{line_of(path, error.lineno)}: {error.msg}"
    lines = [line for frame, line in walk_tb(error.__traceback__) if frame.f_code.co_filename == path]
    cause = error if isinstance(error, KuranetError) else f"{type(error).__name__}: {error}"
    return f"{line_of(path, lines[-1] if lines else first)}: {cause}"
