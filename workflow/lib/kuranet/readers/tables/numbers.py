"""Numbers as people write them: decimal commas, grouped digits, typographic signs."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kuranet.errors import InputError
from kuranet.readers.messages import shown
from kuranet.readers.source import Source

Place = Callable[[int], str]
Values = NDArray[Any]

_GAPS = ["", "na", "n/a", "#n/a", "<na>", "#div/0!", "nan", "-nan", "null", "none", "?", "-", "--", "–", "—"]
_MISSING = {*_GAPS[1:], *(sign + word for sign in ("", "+", "-") for word in ("inf", "infinity"))}
# A spreadsheet's error in any language: #DIV/0!, #¿NOMBRE?, and the words for #N/A, which end in no mark.
ERROR = (
    r"#[¡¿]?[A-ZÀ-ӿ][^\sa-z,;!?]*[!?]|Err:\d{3}"
    "|#(?:N/[ABD]|NV|I/T|Н/Д|Δ/Υ|YOK|HIÁNYZIK|NEDOSTUPNÉ|NENÍ_K_DISPOZICI|GETTING_DATA)"
)
_IS_ERROR = re.compile(ERROR).fullmatch
_GROUPING = " '’\u00a0\u202f\u2009"
_NUMBER = re.compile(rf"(?a)[-+−–]?(?=[.,]?\d)\d*([.,{_GROUPING}]\d{{3}})*([.,]\d*)?([eEdD][-+−]?\d+)?")
_COMPLEX = re.compile(r"\(?[-+]?[\d.]+(?:e[-+]?\d+)?(?:[-+]+[\d.]+(?:e[-+]?\d+)?)?[ij]\)?", re.A)
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_TRUTH = {"true": "1", "false": "0"}


def is_number(cell: str) -> bool:
    """Whether a cell is a real number in some spelling."""
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether a cell holds a word that stands where no finite number could be given."""
    return cell.lower() in _MISSING or bool(_IS_ERROR(cell))


def is_value(cell: str) -> bool:
    """Whether a cell can be a matrix entry, even a faulty one."""
    worded = not cell or is_missing(cell) or cell.lower() in _TRUTH
    return worded or is_number(cell) or bool(_COMPLEX.fullmatch(cell))


def is_text(cells: Any) -> bool:
    """Whether an Arrow column holds strings."""
    return pa.types.is_string(cells.type)


def parse_numbers(
    cells: Any, what: str, place: Place, source: Source, delimiter: str | None = None, loops: Any = False
) -> Values:
    """An Arrow column as finite floats, or as complex numbers if it is written so."""
    values = parse_with_gaps(cells, what, place, source, delimiter)
    return finite(values, what, place, source, loops, lambda n: cells[n].as_py())


def parse_with_gaps(cells: Any, what: str, place: Place, source: Source, delimiter: str | None) -> Values:
    """An Arrow column as numbers, with NaN where a value is missing."""
    if is_text(cells):
        cells, decimal = cells.fill_null(""), source.options.decimal
        values = _cast(cells) if decimal != "," and (decimal or delimiter != ";") else None
        return _respelled(cells, what, place, source, delimiter) if values is None else values
    if (values := _cast(cells)) is None:
        raise InputError(f"the {what} must be a number, but its column holds {cells.type}")
    return values


def finite(values: Values, what: str, place: Place, source: Source, loops: Any, text: Any = None) -> Values:
    """Refuse NaN and infinity, except on self-loops or as ``--missing`` allows. ``text(n)`` is cell n."""
    if not (bad := ~np.isfinite(values)).any():
        return values
    if what in ("weight", "entry"):
        if source.quantity != "weights":
            # Lengths matter only where there is an edge, and are checked there.
            return values
        gaps = np.isnan(values) & (source.options.missing == "zero")
        if count := np.count_nonzero(gaps & ~np.asarray(loops)):
            source.note(f"{count} missing value(s) were read as no edge")
        values, bad = np.where(gaps, 0, values), bad & ~(gaps | loops)
    if not bad.any():
        return values
    cell = (text or values.item)(row := int(bad.argmax()))
    kind = "a finite number" if re.search(r"(?i)nan|inf|^[^:]*\d$", str(cell)) else "a number"
    problem = "is missing" if cell in (None, "") else f"{shown(cell)} is not {kind}"
    advice = "; to read it as no edge, give --missing zero" * bool(what == "entry" and np.isnan(values[row]))
    raise InputError(f"{place(row)}: the {what} {problem}{advice}")


