"""How a text file is laid out: its encoding, its separator, and where its table starts and ends."""

import codecs
import csv
import re
from itertools import takewhile
from statistics import mode

from qrslib.recordings.formats import cells, words
from qrslib.recordings.formats.header import Rows
from qrslib.recordings.formats.source import parsing

ONE_COLUMN = "\x1f"  # a separator that does not occur
_CODE_PAGES = ("cp1251", "cp932", "gbk", "cp950", "cp949", "cp1253", "cp1250")


def find_encoding(start: bytes) -> str:
    """The encoding of a file that starts with these bytes."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding in ("utf-16-le", "utf-16-be"):
        if len(re.findall("[0-9]", start.decode(encoding, "replace"))) > len(start) / 8:
            return encoding
    if "\ufffd" not in start.decode("utf-8", "replace")[:-1]:
        return "utf-8-sig"
    # Digits are the same in every code page. Take the one in which the header has words we know.
    for encoding in ("utf-8-sig", *_CODE_PAGES):
        text = start.decode(encoding, "replace")
        for pattern in (words.ECG, words.TIME, words.SAMPLING, words.HERTZ):
            if not all(word.isascii() for word in pattern.findall(text)):
                return encoding
    return "cp1252"


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    line = line.rstrip("\n").replace("\0", "")
    if separator == " " and re.match(r"\s*[A-Za-z]+ [A-Za-z]+  ", line):  # "Elapsed time   II"
        return re.split(r"\s{2,}", line.strip())
    if separator == " ":
        return re.findall(r'"[^"]*"|[^\s#%]\S*(?: [(\[]\w+[)\]])?', line)
    if '"' not in line or "{" in line:
        return line.split(separator)
    with parsing("table"):
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def find_separator(lines: list[str]) -> str:
    """The separator of the table with which these lines end; " " stands for any white space."""
    filled = [line.strip(" \n") for line in lines if re.search(r"\d", line)]
    body = filled[len(filled) // 2 :]
    bare = [re.sub('"[^"]*"', "0", line) for line in body]
    for separator in "\t;|":
        if sum(separator in line for line in bare) > len(bare) / 2:
            return separator
    number = r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?"
    plain = [line for line in body if re.fullmatch(rf"{number}(?:\s+{number})*,?", line)]
    # "2,765" is one number if it has one heading, or if other lines make no sense as two numbers.
    signs = any(re.search(r",0\d|-0,|,\d+\s|,\d+[eE]", line) for line in plain)
    top = [line.strip() for line in lines[:2]]
    one_heading = top[1:] == filled[:1] and bool(re.fullmatch(r"[^\d,]+", top[0]))
    decimal_comma = len(plain) > 0.9 * len(body) and (signs or one_heading)
    if not decimal_comma and sum("," in line for line in bare) > len(bare) / 2:
        return ","
    spaced = sum(len(line.split()) > 1 and not cells.is_number(line) for line in body)
    spaced += sum(bool(re.fullmatch(r"\d+ \d{3}", line)) for line in body)
    return " " if spaced > len(body) / 2 else ONE_COLUMN


def find_table(rows: Rows) -> tuple[int, list[str]]:
    """The first row of the table, and whether each column is a number, clock, text or empty."""
    filled = [row for row in rows if re.search(r"\d", "".join(row))]
    body = filled[len(filled) // 4 :: 1 + len(filled) // 200]
    kinds = []
    for k in range(mode(map(len, body)) if body else 0):
        column = [row[k] for row in body if k < len(row) and not cells.is_missing(row[k])]
        kinds.append(mode(map(cells.kind, column)) if column else "empty")
    if kinds.count("number") == 2 and _split_at_decimals(filled):
        raise ValueError("its numbers were split in two at their decimal commas; export it again")
    if "number" in kinds and (len(filled) > 1 or len(kinds) > 50):
        filled_rows = [n for n, row in enumerate(rows) if "".join(row).strip() or row == ['""']]
        for n, following in zip(filled_rows, filled_rows[1:] + filled_rows[-1:], strict=True):
            if is_data(rows[n], kinds) and is_data(rows[following], kinds):
                return n, kinds
    raise ValueError("it holds no table of numbers")


def _split_at_decimals(rows: Rows) -> bool:
    """Whether cells such as "-0" and "065" show that two columns of digits were once one."""
    texts = [cell.strip() for row in rows[len(rows) // 4 :] for cell in row]
    padded = any(re.fullmatch(r"0\d+", text) for text in texts)
    return padded and "-0" in texts and not any(re.search(r"\d[.,]\d", text) for text in texts)


def is_data(row: list[str], kinds: list[str]) -> bool:
    """A row of data has no word, or at least a number first and most of the rest in order."""
    start = min(kinds.index(kind) for kind in ("number", "clock") if kind in kinds)
    if (
        any(map(str.strip, row[:start]))
        and "text" not in kinds[:start]
        and cells.kind(row[0]) == "text"
    ):
        return False  # a label, where the table has an empty margin
    if kinds[0] == "number" and len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]:
        return False  # the heading that pandas writes over an index and unnamed columns
    fits = [
        cells.is_missing(cell) or cells.kind(cell) == kind
        for cell, kind in zip(row, kinds, strict=False)
        if kind in ("number", "clock")
    ]
    if len(fits) < kinds.count("number"):
        return False
    return all(fits) or (fits[0] and any(map(cells.is_number, row)))


def is_damaged(row: list[str], kinds: list[str]) -> bool:
    """Whether a row beside the table would be one of data, but for a garbled cell."""
    garbled = list(map(cells.is_garbled, row))
    mended = ["" if bad else cell for cell, bad in zip(row, garbled, strict=True)]
    return sum(garbled) == 1 and len(row) == len(kinds) and is_data(mended, kinds)


def find_footer(tail: str, separator: str, kinds: list[str]) -> Rows:
    """The rows, such as totals, that follow the data."""
    rows = [split(line, separator) for line in tail.split("\n") if line.strip()]
    return list(takewhile(lambda row: not is_data(row, kinds), reversed(rows)))[::-1]
