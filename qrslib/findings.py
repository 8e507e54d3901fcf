"""The work on one block of ECG: bridge its gaps, clean it, call a method, judge what it found."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from qrslib import diagnosis, silences
from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp import gaps
from qrslib.dsp.cleaning import WORKING_FS, clean
from qrslib.dsp.settling import remove_switch_on
from qrslib.methods.run import Run
from qrslib.silences import Silence

HUMAN_MAX_RATE_BPM = 240.0
SHORTEST_S = 0.25  # less than this cannot show a beat against its surroundings
FLAT_S = 0.5  # a lead that holds one value for this long is bridged like a gap
NUDGE_S = 0.01  # a peak on a missing sample may move this far to a recorded one


@dataclass(frozen=True)
class Task:
    """What `detect` was asked to do, with its arguments checked."""

    method: Callable[[Floats, float], Run]  # takes shape (samples, leads)
    published: bool
    fs: float
    max_rate_bpm: float

    @property
    def speed(self) -> float:
        """A mouse's ECG played slowly is much like ours, so a fast heart needs a slower clock."""
        return max(1.0, self.max_rate_bpm / HUMAN_MAX_RATE_BPM)

    @property
    def slow_fs(self) -> float:
        """The sampling rate by that clock, which every duration in the methods goes by."""
        return self.fs / self.speed


@dataclass(frozen=True, eq=False)
class Findings:
    """What a signal holds. Positions are its samples, and a stretch is a row (start, end)."""

    peaks: Ints
    heights: Floats  # of the complexes, with a row for each peak and a column for each lead
    confidence: Floats | None
    missing: Ints  # stretches in which some lead has no samples
    dead: Ints  # in which every lead has none, or is flat
    noisy: Ints  # that the method gave up on
    silent: list[Silence]  # that have no beats, and are no pauses
    doubt: str | None  # why the peaks as a whole seem to be no beats
    stage_fs: float
    stages: dict[str, np.ndarray] = field(repr=False)
    marks: dict[str, Floats] = field(repr=False)  # in seconds

    @property
    def unreadable(self) -> Ints:
        """The stretches that give no RR intervals."""
        return gaps.merged(self.dead, self.noisy, [silence[:2] for silence in self.silent])


def find(leads: Floats, task: Task, off: Ints | None = None) -> Findings:
    """Find the beats in `leads`, of shape (samples, leads), and what could not be read.

    `off` gives stretches that are known to hold no ECG.
    """
    fs, length = task.slow_fs, len(leads)
    missing = ~np.isfinite(leads)
    x, dead = None, np.asarray(missing.all(axis=1))
    if length < SHORTEST_S * fs:
        run = Run(fs, np.empty(0))
    elif task.published:
        run = task.method(gaps.bridge(leads[:, 0], dead)[:, None], fs)
    else:
        absent = missing if off is None else missing | gaps.covered(off, length)[:, None]
        x, dead = _clean_leads(leads, absent, fs)
        run = task.method(x, WORKING_FS)

    scale = fs / run.fs
    peaks, kept = _place(np.multiply(run.peaks, scale), dead, round(NUDGE_S * fs))
    kept = kept[not_too_soon(peaks[kept], task)]
    noisy = np.round(run.unreadable * scale).astype(np.int64).clip(0, length)
    holes, lost = gaps.stretches(np.asarray(missing.any(axis=1))), gaps.stretches(dead)

    silent: list[Silence] = []
    doubt, heights = None, np.zeros((len(kept), leads.shape[1]))
    if x is not None and not (len(holes) and dead.all()):  # all gap: enough said
        true, silent = silences.examine(leads, fs, peaks[kept], dead)
        kept = kept[true]
        live = length - gaps.total(lost)
        share = (gaps.total(gaps.merged(lost, noisy)) - gaps.total(lost)) / max(1, live)
        bridged = (lost / scale).astype(np.int64)
        doubt = diagnosis.of_beats(x, run.peaks[kept], bridged, share, task.fs, task.speed)
        heights = _heights(x, run.peaks[kept])

    stage_fs = run.fs * task.speed
    return Findings(
        peaks=peaks[kept],
        heights=heights,
        confidence=None if run.confidence is None else run.confidence[kept],
        missing=holes,
        dead=lost,
        noisy=noisy,
        silent=silent,
        doubt=doubt,
        stage_fs=stage_fs,
        stages=run.stages if x is None else {"clean": x[:, 0], **run.stages},
        marks={name: at / stage_fs for name, at in run.marks.items()},
    )


def not_too_soon(peaks: Ints, task: Task) -> Bools:
    """Mark the peaks to keep, if the user expects a slower heart than the methods allow for."""
    if task.max_rate_bpm >= HUMAN_MAX_RATE_BPM:
        return np.ones(len(peaks), bool)
    shortest = 0.8 * (60 / task.max_rate_bpm * task.fs)  # with room for scatter about a mean rate
    keep, last = np.zeros(len(peaks), bool), -np.inf
    for b, peak in enumerate(peaks):
        if peak - last >= shortest:
            keep[b], last = True, peak
    return keep


def _clean_leads(leads: Floats, missing: Bools, fs: float) -> tuple[Floats, Bools]:
    """Return the cleaned leads, and the samples of the input at which every lead is dead."""
    cleaned, dead = [], np.ones(len(leads), bool)
    for lead, absent in zip(leads.T, missing.T, strict=True):
        silent = absent
        if len(flat := gaps.flat_stretches(lead, FLAT_S * fs)):
            silent = absent | gaps.covered(flat, len(lead))
            absent = absent | gaps.covered(silences.dead_stretches(lead, fs, flat), len(lead))
        cleaned.append(clean(gaps.bridge(remove_switch_on(lead, silent, fs), silent), fs))
        dead &= absent
    return cleaned[0][:, None] if len(cleaned) == 1 else np.array(cleaned).T, dead


def _place(positions: Floats, dead: Bools, nudge: int) -> tuple[Ints, Ints]:
    """Round each position to a live sample. Also return which to keep, in order of time."""
    peaks = np.round(positions).astype(np.int64).clip(0, len(dead) - 1)
    for b in np.flatnonzero(dead[peaks]):
        nearby = np.clip(peaks[b] + sorted(range(-nudge, nudge + 1), key=abs), 0, len(dead) - 1)
        peaks[b] = nearby[np.argmin(dead[nearby])]
    first = np.unique(peaks, return_index=True)[1]
    return peaks, first[~dead[peaks[first]]]


def _heights(x: Floats, peaks: Floats | Ints) -> Floats:
    """The largest deflection near each peak, since a wide complex may be marked at its foot."""
    near = np.linspace(-silences.QRS_S, silences.QRS_S, 7) * WORKING_FS
    at = np.round(peaks + near[:, None]).astype(np.int64)
    return np.abs(x.take(at, axis=0, mode="clip")).max(axis=0)
