"""Recognise what is often passed for an ECG: a pulse wave, or a list of RR intervals."""

import numpy as np
from scipy import signal

from qrslib.arrays import Floats
from qrslib.dsp.filters import band_pass

WINDOW_S, WINDOWS = 8.0, 5  # a recording is judged by a few windows, evenly spread
PULSE_HZ, QRS_HZ = 8.0, 20.0  # a pulse wave has next to no power between these
PERIODS_S = (0.15, 1.8)
RR_S = (0.25, 2.5)
SAMPLES = 2000  # at most this many values are looked at, evenly spread


def is_pulse_wave(x: Floats, fs: float) -> bool:
    """Is the cleaned signal `x`, for the most part, like a photoplethysmogram (PPG)?"""
    width = min(len(x), round(WINDOW_S * fs))
    starts = np.linspace(0, len(x) - width, min(WINDOWS, len(x) // width)).astype(int)
    windows = np.array([x[start : start + width] for start in starts])
    powers = np.abs(np.fft.rfft(windows * np.hanning(width))) ** 2
    pulsating = sum(_pulsates(y, power, fs) for y, power in zip(windows, powers, strict=True))
    return 2 * pulsating > len(windows)


def _pulsates(x: Floats, power: Floats, fs: float) -> bool:
    """A pulse is periodic and smooth. So is ventricular tachycardia, but it is faster."""
    pulse, qrs = (power[: round(hz * len(x) / fs) + 1].sum() for hz in (PULSE_HZ, QRS_HZ))
    if pulse <= 0.985 * qrs:
        return False
    slope = np.diff(band_pass(x, fs, 0.5, 10))[round(fs / 4) : -round(fs / 4)]
    shortest, longest = (round(period_s * fs) for period_s in PERIODS_S)
    lags = signal.correlate(slope, slope)[len(slope) - 1 :][shortest:longest] / (slope @ slope)
    if lags.max() < 0.35:
        return False
    # Multiples of the period correlate as well as the period itself, so take the first.
    rate_bpm = 60 * fs / (shortest + np.argmax(lags >= 0.8 * lags.max()))
    slow, fast = np.sort(np.abs(np.quantile(slope, [0.01, 0.99])))
    if fast > 1.9 * slow:  # it rises quickly and ebbs slowly
        return bool(rate_bpm < 145)
    # A sensor's filter can even out the rise and the ebb, and then more is asked of the rest.
    return bool(rate_bpm < 115 and pulse > 0.997 * qrs)


def interval_unit(values: Floats) -> str | None:
    """The unit in which nearly all of `values` have the size of RR intervals, if there is one.

    Examples
    --------
    >>> interval_unit(np.random.default_rng(0).normal(850, 40, 300))
    'milliseconds'
    """
    some = np.sort(values[:: len(values) // SAMPLES + 1])
    if len(some) < 20 or not np.isfinite(some).all():
        return None
    low, high = some[[len(some) // 50, -1 - len(some) // 50]]
    for unit, second in (("seconds", 1), ("milliseconds", 1000)):
        if RR_S[0] * second <= low < 0.98 * high and high <= RR_S[1] * second:
            return unit
    return None


def roughness(values: Floats) -> float:
    """The share of their spread that is left when `values` are predicted from the last few.

    An ECG in a converter's counts can have the size of intervals, but it is smooth from sample to
    sample, and its hum is predictable. Intervals are neither.
    """
    rows = np.lib.stride_tricks.sliding_window_view(values, 5)[:: len(values) // SAMPLES + 1]
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows - rows.mean()
    error = rows[:, -1] - rows[:, :-1] @ np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0]
    return float(np.std(error) / np.std(rows))
