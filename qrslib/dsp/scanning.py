"""Two scans that the decision makes, compiled. But for ties they equal SciPy's, in less time."""

import numpy as np

from qrslib.arrays import Floats, Ints
from qrslib.dsp.compiling import compiled


def separated_peaks(curve: Floats, distance: int) -> Ints:
    """As `scipy.signal.find_peaks` with `distance`, taking `curve` as zero past its ends."""
    return thin(_local_maxima(curve), curve, distance)


def thin(peaks: Ints, curve: Floats, distance: int) -> Ints:
    """Keep the highest of any `peaks` less than `distance` apart, and of equal ones the first.

    SciPy leaves that tie to NumPy's default sort, whose order depends on the processor.

    Examples
    --------
    >>> thin(np.array([1, 3, 7]), np.array([0, 2.0, 0, 2, 0, 0, 0, 1, 0]), 3)
    array([1, 7])
    """
    return _thin(peaks, curve, max(1, distance))


@compiled()
def _local_maxima(curve: Floats) -> Ints:
    peaks, count = np.empty(len(curve) // 2 + 2, np.int64), np.uint64(0)
    top, before = -1, 0.0  # where the present flat top began; -1 after a fall
    for n in range(len(curve) + 1):
        value = curve[n] if n < len(curve) else 0.0
        peaks[count] = (top + n - 1) >> 1  # kept only if the count moves on: no branch to guess
        count += np.uint64((value < before) & (top >= 0))
        top = n if value > before else top
        top = -1 if value < before else top
        before = value
    return peaks[:count].copy()


@compiled()
def _thin(peaks: Ints, curve: Floats, distance: int) -> Ints:
    """Climb from each peak to the next higher one in reach, and choose on the way back down.

    A peak that the climb steps over is in reach of two higher ones, so it can never be kept.
    """
    keep, stairs = np.zeros(len(peaks), np.bool_), np.empty(len(peaks), np.int64)
    k = 0
    while k < len(peaks):
        top, stairs[0], at = 0, k, peaks[k]
        while k < len(peaks) and peaks[k] - at < distance:
            if curve[peaks[k]] > curve[at]:
                top, at = top + 1, peaks[k]
                stairs[top] = k
            k += 1
        keep[stairs[top]] = True
        for step in range(top - 1, -1, -1):
            if at - peaks[stairs[step]] >= distance:
                keep[stairs[step]], at = True, peaks[stairs[step]]
    return peaks[keep]


def running_median(values: Floats, size: int) -> Floats:
    """Median over an odd window, which stops sliding at the ends so that it is always full."""
    if len(values) <= size:
        return np.full(len(values), np.median(values))
    values = np.ascontiguousarray(values, np.float64)
    return _slide(values, np.sort(values[:size]))


@compiled()
def _slide(values: Floats, window: Floats) -> Floats:
    """Keep `window` sorted while each value in turn takes the place of the oldest."""
    size, half = len(window), len(window) // 2
    medians, rest = np.full(len(values), window[half]), np.full(size + 1, np.inf)
    rest[0] = -np.inf
    for n in range(size, len(values)):
        old, new = values[n - size], values[n]
        for j in range(size - 1):
            lower, upper = window[j], window[j + 1]
            rest[j + 1] = lower if lower < old else upper
        for j in range(size):
            window[j] = min(max(new, rest[j]), rest[j + 1])
        medians[n - half] = window[half]
    medians[len(values) - half :] = window[half]
    return medians
