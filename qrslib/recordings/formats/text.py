"""Read text: tell its kind and layout from its first lines, then parse a table in chunks."""

import io
import re
import warnings
from dataclasses import replace
from itertools import islice
from statistics import mode
from typing import IO, TextIO

import numpy as np

from qrslib.arrays import Floats, Ints
from qrslib.recordings.formats import (
    body,
    cells,
    clock,
    header,
    labchart,
    layout,
    lists,
    serial_log,
    table,
    words,
)
from qrslib.recordings.formats.header import Rows
from qrslib.recordings.formats.source import Source, check_samples, one_of, parsing

_HEAD_LINES = 3000  # the layout is worked out from these
_SHORT = 1_000_000  # characters
_CHUNK_CELLS = 1_000_000  # parsed at a time, so that the text is never all in memory


def open_stream(stream: IO[bytes], names: list[str] | None = None) -> Source:
    """Read the text in a seekable stream. `names` are those of a table that has no header."""
    encoding = layout.find_encoding(stream.read(16_384))
    stream.seek(0)
    with io.TextIOWrapper(stream, encoding, errors="replace") as file:
        start = file.read(4096)
        if len(re.findall(r"[\0-\x08\x0e-\x1a]", start)) > len(start) / 50 + 2:
            raise ValueError("it is binary, in no known format")
        return lists.read_json(file) if lists.is_json(start) else read_text(file, names)


def read_text(file: TextIO, names: list[str] | None = None) -> Source:
    """Read the table or the log in an open text file."""
    lines = _head(file)
    if labchart.has_blocks(file):
        return labchart.read_blocks(file, lambda block: _read_table(block, _head(block)))
    if packed := lists.find_packed(lines):
        return lists.read_packed(file, *packed)
    if serial_log.is_log(lines):
        file.seek(0)
        return serial_log.read_log(file, lines)
    separator = layout.find_separator(lines)
    others = body.by_source([layout.split(line, separator) for line in lines], separator)
    if not others:
        return _read_table(file, lines, names)
    tables = (_read_table(file, lines, names, unwanted) for unwanted in others.values())
    return one_of(list(map(_named, tables, map(words.bare_name, others))))


def _head(file: TextIO) -> list[str]:
    file.seek(0)
    count = min(len(file.readlines(200_000)), _HEAD_LINES)
    file.seek(0)
    return list(map(cells.plain_minus, islice(iter(file.readline, ""), max(count, 20))))


def _named(source: Source, name: str) -> Source:
    """Give a name to a source's only signal, unless it has a better one."""
    signals = [channel for channel in source.channels if channel.signal] or source.channels
    if not name or len(signals) > 1 or words.bare_name(signals[0].name):
        return source
    channels = [replace(c, name=name) if c is signals[0] else c for c in source.channels]
    return replace(source, channels=channels)


def _read_table(
    file: TextIO,
    head: list[str],
    given: list[str] | None = None,
    unwanted: re.Pattern[str] | None = None,
) -> Source:
    """Read a table that begins with the lines `head`, without those that are `unwanted`."""
    kept = [n for n, line in enumerate(head) if not (unwanted and unwanted.match(line))]
    lines = [head[n] for n in kept]
    separator = layout.find_separator(lines)
    rows = [layout.split(line, separator) for line in lines]
    first, kinds = layout.find_table(rows)
    if len(kinds) >= 1000 and len(rows) - first < 20:
        return _read_rows(rows[first:], lines[:first])
    if first and layout.is_damaged(rows[first - 1], kinds):
        warnings.warn(
            f"Line {kept[first - 1] + 1} seems to be a damaged row. The signal starts after it.",
            stacklevel=2,
        )

    above = [
        layout.split(line, "," if separator == layout.ONE_COLUMN else separator)
        for line in lines[:first]
    ]
    names, units = _labels(above, kinds)
    if given is not None:
        if len(given) != len(kinds):
            raise ValueError(f"it has {len(kinds)} columns, but {len(given)} are named for it")
        names = given
    promised = 0
    if header.lists_channels(above) and (counts := _row_of_lengths(rows[first])):
        promised, first = counts, first + 1

    file.seek(0)
    for _ in range(kept[first]):
        file.readline()
    patterns = body.readings(lines[first:], separator, kinds) + ([unwanted] if unwanted else [])
    columns = _read_columns(body.Body(file, separator, patterns), rows[first:], kinds)
    if (found := len(next(iter(columns.values())).values)) < promised:
        raise ValueError(f"it is truncated: the header promises {promised} rows, not {found}")
    for k, column in columns.items():
        column.name, column.unit = names[k], "s" if kinds[k] == "clock" else units[k]
    source = table.from_columns(list(columns.values()), header.stated_rate(header.facts(above)))
    if given is None and not header.are_familiar(names, units):
        source = table.unless_personal(source)
    if not any(channel.name for channel in source.channels):
        source = _named(source, header.other_signal(lines[:first]))
    return source


