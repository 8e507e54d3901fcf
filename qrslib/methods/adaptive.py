"""A detector that learns from the record it is given. Chapter 10 derives it.

1. A first look, by squaring, finds most of the beats.
2. Their averages are templates. What is left once those are subtracted is noise.
3. Matched filters, whitened against that noise second by second, give evidence by shape.
   Evidence is a log-likelihood ratio, of a beat against noise.
4. Where the noise allows, a peak's height is evidence too, so a beat needs no template.
5. The beats are the sequence of candidates with the highest posterior probability, under a prior
   that is learned from the rhythm.

Each lead counts according to how much of it the templates explain at that moment.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp import gaps, leads, sequence, templates, whitening
from qrslib.dsp.filters import band_pass
from qrslib.dsp.look import POLARITY_BIAS, Look, pacing_spikes, take_look
from qrslib.dsp.refinement import REACH_S, locate, vertex_offset
from qrslib.dsp.scanning import thin
from qrslib.methods.run import Run
from qrslib.methods.squaring import rms_slope

EPOCH_S = 300.0  # templates are learned afresh this often
HALF_S = 0.16  # a template reaches this far on each side of its R peak
SHAPES = 4
ORDER = 8  # of the whitening filter

# Each kind of evidence is a weight times the logarithm of a ratio.
SHAPE_WEIGHT, RARITY_WEIGHT, SHAPE_BIAS = 8.0, 2.5, -0.5
HEIGHT_WEIGHT, THRESHOLD = 6.0, 0.24  # a peak's height against the level
NOISE_WEIGHT, CLEARANCE = 3.0, 5.0  # and against the background
SPIKE_PENALTY = 8.0  # lost, in a clean stretch, by what may be a pacing spike
MIN_EVIDENCE = -4.0  # less evidence than this makes no candidate
MIN_HEIGHT = 0.18  # nor does a curve below this share of the level

NOISY = 0.12  # from this ratio on, the prior has its full weight and templates place the beats
ERROR_WINDOW_S = 7  # the window in which expected errors are counted
UNREADABLE = 0.25  # a stretch is reported if it has more expected errors for each beat
MAX_ERROR_RATE = 0.55  # and above this, only beats more likely than not are kept


class Match(NamedTuple):
    """What the templates make of one lead, or of several."""

    residual: Floats  # of several leads, the first one's
    evidence: Floats
    quality: Floats  # for each second; of several leads, each one's weight


class Candidates(NamedTuple):
    """The places that may be beats, in order."""

    at: Ints
    evidence: Floats
    fitted: Bools  # does a template fit best exactly here?
    peak: Ints  # the peak of the curve that belongs to each, or -1


def repaired(x: Floats, fs: float, *, shapes: int = SHAPES, rhythm_weight: float = 1.0) -> Run:
    """Find beats by their shape, their height and their rhythm, in one lead or several.

    Parameters
    ----------
    shapes : int
        The most templates to learn from each lead in each five minutes.
    rhythm_weight : float
        Multiplies the log prior of the RR intervals, against the evidence of each candidate.
    """
    look, match = examine(x, fs, shapes)
    candidates = gather(match.evidence, look.peaks, height_evidence(look, fs), fs)
    return conclude(look, match, candidates, fs, rhythm_weight)


def examine(
    x: Floats, fs: float, shapes: int = SHAPES, order: int = ORDER, differences: int = 1
) -> tuple[Look, Match]:
    """Look and match. With several leads, weigh them by how well they match and look again."""
    x, second = np.ascontiguousarray(x.T), round(fs)
    # Squaring's curve, at that method's defaults. The network is trained on these values.
    curves = [rms_slope(band_pass(lead, fs, 5, 25), fs, 0.12) for lead in x]
    if len(x) == 1:
        look = take_look(x[0], curves[0], fs)
        level = look.level[::second]
        return look, match_lead(
            x[0], level, np.ones(len(level)), look, fs, shapes, order, differences
        )

    levels = np.array([leads.levels(curve, fs) for curve in curves])
    first = leads.weigh_by_contrast(curves, fs)
    look = take_look(*leads.combine(x, curves, first / levels, fs), fs)
    matches = [
        match_lead(lead, level, weight, look, fs, shapes, order, differences)
        for lead, level, weight in zip(x, levels, first, strict=True)
    ]
    # Where no lead has anything explained, as in a pause, the first weights hold.
    weights = np.array([match.quality for match in matches]) + 1e-3 * first
    weights /= weights.sum(axis=0)
    evidence = np.zeros(x.shape[1])
    for match, share in zip(matches, weights / np.linalg.norm(weights, axis=0), strict=True):
        evidence += match.evidence * np.repeat(share, second)[: len(evidence)]
    look = take_look(*leads.combine(x, curves, weights / levels, fs), fs)
    return look, Match(matches[0].residual, evidence, weights)


def match_lead(
    x: Floats,
    level: Floats,
    weight: Floats,
    look: Look,
    fs: float,
    shapes: int,
    order: int,
    differences: int = 1,
) -> Match:
    """Learn, subtract, whiten and match, an epoch at a time. `level` and `weight` go by seconds."""
    second, half = round(fs), round(HALF_S * fs)
    match = Match(x.copy(), np.full(len(x), MIN_EVIDENCE), np.zeros(len(level)))
    epochs = max(1, round(len(level) / EPOCH_S))
    for first, last in pairwise(np.linspace(0, len(level), epochs + 1).astype(int)):
        start, end = first * second, last * second
        beats = look.beats[slice(*np.searchsorted(look.beats, [start, end]))]
        if len(beats) == 0:
            continue
        when, beats = beats.astype(int) // second, beats - start + half
        unit = np.median(level[when]) / fs
        part = x.take(np.arange(start - half, end + half), mode="clip") / unit
        noise_ratio = look.noise_ratio[when]
        learned, shares = templates.learn(part, beats, noise_ratio, weight[when], half, shapes)
        if len(learned) == 0:
            continue

        noise = templates.subtract(part, np.round(beats).astype(int), learned)[half:-half]
        filters = whitening.whitening_filters(noise, second, order, differences)
        priors = shares ** (RARITY_WEIGHT / SHAPE_WEIGHT)
        factor = whitening.best_match(part, learned, priors, filters, second)[: len(x) - start]

        match.residual[start:end] = unit * noise[: len(factor)]
        match.evidence[start:end] = SHAPE_WEIGHT * np.log(factor) + SHAPE_BIAS
        match.quality[first:last] = leads.quality_of_fit(part[half:-half], noise, learned[0], fs)
    return match


def height_evidence(look: Look, fs: float) -> Floats:
    """The evidence of each peak of the curve: the weaker of two tests of its height."""
    height = look.curve[look.peaks] / look.level[look.peaks]
    noise_ratio = look.noise_ratio[look.peaks // round(fs)] + 1e-9
    against_level = HEIGHT_WEIGHT * np.log(height / THRESHOLD)
    against_noise = NOISE_WEIGHT * np.log(np.minimum(height, 1) / (CLEARANCE * noise_ratio))
    evidence = np.minimum(against_level, against_noise)
    return np.where(look.masked, np.minimum(evidence, -1), evidence)


def gather(by_shape: Floats, peaks: Ints, by_height: Floats, fs: float) -> Candidates:
    """List the maxima of the evidence by shape together with the `peaks` of the curve."""
    reach = round(REACH_S * fs)
    at = thin(signal.find_peaks(by_shape, MIN_EVIDENCE)[0], by_shape, reach)
    evidence, peak = by_shape[at], np.full(len(at), -1)
    alone = by_height > MIN_EVIDENCE
    fits = np.flatnonzero(evidence > 0)
    if len(fits):  # a beat found both ways is one candidate, with the better evidence
        nearest = fits[np.searchsorted((at[fits][1:] + at[fits][:-1]) / 2, peaks)]
        same = np.abs(at[nearest] - peaks) <= reach
        np.maximum.at(evidence, nearest[same], by_height[same])
        peak[nearest[same]] = peaks[same]
        alone &= ~same
    both = np.r_[at, peaks[alone]]
    order = np.argsort(both, kind="stable")
    evidence, peak = np.r_[evidence, by_height[alone]], np.r_[peak, peaks[alone]]
    return Candidates(both[order], evidence[order], order < len(at), peak[order])


def conclude(
    look: Look,
    match: Match,
    candidates: Candidates,
    fs: float,
    rhythm_weight: float = 1.0,
    fixed: Floats | None = None,
) -> Run:
    """Choose the beats, say how sure that is, and place them. See `sequence.choose` for `fixed`."""
    # A template learned while the gain was low could claim P and T waves where it is high.
    tall = look.curve[candidates.at] > MIN_HEIGHT * look.level[candidates.at]
    at, evidence = candidates.at[tall], candidates.evidence[tall]
    fitted, peak = candidates.fitted[tall], candidates.peak[tall]
    second, length = round(fs), len(look.curve)
    noise_ratio = look.noise_ratio[at // second]
    # A pacing spike can fit a narrow template, and it keeps perfect time.
    spikes = fitted & np.isin(peak, pacing_spikes(look, fs))
    evidence = evidence - SPIKE_PENALTY * spikes * np.maximum(1 - noise_ratio / NOISY, 0)
    prior_weight = rhythm_weight * np.clip((noise_ratio / NOISY) ** 2, 0.2, 1)
    chosen, probability, _ = sequence.choose(at, evidence, prior_weight, fs, length, fixed)

    chosen, confidence, unreadable = assess(at, chosen, probability, fs, len(look.noise_ratio))

    # Noise moves the largest deflection further than it moves the best fit of a whole template.
    by_template = (fitted & ((noise_ratio > NOISY) | (peak < 0)))[chosen]
    beats = at[chosen] + vertex_offset(match.evidence, at[chosen])
    beats[~by_template] = locate(look.ecg, fs, peak[chosen], POLARITY_BIAS)[~by_template]

    threshold = np.repeat(np.maximum(THRESHOLD, CLEARANCE * look.noise_ratio), second)[:length]
    threshold *= look.level
    stages: dict[str, np.ndarray] = dict(
        curve=look.curve, threshold=threshold, residual=match.residual, evidence=match.evidence
    )
    if match.quality.ndim > 1:
        stages["weights"] = np.repeat(match.quality.T.astype(np.float32), second, axis=0)[:length]
    marks: dict[str, np.ndarray] = dict(first_look=look.beats, candidates=at, chosen=at[chosen])
    return Run(fs, beats, stages, marks, confidence, unreadable)


def assess(
    at: Ints, chosen: Ints, probability: Floats, fs: float, seconds: int
) -> tuple[Ints, Floats, Ints]:
    """Return which `chosen` candidates to keep, their confidence, and the unreadable stretches."""
    confidence, error_rate = uncertainty(at, probability, fs, seconds)
    # Where the noise hides everything, the rhythm alone would fill in beats that nobody saw.
    visible = error_rate[at[chosen] // round(fs)] < MAX_ERROR_RATE
    chosen = chosen[(confidence[chosen] > 0.5) | visible]
    return chosen, confidence[chosen], gaps.stretches(error_rate > UNREADABLE) * round(fs)


def uncertainty(at: Ints, probability: Floats, fs: float, seconds: int) -> tuple[Floats, Floats]:
    """Each candidate's confidence, and in each second the errors expected for each beat."""
    # Candidates close together are rival places for one beat, so their probabilities add.
    total, reach = np.r_[0, np.cumsum(probability)], round(REACH_S * fs)
    first, last = np.searchsorted(at, at - reach), np.searchsorted(at, at + reach, "right")
    confidence = np.clip(total[last] - total[first], 0, 1)
    errors = probability * (1 - confidence)
    return confidence, errors_per_beat(at // round(fs), errors, probability, seconds)


def errors_per_beat(when: Ints, errors: Floats, beats: Floats, seconds: int) -> Floats:
    """Around each second, divide the `errors` by the `beats` expected at the seconds `when`."""
    errors, beats = (
        ndimage.uniform_filter1d(np.bincount(when, each, seconds), ERROR_WINDOW_S, output=float)
        for each in (errors, beats)
    )
    return errors / np.maximum(beats, 0.5)  # no heart gives fewer than 0.5 a second
