"""Remove spikes one sample long, such as errors in transmission. Chapter 3 explains the test."""

import math

import numpy as np

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp.compiling import compiled

NARROWEST_R_S = 0.005  # the standard deviation of the narrowest R wave, taken as a Gaussian
SAFETY = 3.0  # a spike is this many times as abrupt as that wave can be
REACH = 5  # samples that are read on each side of a spike


def remove_spikes(x: Floats, fs: float) -> None:
    """Replace each spike with the mean of its neighbours, in place, but for `REACH` at each end.

    A spike leaves both of its neighbours by many times the largest step around it. At a low
    sampling rate the top of an R wave does so too, and so the ratio that is asked for grows: it
    is 3.5 at 360 Hz, 10 at 128 Hz and 22 at 100 Hz. Spikes under three samples apart are left.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.arange(13.0)
    >>> x[6] = -30
    >>> remove_spikes(x, 360)
    >>> x[5:8]
    array([5., 6., 7.])
    """
    beside_top = math.exp(-0.5 / (NARROWEST_R_S * max(fs, 10)) ** 2)
    ratio = SAFETY / beside_top
    _remove(x, np.flatnonzero(_suspects(x[REACH - 2 : 2 - REACH], ratio)) + REACH, ratio)


def _suspects_in_numpy(x: Floats, ratio: float) -> Bools:
    height = np.abs(x[2:-2] - np.median([x[1:-3], x[2:-2], x[3:-1]], axis=0))
    step = np.abs(np.diff(x))
    return height > ratio * np.maximum(step[:-3], step[3:])


@compiled(_suspects_in_numpy)
def _suspects(x: Floats, ratio: float) -> Bools:
    """A quick test on each five samples in a row, which nearly all fail."""
    passed = np.empty(max(0, len(x) - 4), np.bool_)
    for n in range(len(passed)):
        earlier, before, here, after, later = x[n], x[n + 1], x[n + 2], x[n + 3], x[n + 4]
        height = abs(here - _median(before, here, after))
        passed[n] = height > ratio * max(abs(before - earlier), abs(later - after))
    return passed


@compiled()
def _remove(x: Floats, suspects: Ints, ratio: float) -> None:
    for n in suspects:
        height = abs(x[n] - _median(x[n - 1], x[n], x[n + 1]))
        if height > ratio * _largest_step(x[n - REACH : n + REACH + 1]):
            x[n] = (x[n - 1] + x[n + 1]) / 2


@compiled()
def _largest_step(x: Floats) -> float:
    """The largest step in the running median of three, from which any other spike is gone."""
    largest = 0.0
    for n in range(len(x) - 3):
        step = _median(x[n + 1], x[n + 2], x[n + 3]) - _median(x[n], x[n + 1], x[n + 2])
        largest = max(largest, abs(step))
    return largest


@compiled()
def _median(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))
