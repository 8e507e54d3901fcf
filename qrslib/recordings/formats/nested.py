"""Find the samples in lists and dictionaries within one another, as JSON has them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qrslib.recordings.formats import body, cells, clock, header, table, words
from qrslib.recordings.formats.source import Source, check_samples, one_of

_RECORDING = 1500  # samples; a shorter list, among others like it, is a packet
_LIST = re.compile(r"""[\s"\[]*(?:(?:[-+]?[\d.]+(?:e[-+]?\d+)?|nan|null)(?:[,;\s]+|[\]"\s]*$))+""")
_PLAIN = re.compile(r"(?i)(?:raw|wave\w*?)?_?(?:samples?|values?|data|signal|points|form|y|\d*)")
_LABEL = re.compile(r"(?i)\w*(?:name|label|lead|channel|type|source|sensor|kind)")


@dataclass(frozen=True)
class _Place:
    """Where a value stands: its name, the facts around it (nearest first), and its recording."""

    name: str = ""
    facts: tuple[list[str], ...] = ()
    recording: tuple[int, ...] = ()
    depth: int = 0

    def under(self, key: str) -> "_Place":
        """A name such as "samples" says less than the "ecg" above it."""
        name = self.name if _PLAIN.fullmatch(key) and _is_signal(self.name) else key
        return replace(self, name="" if name.isdigit() else name, depth=self.depth + 1)


_Found = Iterator[tuple[_Place, list[Any]]]


def is_list(text: str) -> bool:
    """Whether a text is a list of numbers, and too long to be a date or a decimal comma."""
    start = text if len(text) < 200 else re.sub(r"[^,;\s]*$", "", text[:200])
    count = len(re.findall(r"[,;\s]+", start.strip())) + 1
    return count >= (2 if "[" in start else 8) and bool(_LIST.fullmatch(start))


def from_value(value: Any) -> Source:
    """Read what a JSON parser returns."""
    recordings: dict[tuple[int, ...], list[tuple[_Place, table.Column]]] = {}
    total = 0
    for place, values in _search(value, _Place()):
        check_samples(total := total + len(values))
        if len(values) > 1 and (column := _as_column(place.name, values)):
            recordings.setdefault(place.recording, []).append((place, column))
    if not recordings:
        raise ValueError("it holds no list of numbers")
    longest = max(len(column.values) for found in recordings.values() for _, column in found)
    return one_of(
        [
            _as_table(found)
            for found in recordings.values()
            if any(len(column.values) > longest / 100 for _, column in found)
        ]
    )


def _as_table(found: list[tuple[_Place, table.Column]]) -> Source:
    """The ECG, or failing that the longest list, and the lists that are as long."""
    longest = max(len(column.values) for _, column in found)
    named = [p for p in found if words.is_ecg(p[1].name) and len(p[1].values) > longest / 100]
    place, main = max(named or found, key=lambda pair: len(pair[1].values))
    if any(len(column.values) != len(main.values) for _, column in named):
        table.warn_of_lengths()
    rate = next(filter(None, map(header.stated_rate, place.facts)), None)
    columns = [column for _, column in found if len(column.values) == len(main.values)]
    return table.unless_personal(table.from_columns(columns, rate))


def _search(value: Any, place: _Place) -> _Found:
    """Every list of plain values within `value`."""
    value = _unpacked(value)
    if place.depth > 20:
        return
    if isinstance(value, dict) and len(value) > 100:  # a list, keyed by times or by row numbers
        if all(map(cells.is_number, value)):
            yield replace(place, name=""), list(value)
        value = list(value.values())
    if isinstance(value, dict):
        place = replace(place, name=_label(value) or place.name)
        place = replace(place, facts=(_facts(value), *place.facts))
        for key, item in value.items():
            yield from _search(item, place.under(key))
    elif isinstance(value, list) and value:
        place = replace(place, depth=place.depth + 1)
        if records := [item for item in value if isinstance(item, dict)]:
            yield from _search_records(records, place)
        elif all(isinstance(item, list) for item in value):
            yield from _search_rows(value, place)
        else:
            yield place, value


def _search_rows(rows: list[list[Any]], place: _Place) -> _Found:
    """A list of lists holds leads, or the rows of a table, or packets."""
    if len(rows) <= table.MAX_COLUMNS < min(map(len, rows)):
        for row in rows:
            yield from _search(row, place)
    elif _are_vectors(rows):
        for column in zip(*rows, strict=True):
            yield from _search(list(column), replace(place, name=""))
    elif max(map(len, rows)) > table.MAX_COLUMNS:
        raise ValueError(table.CUT_OUT_BEATS)
    else:
        yield from _search([item for row in rows for item in row], place)


def _search_records(records: list[dict[str, Any]], place: _Place) -> _Found:
    """A list of dictionaries holds leads, or recordings, or packets, or single samples."""
    rows = [dict(_flatten(record)) for record in records]
    lists = [item for row in rows for item in row.values() if isinstance(item, list)]
    labels = [_label(record) for record in records]
    are_leads = bool(lists) and any(labels) and len(set(labels)) == len(labels)
    if are_leads or len(rows) == 1 or any(len(item) >= _RECORDING for item in lists):
        for number, record in enumerate(records):
            recording = place.recording if are_leads else (*place.recording, number)
            yield from _search(record, replace(place, recording=recording))
    elif leads := body.leads_among(labels):
        for number, lead in enumerate(leads):
            own = [row for row, label in zip(rows, labels, strict=True) if label == lead]
            here = replace(place, name=lead, recording=(*place.recording, number))
            yield from _transpose(own, here)
    else:
        yield from _transpose(rows, place)


def _transpose(rows: list[dict[tuple[str, ...], Any]], place: _Place) -> _Found:
    """A column for each key. The other values of a packet are repeated for each of its samples."""
    places, sizes = {}, {}
    for row in rows:
        for keys, item in row.items():
            if keys not in places:
                places[keys], sizes[keys] = place, 0
                for key in keys:
                    places[keys] = places[keys].under(key)
            sizes[keys] += len(item) if isinstance(item, list) else 0
    check_samples(len(rows) * len(places))
    ecgs = [keys for keys in places if words.is_ecg(places[keys].name)]
    main = max(ecgs or places, key=sizes.__getitem__, default=())
    if packed := sizes.get(main, 0):
        rows = [row for row in rows if isinstance(row.get(main), list)]
        if packed > table.MAX_COLUMNS * len(rows) and not any(map(_is_time, places.values())):
            raise ValueError(table.CUT_OUT_BEATS)
        packed = 0 if _are_vectors([row[main] for row in rows]) else packed
    facts = (_facts({keys[-1]: item for keys, item in rows[0].items()}), *place.facts)
    for keys, here in places.items():
        column = [row.get(keys) for row in rows]
        if packed and sizes[keys]:
            column = [item for cell in column if isinstance(cell, list) for item in cell]
        elif packed:
            column = [cell for cell, row in zip(column, rows, strict=True) for _ in row[main]]
        if packed or not sizes[keys] or keys == main:
            yield from _search(column, replace(here, facts=facts))


def _are_vectors(rows: list[list[Any]]) -> bool:
    """Whether lists hold a sample of each channel: then values differ less down than along."""
    if len(set(map(len, rows))) > 1 or len(rows[0]) > table.MAX_COLUMNS:
        return False
    try:
        values = np.array(rows[:2000], float)
    except (ValueError, TypeError, OverflowError):
        return not isinstance(rows[0][0], dict | list)
    if values.ndim > 2 or min(values.shape) < 2:
        return values.ndim == 2
    down, along = (np.nansum(np.abs(np.diff(values, axis=k))[: len(values) - 1]) for k in (0, 1))
    return bool(down / len(rows[0]) <= along / (len(rows[0]) - 1))


def _flatten(record: dict[str, Any], above: tuple[str, ...] = ()) -> Iterator[Any]:
    for key, item in record.items():
        if isinstance(item, dict) and len(above) < 20:
            yield from _flatten(item, (*above, key))
        else:
            yield (*above, key), _unpacked(item)


def _unpacked(value: Any) -> Any:
    return (
        re.findall(r'[^,;\s"\[\]]+', value) if isinstance(value, str) and is_list(value) else value
    )


def _is_signal(name: str) -> bool:
    return words.is_ecg(name) or bool(words.OTHER.fullmatch(name) or words.not_an_ecg(name))


def _is_time(place: _Place) -> bool:
    return (
        not place.name
        or bool(re.search(r"(?i)date|^ts$", place.name))
        or header.has_axis([place.name])
    )


def _label(record: dict[str, Any]) -> str:
    """What a record says that it measures, if that is a signal known by name."""
    texts = (
        item for key, item in record.items() if isinstance(item, str) and _LABEL.fullmatch(key)
    )
    return next((words.bare_name(text) for text in texts if _is_signal(text[:60])), "")


def _facts(record: dict[str, Any]) -> list[str]:
    """Single values, written as the lines of a header would be."""
    lines = []
    for keys, item in _flatten(record):
        if isinstance(item, str | int | float):
            bare = re.fullmatch(r"(?i)freq(?:uency)?|hz|sr|(rate)", keys[-1])
            label = "fs" if bare and not bare[1] else keys[-1]
            lines.append(f"{' '.join(keys[:-1])} {label}: {str(item)[:40]}{' Hz' * bool(bare)}")
    return lines


def _as_column(label: str, values: list[Any]) -> table.Column | None:
    """A list as numbers, or None if it holds something else."""
    name, unit = words.split_unit(label)
    filled = (str(item) for item in values if not cells.is_missing(str(item)))
    kinds = [cells.kind(text) for text, _ in zip(filled, range(50), strict=False)]
    kind = max(("text", "number", "clock"), key=kinds.count)
    if kind == "text":
        return None
    numbers, unread = cells.convert(values, kind, ".")
    numbers = np.where(np.isinf(numbers), np.nan, numbers)
    if kind == "clock":
        numbers, unit = clock.unwrap_clock(numbers), "s"
    return table.Column(name, unit, numbers, len(unread))
