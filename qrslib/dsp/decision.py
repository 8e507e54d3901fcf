"""The local-threshold decision: which peaks of a curve are beats? Chapter 3 derives it.

The curve must be non-negative and grow in proportion to the ECG's amplitude (take the root of
an energy). Every rule compares one height with another, so its unit does not matter.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp.scanning import running_median, separated_peaks

REFRACTORY_S = 0.2  # the heart cannot beat again sooner
MASKING_S = 0.5  # a beat's P and T waves lie within this time of it
LONGEST_RR_S = 2.0  # at 30 bpm or more, any stretch this long holds a beat
SPAN_S = 8.0  # long enough to tell a stretch of beats from an artefact
BLOCK_S = 0.25  # the background takes one value per block
OVERDUE = 1.4  # an interval this many times the usual one is searched again

VOTES = 9  # the level is the median of this many peaks
SMALL, TALL = 0.12, 0.95  # shares of the highest peak nearby: below lie P waves, above lie beats
PLAIN = 10.0  # in between, a peak must be this many times as high as the background
SILENT, FAINT = 0.02, 0.2  # shares of the record's usual beat: below lies the noise of a pause
CLEAR = 5.0  # in between, the peaks must be this many times as high as the background


class Decision(NamedTuple):
    """The beats, with what was weighed to choose them. Positions are samples of the curve."""

    beats: Ints
    candidates: Ints
    level: Floats


def decide(
    curve: Floats, fs: float, *, threshold: float = 0.3, candidates: Ints | None = None
) -> Decision:
    """Choose the beats among the peaks of `curve`.

    Parameters
    ----------
    curve : ndarray
        Large at QRS complexes and small elsewhere.
    fs : float
        Its sampling rate in hertz.
    threshold : float
        The share of the local level that a beat must exceed. A search-back asks for half.
    candidates : ndarray, optional
        Increasing positions to choose among, in place of the curve's own peaks.
    """
    peaks = find_candidates(curve, fs)
    level, background = local_level(curve, fs, peaks)
    if candidates is None:
        candidates = peaks
    beats = select(curve, fs, candidates, threshold * level[candidates], background[candidates])
    return Decision(beats, candidates, level)


def select(curve: Floats, fs: float, candidates: Ints, theta: Floats, background: Floats) -> Ints:
    """Keep the `candidates` that are beats, given the threshold and the background at each."""
    time_s, height = candidates / fs, curve[candidates]
    sure = (height > theta) & ~masked(time_s, height)
    possible = (height > theta / 2) & (height > 3 * background)
    return candidates[search_back(time_s, height, sure, possible)]


def find_candidates(curve: Floats, fs: float) -> Ints:
    """Find the local maxima, ends included, and thin them to one per refractory period."""
    return separated_peaks(curve, max(1, round(REFRACTORY_S * fs)))


def local_level(curve: Floats, fs: float, peaks: Ints | None = None) -> tuple[Floats, Floats]:
    """Estimate, at each sample, the height of the curve at beats and between them.

    The level is a running median over the peaks that are plainly beats. It counts peaks and not
    seconds, so a few tall beats are outvoted, a fall in gain is followed, and a pause, which has
    no vote, keeps the level of the beats beside it. The background is a running median of each
    block's lower quartile. Give `peaks` if `find_candidates` has been called already.
    """
    if peaks is None:
        peaks = find_candidates(curve, fs)
    block, reach = max(1, round(BLOCK_S * fs)), round(LONGEST_RR_S / BLOCK_S) + 1
    blocks = np.pad(curve, (0, -len(curve) % block), mode="edge").reshape(-1, block)
    blocks.sort()
    tops = ndimage.maximum_filter1d(blocks[:, -1], reach)
    background = running_median(blocks[:, block // 4], reach)
    del blocks  # as large as the curve

    height, at = curve[peaks], peaks // block
    votes = ~masked(peaks / fs, height) & (height > pause_height(tops, background)[at])
    votes &= height > np.clip(PLAIN * background[at], SMALL * tops[at], TALL * tops[at])
    if votes.any():
        level = spread(running_median(height[votes], VOTES), peaks[votes], len(curve))
    else:
        level = np.full(len(curve), tops.max())
    return level, np.repeat(background, block)[: len(curve)]


def pause_height(tops: Floats, background: Floats) -> Floats:
    """For each block, the height up to which a peak is taken for the noise of a pause.

    A fall in gain makes the peaks faint too, but they go on standing clear of the background.
    """
    span = round(SPAN_S / BLOCK_S) + 1
    steady = running_median(tops, span)
    clear = steady > CLEAR * running_median(background, span)
    usual = np.median(steady[clear]) if clear.any() else np.quantile(tops, 0.8)
    return usual * np.where(clear & (tops > CLEAR * background), SILENT, FAINT)


def spread(values: Floats, at: Ints, length: int) -> Floats:
    """Give each of `length` samples the value at the nearest of the positions `at`.

    Examples
    --------
    >>> spread(np.array([1.0, 2.0]), np.array([1, 4]), 6)
    array([1., 1., 1., 2., 2., 2.])
    """
    halfway = (at[:-1] + at[1:]) // 2 + 1
    return np.repeat(values, np.diff(halfway, prepend=0, append=length))


def masked(time_s: Floats, height: Floats) -> Bools:
    """Mark the candidates that are near a higher one, as a P or T wave is to its QRS complex.

    A candidate's mask falls in a straight line, from its full height at the refractory
    period to nothing at `MASKING_S`, on both sides.
    """
    hidden = np.zeros(len(height), bool)
    for k in range(1, len(height)):  # compare each candidate with its k-th neighbours
        apart_s = time_s[k:] - time_s[:-k]
        if apart_s.min() >= MASKING_S:
            break
        share = np.interp(apart_s, [REFRACTORY_S, MASKING_S], [1, 0])
        hidden[k:] |= height[k:] < share * height[:-k]
        hidden[:-k] |= height[:-k] < share * height[k:]
    return hidden


def search_back(time_s: Floats, height: Floats, sure: Bools, possible: Bools) -> Bools:
    """Add to the `sure` candidates the highest `possible` one in each overlong interval.

    This repeats until no interval is overlong or none has a candidate left, so it always ends.
    """
    keep = sure.copy()
    while np.count_nonzero(keep) > 2:
        beats_s = time_s[keep]
        rr_s = np.diff(beats_s)
        spare = np.flatnonzero(possible & ~keep & (time_s > beats_s[0]) & (time_s < beats_s[-1]))
        spare = spare[np.argsort(-height[spare], kind="stable")]
        interval = np.searchsorted(beats_s, time_s[spare]) - 1
        usual_s = running_median(rr_s, 9)[interval]
        past_t_wave = time_s[spare] - beats_s[interval] > np.minimum(usual_s / 2, MASKING_S)
        fits = past_t_wave & (rr_s[interval] > OVERDUE * usual_s)
        if not fits.any():
            break
        highest = np.unique(interval[fits], return_index=True)[1]
        keep[spare[fits][highest]] = True
    return keep
