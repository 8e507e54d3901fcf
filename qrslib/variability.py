"""Heart-rate variability in the time domain (chapter 12)."""

import math
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from qrslib.arguments import check_flag
from qrslib.arrays import Floats

TOLERANCE = 0.2  # an NN interval lies within this share of the local median
NEIGHBOURS = 5  # intervals on each side that go into that median
USUAL_RR_S = (0.03, 10.0)  # every heart's median interval lies in between, a shrew's included
LONGEST_PAUSE_S = 10.0  # a longer interval is more often a gap in the signal than in the rhythm


@dataclass(frozen=True, eq=False)
class HRV:
    """What `hrv` returns. A measure is NaN if too few intervals are known to give it.

    Attributes
    ----------
    mean_hr_bpm : float
        60 over the mean interval.
    sdnn_ms : float
        The sample standard deviation of the intervals.
    rmssd_ms : float
        The root mean square of the differences between successive intervals.
    pnn50 : float
        The number of those differences that exceed 50 ms, as a percentage of ``n_pairs + 1``.
        In an unbroken series that is the number of intervals, as the standard has it.
    n_intervals : int
        How many intervals were used.
    n_pairs : int
        How many successive differences were used.
    n_excluded : int
        How many known intervals were left out as ectopic.
    ectopic_excluded : bool
        Whether ectopic beats were looked for and left out.
    used_s : ndarray
        The intervals that were given, with NaN for each that was not used.
    """

    mean_hr_bpm: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50: float
    n_intervals: int
    n_pairs: int
    n_excluded: int
    ectopic_excluded: bool
    used_s: Floats = field(repr=False)

    def __str__(self) -> str:
        measures = {
            "mean rate": (self.mean_hr_bpm, " bpm"),
            "SDNN": (self.sdnn_ms, " ms"),
            "RMSSD": (self.rmssd_ms, " ms"),
            "pNN50": (self.pnn50, "%"),
        }
        figures = ", ".join(
            f"{name} unknown" if math.isnan(value) else f"{name} {value:.1f}{unit}"
            for name, (value, unit) in measures.items()
        )
        editing = "ectopic beats not left out"
        if self.ectopic_excluded:
            editing = f"left out as ectopic: {self.n_excluded}"
        return f"{figures}\nintervals used: {self.n_intervals}; {editing}"


def hrv(rr_s: ArrayLike, *, exclude_ectopic: bool = False) -> HRV:
    """Measure the mean heart rate, SDNN, RMSSD and pNN50. Chapter 12 derives them.

    Parameters
    ----------
    rr_s : array_like of shape (intervals,)
        RR intervals in seconds, in order. NaN marks one that is not known, as in the result of
        `qrslib.report.rr_intervals`. Leave it in place: no difference is taken across it.
    exclude_ectopic : bool
        Leave out each interval that is more than 20% from the median of the 11 centred on it,
        and the interval after one that is too short. This also removes most missed and false
        beats. It does not suit atrial fibrillation, or a rhythm with very many ectopic beats.
        RMSSD can stay far too high, since a beat that is barely early is kept, or come out too
        low, since deep sinus arrhythmia is trimmed. Look at ``used_s``.

    Returns
    -------
    HRV
        The measures, and how many intervals went into them. Print it for a summary.

    Raises
    ------
    ValueError
        If the values cannot be intervals in seconds: milliseconds, say, or the beats' positions.

    Warns
    -----
    UserWarning
        If an interval of over 10 s is used, since it probably spans a gap.

    Notes
    -----
    For spectra, entropies and other measures, use NeuroKit2 or Kubios. Chapter 12 shows how to
    hand them the intervals, so that a gap is not taken for one.

    Examples
    --------
    >>> import qrslib
    >>> rr_s = [0.80, 0.83, 0.79, float("nan"), 0.90, 0.84, 0.55, 1.10, 0.82]
    >>> round(qrslib.hrv(rr_s).rmssd_ms)
    280
    >>> print(qrslib.hrv(rr_s, exclude_ectopic=True))
    mean rate 72.3 bpm, SDNN 39.0 ms, RMSSD 45.1 ms, pNN50 25.0%
    intervals used: 6; left out as ectopic: 2
    """
    exclude_ectopic = check_flag("exclude_ectopic", exclude_ectopic)
    intervals = _as_series(rr_s)
    _check_seconds(intervals[~np.isnan(intervals)])
    result = measure(intervals, exclude_ectopic=exclude_ectopic)
    if len(long_s := result.used_s[result.used_s > LONGEST_PAUSE_S]):
        warnings.warn(
            f"An interval of {long_s.max():.1f} s is counted as a pause. If the ECG was lost "
            "there, mark it with NaN, as qrslib.report.rr_intervals does.",
            stacklevel=2,
        )
    return result


