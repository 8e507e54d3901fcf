"""Low-pass filter and resample in one step, computing only the samples that are wanted."""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from qrslib.arrays import Floats
from qrslib.dsp.compiling import compiled
from qrslib.dsp.filters import butterworth

PHASES = 64  # positions between one sample and the next


@lru_cache(maxsize=4)
def low_pass_taps(fs: float, high_hz: float) -> Floats:
    """The response of a fourth-order Butterworth filter run both ways, at each of `PHASES` shifts.

    Row r weighs the samples around a point that lies r / `PHASES` past one of them.
    """
    half = 16 * math.ceil(3.5 * fs / high_hz / 16)  # the response dies within 3.5 periods
    sections = butterworth(4, high_hz, "lowpass", fs)
    gain = np.abs(signal.sosfreqz(sections, np.linspace(0, np.pi, 2 * half + 1))[1]) ** 2
    response = np.fft.irfft(gain, 4 * half * PHASES)  # padding the spectrum interpolates
    taps = response[PHASES * np.arange(1 - half, half + 1) - np.arange(PHASES)[:, None]]
    return taps / taps.sum(axis=1, keepdims=True)


def _resample_in_numpy(x: Floats, taps: Floats, start: float, step: float, count: int) -> Floats:
    width = taps.shape[1]
    first = (start + np.arange(count) * step - (width // 2 - 1)) * PHASES + 0.5
    n, row = np.divmod(first.astype(np.int64), PHASES)
    return np.einsum("mk,mk->m", taps[row], sliding_window_view(x, width)[n])


@compiled(_resample_in_numpy, fastmath=True)
def resample(x: Floats, taps: Floats, start: float, step: float, count: int) -> Floats:
    """Filter `x` at `count` positions `start`, `start + step`, ..., all well inside it."""
    width = taps.shape[1]
    if start < width // 2 or start + (count - 1) * step + width // 2 + 1 >= len(x):
        raise ValueError("The filter would reach past an end of the signal.")
    start -= width // 2 - 1
    y, done, period = np.empty(count), 0, 1
    while period * step % 1 and period < count:
        period *= 2
    # At the usual rates, outputs a short period apart have the same taps. Four share the reading.
    hop = np.uint64(period * step)
    while done + 4 * period <= count:
        for m in range(done, done + period):
            n, row = _sample_and_phase(start + m * step)
            a = b = c = d = 0.0
            for k in range(np.uint64(width)):
                tap, at = taps[row, k], n + k
                a, b = a + tap * x[at], b + tap * x[at + hop]
                c, d = c + tap * x[at + hop + hop], d + tap * x[at + hop + hop + hop]
            y[m], y[m + period], y[m + 2 * period], y[m + 3 * period] = a, b, c, d
        done += 4 * period
    for m in range(done, count):
        (n, row), total = _sample_and_phase(start + m * step), 0.0
        for k in range(np.uint64(width)):
            total += taps[row, k] * x[n + k]
        y[m] = total
    return y


@compiled()
def _sample_and_phase(position: float) -> tuple[np.uint64, np.uint64]:
    """Unsigned indices are faster, as they cannot count from the end."""
    phases = np.uint64(int(position * PHASES + 0.5))
    return phases // np.uint64(PHASES), phases % np.uint64(PHASES)
