"""Choose the likeliest sequence of beats among candidates. Chapter 10 derives it.

The model is a hidden Markov model whose state is the latest beat. A sequence's log posterior is the
`evidence` (log-likelihood ratio) of each of its beats plus the log prior of each of its intervals.
The log priors are tabulated in `rewards`, as dynamic programming calls the gain of a step.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from qrslib.arrays import Floats, Ints
from qrslib.dsp.compiling import compiled
from qrslib.dsp.decision import REFRACTORY_S

LONGEST_S = 3.0  # all longer intervals are alike: pauses
BINS = 96  # of the logarithm of the interval, from the refractory period to `LONGEST_S`
BIN_WIDTH = np.log(LONGEST_S / REFRACTORY_S) / (BINS - 1)
INTERVALS_S = REFRACTORY_S * np.exp(BIN_WIDTH * np.arange(BINS))
ROW_S = 8.0  # the table of rewards has one row for each stretch this long
MEMORY_S = 48.0  # intervals within about this time shape a row
BANDWIDTH = 0.07  # of the kernel density estimate, in the logarithm of the interval
DENSITY_FLOOR = 0.1  # the density left for intervals never seen, so that none is ruled out
# Before the rhythm is known, the log prior is flat, except where T waves lie and beats are rare.
FIRST_LOG_PRIOR = np.interp(INTERVALS_S, [REFRACTORY_S, 0.4], [-4, 0])
ROUNDS = 2


class Sequence(NamedTuple):
    """The outcome of `choose`."""

    chosen: Ints  # indices of the candidates in the best sequence
    probability: Floats  # the posterior probability that each candidate is a beat
    rewards: Floats  # log priors: one row for each `ROW_S`, one column for each of `INTERVALS_S`


def choose(
    at: Ints, evidence: Floats, trust: Floats, fs: float, length: int, fixed: Floats | None = None
) -> Sequence:
    """Find the best sequence, learn the rhythm from it, and find it again.

    Parameters
    ----------
    at : ndarray
        Positions of the candidates, in order, in a signal of `length` samples.
    evidence : ndarray
        The log-likelihood ratio of each: a beat against noise.
    trust : ndarray
        Multiplies the log prior of the interval that ends at each.
    fixed : ndarray, optional
        A log prior for each of `INTERVALS_S`, to use in place of a learned one.
    """
    samples = np.arange(round(LONGEST_S * fs) + 1)
    column = np.searchsorted(INTERVALS_S * np.exp(BIN_WIDTH / 2), samples / fs).clip(max=BINS - 1)
    row = at // round(ROW_S * fs)
    first, rounds = (FIRST_LOG_PRIOR, ROUNDS) if fixed is None else (fixed, 0)
    rewards = np.tile(first, (length // round(ROW_S * fs) + 1, 1))
    if len(at) == 0:
        return Sequence(np.empty(0, np.int64), np.empty(0), rewards)

    chain = (at, evidence, trust, row, column, round(REFRACTORY_S * fs), length)
    chosen = best_sequence(rewards, *chain)
    for _ in range(rounds):
        earlier, later = chosen[:-1], chosen[1:]
        weights = np.clip(np.minimum(evidence[earlier], evidence[later]) / 4, 0.02, 1)
        cells = row[later] * BINS + column[np.minimum(at[later] - at[earlier], samples[-1])]
        counts = np.bincount(cells, weights, rewards.size).astype(float)
        rewards = learn_log_prior(counts.reshape(-1, BINS))
        chosen = best_sequence(rewards, *chain)
    return Sequence(chosen, probabilities(rewards, *chain), rewards)


def learn_log_prior(counts: Floats) -> Floats:
    """Turn counts of intervals, by row and bin, into the logarithm of their local density."""
    spread = (MEMORY_S / ROW_S, BANDWIDTH / BIN_WIDTH)
    counts = ndimage.gaussian_filter(counts, spread, mode="constant", truncate=3)
    density = counts / (counts.sum(axis=1, keepdims=True) + 0.3) / BIN_WIDTH
    return np.log(density + DENSITY_FLOOR * np.exp(FIRST_LOG_PRIOR))


@compiled()
def best_sequence(
    rewards: Floats,
    at: Ints,
    evidence: Floats,
    trust: Floats,
    row: Ints,
    column: Ints,
    refractory: int,
    length: int,
) -> Ints:
    """Viterbi's algorithm: the best sequence up to j extends the best up to some earlier i."""
    score, previous = np.empty(len(at)), np.empty(len(at), np.int64)
    far, far_score, near = -1, 0.0, 0  # the best of the candidates more than a pause ago
    for j in range(len(at)):
        while at[j] - at[near] >= len(column):
            if score[near] > far_score:
                far, far_score = near, score[near]
            near += 1
        log_prior = rewards[row[j]]
        best, previous[j] = far_score + trust[j] * _at_least(log_prior, column, at[j]), far
        for i in range(near, j):
            if at[j] - at[i] < refractory:
                break
            total = score[i] + trust[j] * log_prior[column[at[j] - at[i]]]
            if total > best:
                best, previous[j] = total, i
        score[j] = best + evidence[j]

    last, best = -1, 0.0
    for j in range(len(at)):
        total = score[j] + trust[j] * _at_least(rewards[row[j]], column, length - at[j])
        if total > best:
            last, best = j, total
    chosen = []
    while last >= 0:
        chosen.append(last)
        last = previous[last]
    return np.array(chosen[::-1], np.int64)


