"""EDF, EDF+ and their 24-bit form, BDF.

A header of fixed-width fields is followed by data records, each with a stretch of every channel.
In EDF+ an annotation channel opens each record with its start time, which is how gaps are marked.
The file is mapped, not loaded, so one lead of a long sleep study costs only that lead's memory.
"""

import math
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qrslib.arrays import Floats, Ints
from qrslib.recordings.formats import lengths
from qrslib.recordings.formats.source import Channel, Rate, Source, check_samples, parsing

_FIELD_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "samples": 8,
}
_RANGES = ("physical_min", "physical_max", "digital_min", "digital_max")


def open_edf(path: Path) -> Source:
    """Read an EDF or BDF file. The fields that describe the patient are never decoded."""
    with path.open("rb") as file, parsing("EDF header"):
        head = file.read(256)
        width = 3 if head[0] == 255 else 2
        text = head[236:].decode("latin-1")
        promised, count = int(_number(text[:8])), int(_number(text[16:]))
        duration_s = _number(text[8:16])
        fields = {
            field: [file.read(size).decode("latin-1").strip(" \0") for _ in range(count)]
            for field, size in _FIELD_WIDTHS.items()
        }
        samples = [int(text) for text in fields["samples"]]
        edges = width * np.cumsum([0, *samples])
        offset = 256 * (count + 1)
        found, spare = divmod(path.stat().st_size - offset, int(edges[-1]))
    _check_length(promised, found, spare)
    notes = [k for k, label in enumerate(fields["label"]) if label.endswith("DF Annotations")]
    signals = [k for k in range(count) if k not in notes]
    if not signals or not duration_s > 0:
        raise ValueError("the EDF file holds annotations only, and no signal")
    scales = {k: _scale(*(fields[field][k] for field in _RANGES)) for k in signals}

    def load(chosen: list[int]) -> Floats:
        records = np.memmap(path, np.uint8, "r", offset, (found, int(edges[-1])))
        length = samples[signals[chosen[0]]]
        starts = np.arange(found) * length
        if head[192:197].endswith(b"+D") and notes:
            starts = _starts(records[:, edges[notes[0]] : edges[notes[0] + 1]], length, duration_s)
        check_samples((int(starts[-1]) + length) * len(chosen))
        signal = np.full((starts[-1] + length, len(chosen)), np.nan)
        block = 1 + 1_000_000 // length
        for lead, k in zip(signal.T, (signals[c] for c in chosen), strict=True):
            if not scales[k]:
                warnings.warn(
                    f"The EDF header gives channel {signals.index(k)} no valid range, so its "
                    "samples are read as stored, with no unit.",
                    stacklevel=2,
                )
            low, gain, bottom = scales[k] or (0.0, 1.0, 0.0)
            for first in range(0, found, block):
                counts = _integers(records[first : first + block, edges[k] : edges[k + 1]], width)
                at = starts[first : first + block, None] + np.arange(length)
                lead[at.ravel()] = low + gain * (counts - bottom)
        return signal

    channels = [
        Channel(
            fields["label"][k],
            fields["unit"][k] if scales[k] else "",
            (Rate(samples[k] / duration_s, "the header"),),
            signal=fields["label"][k] != "Status",
        )
        for k in signals
    ]
    return Source(channels, load)


def _number(field: str) -> float:
    return float(field.strip(" \0").replace(",", "."))


def _check_length(promised: int, found: int, spare: int) -> None:
    """Compare the data records in the file with the header's count. `spare` bytes follow them."""
    if found < 1:
        raise ValueError("the EDF file is truncated before the end of its first data record")
    if promised > 0 and found != promised:  # a recorder that was never stopped leaves -1 or 0
        mismatch = lengths.describe("EDF file", found, promised, "whole data records")
        if not lengths.nearly_agree(found, promised):
            raise ValueError(f"it is {'truncated' if found < promised else 'damaged'}: {mismatch}")
        lengths.warn(mismatch)
    elif spare:
        warnings.warn("The EDF file ends within a data record, which is left out.", stacklevel=2)


def _scale(*ranges: str) -> tuple[float, float, float] | None:
    """The lowest physical value, the gain and the lowest stored value, if they make sense."""
    with suppress(ValueError, ZeroDivisionError):
        low, high, bottom, top = map(_number, ranges)
        if (gain := (high - low) / (top - bottom)) and math.isfinite(gain):
            return low, gain, bottom
    return None


def _integers(data: NDArray[np.uint8], width: int) -> NDArray[np.int32]:
    """Little-endian integers of `width` bytes. Shifting down from the top keeps the sign."""
    padded = np.zeros((data.size // width, 4), np.uint8)
    padded[:, 4 - width :] = data.reshape(-1, width)
    return padded.view("<i4").ravel() >> 8 * (4 - width)


def _starts(annotations: NDArray[np.uint8], length: int, duration_s: float) -> Ints:
    """The sample at which each data record starts."""
    with parsing("timekeeping of the EDF+ file"):
        onsets_s = np.array([float(row.tobytes().split(b"\x14")[0]) for row in annotations])
    starts = np.rint((onsets_s - onsets_s[0]) * length / duration_s)
    if not np.all(np.diff(starts) >= length - 1):
        raise ValueError("the data records of the EDF+ file overlap in time")
    check_samples(starts[-1])
    return starts.astype(np.int64)