def measure(rr_s: Floats, *, exclude_ectopic: bool = False) -> HRV:
    """Do the work of `hrv`, on intervals that are known to be in seconds."""
    used_s = nn_intervals(rr_s) if exclude_ectopic else rr_s
    known_ms = 1000 * used_s[~np.isnan(used_s)]
    steps_ms = 1000 * np.diff(used_s)
    steps_ms = steps_ms[~np.isnan(steps_ms)]
    # At many sampling rates a step can be exactly 50 ms, and rounding error must not tip it over.
    nn50 = int(np.count_nonzero(np.abs(steps_ms).round(3) > 50))
    count, pairs = len(known_ms), len(steps_ms)
    return HRV(
        mean_hr_bpm=60_000 / float(known_ms.mean()) if count else math.nan,
        sdnn_ms=float(known_ms.std(ddof=1)) if count > 1 else math.nan,
        rmssd_ms=math.sqrt(np.mean(steps_ms**2)) if pairs else math.nan,
        pnn50=100 * nn50 / (pairs + 1) if pairs else math.nan,
        n_intervals=count,
        n_pairs=pairs,
        n_excluded=int(np.count_nonzero(~np.isnan(rr_s))) - count,
        ectopic_excluded=exclude_ectopic,
        used_s=used_s,
    )


def nn_intervals(rr_s: Floats) -> Floats:
    """Put NaN for each interval that, by its timing, does not join two normal beats."""
    known, departure = ~np.isnan(rr_s), np.zeros(len(rr_s))
    if known.any():
        padded = np.pad(rr_s, NEIGHBOURS, constant_values=np.nan)
        usual_s = np.nanmedian(sliding_window_view(padded, 2 * NEIGHBOURS + 1)[known], axis=1)
        departure[known] = np.round(rr_s[known] / usual_s - 1, 6)  # so that 20% is exactly 20%
    excluded = np.abs(departure) > TOLERANCE
    excluded[1:] |= departure[:-1] < -TOLERANCE  # an early beat also starts the next interval
    return np.where(excluded, np.nan, rr_s)


def _as_series(rr_s: ArrayLike) -> Floats:
    """Return a copy as floats, with NaN for None and for masked values."""
    advice = "rr_s must be one row of RR intervals in seconds, such as np.diff(peaks) / fs"
    try:
        values = np.asanyarray(rr_s)
        if values.dtype.kind not in "iufO":
            raise TypeError
        series = np.ma.filled(values.astype(np.float64), np.nan)
    except (TypeError, ValueError):
        raise TypeError(f"{advice}: this {type(rr_s).__name__} is not a row of numbers.") from None
    if series.ndim != 1:
        raise ValueError(f"{advice}: got shape {series.shape}.")
    return series


def _check_seconds(known: Floats) -> None:
    if not len(known):
        return
    median, steps = float(np.median(known)), np.diff(known)
    # Intervals may lengthen for a while, but not by a large share of themselves at every beat.
    rising = len(steps) >= 3 and np.all(steps > 0) and known[-1] > 3
    if rising and (len(steps) >= 10 or steps.min() > 0.2 * known[0]):
        raise ValueError(
            "rr_s only rises, so it seems to hold the beats' positions, not their intervals. Pass "
            "np.diff(peaks) / fs for sample indices, or np.diff(times_s) for times in seconds."
        )
    if len(bad := known[(known <= 0) | np.isinf(known)]):
        raise ValueError(
            f"RR intervals must be positive and finite: got {bad[0]:g}. Put the beats in order, "
            "list each once, and mark an unknown interval with NaN."
        )
    if median > USUAL_RR_S[1]:
        raise ValueError(
            f"rr_s must be in seconds, but its median is {median:g}. Divide milliseconds by 1000, "
            "or samples by fs. For rates in bpm, pass 60 / rate."
        )
    if median < USUAL_RR_S[0]:
        raise ValueError(
            f"rr_s must be in seconds, but its median is only {median:g}. Was it divided twice?"
        )