@compiled()
def probabilities(
    rewards: Floats,
    at: Ints,
    evidence: Floats,
    trust: Floats,
    row: Ints,
    column: Ints,
    refractory: int,
    length: int,
) -> Floats:
    """The forward-backward algorithm: as `best_sequence`, with sums in place of maxima."""
    log_alpha, log_beta = np.empty(len(at)), np.empty(len(at))
    opening = np.array([_at_least(rewards[row[j]], column, at[j]) for j in range(len(at))]) * trust
    far, near = 0.0, 0
    for j in range(len(at)):
        while at[j] - at[near] >= len(column):
            far, near = _log_add(far, log_alpha[near]), near + 1
        total = far + opening[j]
        for i in range(j - 1, near - 1, -1):
            if at[j] - at[i] >= refractory:
                log_prior = trust[j] * rewards[row[j], column[at[j] - at[i]]]
                total = _log_add(total, log_alpha[i] + log_prior)
        log_alpha[j] = total + evidence[j]

    far, near, log_z = -np.inf, len(at) - 1, 0.0
    for i in range(len(at) - 1, -1, -1):
        while at[near] - at[i] >= len(column):
            far, near = _log_add(far, opening[near] + evidence[near] + log_beta[near]), near - 1
        closing = trust[i] * _at_least(rewards[row[i]], column, length - at[i])
        total = _log_add(far, closing)
        for j in range(i + 1, near + 1):
            if at[j] - at[i] >= refractory:
                log_prior = trust[j] * rewards[row[j], column[at[j] - at[i]]]
                total = _log_add(total, log_prior + evidence[j] + log_beta[j])
        log_beta[i] = total
        log_z = _log_add(log_z, log_alpha[i] + closing)
    return np.exp(log_alpha + log_beta - log_z)


@compiled()
def _at_least(log_prior: Floats, column: Ints, interval: int) -> float:
    """The log prior of an interval that is only known to be this long or longer."""
    return log_prior[column[interval] :].max() if interval < len(column) else log_prior[-1]


@compiled()
def _log_add(a: float, b: float) -> float:
    """log(exp(a) + exp(b)), without the work where one of them is negligible."""
    return max(a, b) + (np.log(1 + np.exp(-abs(a - b))) if abs(a - b) < 12 else 0.0)
