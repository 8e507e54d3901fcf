"""Numbers and times of day, as people and programs spell them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from qrslib.arrays import Floats, Ints

_MISSING = re.compile(r"|[-+]?(?:nan|inf\w*)|n/?a|#n/a|null|none|-|#[\w/]+[!?]", re.IGNORECASE)
_NUMBER = re.compile(
    r"([-+(]?)(\d{1,3}(?:[ '’]\d{3})+[\d.,]*|[.,]?\d[\d.,]*)(e[-+]?\d+)?([-)]?)"
    r"(?: ?(?:[mμun]?[vs]|sec))?",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_CLOCK = re.compile(r"(?<![\d:])(?:(\d+):)?(\d+):(\d\d?)(?:[.,:](\d+))?")


def plain_minus(text: str) -> str:
    """A text with hyphens for the minus signs and dashes that some locales and editors write."""
    return text if text.isascii() else text.replace("\u2212", "-").replace("\u2013", "-")


def tidy(cell: str) -> str:
    """A cell without quotes, padding and typographic forms."""
    if not cell.isascii():
        cell = plain_minus(unicodedata.normalize("NFKC", cell))
    return cell.strip(" \t\n\0'\",")


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or says that it has no value."""
    return bool(_MISSING.fullmatch(tidy(cell)))


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def is_clock(cell: str) -> bool:
    """Whether a cell holds a time such as 1:02.500, with or without a date."""
    match = _CLOCK.search(cell)
    return match is not None and bool(match[4] or not re.search(r"[^\W\d]{4}", cell))


def is_garbled(cell: str) -> bool:
    """Whether a cell is a damaged number, and no name, remark or date.

    >>> [is_garbled(cell) for cell in ["0.1?5", "V5", "250Hz", "#1", "1/2/2024", "0.1"]]
    [True, False, False, False, False, False]
    """
    cell = tidy(cell)
    heading = re.search(r"^[#%]|^[^\W\d]|[^\W\d]{2}", cell) or _DATE.match(cell)
    return not heading and kind(cell) == "text" and any(map(str.isdigit, cell))


def kind(cell: str) -> str:
    """Whether a cell is a "number", a "clock" or "text"."""
    return "number" if is_number(cell) else "clock" if is_clock(cell) else "text"


def decimal_mark(column: Sequence[str]) -> str | None:
    """The decimal mark of a column, or None if its cells do not show one.

    >>> decimal_mark(["0,25", "1"]), decimal_mark(["998", "1,025"]), decimal_mark(["7"])
    (',', '.', None)
    """
    digits = [match[2] for cell in column if (match := _NUMBER.fullmatch(tidy(cell)))]
    marked = [text for text in digits if not text.isdigit()]
    last = [marks[-1] for text in marked if (marks := re.findall("[.,]", text))]
    if not last:
        return None
    mark = max(".,", key=last.count)
    # Three digits after every mark, and whole numbers beside them: the mark parts the thousands.
    if all(_THOUSANDS.fullmatch(text) and len(set(text) & set(".,")) == 1 for text in marked) and (
        len(marked) < len(digits) or any(text.count(mark) > 1 for text in marked)
    ):
        return "," if mark == "." else "."
    return mark


def number(cell: str, mark: str) -> float:
    """The value of a cell whose decimal mark is `mark`, or NaN.

    >>> number("−1.234,5 mV", ","), number("(8)", "."), number("1,5", ".")
    (-1234.5, -8.0, nan)
    """
    match = _NUMBER.fullmatch(tidy(cell))
    if not match:
        return math.nan
    before, digits, exponent, after = match.groups("")
    whole, _, fraction = re.sub("[ '’]", "", digits).partition(mark)
    if _THOUSANDS.fullmatch(whole):
        whole = re.sub("[.,]", "", whole)
    if not (whole + fraction).isdigit():
        return math.nan
    value = float(f"{whole}.{fraction}{exponent}")
    # Accountants put a negative number in brackets. One alone opens or closes a printed tuple.
    return -value if "-" in (before, after) or before + after == "()" else value


def clock_seconds(cell: str) -> float:
    """A time in seconds, or NaN. Any date is ignored, so day and month cannot be confused.

    >>> clock_seconds("'1:02.500'"), clock_seconds("01/02/2024 10:00:00,25")
    (62.5, 36000.25)
    """
    match = _CLOCK.search(cell)
    if not match:
        return math.nan
    hours, minutes, seconds, fraction = match.groups("0")
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")


def convert(cells: Any, kind: str, mark: str) -> tuple[Floats, Ints]:
    """A list or a pandas Series as numbers, and the rows whose cells hold something else."""
    import pandas as pd

    column, none = pd.Series(cells), np.empty(0, np.int64)
    if column.dtype.kind in "iuf":
        return column.to_numpy(np.float64), none
    if kind == "clock":
        first = str(column.iloc[int(column.notna().argmax())])
        if re.fullmatch(r"\d{4}-\d\d-\d\d[T ][^\s,]+", first):
            moments = pd.to_datetime(column, format="ISO8601", utc=True, errors="coerce")
            if moments.notna().any():
                seconds = (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
                return np.array(seconds, np.float64), none
        return np.array([clock_seconds(str(cell)) for cell in column.tolist()]), none
    codes, distinct = pd.factorize(column.fillna("").astype(str).to_numpy(object))
    values = np.array([number(cell, mark) for cell in distinct])
    odd = [k for k in np.flatnonzero(np.isnan(values)) if not is_missing(distinct[k])]
    return values[codes], column.index.to_numpy(np.int64)[np.isin(codes, odd)]
