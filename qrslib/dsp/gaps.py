"""Stretches of a recording that hold no signal. Each is a row (start, end), end excluded."""

import numpy as np
from numpy.typing import ArrayLike

from qrslib.arrays import Bools, Floats, Ints


def stretches(mask: Bools) -> Ints:
    """Find the runs of True.

    Examples
    --------
    >>> stretches(np.array([True, False, True, True])).tolist()
    [[0, 1], [2, 4]]
    """
    if not mask.any():
        return np.empty((0, 2), np.int64)
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def covered(spans: Ints, length: int) -> Bools:
    """Mark the samples that lie in any of `spans`: the inverse of `stretches`."""
    mask = np.zeros(length, bool)
    for start, end in spans:
        mask[start:end] = True
    return mask


def merged(*groups: ArrayLike) -> Ints:
    """Put the stretches of all `groups` in order, and join those that touch or overlap.

    Examples
    --------
    >>> merged([(7, 9), (0, 3)], [(3, 5), (6, 6)]).tolist()
    [[0, 5], [7, 9]]
    """
    spans = np.concatenate([np.asarray(group, np.int64).reshape(-1, 2) for group in groups])
    starts, ends = np.sort(spans[spans[:, 0] < spans[:, 1]], axis=0).T
    opens, closes = np.ones((2, len(starts)), bool)
    opens[1:] = closes[:-1] = starts[1:] > ends[:-1]  # all that have started have also ended
    return np.column_stack([starts[opens], ends[closes]])


def total(spans: Ints) -> int:
    """The number of samples in stretches that do not overlap."""
    return int(np.sum(spans[:, 1] - spans[:, 0]))


def flat_stretches(x: Floats, shortest: float) -> Ints:
    """Find where `x` holds one value for at least `shortest` samples, as a loose lead does."""
    # Any such stretch holds eight neighbours of a coarse grid: a quick way to clear most records.
    coarse = x[:: max(1, int(shortest / 8))]
    runs = stretches(coarse[1:] == coarse[:-1])
    if not np.any(runs[:, 1] - runs[:, 0] >= min(8, shortest) - 1):
        return np.empty((0, 2), np.int64)
    spans = stretches(x[1:] == x[:-1])
    spans[:, 1] += 1
    return spans[spans[:, 1] - spans[:, 0] >= shortest]


def bridge(x: Floats, missing: Bools) -> Floats:
    """Draw a straight line across each missing stretch, so that no filter meets a step."""
    if not missing.any():
        return x
    if missing.all():
        return np.zeros(len(x))
    shores = np.unique(stretches(missing) - np.array([1, 0]))
    shores = shores[(shores >= 0) & (shores < len(x))]
    bridged = x.copy()
    bridged[missing] = np.interp(np.flatnonzero(missing), shores, x[shores])
    return bridged