def _labels(above: Rows, kinds: list[str]) -> tuple[list[str], list[str]]:
    """Name the columns. Empty ones at the end may be real, or come of a trailing separator."""
    filled = max(k for k, kind in enumerate(kinds) if kind != "empty") + 1
    tries = [header.column_labels(above, width) for width in range(filled, len(kinds) + 1)]
    names, units = next((labels for labels in tries if any(labels[0])), tries[0])
    padding = [""] * (len(kinds) - len(names))
    return names + padding, units + padding


def _row_of_lengths(row: list[str]) -> int:
    counts = [re.fullmatch(r"([1-9]\d{2,})(?: samples)?", cells.tidy(c)) for c in row if c.strip()]
    lengths = {int(count[1]) if count else 0 for count in counts}
    return lengths.pop() if len(lengths) == 1 else 0


def _read_rows(rows: Rows, above: list[str]) -> Source:
    """A few very long rows are channels written sideways."""
    rows = [row for row in rows if len(row) > 1]
    if len(set(map(len, rows))) > 1:
        raise ValueError("it is truncated: its rows differ in length")
    columns = []
    for row in rows:
        name = "" if cells.is_number(row[0]) or cells.is_missing(row[0]) else row.pop(0)
        values, unread = cells.convert(row, "number", cells.decimal_mark(row[:3000]) or ".")
        columns.append(table.Column(*words.split_unit(cells.tidy(name)), values, len(unread)))
    return table.from_columns(columns, header.stated_rate(above))


def _read_columns(text: body.Body, head: Rows, kinds: list[str]) -> dict[int, table.Column]:
    """Parse every column that is not text. `head` holds the first rows."""
    used = [k for k, kind in enumerate(kinds) if kind != "text"]
    if len(used) > 1000:
        raise ValueError(table.CUT_OUT_BEATS)
    shown = {k: cells.decimal_mark([row[k] for row in head if k < len(row)]) for k in used}
    decimal = "." if text.separator == "," else mode([m for m in shown.values() if m] or ".")
    marks = {k: mark or decimal for k, mark in shown.items()}
    columns = _parse_short(text, kinds, marks) or _parse(text, head, kinds, marks, decimal)
    for k, column in columns.items():
        column.values[np.isinf(column.values)] = np.nan
        if kinds[k] == "clock":
            column.values = clock.unwrap_clock(column.values)
    end = max(len(c.values) - np.isfinite(c.values)[::-1].argmax() for c in columns.values())
    for column in columns.values():  # empty rows at the end are no gap
        column.values = column.values[:end]
    return columns


def _parse_short(
    text: body.Body, kinds: list[str], marks: dict[int, str]
) -> dict[int, table.Column] | None:
    """Parse a short, regular table of plain numbers, in less time than pandas takes to import."""
    whole = text.peek(_SHORT).rstrip("\n")
    lines = whole.split("\n")
    rows = [line.split(None if text.separator == " " else text.separator) for line in lines]
    regular = all(map(str.strip, lines)) and all(len(row) == len(kinds) for row in rows)
    if not regular or '"' in whole or "_" in whole:  # to Python, 51_2 is a number
        return None
    if layout.find_footer(text.tail, text.separator, kinds):
        return None
    columns = {}
    for k, mark in marks.items():
        column = [row[k].strip() or "nan" for row in rows]
        if mark == ",":  # then 1.025 is over a thousand, and must fail here
            column = [cell.replace(".", "?").replace(",", ".") for cell in column]
        try:
            columns[k] = table.Column("", "", np.array(column, np.float64))
        except ValueError:
            return None
    return columns


def _parse(
    text: body.Body, head: Rows, kinds: list[str], marks: dict[int, str], decimal: str
) -> dict[int, table.Column]:
    """Parse the columns that have `marks`, with pandas where it can and cell by cell elsewhere."""
    import pandas as pd

    separator = text.separator
    chunks = pd.read_csv(
        text,  # type: ignore[call-overload]
        sep=r"\s+" if separator == " " else separator,
        names=range(len(kinds)),
        usecols=list(marks),
        index_col=False,
        dtype={k: object for k, mark in marks.items() if mark != decimal},
        decimal=decimal,
        skipinitialspace=separator in ",;",
        # In a single column an empty line is an empty cell, unless the file is double-spaced.
        skip_blank_lines=len(kinds) > 1 or head[1::2].count([""]) > 0.9 * len(head[1::2]),
        chunksize=_CHUNK_CELLS // len(kinds),
        low_memory=False,
    )
    parts: dict[int, list[tuple[Floats, Ints]]] = {k: [] for k in marks}
    count = 0
    while True:
        with parsing("table"):
            chunk = next(chunks, None)
        if chunk is None:
            break
        check_samples(count := count + chunk.size)
        for k, mark in marks.items():
            parts[k].append(cells.convert(chunk[k], kinds[k], mark))
    footer = layout.find_footer(text.tail, separator, kinds)
    if footer and layout.is_damaged(footer[0], kinds):
        warnings.warn("The table ends in a damaged row, which was left out.", stacklevel=2)
    columns = {}
    for k in marks:
        arrays, unread = zip(*parts.pop(k), strict=True)
        values = np.concatenate(arrays)
        values = values[: len(values) - len(footer)]
        columns[k] = table.Column("", "", values, int(np.sum(np.concatenate(unread) < len(values))))
    return columns