def parse_positions(cells: Any, count: int, place: Place) -> NDArray[np.int32]:
    """Node numbers from 1 to ``count``, as positions from 0."""
    values = _cast(cells)
    if values is None:
        bad = pc.index(pc.match_substring_regex(cells, _PLAIN), False).as_py()
    elif (valid := (values >= 1) & (values <= count) & (values == np.floor(values))).all():
        return values.astype(np.int32) - 1
    else:
        bad = int(valid.argmin())
    raise InputError(f"{place(bad)}: expected a node number from 1 to {count}, but found {shown(cells[bad])}")


def _cast(cells: Any) -> NDArray[np.float64] | None:
    try:
        # Arrow is slow to fail on a long column, so its first cells are tried alone.
        pc.cast(cells[:100], pa.float64(), safe=False)
        return np.asarray(pc.cast(cells, pa.float64(), safe=False))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None


def _respelled(cells: Any, what: str, place: Place, source: Source, delimiter: str | None) -> Values:
    decimal = source.options.decimal or _decimal_mark(cells, what, place, delimiter)
    plain = _with_decimal_point(cells, decimal, strict=source.options.decimal is not None)
    plain = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(_GAPS)), "nan", plain)
    if decimal == "," and not source.options.decimal:
        source.note("commas in numbers were read as decimal marks")
    if (values := _cast(plain)) is not None:
        return values
    usual = pc.match_substring_regex(plain, _PLAIN)
    odd = np.flatnonzero(~np.asarray(usual))
    values = np.array(pc.cast(pc.if_else(usual, plain, "0"), pa.float64()))
    rare = []
    for row, cell in zip(odd.tolist(), plain.take(odd).to_pylist(), strict=True):
        try:
            rare.append(_rare_number(cell))
        except ValueError:
            hint = "; check --decimal" if is_number(cell) else ""
            raise InputError(f"{place(row)}: the {what} {shown(cells[row])} is not a number{hint}") from None
    values = values.astype(np.result_type(float, np.array(rare)))
    values[odd] = rare
    return values


def _decimal_mark(cells: Any, what: str, place: Place, delimiter: str | None) -> str:
    """The mark that the column's own values prove to be decimal. 1,234 alone proves nothing."""
    doubtful = None
    for mark, other in (",.", ".,"):
        marked = pc.match_substring(cells, mark)
        if not pc.any(marked).as_py():
            continue
        if pc.any(pc.and_not(marked, _grouped(cells, mark, other))).as_py():
            return mark
        if pc.any(pc.match_substring_regex(cells, rf"\{mark}.*[.,]")).as_py():
            return other
        if doubtful is None and (mark == "," or delimiter == ";"):
            doubtful = pc.index(marked, True).as_py()
    if doubtful is not None:
        raise InputError(
            f"{place(doubtful)}: the {what} {shown(cells[doubtful])} may hold a decimal mark or a thousands "
            "separator; give --decimal ',' or --decimal '.'"
        )
    return "."


def _with_decimal_point(cells: Any, decimal: str, *, strict: bool) -> Any:
    other = "." if decimal == "," else ","
    marked = pc.match_substring(cells, other)
    if pc.any(marked).as_py():
        grouped = _grouped(cells, other, decimal)
        if not strict and pc.any(pc.and_not(marked, grouped)).as_py():
            # Both marks serve as decimal marks here, so neither groups digits.
            return pc.replace_substring(cells, ",", ".")
        cells = pc.if_else(grouped, pc.replace_substring(cells, other, ""), cells)
    return pc.replace_substring(cells, ",", ".") if decimal == "," else cells


def _grouped(cells: Any, thousands: str, decimal: str) -> Any:
    """Which cells have their digits in groups of three, as 1,234.5 does."""
    return pc.match_substring_regex(cells, rf"^[-+−]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{decimal}\d*)?$")


def _rare_number(cell: str) -> float | complex:
    cell = "nan" if _IS_ERROR(cell) else _TRUTH.get(cell.lower(), cell).replace("−", "-").replace("–", "-")
    if _COMPLEX.fullmatch(cell):
        return complex(cell.replace("i", "j").replace("+-", "-"))
    if not is_number(cell) and not is_missing(cell):
        raise ValueError(cell)
    return float(re.sub(f"[{_GROUPING}]", "", cell).lower().replace("d", "e"))
