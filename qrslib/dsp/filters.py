"""Filters that do not move a peak in time, and interpolation. Chapter 3 derives them."""

import cmath
import math
from functools import lru_cache

import numpy as np
from scipy import signal

from qrslib.arrays import Floats
from qrslib.dsp.compiling import compiled

PIECES = 16  # of a long signal, filtered side by side


def band_pass(x: Floats, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Apply a Butterworth band-pass filter forwards and backwards."""
    if not 0 < low_hz < high_hz < fs / 2:
        raise ValueError(
            f"The band needs 0 < low_hz < high_hz < {fs / 2:g}; "
            f"got low_hz={low_hz:g} and high_hz={high_hz:g}."
        )
    sections = butterworth(order, (low_hz, high_hz), "bandpass", fs)
    return filter_both_ways(sections, x, ring_out=round(fs))


@lru_cache(maxsize=64)
def butterworth(order: int, edges_hz: float | tuple[float, float], kind: str, fs: float) -> Floats:
    """Design a Butterworth filter as second-order sections."""
    return signal.butter(order, edges_hz, kind, fs=fs, output="sos")


def filter_both_ways(sections: Floats, x: Floats, ring_out: int = 0) -> Floats:
    """Run second-order sections from rest over `x` and `ring_out` zeros, and then backwards.

    Each output must wait for the one before, which leaves most of a processor idle. So a long
    signal is cut into pieces that are filtered side by side. They overlap by the time that the
    slowest pole takes to die away, and the result is the same but for rounding.
    """
    radius = max(abs(abs(a1) + cmath.sqrt(a1**2 - 4 * a2)) / 2 for *_, a1, a2 in sections.tolist())
    overlap = math.ceil(math.log(1e-16) / math.log(min(max(radius, 0.5), 1 - 1e-12)))
    if len(x) < PIECES * max(overlap, 1000):
        forwards = signal.sosfilt(sections, np.concatenate([x, np.zeros(ring_out)]))
        return signal.sosfilt(sections, forwards[::-1])[::-1][: len(x)].copy()
    x = np.ascontiguousarray(x, np.float64)
    return _side_by_side(sections, x, len(x) + ring_out, overlap)[: len(x)]


@compiled(fastmath={"contract"})
def _side_by_side(sections: Floats, x: Floats, length: int, overlap: int) -> Floats:
    hop = (length - 2 * overlap) // PIECES
    rows = np.empty((length - (PIECES - 1) * hop, PIECES))  # a column for each piece
    for n in range(len(rows)):
        for k in range(PIECES):
            rows[n, k] = x[np.uint64(k * hop + n)] if k * hop + n < len(x) else 0.0
    for start, stop, step in (0, len(rows), 1), (len(rows) - 1, -1, -1):
        state = np.zeros((len(sections), 2, PIECES))
        for n in range(start, stop, step):
            for s in range(len(sections)):
                b0, b1, b2 = sections[s, 0], sections[s, 1], sections[s, 2]
                a1, a2 = sections[s, 4], sections[s, 5]
                for k in range(PIECES):  # the transposed direct form II
                    u = rows[n, k]
                    rows[n, k] = y = b0 * u + state[s, 0, k]
                    state[s, 0, k] = b1 * u + state[s, 1, k] - a1 * y
                    state[s, 1, k] = b2 * u - a2 * y
    out = np.empty(length)
    out[:overlap], out[overlap + PIECES * hop :] = rows[:overlap, 0], rows[overlap + hop :, -1]
    for first in range(overlap, overlap + hop, 64):  # a few rows at a time, to stay in the cache
        for k in range(PIECES):
            for n in range(first, min(first + 64, overlap + hop)):
                out[np.uint64(k * hop + n)] = rows[np.uint64(n), k]
    return out


def moving_average(x: Floats, fs: float, window_s: float) -> Floats:
    """Average over a centred window of the nearest odd length, taking `x` as zero outside."""
    return _centred_means(x, int(window_s * fs / 2))


@compiled()
def _centred_means(x: Floats, half: int) -> Floats:
    # Each sum is made afresh: a running sum would carry an artefact's rounding error for ever.
    means = np.zeros(len(x))
    weight = 1 / (2 * half + 1)
    for start in range(0, len(x), 1024):  # a piece at a time, to stay in the cache
        for shift in range(-half, half + 1):
            first = max(start, -shift)
            terms = x[first + shift :]
            piece = means[first : start + 1024]
            for n in range(min(len(piece), len(terms))):
                piece[n] += weight * terms[n]
    return means


@compiled(fastmath={"contract", "arcp"})
def interpolate(x: Floats, start: float, step: float, count: int) -> Floats:
    """Read `x` at `count` positions `start`, `start + step`, ... by cubic interpolation.

    `x` must be smooth already: nothing here guards against aliasing.
    """
    y = np.empty(count)
    for m in range(count):
        position = start + m * step
        n = min(max(int(position), 1), len(x) - 3)
        u = position - n
        # Lagrange's cubic through the four nearest samples.
        near = x[n - 1 :]
        outer = u * (u - 1) * ((u + 1) * near[3] - (u - 2) * near[0]) / 6
        inner = (u + 1) * (u - 2) * ((u - 1) * near[1] - u * near[2]) / 2
        y[m] = outer + inner
    return y
