"""From a user's recording to RR intervals, heart rate and a summary (chapter 12)."""

import threading
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from qrslib.arrays import Floats, Ints
from qrslib.detection import survey
from qrslib.dsp import gaps
from qrslib.methods import DEFAULT, MULTI_LEAD
from qrslib.recordings.reading import read
from qrslib.recordings.recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = "sample,time_s,rr_s,heart_rate_bpm"
STRIP_S = 10.0  # how much ECG a plot shows
_LISTED = 5  # unreadable stretches that a summary spells out
_ONE_AT_A_TIME = threading.Lock()  # threads, as on a Dask worker, would catch each other's warnings


def rr_intervals(peaks: Ints, fs: float, unreadable: ArrayLike = ()) -> Floats:
    """The time in seconds from each beat back to the one before.

    It is NaN for the first beat, and wherever an `unreadable` stretch (start and excluded end, in
    samples) touches the interval, since beats may have gone unseen there.

    >>> from qrslib.report import rr_intervals
    >>> rr_intervals([100, 300, 900, 1150], 250, [(400, 700)]).tolist()
    [nan, 0.8, nan, 1.0]
    """
    rr_s = np.diff(peaks, prepend=np.nan) / fs
    for start, end in np.reshape(unreadable, (-1, 2)):
        rr_s[np.searchsorted(peaks, start) : np.searchsorted(peaks, end) + 1] = np.nan
    return rr_s


@dataclass(frozen=True, eq=False)
class Report:
    """The beats of one recording, as the command and the upload widget present them."""

    record: Recording
    leads: tuple[str, ...]
    peaks: Ints
    rr_s: Floats
    unreadable: Ints
    notes: list[str]
    confidence: Floats | None = None

    @property
    def readable_share(self) -> float:
        """How much of the recording, from 0 to 1, lies outside the unreadable stretches."""
        return 1 - gaps.total(self.unreadable) / len(self.record.signal)

    def rows(self) -> list[str]:
        """One line of CSV for each beat. An interval that is not known is left empty."""
        return [
            f"{peak},{peak / self.record.fs:.4f},"
            + ("," if np.isnan(rr_s) else f"{rr_s:.4f},{60 / rr_s:.2f}")
            for peak, rr_s in zip(self.peaks.tolist(), self.rr_s.tolist(), strict=True)
        ]

    def csv(self) -> str:
        """The rows under their heading."""
        return "\n".join([COLUMNS, *self.rows(), ""])

    def summary(self) -> str:
        """The channel, the rate, the beats, their mean rate and what could not be read."""
        fs, known = self.record.fs, self.rr_s[np.isfinite(self.rr_s)]
        spans = [f"{start:.2f}-{end:.2f} s" for start, end in self.unreadable[:_LISTED] / fs]
        if len(self.unreadable) > _LISTED:
            total_s = gaps.total(self.unreadable) / fs
            spans.append(f"and {len(self.unreadable) - _LISTED} more ({total_s:.1f} s in all)")
        return "\n".join(
            [
                f"channel: {', '.join(self.leads)}",
                f"sampling rate: {fs:g} Hz",
                f"beats: {len(self.peaks)} in {len(self.record.signal) / fs:.1f} s",
                "mean heart rate: " + (f"{60 / known.mean():.1f} bpm" if len(known) else "unknown"),
                f"unreadable stretches: {', '.join(spans) or 'none'}",
                *(f"warning: {note}" for note in self.notes),
            ]
        )

    def figure(self, start_s: float = 0.0) -> "Figure":
        """A strip of the first lead with its beats, above the whole recording's heart rate."""
        from matplotlib.figure import Figure

        ecg, fs, unit = self.record.ecg, self.record.fs, self.record.units[0]
        first, last = round(start_s * fs), min(round((start_s + STRIP_S) * fs), len(ecg))
        shown = self.peaks[(first <= self.peaks) & (self.peaks < last)]
        figure = Figure(figsize=(6.4, 4), dpi=150, layout="constrained")
        strip, whole = figure.subplots(2)
        strip.plot(np.arange(first, last) / fs, ecg[first:last], color="#222222", linewidth=0.8)
        strip.plot(shown / fs, ecg[shown], "o", color="#009E73", markerfacecolor="none")
        strip.set_ylabel(self.leads[0] + (f" ({unit})" if unit else ""), parse_math=False)
        strip.set_xlim(first / fs, last / fs)
        whole.plot(self.peaks / fs, 60 / self.rr_s, ".-", color="#0072B2", markersize=3, lw=0.6)
        whole.axvspan(first / fs, last / fs, color="#E69F00", alpha=0.2, lw=0, label="shown above")
        whole.set(xlabel="Time (s)", ylabel="Heart rate (bpm)", xlim=(0, len(ecg) / fs))
        spans = [(start, end - start) for start, end in self.unreadable / fs]
        for ax in (strip, whole) if spans else ():
            limits, height = ax.get_ylim(), ax.get_xaxis_transform()
            ax.broken_barh(spans, (0, 1), transform=height, color="#CCCCCC", label="unreadable")
            ax.set_ylim(limits)
        whole.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0)
        return figure


def analyse(
    path: Path,
    *,
    fs: float | None = None,
    lead: str | int | None = None,
    method: str = DEFAULT,
    ignore_clock: bool = False,
    progress: bool = False,
    **options: Any,
) -> Report:
    """Read a file and find its beats: in all its leads if the method can, or else in the first."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        record = read(path, fs=fs, lead=lead, ignore_clock=ignore_clock)
        leads = record.leads if method in MULTI_LEAD else record.leads[:1]
        steps = survey(record.signal[:, : len(leads)], record.fs, method, progress, **options)
    notes = [str(note.message) for note in caught if issubclass(note.category, UserWarning)]
    rr_s = rr_intervals(steps.peaks, record.fs, steps.unreadable)
    return Report(record, leads, steps.peaks, rr_s, steps.unreadable, notes, steps.confidence)
