"""Join what a detector makes of each lead alone: whom to believe, and when. See chapter 13."""

import numpy as np
from scipy import ndimage

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp.leads import on_both_sides

WINDOW_S = 7  # a lead is judged by its candidates within this window
SURE, CLEARER = 2.0, 4.0  # log odds: a lead under the first yields to one higher by the second
STEADIER = 0.9  # a later lead gives the timing only if it cuts the mean squared jitter to this
STEADY_S = 0.1  # a larger change of the RR interval is the heart's, and says nothing of jitter


def certainty(second: Ints, probability: Floats, seconds: int) -> Floats:
    """For each second, one lead's sure beats over its doubtful ones: a signal quality index.

    Candidates are given by the `second` that each lies in and its `probability` of being a beat.
    A dead lead leaves no doubt, but has no sure beats either.
    """
    sure = np.bincount(second, probability**4, seconds).astype(float)
    doubt = np.bincount(second, probability * (1 - probability), seconds).astype(float)
    alive = np.clip(on_both_sides(sure), 0.02, 1)
    window = np.full(WINDOW_S, 1 / WINDOW_S)
    sure, doubt = ndimage.convolve1d([sure, doubt], window, axis=1)
    return alive * (sure + 1e-3) / (doubt + 0.05 * sure + 0.01)


def common_timing(places: Floats, log_odds: Floats, fs: float) -> Floats:
    """Time all the beats in one lead, since an R peak comes at another moment in each.

    Both arrays have shape (leads, beats): where each lead puts each beat, and how clearly it shows
    it. A beat that the chosen lead hides is timed in the clearest one, less their usual offset.

    Examples
    --------
    >>> places = np.array([[10.0, 110, 199, 310, 410], [13, 113, 213, 313, 413]])
    >>> common_timing(places, np.array([[5, 5, -3, 5, 5], [5, -3, 5, -3, 5]]), 100)
    array([ 10., 110., 210., 310., 410.])
    """
    if len(places) == 1 or places.shape[1] == 0:
        return places[0]
    seen = log_odds > np.clip(log_odds.max(axis=0) - CLEARER, 0, SURE)
    main = steadiest_lead(places, seen, fs)
    both = seen & seen[main]
    offsets = [
        np.median((lead - places[main])[shared]) if shared.any() else 0.0
        for lead, shared in zip(places, both, strict=True)
    ]
    source = np.where(seen[main], main, log_odds.argmax(axis=0))
    return places[source, np.arange(len(source))] - np.take(offsets, source)


def steadiest_lead(places: Floats, seen: Bools, fs: float) -> int:
    """Of the leads that show most beats, the first whose marks are about as steady as any.

    Jitter can only add to the changes from one RR interval to the next, so the least is the truest.
    """
    good = np.flatnonzero(seen.sum(axis=1) >= 0.9 * seen.sum(axis=1).max())
    changes = np.diff(places[good], 2) / fs
    steady = np.abs(changes).min(axis=0) < STEADY_S
    jitter = np.sum(np.minimum(changes[:, steady] ** 2, STEADY_S**2), axis=1)
    return int(good[np.argmax(STEADIER * jitter <= jitter.min())])
