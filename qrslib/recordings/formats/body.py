"""The rows of a table on their way to be parsed, less those that are no samples."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TextIO

from qrslib.recordings.formats import cells, layout, words
from qrslib.recordings.formats.header import Rows

_TAIL = 20_000  # characters that are remembered


class Body:
    """Passes a file on, without lines that fit `unwanted` or a last row that is cut short."""

    def __init__(self, file: TextIO, separator: str, unwanted: Sequence[re.Pattern[str]]) -> None:
        self.file, self.separator, self.unwanted, self.tail = file, separator, unwanted, ""
        self.ahead = ""

    def peek(self, most: int) -> str:
        """All the lines, or "" if they have over `most` characters. `read` still gives them."""
        start, rest = self.read(most), self.read(most)
        self.ahead = start + rest
        return "" if rest else start

    def read(self, size: int = -1) -> str:
        """Some whole lines, or "" at the end."""
        if text := self.ahead:
            self.ahead = ""
            return text
        while text := self.file.read(size):
            text = cells.plain_minus(text + self.file.readline()).replace("\0", "")
            for pattern in self.unwanted:
                text = pattern.sub("", text)
            if text and not text.endswith("\n"):
                *before, last = (self.tail + text).split("\n")[-100:]
                rows = [layout.split(line, self.separator) for line in before[1:] if line.strip()]
                if check_cut(layout.split(last, self.separator), rows, last.count('"') % 2 == 1):
                    text = text.removesuffix(last)
            if text:
                self.tail = (self.tail + text)[-_TAIL:]
                return text
        return ""

    def __iter__(self) -> TextIO:
        return self.file


def check_cut(last: list[str], before: Rows, open_quote: bool = False) -> bool:
    """Whether a last row, which no line end follows, is cut short. If it is, warn."""
    *before, last = [[c for cell in row if (c := cells.tidy(cell))] for row in [*before, last]]
    before = [row for row in before[len(before) // 2 :] if row]
    like_data = last and before and (last[0][0] in "+-0123456789" or last[0] == before[-1][0])
    if not (like_data or open_quote):
        return False  # it is a footer
    cut = open_quote or len(last) < min(map(len, before))
    ends = [row[len(last) - 1] for row in before if len(row) >= len(last)]
    if not cut and len(ends) > 9 and len(last[-1]) < min(map(len, ends)):
        value, *others = (cells.number(c.replace(",", "."), ".") for c in [last[-1], *ends])
        spread = max(others) - min(others)
        cut = not min(others) - spread <= value <= max(others) + spread  # "5" for "512"
    if cut:
        warn_of_cut()
    return cut


def warn_of_cut() -> None:
    """Say that a last row was left out."""
    warnings.warn("The file stops within its last row, which was left out.", stacklevel=2)


def by_source(rows: Rows, separator: str) -> dict[str, re.Pattern[str]]:
    """Where a column says what each row measures: for each ECG, the pattern of all other rows."""
    rows = [row for row in rows[len(rows) // 4 :] if len(row) > 1]
    for k in range(6 if len(rows) > 10 else 0):
        labels = [cells.tidy(row[k]) if k < len(row) else "" for row in rows]
        if leads := leads_among(labels):
            others = {label for label in labels if label}
            return {
                lead: _lines_with(
                    "|".join([words.OTHER.pattern, *map(re.escape, others - {lead})]),
                    [k],
                    separator,
                    whole=True,
                )
                for lead in leads
            }
    return {}


def leads_among(labels: list[str]) -> list[str]:
    """The labels of ECG rows, if these are the labels of what rows measure, not of events.

    >>> leads_among(["ECG", "ECG", "Heart Rate", "ECG"]), leads_among(["N", "N", "V", "N"])
    (['ECG'], [])
    """
    counts = Counter(labels)
    if counts[""] > len(labels) / 20 or len(counts) > 20:
        return []
    leads = [label for label in counts if words.is_ecg(label) and counts[label] > 1]
    rest = [label for label in counts if label and not words.OTHER.fullmatch(label)]
    changes = sum(a != b for a, b in pairwise(labels))
    # Whether the rows that bear the commonest label are interrupted, by single rows only.
    dotted = 0 < 2 * (len(labels) - max(counts.values())) <= changes + 2
    if not any(map(words.ECG.search, leads)) and (len(leads) < 2 or len(leads) < len(counts) / 2):
        return rest if dotted and len(rest) == 1 < len(counts) - ("" in counts) else []
    return leads if len(rest) == 1 or dotted or changes > 4 * len(counts) else []


def readings(lines: list[str], separator: str, kinds: list[str]) -> list[re.Pattern[str]]:
    """The pattern of lines such as "BPM: 72" among the samples, if there are any."""
    numeric = [k for k, kind in enumerate(kinds[:6]) if kind in ("number", "clock")]
    pattern = _lines_with(words.OTHER.pattern, numeric, separator, whole=False)
    return [pattern] if numeric and any(map(pattern.match, lines)) else []


def _lines_with(label: str, columns: list[int], separator: str, whole: bool) -> re.Pattern[str]:
    """Lines in which one of these columns holds a label, alone or else before a number."""
    mark = r" \t" if separator == " " else re.escape(separator)
    cell = r"[ \t]*\S+[ \t]" if separator == " " else rf"[^{mark}\n]*[{mark}]"
    before = "|".join(f"(?:{cell}){{{k}}}" for k in columns)
    after = rf"""["' ]*(?:[{mark}]|$)""" if whole else r"[^\w\n]*\d"
    return re.compile(rf"""^(?:{before})["' ]*(?:{label}){after}.*\n?""", re.I | re.MULTILINE)
