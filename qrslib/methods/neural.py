"""The default detector: a small convolutional network. Chapter 13 derives it.

1. Chapter 10's templates, learned from the patient, give evidence by shape.
2. The network reads the ECG, its slope and that evidence, and gives the log odds of a beat.
3. Each lead's log odds count according to how sure the network is of that lead at that moment.
4. The beats are the likeliest sequence among the peaks, under chapter 10's prior on the rhythm.
   A silence is searched again, with a lower threshold.
5. Each is placed on its R peak, in one lead throughout.

`qrslib train` makes the weights, and `qrslib.training.split` says from which patients.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage, signal, special

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp import fusion, gaps, network, sequence
from qrslib.dsp.look import POLARITY_BIAS, Look
from qrslib.dsp.overlap import in_blocks
from qrslib.dsp.refinement import REACH_S, locate, vertex_offset
from qrslib.dsp.scanning import thin
from qrslib.methods import adaptive
from qrslib.methods.run import Run

MIN_LOG_ODDS = -3.5  # a lower peak is no candidate
AGREEMENT = 2.0  # the most that several leads add to their mean log odds, as independent witnesses
PRIOR_WEIGHTS = 0.3, 1.8  # the least and the most that the rhythm counts
DOUBTFUL = 0.1  # with this many expected errors for each beat, the network lets it count in full
SEARCH_BACK = 1.0  # added to the log odds in a silence
UNREADABLE = 0.35  # a stretch is reported if the network doubts more than this share of its beats
MOST_GUESSED = 0.7  # and above this, only beats that it believes are kept
BLOCK_S = 60.0  # of signal, run at once; the network sees less than the blocks' margins
NEAR_S = 0.05  # the network is taught to fire within this time of a beat


def repaired(
    x: Floats, fs: float, *, shapes: int = adaptive.SHAPES, rhythm_weight: float = 1.0
) -> Run:
    """Find beats with a trained network, the patient's templates and the rhythm, in any leads.

    Parameters
    ----------
    shapes : int
        The most templates to learn from each lead in each five minutes.
    rhythm_weight : float
        Multiplies the log prior of the RR intervals, against the network's log odds.
    """
    looks, matches = zip(
        *(adaptive.examine(lead[:, None], fs, shapes) for lead in x.T), strict=True
    )
    by_lead = [
        log_odds(normalise(lead, look.level, fs), match.evidence, fs)
        for lead, look, match in zip(x.T, looks, matches, strict=True)
    ]
    odds, weights = combine(by_lead, fs)

    at = find_candidates(odds, fs)
    noise_ratio = np.sum(weights * [look.noise_ratio for look in looks], axis=0)
    trust = rhythm_weight * prior_weight(at, odds[at], noise_ratio, fs)
    tall = [look.curve[at] > adaptive.MIN_HEIGHT * look.level[at] for look in looks]
    chosen, probability = decide(at, odds[at], trust, np.any(tall, axis=0), fs, len(x))
    chosen, confidence, unreadable = assess(at, odds[at], chosen, probability, fs, len(noise_ratio))

    beats = at[chosen]
    places = [place(beats, look, m.evidence, fs) for look, m in zip(looks, matches, strict=True)]
    seen = [lead[_highest_near(lead, beats, fs)] for lead in by_lead]
    peaks = fusion.common_timing(np.array(places), np.array(seen), fs)

    stages: dict[str, np.ndarray] = dict(
        curve=special.expit(odds),
        threshold=np.full(len(x), 0.5),
        residual=matches[0].residual,
        evidence=matches[0].evidence,
        log_odds=odds,
    )
    if len(weights) > 1:
        stages["weights"] = np.repeat(weights.T.astype(np.float32), round(fs), axis=0)[: len(x)]
    marks: dict[str, np.ndarray] = dict(first_look=looks[0].beats, candidates=at, chosen=beats)
    return Run(fs, peaks, stages, marks, confidence, unreadable)


@cache
def trained_weights() -> network.Weights:
    """Load the weights that come with the package."""
    with np.load(Path(__file__).with_suffix(".npz")) as arrays:
        return dict(arrays)


def normalise(x: Floats, level: Floats, fs: float) -> Floats:
    """Divide the ECG by the smoothed `level` of its slope, so that it has no unit of voltage."""
    step = round(fs / 4)
    log_level = ndimage.uniform_filter1d(np.log(level[::step]), 5, mode="nearest")
    return x * np.interp(np.arange(len(x)), step * np.arange(len(log_level)), np.exp(-log_level))


def network_inputs(normalised: Floats, evidence: Floats, fs: float) -> Floats:
    """Stack the ECG, its slope and the templates' evidence, each brought near 1 and compressed."""
    v = np.array([80 * normalised, 2 * np.gradient(normalised, 1 / fs), evidence / 4])
    return np.copysign(np.log(np.abs(v) + np.sqrt(v * v + 1)), v)  # np.arcsinh, but faster


