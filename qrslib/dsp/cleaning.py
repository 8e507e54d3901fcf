"""The front end of every repaired method: one band and one sampling rate. See chapter 3."""

from functools import lru_cache

import numpy as np
from scipy import signal

from qrslib.arrays import Floats
from qrslib.dsp.filters import butterworth, filter_both_ways
from qrslib.dsp.resampling import low_pass_taps, resample
from qrslib.dsp.spikes import remove_spikes

WORKING_FS = 128.0
BAND_HZ = (0.5, 40.0)
MAINS_HZ = (50.0, 60.0)
MARGIN_S = 1.5  # time for the filters to settle, added at each end
HIGH_PASS_AND_NOTCHES = np.vstack(
    [butterworth(2, BAND_HZ[0], "highpass", WORKING_FS)]
    + [np.concatenate(signal.iirnotch(hz, Q=10, fs=WORKING_FS)) for hz in MAINS_HZ]
)


def clean(ecg: Floats, fs: float) -> Floats:
    """Remove spikes and mains hum, keep 0.5-40 Hz and resample to `WORKING_FS`, without delay.

    Sample m of the result lies at m / `WORKING_FS` seconds. `ecg` must be finite.

    Examples
    --------
    >>> clean(np.zeros(3600), 360).shape
    (1280,)
    """
    taps = low_pass_taps(fs, min(BAND_HZ[1], 0.4 * fs))
    step, extra = fs / WORKING_FS, round(MARGIN_S * WORKING_FS)
    margin = round(MARGIN_S * fs) + taps.shape[1]
    # The median of three samples gives a spike at either end a sound neighbour.
    first, last = np.median([ecg[:3], ecg[-3:]], axis=1).astype(np.float64)
    x = np.empty(margin + len(ecg) + margin)
    np.subtract(ecg, first, out=x[margin:-margin], dtype=np.float64)  # a constant gives exactly 0
    x[:margin], x[-margin:] = 0, last - first
    remove_spikes(x, fs)
    ecg = x[margin:-margin]
    x[:margin] = _continuation(ecg, fs, margin)[::-1]
    x[-margin:] = _continuation(ecg[::-1], fs, margin)

    count = int((len(ecg) - 1) / step) + 1
    x = resample(x, taps, margin - extra * step, step, count + 2 * extra)
    x -= x[0]  # so that the next filter starts from rest
    return filter_both_ways(HIGH_PASS_AND_NOTCHES, x)[extra : extra + count]


def _continuation(ecg: Floats, fs: float, count: int) -> Floats:
    """Invent the `count` samples before `ecg`, nearest first: a level line plus the mains hum.

    Hum that stopped dead at the end of the record would leave a click that looks like a beat,
    and a mirror image of the record would double a beat that lies near the end.
    """
    head = ecg[: round(0.5 * fs)] - ecg[0]
    hum = np.zeros(count + len(head))
    if fs > 1.5 * MAINS_HZ[1]:  # at lower rates the hum aliases on to the ECG itself
        # Fit the differences, in which the slow and large parts of the ECG count for little.
        waves, fit = _mains_waves(fs, count, len(head))
        hum = waves @ (fit @ np.diff(head))
    level = np.mean((head - hum[count:])[: max(1, round(0.01 * fs))])
    return ecg[0] + level + hum[:count][::-1]


@lru_cache(maxsize=4)
def _mains_waves(fs: float, before: int, after: int) -> tuple[Floats, Floats]:
    """Sinusoids at the mains frequencies, and the matrix that fits their slopes from sample 0."""
    phase = 2 * np.pi * np.outer(np.arange(-before, after) / fs, MAINS_HZ)
    waves = np.hstack([np.cos(phase), np.sin(phase)])
    return waves, np.linalg.pinv(np.diff(waves[before:], axis=0), rcond=1e-3)
