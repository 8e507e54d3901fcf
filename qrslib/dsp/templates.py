"""Learn the shapes of a record's own beats, and subtract them. Chapter 10 derives it.

Shapes are compared by their slopes, in which the baseline counts for little.
"""

import numpy as np

from qrslib.arrays import Floats, Ints
from qrslib.dsp.compiling import compiled
from qrslib.dsp.filters import interpolate
from qrslib.dsp.rounding import snap

MOST_BEATS = 224  # comparing every pair of this many is quick
FEWEST_BEATS = 3  # two noises may be alike by chance
MIN_SUPPORT = 0.005  # the smallest weighted share of the beats that earns a template
MIN_SIMILARITY = 0.85  # the similarity at which two beats have one shape


def learn(
    x: Floats, beats: Floats, murk: Floats, weights: Floats, half: int, most: int
) -> tuple[Floats, Floats]:
    """Average the `beats` that resemble each other into at most `most` templates.

    Parameters
    ----------
    x : ndarray
        One lead.
    beats : ndarray
        Positions of supposed R peaks. Some may be noise.
    murk : ndarray
        The noise ratio at each beat: the curve's background as a share of its level.
    weights : ndarray
        The weight of this lead at each beat.
    half : int
        Samples on each side of the R peak.
    most : int
        The greatest number of templates.

    Returns
    -------
    templates : ndarray of shape (shapes, 2 * half + 1)
    shares : ndarray
        How common each shape is, relative to the commonest.
    """
    whole = np.flatnonzero((beats >= half) & (beats < len(x) - half - 1))
    # At random, because every second beat of a bigeminy has the same shape.
    some = np.random.default_rng(0).permutation(whole)[:MOST_BEATS]
    if len(some) < FEWEST_BEATS:
        return np.empty((0, 2 * half + 1)), np.empty(0)
    windows = cut_out(x, beats[some], half)
    slopes = np.diff(windows[:, half // 5 : -(half // 5)])
    slopes -= slopes.mean(axis=1, keepdims=True)
    clusters, support = cluster(slopes, murk[some], weights[some], most)

    templates = clusters @ windows / clusters.sum(axis=1, keepdims=True)
    templates -= templates[:, [0, 1, 2, -3, -2, -1]].mean(axis=1, keepdims=True)
    return templates, support / support.max(initial=0)


@compiled()
def cut_out(x: Floats, beats: Floats, half: int) -> Floats:
    """One row for each of `beats`, centred on it even between samples."""
    windows = np.empty((len(beats), 2 * half + 1))
    for b in range(len(beats)):
        windows[b] = interpolate(x, beats[b] - half, 1.0, 2 * half + 1)
    return windows


def similarity(u: Floats, v: Floats) -> Floats:
    """For each row of `u` and each of `v`: 1 if equal in shape and size, 0 if unrelated.

    Examples
    --------
    >>> similarity(np.array([[1.0, 0.0]]), np.array([[1.0, 0.0], [2.0, 0.0], [0.0, 1.0]]))
    array([[1. , 0.8, 0. ]])
    """
    return (2 * u) @ v.T / np.add.outer(np.sum(u**2, axis=1), np.sum(v**2, axis=1) + 1e-30)


def cluster(
    shapes: Floats, noise_ratio: Floats, weights: Floats, most: int
) -> tuple[Floats, Floats]:
    """Cluster greedily: take the shape with the most neighbours, set those aside, and repeat.

    Returns the weight of each beat in each cluster, and each cluster's support.
    """
    pairs = similarity(shapes, shapes)
    nearest = np.sort(pairs)[:, -FEWEST_BEATS]
    limit = min(MIN_SIMILARITY, np.median(nearest) - 0.03)  # under noise, even true beats differ
    near = (pairs > limit).astype(float)

    # A beat weighs more if it lies in a quiet stretch, or has close neighbours, as noise has not.
    noise = np.minimum(noise_ratio, np.sqrt(np.abs(1 - nearest)))
    weight = weights * (noise + 0.05) ** -4
    weight /= weight.sum()

    free = np.ones(len(shapes), bool)
    clusters, supports = [], []
    for _ in range(most):
        support = (near @ (weight * free)) * free * (near @ free >= FEWEST_BEATS)
        centre = np.argmax(snap(support))  # beats with the same neighbours tie
        if support[centre] < MIN_SUPPORT:
            break
        members = near[centre] * free * weight
        to_centre = similarity(shapes, members[None] @ shapes / members.sum())[:, 0]
        to_centre[centre] = 1
        clusters.append(weight * free * (to_centre > limit))
        supports.append(support[centre])
        free &= to_centre < limit - 0.1
    return np.reshape(clusters, (-1, len(shapes))), np.array(supports, float)


def subtract(x: Floats, beats: Ints, templates: Floats) -> Floats:
    """Take from `x`, at each of `beats`, the template that fits best, if any does."""
    edge = 1 - np.abs(np.linspace(-1, 1, templates.shape[1]))
    taper = np.sin(np.pi / 2 * np.minimum(edge / 0.3, 1)) ** 2  # so that no step is left behind
    return _subtract(x, beats, templates * taper, np.gradient(templates, axis=1) * taper)


@compiled(fastmath=True)
def _subtract(x: Floats, beats: Ints, templates: Floats, derivatives: Floats) -> Floats:
    residual = x.copy()
    half = templates.shape[1] // 2
    for beat in beats[(beats >= half) & (beats < len(x) - half)]:
        window = residual[beat - half : beat + half + 1]
        best, best_size, best_gain = 0, 0.0, 0.0
        for k in range(len(templates)):
            size, gain = _fit(window, templates[k], 0.5, 1.5)
            if gain > best_gain:
                best, best_size, best_gain = k, size, gain
        if best_gain > 0:
            for m in range(len(window)):
                window[m] -= best_size * templates[best, m]
            # To first order, a shift between samples adds some of the derivative.
            shift = _fit(window, derivatives[best], -0.7, 0.7)[0]
            for m in range(len(window)):
                window[m] -= shift * derivatives[best, m]
    return residual


@compiled(fastmath=True)
def _fit(window: Floats, shape: Floats, least: float, most: float) -> tuple[float, float]:
    """The multiple of `shape` that best fits the slopes of `window`, and the energy it removes."""
    product, energy = 0.0, 1e-300
    for m in range(len(shape) - 1):
        slope = shape[m + 1] - shape[m]
        product += slope * (window[m + 1] - window[m])
        energy += slope * slope
    size = min(max(product / energy, least), most)
    return size, size * (2 * product - size * energy)
