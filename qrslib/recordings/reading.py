"""Read a user's file: tell its format, choose the ECG channels and settle the sampling rate."""

import warnings
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path

import numpy as np

from qrslib.arguments import check_number
from qrslib.arrays import Floats
from qrslib.recordings.formats import words
from qrslib.recordings.formats.dispatch import files_of as files_of
from qrslib.recordings.formats.dispatch import open_format
from qrslib.recordings.formats.source import (
    MIN_FS,
    NO_BEATS_TO_FIND,
    WAY_OUT,
    Channel,
    Rate,
    Source,
)
from qrslib.recordings.recording import Recording

_AGREEMENT = 0.005  # rates closer than this are the same rate, rounded differently


def read(
    path: str | PathLike[str],
    *,
    fs: float | None = None,
    lead: str | int | None = None,
    ignore_clock: bool = False,
) -> Recording:
    """Read the ECG in a file (chapter 12).

    The formats are WFDB, EDF, BDF, MATLAB, NumPy, WAV, xlsx, JSON, BIDS physio files, delimited
    text and serial logs, all but WFDB also gzipped. The extra ``formats`` adds BIOPAC, HDF5,
    MATLAB 7.3 and DICOM. Unpacked, a file may take up to 8 GB and yield up to 10^9 samples.

    Parameters
    ----------
    path : str or path
        The file. A WFDB record may be named without an extension.
    fs : float, optional
        Sampling rate in hertz, for a file that gives none in a header or a time column. If the
        file gives another, that one is used, with a warning.
    lead : str or int, optional
        The channel to read, by name or by position from 0, not counting columns of times or
        sample numbers. By default, all that are named as ECG, or else the only signal.
    ignore_clock : bool, default False
        Take the rows as evenly spaced, whatever a time column says, and let `fs` win over any
        rate that the file gives. Lost rows then leave a gap only if a counter shows them.

    Returns
    -------
    Recording
        The chosen channels. Empty cells and dropped rows are NaN, so later samples keep their
        times.

    Raises
    ------
    ValueError
        If the file is no ECG, is damaged or too large, or leaves the rate or channel open.
    OSError
        If it cannot be opened.
    ImportError
        If its format needs the extra ``formats``, which is not installed.

    Examples
    --------
    >>> import pathlib, tempfile, qrslib
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rest.csv")
    ...     _ = path.write_text("Zeit (ms);EKG (mV)\\n0;0,1\\n4;0,3\\n8;\\n12;0,2\\n")
    ...     record = qrslib.read(path)
    >>> record.fs, record.leads, record.ecg.tolist()
    (250.0, ('EKG',), [0.1, 0.3, nan, 0.2])
    """
    fs = None if fs is None else check_number("fs", fs)
    path = Path(path).expanduser()
    try:
        source = open_source(path)
        chosen = _choose(source.channels, lead)
        channels = [source.channels[k] for k in chosen]
        _check_kind(channels[0], asked_for=lead is not None)
        signal, rates = _load(source, chosen, ignore_clock)
        signal[np.isinf(signal)] = np.nan
        if np.isnan(signal).all():
            raise ValueError(f"there are no samples in {channels[0].name}")
        rate_hz = _settle_rate(() if ignore_clock and fs else rates, fs, signal[:, 0])
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    names, units = zip(*((channel.name, channel.unit) for channel in channels), strict=True)
    return Recording(signal, rate_hz, names, units, path.name)


def open_source(path: Path) -> Source:
    """Open a file, and give each of its channels a name that is fit to print."""
    source = open_format(path)
    channels = [
        replace(c, name=_printable(c.name) or f"channel {k}", unit=_printable(c.unit))
        for k, c in enumerate(source.channels)
    ]
    return replace(source, channels=channels)


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text)).strip()[:60]


def _choose(channels: list[Channel], lead: str | int | None) -> list[int]:
    listing = ", ".join(f"{k}: {channel.name}" for k, channel in enumerate(channels))
    if lead is not None:
        if found := _find(channels, lead):
            return found
        raise ValueError(f"lead {lead!r} is not one of its channels, which are {listing}")
    named = [k for k, channel in enumerate(channels) if words.is_ecg(channel.name)]
    if named := [k for k in named if channels[k].signal] or named:
        return [k for k in named if channels[k].rates == channels[named[0]].rates]
    signals = [k for k, channel in enumerate(channels) if channel.signal or len(channels) == 1]
    if len(signals) == 1:
        return signals
    if signals and all(words.not_an_ecg(channels[k].name) for k in signals):
        return signals  # to be refused for what they are
    raise ValueError(f"no channel is clearly an ECG; choose with lead= (--lead) from {listing}")


