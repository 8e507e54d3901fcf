"""Samples in lists: JSON, and tables with a whole packet or recording in one cell."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

from qrslib.recordings.formats import body, cells, nested
from qrslib.recordings.formats.source import Source, parsing

MAX_CHARACTERS = 5 * 10**8  # parsed, they take about ten bytes each
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|(?:"[^"]*"|[-+\d.eE]+|null|NaN)\s*,))')
_SPACE = re.compile(r"[\s,\0]*")


def is_json(start: str) -> bool:
    """Whether a text that starts like this is JSON."""
    return bool(_JSON.match(start))


def read_json(file: TextIO) -> Source:
    """Read one JSON value, or a log of one after another."""
    text, decoder = _whole(file), json.JSONDecoder()
    values: list[Any] = []
    at = 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        if len(values) > 1 and text.find("\n", at) < 0 and text.rstrip()[-1] not in "]}":
            body.warn_of_cut()
            break
        with parsing("JSON"):
            value, at = decoder.raw_decode(text, at)
        values.append(value)
    return nested.from_value(values[0] if len(values) == 1 else values)


def find_packed(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The first row, separator and names of a table in which a cell of each row is a list."""
    lines = _rows("".join(lines[:40]))
    filled = [(n, line) for n, line in enumerate(lines) if re.search(r"\w", line)]
    for separator in ",;\t":
        rows = [_split(line, separator) for _, line in filled]
        packed = [k for k, row in enumerate(rows) if len(row) > 1 and any(map(nested.is_list, row))]
        if not packed:
            continue
        number, line = filled[first := packed[0]]
        if len(packed) < (len(rows) - first) / 2 and len(line) < 2000:
            continue
        above = ([cells.tidy(cell) for cell in row] for row in rows[:first])
        names = max(above, key=lambda row: len(set(row) - {""}), default=[])
        if len(names) == len(rows[first]) and not any(map(cells.is_number, names)):
            return number, separator, [name or str(k) for k, name in enumerate(names)]
        if "[" in line:
            return number, separator, []
    return None


def read_packed(file: TextIO, first: int, separator: str, names: list[str]) -> Source:
    """Read the table that `find_packed` found."""
    lines = _rows(_whole(file))[first:]
    if len(lines) > 1 and len(re.findall(r'["\[\]]', lines[-1])) % 2:
        body.warn_of_cut()
        lines.pop()
    return nested.from_value(list(_records(lines, separator, names)))


def _records(lines: Iterable[str], separator: str, names: list[str]) -> Iterator[dict[str, str]]:
    for line in filter(str.strip, lines):
        row = [cell.strip(' "') for cell in _split(line, separator)]
        yield dict(zip(names or map(str, range(len(row))), row, strict=False))


def _rows(text: str) -> list[str]:
    """The lines of a text, but for line ends within quotes."""
    return re.sub(r'"[^"]*"', lambda quoted: quoted[0].replace("\n", " "), text).split("\n")


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line. The csv module limits their length, and knows no brackets."""
    cell = rf' *"[^"]*"| *\[[^\]]*\]|[^{separator}]*'
    return re.findall(rf"(?:^|{separator})({cell})", line)


def _whole(file: TextIO) -> str:
    file.seek(0)
    parts, size = [], 0
    while part := file.read(1_000_000):
        parts.append(cells.plain_minus(part))
        if (size := size + len(part)) > MAX_CHARACTERS:
            raise ValueError(
                f"its size is over the limit of {MAX_CHARACTERS / 1e6:g} MB for samples in lists; "
                "export it as CSV with one sample in each row"
            )
    return "".join(parts)
