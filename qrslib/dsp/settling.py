"""Take out the step with which an amplifier switches on, and the settling that follows it.

A QRS complex goes up and comes down at much the same speed. A step goes one way only, and then
stays or dies away. Subtracting it, unlike cutting it out, spares the beats that ride on it.
"""

import math

import numpy as np
from scipy import ndimage

from qrslib.arrays import Bools, Floats
from qrslib.dsp import gaps

START_S = 1.5  # a step is looked for this long after the signal starts
CONTEXT_S = 10.0  # and compared with this much signal
RESTART_S = 0.2  # after a gap of this length, the signal starts afresh
RISE_S = 0.02  # slopes are taken over this time, which is a period of the mains or near it
QRS_S = 0.12  # a QRS complex turns back within this time
ONE_WAY = 4.0  # and its way back is never this many times slower
TOWERING = 10.0  # half of that will do for a slope this many times steeper than the beats
SLIGHT = 0.15  # a step with less than this share of their steepness is left alone
SETTLED_S = 3.0  # by this time, little is left of the decay
FIT_FS = 250.0  # it is fitted at no higher a rate than this
TIME_CONSTANTS_S = np.geomspace(0.01, 2.5, 17)
TERM_COST = 1.04  # each term of the fit must lower the error in the first second by this factor


def remove_switch_on(ecg: Floats, missing: Bools, fs: float) -> Floats:
    """Remove a step at the start of `ecg`, and after each long gap. `ecg` itself is not changed.

    Examples
    --------
    >>> settling = 40 * np.exp(-np.arange(1000) / 50)
    >>> bool(np.ptp(remove_switch_on(settling, np.zeros(1000, bool), 250)) < 0.1)
    True
    """
    breaks = gaps.stretches(missing)
    breaks = breaks[(breaks[:, 1] - breaks[:, 0] >= RESTART_S * fs) | (breaks[:, 0] == 0)]
    mended, level = ecg, None
    for start, end in np.r_[0, breaks.ravel(), len(ecg)].reshape(-1, 2):
        if start == end:
            continue
        head = slice(start, min(end, start + round(CONTEXT_S * fs)))
        x = gaps.bridge(ecg[head], missing[head])
        step = _find_step(x, fs) if len(x) > START_S * fs else None
        x = _without_step(x, *step, fs) if step else x
        # The line that bridges a gap has a corner at each end, if the two are far apart in height.
        offset = x[0] - level if level is not None and abs(x[0] - level) > np.ptp(x) else 0
        if step or offset:
            mended = ecg.copy() if mended is ecg else mended
            mended[head] = x
            mended[start:end] -= offset
        level = None if missing[end - 1] else mended[end - 1]
    return mended


def _find_step(x: Floats, fs: float) -> tuple[int, int] | None:
    """Where a step near the start of `x` begins, and where it has begun to settle."""
    lag, start = max(1, round(RISE_S * fs)), round(START_S * fs)
    smooth = ndimage.uniform_filter1d(x, lag, mode="nearest")
    slope = smooth[lag:] - smooth[:-lag]
    reach = 2 * round(QRS_S * fs) + 1
    up, down = ndimage.maximum_filter1d(slope, reach), ndimage.maximum_filter1d(-slope, reach)
    steepness, later = np.abs(slope), slice(min(round(SETTLED_S * fs), 2 * len(slope) // 3), None)
    steepest_later = steepness[later].max()
    back = np.where(slope > 0, down, up)
    towering = (steepness > TOWERING * steepest_later) & (len(x) > 2 * SETTLED_S * fs)
    step = steepness * (steepness > np.where(towering, ONE_WAY / 2, ONE_WAY) * back)
    size = step[:start].max()
    # Whatever comes again is part of the heartbeat, or of the noise.
    if size <= max(SLIGHT * steepest_later, 1.5 * step[later].max()):
        return None
    at = int(np.argmax(step > size / 2))
    if at < 2 * lag and np.ptp(x[:start]) < 1.2 * np.ptp(x[later]):
        return None  # the signal merely starts in the middle of a wave
    last = at + 2 * lag
    while last + 1 < start and x[last] == x[last - 1]:  # the amplifier is at its limit
        last += 1
    return max(0, at - lag), last


def _without_step(x: Floats, first: int, last: int, fs: float) -> Floats:
    """Hold `x` level from `first` to `last`, and subtract the decay on each side."""
    after = _without_decay(x[last:], fs)
    before = _without_decay(x[: first + 1], fs)
    return np.r_[before - before[-1] + after[0], np.full(last - first - 1, after[0]), after]


def _without_decay(x: Floats, fs: float) -> Floats:
    """Subtract the exponential that fits the start of `x` best, and leave its end where it is.

    Times a polynomial, an exponential can also overshoot, as a filter of higher order does.
    """
    time_s, some = np.arange(len(x)) / fs, slice(None, None, math.ceil(fs / FIT_FS))
    fits, early = [], time_s[some] < 1
    for time_constant_s in TIME_CONSTANTS_S:
        u = time_s[some] / time_constant_s
        widest = np.column_stack([np.vander(u, 6) * np.exp(-u)[:, None], np.ones(len(u))])
        for terms in 1, 3, 6:
            basis = widest[:, -terms - 1 :]
            weights = np.linalg.lstsq(basis, x[some])[0]
            # Given enough terms for nothing, the decay would take in a beat too.
            cost = np.std((x[some] - basis @ weights)[early]) * TERM_COST**terms
            fits.append((cost, time_constant_s, weights[:-1]))
    _, time_constant_s, weights = min(fits, key=lambda fit: fit[0])
    decay = np.polyval(weights, time_s / time_constant_s) * np.exp(-time_s / time_constant_s)
    return x - (decay - decay[-1])