def _find(channels: list[Channel], lead: str | int) -> list[int]:
    """The one channel with this name, or this position, or this word in its name."""
    if isinstance(lead, bool) or not isinstance(lead, str | Integral):
        return []
    text, names = str(lead), [channel.name for channel in channels]
    wanted = words.split_unit(text)[0].casefold()
    for matches in (
        [name == lead for name in names],
        [str(k) == text for k in range(len(names))],
        [name.casefold() == wanted for name in names],
        [wanted in name.casefold().split() and not text.isdigit() for name in names],
    ):
        if sum(matches) == 1:
            return [matches.index(True)]
    return []


def _check_kind(channel: Channel, asked_for: bool) -> None:
    """Refuse a channel that is labelled as no ECG, or warn if the user chose it."""
    if kind := words.not_an_ecg(channel.name):
        problem = f"seems by its label to be {kind}, not an ECG"
        if asked_for:
            warnings.warn(f"The channel {problem}.", stacklevel=3)
        elif words.RR.fullmatch(channel.name):
            raise ValueError(f"it {problem}; {NO_BEATS_TO_FIND}")
        else:
            raise ValueError(f"it {problem}; to read it even so, choose it with lead= (--lead)")


def _load(source: Source, chosen: list[int], ignore_clock: bool) -> tuple[Floats, tuple[Rate, ...]]:
    """The samples, and the rates that the file gives for them, the best first."""
    rates = source.channels[chosen[0]].rates
    if ignore_clock or source.load_timed is None:
        return source.load(chosen), rates
    signal, timed = source.load_timed(chosen)
    if timed:
        rates = tuple(rate for rate in (*rates, timed) if rate.certain) or (timed, *rates)
    return signal, rates


def _like_intervals(values: Floats) -> bool:
    """Whether values lie where RR intervals do, in s or ms, and lack an ECG's flat stretches."""
    values = values[np.isfinite(values)][:100_000]
    low, middle, high = np.percentile(values, [2, 50, 98])
    if len(values) < 5 or not (0.25 < low < high < 2.5 or 250 < low < high < 2500):
        return False
    usual, steep = np.percentile(np.abs(np.diff(values)), [75, 97])
    return bool(usual > 0.008 * middle and steep < 5 * usual or usual > 0.025 * middle)


def _settle_rate(rates: tuple[Rate, ...], fs: float | None, values: Floats) -> float:
    """Trust what the file states, then `fs`, then what the file only suggests."""
    given = [] if fs is None else [Rate(fs, "fs")]
    if not rates and not given:
        problem = (
            "it gives no sampling rate, in a header or a time column (sample numbers are not "
            "times); state the rate in hertz with fs= (--fs)"
        )
        if _like_intervals(values):
            problem = (
                f"it seems to be a list of RR intervals; if so, {NO_BEATS_TO_FIND}. "
                f"If it is an ECG, {problem}"
            )
        raise ValueError(problem)
    best, *others = sorted([*rates, *given], key=lambda rate: not rate.certain)
    if best.hz < MIN_FS:
        hint = f"If that is wrong, {WAY_OUT}"
        if best.hz < 4 and _like_intervals(values):
            hint = f"It seems to be a list of RR intervals; {NO_BEATS_TO_FIND}"
        raise ValueError(
            f"{best.origin} gives {best.hz:.3g} samples a second, too few for an ECG. {hint}"
        )
    for other in others:
        if abs(other.hz / best.hz - 1) > _AGREEMENT:
            warnings.warn(
                f"The sampling rate from {other.origin}, {other.hz:g} Hz, contradicts the "
                f"{best.hz:g} Hz from {best.origin}; using {best.hz:g} Hz."
                + (f" If that is wrong, {WAY_OUT}." if best not in given else ""),
                stacklevel=3,
            )
    if not best.certain and not others:
        warnings.warn(
            f"The sampling rate, {best.hz:g} Hz, is taken from {best.origin}; "
            "if that is wrong, state it with fs= (--fs).",
            stacklevel=3,
        )
    return best.hz
