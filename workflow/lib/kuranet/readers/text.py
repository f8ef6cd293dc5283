"""The one place where a file's bytes become text."""

import codecs
import re

from kuranet.errors import InputError
from kuranet.readers.source import Source

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_INVISIBLE = ("\ufeff", "\u200b", "\u200e", "\u200f")


def decode(source: Source) -> None:
    """Turn ``source.data`` into UTF-8 with Unix line ends and no invisible marks."""
    data = source.data
    certain = _marked(data) or source.options.encoding or _wide(data)
    encoding = certain or _declared(data)
    if not encoding and len(_CONTROL.findall(data, 0, 2**12)) > 2:
        raise InputError("this is neither text nor a binary format that kuranet reads")
    guessed = False
    if encoding or not data.isascii():
        try:
            data = _recode(data, encoding or "utf-8")
        except InputError:
            if certain:
                raise
            data, guessed = _code_page(data), True
        for mark in _INVISIBLE:
            data = data.replace(mark.encode(), b"")
    if b"\r" in data:
        # The csv module of Python writes \r\r\n on Windows.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")
    if (zero := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        raise InputError(f"line {line}: the text holds a NUL byte, so the file may be damaged")
    if not data or data.isspace():
        raise InputError("the file is empty")
    if guessed:
        source.note(
            "the text is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding"
        )
    source.data = data


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each ASCII character."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared(data: bytes) -> str | None:
    """The encoding that XML declares, unless an editor has since saved it as UTF-8."""
    match = _DECLARED.match(data)
    if not match or b"16" in match[1] or data.decode(errors="ignore").encode() == data:
        return None
    return match[1].decode()


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        text = data.decode(encoding)
        return data if encoding == "utf-8" else text.encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: the text is not valid {encoding}; check --encoding") from None
    except (LookupError, UnicodeError):
        raise InputError(f"the text cannot be decoded as {encoding}; check --encoding") from None


def _code_page(data: bytes) -> bytes:
    """Windows-1252 for the bytes that are not UTF-8, so that a name stays one node in a file of both."""
    text = data.decode(errors="surrogateescape")
    # Western words have an accent here and there; other scripts have long runs. Comments may hold anything.
    if run := re.search("(?m)^(?![#%]).*?[\udc80-\udcff][^\0-\x7f]{3}", text):
        line = text.count("\n", 0, run.start()) + 1
        raise InputError(
            f"line {line}: the text is neither UTF-8 nor Western; give --encoding, such as cp1251 or gbk"
        )
    table = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
    return text.translate(table).encode()
