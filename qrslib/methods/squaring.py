"""Squaring and thresholds. Chapter 3 derives it; `pan_tompkins.py` holds the published form.

The repaired form keeps Pan and Tompkins's chain and departs from them in five ways.

- The band reaches 25 Hz, which favours the QRS complex over P and T waves.
- The curve is the root of the mean square, so that half the amplitude gives half the height.
- The level is a median over both past and future, so no one artefact can blind it.
- Masking by a higher neighbour replaces the T-wave test, and removes P waves too.
- Each beat is placed on its R peak, between samples.
"""

import numpy as np

from qrslib.arrays import Floats
from qrslib.dsp.compiling import compiled
from qrslib.dsp.decision import decide
from qrslib.dsp.filters import band_pass, moving_average
from qrslib.dsp.refinement import refine
from qrslib.methods.pan_tompkins import published as published
from qrslib.methods.run import Run


def repaired(
    x: Floats,
    fs: float,
    *,
    low_hz: float = 5.0,
    high_hz: float = 25.0,
    window_s: float = 0.12,
    threshold: float = 0.3,
) -> Run:
    """Find beats where the band-passed ECG is steep.

    Parameters
    ----------
    low_hz : float
        Lower edge of the pass band.
    high_hz : float
        Upper edge of the pass band.
    window_s : float
        Length of the moving average, about that of a QRS complex.
    threshold : float
        The share of the local level that a beat must exceed.
    """
    filtered = band_pass(x, fs, low_hz, high_hz)
    curve = rms_slope(filtered, fs, window_s)
    beats, candidates, level = decide(curve, fs, threshold=threshold)
    peaks = refine(x, fs, beats)
    stages = dict(filtered=filtered, curve=curve, level=level, threshold=threshold * level)
    return Run(fs, peaks, stages, dict(candidates=candidates, chosen=beats))


def _rms_slope_in_numpy(filtered: Floats, fs: float, window_s: float) -> Floats:
    slope = np.gradient(filtered, 1 / fs)
    return np.sqrt(moving_average(slope**2, fs, window_s))


@compiled(_rms_slope_in_numpy)
def rms_slope(filtered: Floats, fs: float, window_s: float) -> Floats:
    """Differentiate, square, average and take the root: as above, a piece at a time for speed."""
    length, half = len(filtered), int(window_s * fs / 2)
    curve = np.zeros(length)
    for start in range(0, length, 1024):
        piece, offset = curve[start : start + 1024], start - half
        squares = np.zeros(len(piece) + 2 * half)  # of the slope, from `offset` on
        first, end = max(offset, 1), min(offset + len(squares), length - 1)
        around, inner = filtered[first - 1 :], squares[first - offset :]
        for n in range(end - first):
            inner[n] = ((around[n + 2] - around[n]) / 2) ** 2
        for at, beside in (0, 1), (length - 1, length - 2):  # an end has one neighbour
            if length > 1 and 0 <= at - offset < len(squares):
                squares[at - offset] = (filtered[at] - filtered[beside]) ** 2
        for shift in range(2 * half + 1):
            terms = squares[shift:]
            for n in range(len(piece)):
                piece[n] += terms[n]
        for n in range(len(piece)):
            piece[n] = fs * np.sqrt(piece[n] * (1 / (2 * half + 1)))
    return curve
