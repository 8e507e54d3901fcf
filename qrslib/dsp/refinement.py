"""From "a beat is about here" to the time of its R peak. Chapter 3 derives it."""

import numpy as np

from qrslib.arrays import Floats, Ints
from qrslib.dsp.filters import band_pass

BAND_HZ = (1.0, 25.0)
REACH_S = 0.08  # about half the widest QRS complex, and short of any T wave
PREFERENCE = 2.0  # how much larger a deflection of the unusual sign must be to win


def refine(x: Floats, fs: float, beats: Ints) -> Floats:
    """Move each of `beats` to its R peak in the cleaned ECG `x`."""
    return locate(band_pass(x, fs, *BAND_HZ), fs, beats, PREFERENCE)


def locate(y: Floats, fs: float, beats: Ints, preference: float) -> Floats:
    """Move each of `beats` to the largest deflection of `y` near it, between samples.

    Where the R and S waves are alike in size, the larger would change from beat to beat, so
    the sign that is usual in the record is favoured. Inverting `y` changes nothing.
    """
    if len(beats) == 0:
        return np.empty(0)
    steps = np.arange(-round(REACH_S * fs), round(REACH_S * fs) + 1)
    windows = y.take(beats + steps[:, None], mode="clip")  # a column for each beat
    if np.median(windows.max(axis=0) + windows.min(axis=0)) < 0:
        windows *= -1
    best = np.argmax(np.maximum(preference * windows, -windows), axis=0)
    n = np.clip(beats + steps[best], 0, len(y) - 1)
    return n + vertex_offset(y, n)


def vertex_offset(y: Floats, n: Ints) -> Floats:
    """How far from `n` the parabola through y[n-1], y[n] and y[n+1] turns: half a sample at most.

    Examples
    --------
    >>> vertex_offset(-((np.arange(5) - 2.25) ** 2), np.array([2]))
    array([0.25])
    """
    left, right = y[np.maximum(n - 1, 0)], y[np.minimum(n + 1, len(y) - 1)]
    curvature = left - 2 * y[n] + right
    offset = np.divide(left - right, 2 * curvature, out=np.zeros(len(n)), where=curvature != 0)
    return np.clip(offset, -0.5, 0.5)
