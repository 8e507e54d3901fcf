"""The analytic wavelet transform and its lines of maxima. Chapter 7 derives them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from qrslib.arrays import Floats, Ints
from qrslib.dsp.compiling import compiled

BLOCK = 4096  # samples transformed at a time, unless the wavelet needs more
TAIL = 1e-6  # the wavelet counts as zero where it has fallen to this share of its peak


def spectrum(omega: ArrayLike, order: float) -> Floats:
    """Return ``omega**order * exp(-omega)``, scaled to a peak of 2, and 0 where omega < 0.

    Examples
    --------
    >>> spectrum([-4, 0, 4], order=4)
    array([0., 0., 2.])
    """
    ratio = np.maximum(omega, 0) / order
    return 2 * (ratio * np.exp(1 - ratio)) ** order


def scale_s(frequency_hz: ArrayLike, order: float) -> Floats:
    """Return the scale at which the wavelet responds most to each frequency."""
    return order / (2 * np.pi * np.asarray(frequency_hz, dtype=np.float64))


def transform(
    x: Floats, fs: float, frequencies_hz: ArrayLike, order: float, *, modulus: bool = False
) -> NDArray:
    """Return the coefficients, of shape (samples, frequencies), taking `x` as zero outside.

    With `modulus`, return only their size, in single precision, for a quarter of the memory.

    Examples
    --------
    A cosine comes back with its own amplitude.

    >>> x = 3 * np.cos(2 * np.pi * 10 * np.arange(512) / 128)
    >>> abs(transform(x, 128, [5, 10, 20], order=4)[256]).round(2)
    array([0.88, 3.  , 1.39])
    """
    scales_s = scale_s(frequencies_hz, order)
    reach = min(len(x), int(fs * scales_s.max() * np.sqrt(TAIL ** (-2 / (order + 1)) - 1)) + 1)
    size = fft.next_fast_len(min(len(x) + 2 * reach, max(BLOCK, 4 * reach)))
    filters = spectrum(np.outer(scales_s, 2 * np.pi * fft.rfftfreq(size, 1 / fs)), order)
    result = np.empty((len(scales_s), len(x)), np.float32 if modulus else np.complex128)
    for start in range(0, len(x), size - 2 * reach):
        first, end = max(0, start - reach), min(len(x), start + size - 2 * reach)
        # The inverse transform fills the negative frequencies with zeros.
        block = fft.ifft(filters * fft.rfft(x[first : end + reach], size), size)
        block = block[:, start - first : end - first]
        result[:, start:end] = np.abs(block) if modulus else block
    return result.T


@compiled()
def follow_lines(modulus: NDArray, floor: Floats, reach: int) -> Ints:
    """Follow each maximum of the first column of `modulus` through the other columns.

    A line steps to the highest maximum within `reach` samples in the next column, and ends if
    there is none above `floor`. Return a row for each line, with its sample in each column,
    or -1 once it has ended.
    """
    count, columns = modulus.shape
    starts = [n for n in range(count) if _is_maximum(modulus[:, 0], n, floor[n])]
    lines = np.full((len(starts), columns), -1)
    for j, here in enumerate(starts):
        lines[j, 0] = here
        for k in range(1, columns):
            best, height = -1, floor[here]
            for n in range(max(0, here - reach), min(count, here + reach + 1)):
                if _is_maximum(modulus[:, k], n, height):
                    best, height = n, modulus[n, k]
            if best < 0:
                break
            lines[j, k] = here = best
    return lines


@compiled()
def _is_maximum(y: NDArray, n: int, floor: float) -> bool:
    return y[n] > floor and (n == 0 or y[n] > y[n - 1]) and (n == len(y) - 1 or y[n] >= y[n + 1])
