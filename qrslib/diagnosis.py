"""Say when a result should not be trusted, and name the likely cause."""

import numpy as np

from qrslib import lookalikes
from qrslib.arrays import Floats, Ints
from qrslib.dsp import gaps
from qrslib.dsp.cleaning import WORKING_FS
from qrslib.silences import Cause, Silence

PLAUSIBLE_BPM = (26.0, 260.0)
COARSE_FS = 60.0
JUDGE_AFTER_S = 4.0  # in less signal than this, even a lack of beats means little
BRIEF_S = {Cause.DEFLECTIONS: 2.75, Cause.NOISE: 4.0}  # up to this long, no warning is given
LISTED = 3  # stretches that a warning spells out, for each cause

_WRONG_FS = "fs={:g} is not the true sampling rate in hertz"
_CAUSES = f"Most likely the signal is noise alone, or {_WRONG_FS}."
_ANIMAL = "For a small animal's ECG, raise max_rate_bpm."


class SignalWarning(UserWarning):
    """The signal has gaps, or the beats found in it are doubtful."""


def of_gaps(spans: Ints, leads: int, fs: float) -> str | None:
    """Describe the `spans` in which samples are missing from some lead, if there are any."""
    if len(spans) == 0:
        return None
    seconds = gaps.total(spans) / fs
    digits = ".3g" if seconds < 100 else ".0f"
    where = "there" if leads == 1 else "where every lead is missing"
    return (
        f"The ECG has {len(spans)} gap{'s' * (len(spans) > 1)} of NaN or infinite samples, "
        f"{seconds:{digits}} s in all, starting at {spans[0, 0] / fs:.2f} s. "
        f"No beats are reported {where}."
    )


def of_stretches(silences: list[Silence], noisy: Ints, fs: float, speed: float) -> str | None:
    """Describe the `silences`, and the `noisy` stretches that the method itself gave up on."""
    stretches = silences + [
        Silence(start, end, Cause.NOISE)
        for start, end in noisy.tolist()
        if not any(start < other.end and other.start < end for other in silences)
    ]
    sentences = []
    for cause in Cause:
        shortest = BRIEF_S.get(cause, 0) * fs / speed
        spans = sorted(s[:2] for s in stretches if s.cause is cause and s.end - s.start > shortest)
        if spans:
            times = ", ".join(f"{start / fs:.1f}-{end / fs:.1f} s" for start, end in spans[:LISTED])
            if len(spans) > LISTED:
                times += (
                    f" and {len(spans) - LISTED} more ({np.diff(spans).sum() / fs:.0f} s in all)"
                )
            sentences.append(f"At {times} the signal {cause.value}.")
    if not sentences:
        return None
    return " ".join(["Part of the ECG is unreadable, and gives no RR intervals.", *sentences])


def of_beats(
    x: Floats, peaks: Floats | Ints, dead: Ints, unreadable: float, fs: float, speed: float
) -> str | None:
    """Say why the `peaks` found in the cleaned leads `x` seem to be no beats, if they do.

    `x`, `peaks` and the `dead` stretches are on the working clock, which is `speed` times slower
    than the true one. `unreadable` is the share of the live signal that the method could not read.
    """
    wrong_fs, causes = _WRONG_FS.format(fs), _CAUSES.format(fs)
    if fs / speed < COARSE_FS:
        return f"The sampling rate is too low to show a QRS complex. Most likely {wrong_fs}."
    if len(x) < JUDGE_AFTER_S * WORKING_FS:
        return None
    live = x[~gaps.covered(dead, len(x))] if len(dead) else x  # a bridge is smooth too
    if len(live) >= JUDGE_AFTER_S * WORKING_FS and all(
        lookalikes.is_pulse_wave(lead, WORKING_FS) for lead in live.T
    ):
        return (
            "The signal seems to be a pulse wave (PPG), not an ECG: it has smooth waves and no "
            f"QRS complexes, so any peaks found are no R peaks. If it is an ECG, {wrong_fs}."
        )
    if len(peaks) == 0:
        if not x.any():
            return "The signal is flat, so no heartbeat was found. Is this the right channel?"
        return f"No heartbeat was found. {causes}"
    if unreadable > 0.8:
        return f"{unreadable:.0%} of the signal could not be read. {causes}"
    if len(peaks) < 3:
        return None
    # Where most peaks are not like beats, the rest must at least come at a rate that a heart has.
    times_s = peaks / WORKING_FS
    needed = np.clip(PLAUSIBLE_BPM[0] / _rate_bpm(times_s), 0.3, 0.5)
    if any(_share_like_beats(lead, peaks) > needed for lead in x.T):
        return None
    unlike = f"The peaks found do not look like heartbeats. {causes} {_ANIMAL}"
    return of_rate(times_s, fs, speed) or unlike


def of_rate(times_s: Floats, fs: float, speed: float) -> str | None:
    """Say so if no heart beats at these times, which are by a clock `speed` times too slow."""
    if len(times_s) < 3 or PLAUSIBLE_BPM[0] <= (rate_bpm := _rate_bpm(times_s)) <= PLAUSIBLE_BPM[1]:
        return None
    why = f"Most likely {_WRONG_FS}. {_ANIMAL}" if rate_bpm > PLAUSIBLE_BPM[1] else _CAUSES
    return f"The heart rate comes out at {rate_bpm * speed:.0f} bpm. {why.format(fs)}"


def of_values(values: Floats, fs: float, doubtful: bool) -> str | None:
    """Say so if `values` seem to be RR intervals. It takes less if their beats are `doubtful`."""
    unit = lookalikes.interval_unit(values)
    smooth = 0.75 if fs >= 200 else 0.9  # an ECG with few samples to a QRS complex is rough too
    if len(values) < JUDGE_AFTER_S * fs:  # a usual length for a list, and a rare one for an ECG
        smooth -= 0.25
    if unit is None or lookalikes.roughness(values) < (0.25 if doubtful else smooth):
        return None
    return (
        f"The values seem to be RR intervals in {unit}, not samples of an ECG. Intervals need no "
        "detector: give them, in seconds, to qrslib.hrv."
    )


def _rate_bpm(times_s: Floats) -> float:
    return float(60 / np.median(np.diff(times_s)))


def _share_like_beats(x: Floats, peaks: Floats | Ints) -> float:
    """The share of the peaks that resemble others and are sharper than what follows them."""
    reach, core = round(0.22 * WORKING_FS), round(0.08 * WORKING_FS)
    some = np.round(peaks[:: len(peaks) // 100 + 1]).astype(np.int64)
    slopes = np.diff(x[np.clip(some[:, None] + np.arange(-reach, reach + 1), 0, len(x) - 1)])
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + np.finfo(float).tiny
    likeness = np.abs(slopes @ slopes.T)
    np.fill_diagonal(likeness, 0)
    alike = np.sum(likeness > 0.6, axis=1) > 0.15 * (len(some) - 1)
    alone = np.zeros(len(some), bool)
    for size in np.abs(slopes), np.abs(np.diff(slopes)):  # a peaked T wave is steep, but not sharp
        qrs, after = size[:, reach - core : reach + core], size[:, reach + core :]
        alone |= after.max(axis=1) < 0.7 * qrs.max(axis=1)
    return float(np.mean(alike & alone))
