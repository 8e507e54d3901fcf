"""What a stretch with no beats is: a pause of the heart, or signal that could not be read.

When the heart pauses, nothing else changes: the noise and the baseline go on as they were between
the beats, with P waves at most. When an electrode comes off, they usually change too. And when a
detector is at a loss, the deflections go on without it. A long quiet stretch may be either a
loose electrode or asystole, so it is not counted as an interval.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp import gaps

SHORTEST_S, OVERDUE = 2.0, 1.8  # an interval this long, and this many usual ones, is examined
LONGEST_RR_S = 3.0  # and so is any that is longer than this
LONGEST_PAUSE_S = 8.0  # from the end of one QRS complex to the start of the next
DEAD_S = 2.5  # longer than a slow heart's rest
CONTEXT_S = 6.0  # a silence is compared with this much signal on each side
AFTER_S, BEFORE_S = 0.6, 0.3  # a beat's own waves reach this far from its R peak
QRS_S = 0.12  # and its QRS complex this far
MAINS_S = 0.02  # one period of the mains, or near it: an average this long has no hum
LARGE = 0.4  # a deflection of this share of a QRS complex is too large for a P wave
STILL = 0.03  # and a signal that mostly stays within this share has no waves
NOISE_CHANGE = 3.0  # the noise in a pause stays within this factor of the noise around it
FAINT = 0.002  # noise below this share of a QRS complex is as good as none
ALIKE = 0.7  # the correlation of two beats of one kind is above this


class Cause(Enum):
    """Why a stretch is unreadable. Each value ends the sentence "The signal ..."."""

    DEFLECTIONS = (
        "has large deflections but no beats were found: it may be noise, an artefact, or a rhythm "
        "such as ventricular tachycardia or fibrillation"
    )
    NO_ECG = "is flat, hum or other noise: most likely an electrode was off, unless it is asystole"
    QUIET = "is quiet, with no beats: either an electrode was off, or it is asystole"
    NOISE = "is so noisy that the beats are uncertain"


class Silence(NamedTuple):
    """An unreadable stretch, in samples, with its end excluded."""

    start: int
    end: int
    cause: Cause


def dead_stretches(lead: Floats, fs: float, flat: Ints) -> Ints:
    """Choose, of the `flat` stretches of a lead, those that show it to be dead.

    A signal with no noise is flat in a pause too, but it comes to rest without a jump.
    """
    dead, flat = [], flat[flat[:, 1] - flat[:, 0] >= DEAD_S * fs]
    for start, end in flat:
        near = lead[max(0, start - round(fs)) : end + round(fs)]
        ends = lead.take([start - 2, start - 1, end, end + 1], mode="clip")
        gentle = np.isfinite(near).all() and np.ptp(np.r_[ends, lead[start]]) < FAINT * np.ptp(near)
        dead.append(not gentle or end - start > LONGEST_PAUSE_S * fs)
    return flat[np.array(dead, bool)]


def examine(leads: Floats, fs: float, peaks: Ints, dead: Bools) -> tuple[Bools, list[Silence]]:
    """Say which of the `peaks` to keep, and which stretches between them are no pauses.

    `leads` is the signal as it was recorded, with shape (samples, leads). `dead` marks where
    every lead is missing or flat. A stretch that is only missing is not listed.
    """
    silences = _between(leads, fs, peaks, dead)
    keep = ~_jolts(leads, fs, peaks, silences)
    for start, end in gaps.stretches(dead).tolist():
        if np.isfinite(leads[start:end]).any():
            silences.append(Silence(start, end, Cause.NO_ECG))
    return keep, silences


def _between(leads: Floats, fs: float, peaks: Ints, dead: Bools) -> list[Silence]:
    """The unreadable stretches from one beat, or dead stretch, to the next."""
    shores = gaps.stretches(dead).ravel()
    edges = np.sort(np.r_[0, peaks, shores, len(leads)])
    usual = np.median(np.diff(peaks)) if len(peaks) > 1 else np.inf
    overlong = np.diff(edges) > np.clip(OVERDUE * usual, SHORTEST_S * fs, LONGEST_RR_S * fs)
    silences, margin = [], round(QRS_S * fs)
    for start, end in zip(edges[:-1][overlong], edges[1:][overlong], strict=True):
        if not dead[start] and (cause := _cause(leads, fs, peaks, start, end)):
            start += margin * (start in peaks)
            end -= margin * (end in peaks)
            silences.append(Silence(int(start), int(end), cause))
    return silences


def _jolts(leads: Floats, fs: float, peaks: Ints, silences: list[Silence]) -> Bools:
    """Mark the peaks that border a stretch with no ECG and are like none of their neighbours.

    An electrode makes them as it comes off or goes on.
    """
    false, reach = np.zeros(len(peaks), bool), round(QRS_S * fs)
    for start, end, cause in silences:
        if cause is Cause.DEFLECTIONS:
            continue
        for edge in range(*np.searchsorted(peaks, [start - reach, end + reach + 1])):
            near = np.r_[max(0, edge - 12) : edge, edge + 1 : min(len(peaks), edge + 13)]
            if len(near) < 4:
                continue
            at = peaks[np.r_[edge, near], None] + np.arange(-reach, reach + 1)
            shapes = _averaged(leads[np.clip(at, 0, len(leads) - 1)], MAINS_S * fs, axis=1)
            slopes = np.nan_to_num(np.diff(shapes, axis=1), posinf=0, neginf=0)
            slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + np.finfo(float).tiny
            likeness = np.einsum("tl,btl->bl", slopes[0], slopes[1:]).max(axis=1)
            # The odd beat that ends an asystole comes back to its baseline, and a step does not.
            step = np.any(np.abs(shapes[0, -1] - shapes[0, 0]) > np.ptp(shapes[0], axis=0) / 2)
            false[edge] = likeness.max() < ALIKE and (step or cause is Cause.NO_ECG)
    return false


def _cause(leads: Floats, fs: float, peaks: Ints, start: int, end: int) -> Cause | None:
    """Judge a silence by the leads that show the beats well. None means a pause."""
    first, last = max(0, start - round(CONTEXT_S * fs)), end + round(CONTEXT_S * fs)
    beats = peaks[slice(*np.searchsorted(peaks, [first, last]))] - first
    inside = slice(start - first + round(AFTER_S * fs), end - first - round(BEFORE_S * fs))
    quiet = Cause.QUIET if end - start > (LONGEST_PAUSE_S + 2 * QRS_S) * fs else None
    if len(beats) == 0:
        return quiet
    verdicts = [
        _judge(gaps.bridge(lead, ~np.isfinite(lead)), fs, beats, inside)
        for lead in leads[first:last].T
    ]
    best = max(clarity for clarity, _ in verdicts)
    causes = {cause for clarity, cause in verdicts if clarity >= best / 2}
    if Cause.DEFLECTIONS in causes:
        return Cause.DEFLECTIONS
    return quiet if None in causes else Cause.NO_ECG


def _judge(x: Floats, fs: float, beats: Ints, inside: slice) -> tuple[float, Cause | None]:
    """Say how far the `beats` stand out in one lead, and why `inside` is no pause, if it is not."""
    smooth, reach = _averaged(x, MAINS_S * fs), round(QRS_S * fs)
    baseline = _averaged(smooth[inside], 0.5 * fs)
    windows = smooth.take(beats[:, None] + np.arange(-reach, reach + 1), mode="clip")
    height = _quantiles(np.ptp(windows, axis=1), 0.25)[0]  # some marks may be on artefacts
    around = np.concatenate([smooth[: inside.start], smooth[inside.stop :]])
    low, middle, high = _quantiles(around[:: reach // 4 + 1], 0.25, 0.5, 0.75)
    clarity = height / (high - low + FAINT * height) if height else 0.0

    noise = _quantiles(_noise(x[inside], fs), 0.5)[0]
    outside = np.concatenate([_noise(x[: inside.start], fs), _noise(x[inside.stop :], fs)])
    least, usual = _quantiles(outside, 0.1, 0.5)
    waves = smooth[inside] - baseline
    adrift = np.abs(baseline - middle).max() > max(height, 3 * (high - low))
    if adrift and _quantiles(np.abs(waves), 0.5)[0] < STILL * height:
        return clarity, Cause.NO_ECG  # whatever steps took it there and back
    if np.ptp(waves) > LARGE * height + 2 * max(0, noise - usual):
        return clarity, Cause.DEFLECTIONS
    louder = noise > NOISE_CHANGE * max(usual, FAINT * height)
    fainter = least > max(NOISE_CHANGE * noise, FAINT * height)
    return clarity, Cause.NO_ECG if louder or fainter or adrift else None


def _averaged(x: Floats, samples: float, axis: int = 0) -> Floats:
    return ndimage.uniform_filter1d(x, max(1, round(samples)), axis, np.empty(x.shape), "nearest")


def _noise(x: Floats, fs: float) -> Floats:
    """The size of the hiss and hum in each tenth of a second.

    A fourth difference, over half a period of the mains, leaves nothing of P and T waves.
    """
    lag, block = max(1, round(MAINS_S / 2 * fs)), max(1, round(0.1 * fs))
    for _ in range(4):
        x = x[lag:] - x[:-lag]
    blocks = x[: len(x) // block * block].reshape(-1, block)
    energy = np.einsum("bn,bn->b", blocks, blocks)
    return np.sqrt(energy / (70 * block))  # white noise gains 1 + 16 + 36 + 16 + 1


def _quantiles(x: Floats, *shares: float) -> list[float]:
    """As `numpy.quantile` without interpolation, which on short arrays is ten times as fast."""
    ordered = np.sort(x)
    return [ordered[int(share * len(x))] for share in shares]
