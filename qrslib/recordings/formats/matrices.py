"""MATLAB and NumPy files: variables, which become the columns of a table."""

import io
import math
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from qrslib.recordings.formats import header, table, words
from qrslib.recordings.formats.compressed import check_streams
from qrslib.recordings.formats.source import Source, check_samples, parsing

_COMPRESSED = 15  # the type of a compressed variable in a .mat file
_SHORTHAND = {"sr": "fs", "isi": "interval", "ts": "interval", "dt": "interval"}


def open_numpy(path: Path) -> Source:
    """Read an .npy or .npz file, without ever unpickling."""
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    if zipped:
        check_samples(_count_zipped(path))
    with parsing("NumPy file"):
        try:
            if zipped:
                with np.load(path, allow_pickle=False) as archive:
                    variables = dict(archive)
            else:
                variables = {"": np.load(path, mmap_mode="r", allow_pickle=False)}
        except ValueError as error:
            if "object" not in str(error).lower():
                raise
            variables = None
    if variables is None:
        raise ValueError("it holds pickled objects, which are not safe to load; save plain arrays")
    return from_variables(variables)


def _count_zipped(path: Path) -> int:
    """How many values an .npz file holds, by the headers of its arrays."""
    count = 0
    with parsing("NumPy file"), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            with archive.open(member) as file:
                old = npy.read_magic(file) == (1, 0)
                read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                shape, _, _ = read_header(file)
            count += math.prod(shape)
    return count


def open_matlab(path: Path) -> Source:
    """Read a .mat file of a version before 7.3."""
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file:
        check_streams(file, list(_compressed_variables(file)), "MATLAB file")
        with parsing("MATLAB file"):
            sizes = [math.prod(shape) for _, shape, _ in whosmat(file)]
        check_samples(sum(sizes))
        with parsing("MATLAB file"):
            variables = loadmat(file, simplify_cells=True)
    return from_workspace({k: v for k, v in variables.items() if not k.startswith("__")}, path)


def _compressed_variables(file: BinaryIO) -> Iterator[tuple[int, int]]:
    """Where each compressed variable starts, and its length. Each follows a tag of eight bytes."""
    file.seek(126)
    if order := {b"IM": "<", b"MI": ">"}.get(file.read(2)):
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(f"{order}II", tag)
            if kind == _COMPRESSED:
                yield file.tell(), length
            file.seek(length, io.SEEK_CUR)


def from_workspace(variables: dict[str, Any], path: Path) -> Source:
    """Read MATLAB's variables, with the .info file that PhysioNet's exports keep beside them."""
    if np.size(variables.get("datastart", 0)) > 1:
        raise ValueError("its channels are joined end to end in one variable; export it as text")
    info = path.with_suffix(".info")
    if "val" in variables and info.is_file():
        return _with_info(variables["val"], info.read_text("latin-1"))
    return from_variables(variables)


def _with_info(counts: NDArray[Any], info: str) -> Source:
    rows = re.findall(r"^\d+\t(.*)\t([-\d.e+]+)\t([-\d.e+]+)\t(.*)$", info, re.MULTILINE)
    counts = np.atleast_2d(counts)
    if len(rows) != len(counts):
        raise ValueError(f"it has {len(counts)} signals, but its .info file lists {len(rows)}")
    columns = []
    for values, (name, gain, base, unit) in zip(counts, rows, strict=True):
        scaled = np.where(values == -32768, np.nan, (values - float(base)) / (float(gain) or 1))
        columns.append(table.Column(name.strip(), unit.strip(), scaled))
    return table.from_columns(columns, header.stated_rate(info.splitlines()))


def _flatten(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    """Every plain array within structures and cells, under a dotted name."""
    if type(value).__name__ == "MatlabOpaque":  # a table or a date, of which this is only a handle
        return
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = list(value) if isinstance(value, list) else list(value.flat)
        texts = all(isinstance(item, str) for item in items)
        value = np.array(items) if texts else dict(enumerate(items))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flatten(f"{name}.{key}".strip("."), item)
    else:
        yield name, np.squeeze(value)


def from_variables(variables: dict[str, Any]) -> Source:
    """Read named arrays, which may be nested in dictionaries and lists."""
    arrays = dict(_flatten("", variables))
    numeric = {name: a for name, a in arrays.items() if a.dtype.kind in "iuf" and a.size}
    series = {name: a for name, a in numeric.items() if a.size > 1}
    if not series:
        raise ValueError("it holds no plain array of real numbers; export the samples as CSV")
    # The ECG, or failing that the largest array, says how long the table is.
    longest = max(max(a.shape) for a in series.values())
    check_samples(longest)
    named = [a for name, a in series.items() if words.is_ecg(name) and max(a.shape) > longest / 100]
    main = max(named or series.values(), key=np.size)
    if main.ndim > 2 or main.size > table.MAX_COLUMNS * max(main.shape):
        raise ValueError(table.CUT_OUT_BEATS)

    if any(max(array.shape) != max(main.shape) for array in named):
        table.warn_of_lengths()

    columns: list[table.Column] = []
    for name, array in series.items():
        if array.ndim <= 2 and max(array.shape) == max(main.shape):
            leads = np.atleast_2d(array if array.shape[-1] == max(array.shape) else array.T)
            name = "" if re.fullmatch(r"arr_\d+", name) else name
            names = [f"{name} {k}" if name and len(leads) > 1 else name for k in range(len(leads))]
            units = [""] * len(leads)
            if array is main:
                names = _texts(arrays, r"labels?|leads?|(ch\w*|sig|lead)_?names?|channels", names)
                units = _texts(arrays, "units?", units)
            columns += map(table.Column, names, units, leads)

    return table.from_columns(columns, header.stated_rate(_as_header(arrays)))


def _as_header(arrays: dict[str, NDArray[Any]]) -> Iterator[str]:
    """Single values, written as the lines of a header would be: "fs: 360", "interval: 2 ms"."""
    for name, array in arrays.items():
        if array.dtype.kind in "iufU" and 0 < array.size < 50 and len(np.unique(array)) == 1:
            short, unit = name.rpartition(".")[2].lower(), arrays.get(f"{name}_units", "")
            if short in ("rate", "freq", "frequency", "hz"):
                unit = "Hz"
            yield f"{_SHORTHAND.get(short, name)}: {array.flat[0]} {unit}"


def _texts(arrays: dict[str, NDArray[Any]], pattern: str, default: list[str]) -> list[str]:
    """One text for each lead, from a variable whose name fits `pattern`."""
    for name, array in arrays.items():
        fits = re.fullmatch(pattern, name.rpartition(".")[2], re.IGNORECASE)
        if fits and array.dtype.kind == "U" and array.size == len(default):
            return [str(text).strip() for text in array.flat]
    return default