def log_odds(normalised: Floats, evidence: Floats, fs: float) -> Floats:
    """Run the network on one lead, turned upright so that its polarity changes nothing."""

    def run(ecg: Floats, by_shape: Floats) -> Floats:
        return network.forward(trained_weights(), network_inputs(ecg, by_shape, fs))

    upright = np.dot(normalised, normalised**2) >= 0  # the cube follows the peaks
    return in_blocks(run, fs, normalised if upright else -normalised, evidence, block_s=BLOCK_S)


def find_candidates(odds: Floats, fs: float) -> Ints:
    """Find the peaks of the log odds, ends included."""
    peaks = signal.find_peaks(np.pad(odds, 1, constant_values=MIN_LOG_ODDS), MIN_LOG_ODDS)[0]
    return thin(peaks - 1, odds, round(REACH_S * fs))


def combine(by_lead: list[Floats], fs: float) -> tuple[Floats, Floats]:
    """Average the leads' log odds. Also return each lead's weight in each second."""
    second, length = round(fs), len(by_lead[0])
    seconds = -(-length // second)
    if len(by_lead) == 1:
        return by_lead[0], np.ones((1, seconds))
    quality = []
    for odds in by_lead:
        at = find_candidates(odds, fs)
        quality.append(fusion.certainty(at // second, special.expit(odds[at]), seconds))
    weights = np.array(quality) / np.sum(quality, axis=0)
    total = np.repeat(AGREEMENT * (1 - np.sum(weights**2, axis=0)), second)[:length]
    for odds, weight in zip(by_lead, weights, strict=True):
        total += odds * np.repeat(weight, second)[:length]
    return total, weights


def prior_weight(at: Ints, odds: Floats, noise_ratio: Floats, fs: float) -> Floats:
    """How much the rhythm counts at each candidate: little, unless there is noise and doubt too.

    So it does not fill in a beat that the heart has dropped. `noise_ratio` goes by seconds.
    """
    doubt = adaptive.uncertainty(at, special.expit(odds), fs, len(noise_ratio))[1]
    weight = np.minimum((noise_ratio / adaptive.NOISY) ** 2, doubt / DOUBTFUL)
    return np.clip(weight[at // round(fs)], *PRIOR_WEIGHTS)


def decide(
    at: Ints, odds: Floats, trust: Floats, tall: Bools, fs: float, length: int
) -> tuple[Ints, Floats]:
    """Choose among the candidates, and give each one's probability.

    The prior lets a silence off lightly however long it is, so one is searched again for
    candidates that are too `tall` for P waves.
    """
    chosen, probability, _ = sequence.choose(at, odds, trust, fs, length)
    likely = at[chosen[probability[chosen] > 0.5]]
    intervals = np.diff(likely, prepend=0, append=length)[np.searchsorted(likely, at, "right")]
    if (again := tall & (intervals > sequence.LONGEST_S * fs)).any():
        chosen, probability, _ = sequence.choose(at, odds + SEARCH_BACK * again, trust, fs, length)
    return chosen, probability


def assess(
    at: Ints, odds: Floats, chosen: Ints, probability: Floats, fs: float, seconds: int
) -> tuple[Ints, Floats, Ints]:
    """Return which `chosen` candidates to keep, their confidence, and the unreadable stretches.

    The prior can find a steady rhythm in noise alone, so the network by itself judges a stretch.
    """
    when = at[chosen] // round(fs)
    guesses = special.expit(-odds[chosen])
    guessed = adaptive.errors_per_beat(when, guesses, np.ones(len(chosen)), seconds)
    vouched = guessed[when] < MOST_GUESSED
    vouched[:1] = vouched[-1:] = False  # the first and the last have the rhythm on one side only
    chosen = chosen[vouched | (odds[chosen] > 0)]
    confidence = adaptive.uncertainty(at, probability, fs, seconds)[0]
    return chosen, confidence[chosen], gaps.stretches(guessed > UNREADABLE) * round(fs)


def place(beats: Ints, look: Look, evidence: Floats, fs: float) -> Floats:
    """Move `beats` to one lead's largest deflections or, in noise, to where a template fits."""
    fit = _highest_near(evidence, beats, fs)
    by_template = (evidence[fit] > 0) & (look.noise_ratio[beats // round(fs)] > adaptive.NOISY)
    by_size = locate(look.ecg, fs, beats, POLARITY_BIAS)
    on_a_flank = np.abs(by_size - beats) >= round(REACH_S * fs) - 0.5  # of a taller wave beyond
    by_size = np.where(on_a_flank, beats, by_size)
    return np.where(by_template, fit + vertex_offset(evidence, fit), by_size)


def _highest_near(curve: Floats, beats: Ints, fs: float) -> Ints:
    near = beats[:, None] + np.arange(-round(NEAR_S * fs), round(NEAR_S * fs) + 1)
    near = near.clip(0, len(curve) - 1)
    return near[np.arange(len(beats)), curve[near].argmax(axis=1)]
