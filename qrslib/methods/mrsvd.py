"""Detection on the details of a multiresolution SVD. Chapter 6 derives it.

The published form is that of "Detecção de Complexos QRS do ECG pela Decomposição em Valores
Singulares em Multirresolução", from an English summary with a listing. Where the two disagree it
follows the listing, which made the source's example.

- No mean is removed, and the upsampled details are rolled 4 and 12 samples earlier.
- A complex lasts 0.12 s or more, and two peaks must be 0.29 s apart.
- The rate must exceed 30 bpm, where the text has 35.

Three slips of the listing are not copied. None touches its example.

- Its correction blanks the same place in every round, and so may never end. Here each round
  blanks 0.12 s around the highest value left, until nothing is left. Each round reads the whole
  signal, so a long record of a heart below 30 bpm is slow.
- It never compares the second peak with the first.
- It loses a complex that is open at either end of the signal.

The source shows only 4,096 samples at 500 Hz. Here the signal is taken whole, at its own rate,
and at each level a last sample without a partner is set aside. To score the source fairly on a
long record, give it blocks, as `qrslib.evaluation.studies.mrsvd` does.

The repaired form departs from it in five ways.

- It works at one sampling rate, so that a level is always the same band of frequencies.
- The details are not decimated, so that a beat's height does not depend on where it falls. The
  SVD's filters are then exactly Haar's.
- Each detail is split once more, which turns slope into curvature and so shrinks the T wave.
- The curve is averaged over the length of a complex, and compared with a local level.
- Each beat is placed on its R peak, whichever way up that is.
"""

import math

import numpy as np

from qrslib.arguments import check_number
from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp.decision import decide
from qrslib.dsp.filters import moving_average
from qrslib.dsp.multiresolution import decompose, split_everywhere, undecimated_details
from qrslib.dsp.refinement import refine
from qrslib.methods.run import Run

SHARE = 0.3  # of the curve's maximum
COMPLEX_S = 0.12
FIRST_PEAK_S = 0.2
SHORTEST_RR_S = 0.29  # about 208 bpm
MIN_RATE_BPM = 30
WINDOW_S = 0.15  # the repaired curve is averaged over this, the length of a wide complex
DEEPEST_LEVEL = 5  # at the working rate, the next level lies below 2 Hz


def repaired(x: Floats, fs: float, *, level: int = 2, threshold: float = 0.3) -> Run:
    """Find beats where the details of two neighbouring levels are large.

    Parameters
    ----------
    level : int
        The finer of the two levels, from 1 to 5. Level 2 is nominally the octave 16-32 Hz, and
        each further level is an octave lower.
    threshold : float
        The share of the curve's local height that a beat must exceed.
    """
    check_number("level", level, 1, DEEPEST_LEVEL)
    fine, coarse = undecimated_details(x, level + 1)[-2:]
    _, fine = split_everywhere(fine, gap=2 ** (level - 1))
    _, coarse = split_everywhere(coarse, gap=2**level)
    curve = summed(fine, coarse, fs)
    beats, candidates, local = decide(curve, fs, threshold=threshold)
    bar = threshold * local
    stages = dict(fine=fine, coarse=coarse, curve=curve, level=local, threshold=bar)
    return Run(fs, refine(x, fs, beats), stages, dict(candidates=candidates, chosen=beats))


def summed(fine: Floats, coarse: Floats, fs: float) -> Floats:
    """Add the magnitudes of two details, and average over the length of a complex."""
    return moving_average(np.abs(fine) + np.abs(coarse), fs, WINDOW_S)


def published(ecg: Floats, fs: float) -> Run:
    """Run the detector with the source's constants."""
    fine, coarse = upsampled_details(ecg, 2)
    curve = np.abs(fine) + np.abs(coarse)
    peaks, threshold = search_and_correct(ecg, curve, fs)
    stages = dict(fine=fine, coarse=coarse, curve=curve, threshold=np.full(len(ecg), threshold))
    starts, ends = find_complexes(curve > threshold, fs).T
    return Run(fs, peaks, stages, dict(starts=starts, ends=ends))


def upsampled_details(ecg: Floats, level: int) -> Floats:
    """Return the details of `level` and the next as two rows, with zeros between their samples.

    As in the listing, the first row is rolled one of its steps earlier, and the second three
    such steps. What leaves at the start comes back at the end.
    """
    rows = np.zeros((2, len(ecg)))
    if len(ecg) >= 2 ** (level + 1) and np.ptp(ecg) > 0:  # a constant's details are only rounding
        levels = decompose(ecg, level + 1, centre=False)[1]
        for row, j in zip(rows, (level, level + 1), strict=True):
            detail = levels[j - 1].detail
            row[:: 2**j][: len(detail)] = detail
    return np.array([np.roll(rows[0], -(2**level)), np.roll(rows[1], -3 * 2**level)])


def search_and_correct(ecg: Floats, curve: Floats, fs: float) -> tuple[Ints, float]:
    """Lower the threshold until there are enough peaks. Return them and the last threshold."""
    fewest = len(ecg) / fs * MIN_RATE_BPM / 60
    half = round(COMPLEX_S * fs / 2)
    remaining = curve.copy()
    while True:
        top = int(np.argmax(remaining))
        threshold = SHARE * remaining[top]
        peaks = choose_peaks(ecg, find_complexes(curve > threshold, fs), fs)
        remaining[max(top - half, 0) : top + half + 1] = 0
        if len(peaks) > fewest or not remaining.any():
            return peaks, threshold


def find_complexes(above: Bools, fs: float) -> Ints:
    """Return a row (start, end) for each complex: it opens above the threshold and is held open."""
    complexes, end = [], 0
    for start in np.flatnonzero(above).tolist():
        if start >= end:
            end = min(start + math.ceil(COMPLEX_S * fs), len(above))
            while end < len(above) and above[end]:
                end += 1
            complexes.append((start, end))
    return np.array(complexes, np.int64).reshape(-1, 2)


def choose_peaks(ecg: Floats, complexes: Ints, fs: float) -> Ints:
    """Take the maximum of each complex, unless it is too early or too near a larger one."""
    peaks: list[int] = []
    for start, end in complexes.tolist():
        peak = start + int(np.argmax(ecg[start:end]))
        if peak <= FIRST_PEAK_S * fs:
            continue
        if not peaks or peak - peaks[-1] >= SHORTEST_RR_S * fs:
            peaks.append(peak)
        elif ecg[peak] > ecg[peaks[-1]]:
            peaks[-1] = peak
    return np.array(peaks, np.int64)
