"""Compare detections with reference beats, as WFDB's ``bxb`` does. Chapter 2 derives the rule."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qrslib.arguments import check_number
from qrslib.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """What became of every beat and every detection.

    The three ratios run from 0 to 1, and are NaN when there is nothing to divide by.

    Attributes
    ----------
    hits : ndarray of shape (tp, 2)
        The sample of each reference beat that was found, and the sample of its detection.
    missed : ndarray of shape (fn,)
        The samples of the reference beats that were not found.
    false : ndarray of shape (fp,)
        The samples of the detections that belong to no beat.
    fs : float
        Sampling rate in hertz.
    """

    hits: Ints
    missed: Ints
    false: Ints
    fs: float

    @property
    def tp(self) -> int:
        """The number of hits."""
        return len(self.hits)

    @property
    def fp(self) -> int:
        """The number of false detections."""
        return len(self.false)

    @property
    def fn(self) -> int:
        """The number of misses."""
        return len(self.missed)

    @property
    def sensitivity(self) -> float:
        """Se, the share of the beats that were found."""
        return _ratio(self.tp, self.tp + self.fn)

    @property
    def precision(self) -> float:
        """+P, the share of the detections that are beats."""
        return _ratio(self.tp, self.tp + self.fp)

    @property
    def f1(self) -> float:
        """The harmonic mean of Se and +P."""
        return _ratio(2 * self.tp, 2 * self.tp + self.fp + self.fn)

    @property
    def errors_s(self) -> Floats:
        """The timing error of each hit in seconds, positive when the detection is late."""
        return (self.hits[:, 1] - self.hits[:, 0]) / self.fs

    def __repr__(self) -> str:
        return f"Score(tp={self.tp}, fp={self.fp}, fn={self.fn}, f1={self.f1:.4f})"


def score(
    reference: ArrayLike,
    peaks: ArrayLike,
    fs: float,
    *,
    window_s: float = 0.15,
    start_s: float = 0,
    unscored: ArrayLike = (),
) -> Score:
    """Pair detections with reference beats, by the rule of ANSI/AAMI EC57 (chapter 2).

    Parameters
    ----------
    reference : array_like of int
        Sample indices of the true beats, in any order.
    peaks : array_like of int
        Sample indices of the detections, in any order.
    fs : float
        Sampling rate in hertz.
    window_s : float
        The furthest that a detection may lie from its beat. It is rounded to the nearest
        sample, and is inclusive.
    start_s : float
        Leave out the time before this. EC57 gives a detector 300 s to learn.
    unscored : array_like of shape (stretches, 2)
        First and last sample of each stretch in which reference beats and unpaired
        detections do not count. Pass a recording's ``unscored``.

    Returns
    -------
    Score
        With ``tp``, ``fp``, ``fn``, ``sensitivity``, ``precision``, ``f1``, ``errors_s``,
        and the samples of the ``hits`` and of the ``missed`` and ``false`` beats.

    Examples
    --------
    >>> import qrslib
    >>> result = qrslib.score([100, 400, 700], [102, 550, 700], fs=360)
    >>> result
    Score(tp=2, fp=1, fn=1, f1=0.6667)
    >>> result.missed, result.false
    (array([400]), array([550]))
    """
    fs = check_number("fs", fs)
    window_s, start_s = check_number("window_s", window_s, 0), check_number("start_s", start_s, 0)
    stretches = _stretches(unscored)
    beats, marks = _marks("reference", reference), _marks("peaks", peaks)
    window, start = math.floor(window_s * fs + 0.5), math.floor(start_s * fs + 0.5)

    beats = beats[~_inside(beats, stretches)]
    if start > 0:
        beats = beats[beats >= start]
        marks = marks[_first_scored(beats, marks, start, window) :]
    b, m = _pair(beats, marks, window).T
    unpaired = np.delete(marks, m)
    return Score(
        hits=np.column_stack([beats[b], marks[m]]),
        missed=np.delete(beats, b),
        false=unpaired[~_inside(unpaired, stretches)],
        fs=fs,
    )


def _pair(beats: Ints, marks: Ints, window: int) -> Ints:
    """Walk along both lists, and return the positions in them of each pair."""
    reference, detected = [*beats.tolist(), math.inf], [*marks.tolist(), math.inf]
    pairs = []
    b = m = 0
    while b < len(beats) and m < len(marks):
        beat_first = reference[b] <= detected[m]
        both = reference[b : b + 2], detected[m : m + 2]
        (u, next_u), (v, next_v) = both if beat_first else both[::-1]
        u_is_nearer = v - u < abs(next_u - v)
        rival_has_better = abs(next_u - next_v) < abs(next_u - v)
        if v - u <= window and (u_is_nearer or rival_has_better):
            pairs.append((b, m))
            b, m = b + 1, m + 1
        elif beat_first:
            b += 1
        else:
            m += 1
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _first_scored(beats: Ints, marks: Ints, start: int, window: int) -> int:
    """Find the first detection that counts, allowing for a pair that straddles the start."""
    first = int(np.searchsorted(marks, start))
    if len(beats) == 0:
        return first
    beat = beats[0]
    before = marks[first - 1] if first else -math.inf
    after, following = [*marks[first : first + 2], math.inf, math.inf][:2]
    if beat - before <= window and beat - before < abs(beat - after):
        return first - 1  # it came just too early, but it belongs to the first beat
    if after - start <= window and abs(beat - following) < abs(beat - after):
        return first + 1  # it may belong to a beat that came just too early
    return first


def _indices(name: str, values: ArrayLike) -> Ints:
    if values is None:
        raise TypeError(f"{name} is None; it must hold sample indices")
    try:
        array = np.asarray(values)
    except ValueError as error:  # such as the tuple that scipy.signal.find_peaks returns
        raise TypeError(f"{name} must be an array of sample indices, with nothing else") from error
    if array.size and array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold sample indices, not values of type {array.dtype}")
    if array.size and not np.all((np.abs(array) < 2**53) & (array == np.round(array))):
        raise ValueError(
            f"{name} must hold whole sample indices; multiply times in seconds by fs and round"
        )
    return array.astype(np.int64)


def _marks(name: str, values: ArrayLike) -> Ints:
    array = _indices(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return np.sort(array)


def _stretches(values: ArrayLike) -> Ints:
    array = _indices("unscored", values)
    if array.size and (array.shape[1:] != (2,) or np.any(array[:, 0] > array[:, 1])):
        raise ValueError("unscored must be a list of (first sample, last sample) pairs")
    return array.reshape(-1, 2)


def _inside(samples: Ints, stretches: Ints) -> Bools:
    begun = np.searchsorted(np.sort(stretches[:, 0]), samples, side="right")
    ended = np.searchsorted(np.sort(stretches[:, 1]), samples, side="left")
    return begun > ended


def _ratio(part: int, whole: int) -> float:
    return part / whole if whole else math.nan
