"""The envelope of the first three intrinsic mode functions. Chapter 5 derives it.

The source is Mabrouki, Khaddoumi and Sayadi (ATSIP 2014). Only its abstract was at hand, so the
published form fills these gaps with plain choices, none of them tuned.

- The baseline is removed by a second-order Butterworth high-pass at 0.5 Hz, run both ways.
- Each mode is sifted ten times, in overlapping blocks, with the ends that `dsp.sifting` states.
- The derivative is a central difference.
- A beat is a maximum of the envelope above 0.3 of the highest in its ten seconds, and no two
  are closer than 0.2 s.

The repaired form departs from it in four ways.

- It works at one sampling rate and in one band.
- A masking signal holds each mode near one octave, unless something steeper overrules it.
- The curve is the geometric mean of the three modes' envelopes, so a beat must show in all of
  them. It needs no derivative.
- The threshold is local, and each beat is placed on its R peak.
"""

from functools import lru_cache, partial

import numpy as np
from scipy import ndimage, signal

from qrslib.arrays import Floats
from qrslib.dsp.analytic import analytic_signal
from qrslib.dsp.decision import decide, find_candidates, local_level
from qrslib.dsp.filters import butterworth, moving_average
from qrslib.dsp.overlap import in_blocks
from qrslib.dsp.refinement import refine
from qrslib.dsp.sifting import Backend, decompose
from qrslib.methods.run import Run

MODES = ("imf1", "imf2", "imf3")
MASK_HZ = 36.0
MASK_SHARE = 0.1  # a mask's amplitude, as a share of the local height of the beats
PHASES = 8  # with four, the curve depends twice as much on where the record happens to start
REACH_S = 0.25  # of the Hilbert transformer: longer than any period in the third mode
WINDOW_S = 0.1  # about the length of a QRS complex


def repaired(
    x: Floats,
    fs: float,
    *,
    backend: Backend = "compiled",
    mask_hz: float = MASK_HZ,
    threshold: float = 0.3,
) -> Run:
    """Find beats where the three fastest modes are all large at once.

    Parameters
    ----------
    backend : {"compiled", "pyemd"}
        What does the sifting. PyEMD, from the package EMD-signal, is the slower reference.
    mask_hz : float
        Frequency of the first masking signal. Each later one has half that of the last.
    threshold : float
        The share of the local level that a beat must exceed.
    """
    if mask_hz >= fs / 2:
        raise ValueError(f"mask_hz must be below {fs / 2:g}: got {mask_hz:g}.")
    imfs = masked_modes(x, fs, mask_hz, backend)
    curve = joint_envelope(imfs, fs)
    beats, candidates, level = decide(curve, fs, threshold=threshold)
    stages = dict(zip(MODES, imfs, strict=True), curve=curve, level=level)
    stages["threshold"] = threshold * level
    return Run(fs, refine(x, fs, beats), stages, dict(candidates=candidates, chosen=beats))


def masked_modes(
    x: Floats, fs: float, mask_hz: float = MASK_HZ, backend: Backend = "compiled"
) -> Floats:
    """Return three modes as rows, each sifted out with the help of a masking signal."""

    def of_block(remainder: Floats, amplitude: Floats) -> Floats:
        imfs = np.zeros((len(MODES), len(remainder)))
        for k, imf in enumerate(imfs):
            for mask in amplitude * _tones(mask_hz / 2**k / fs, len(remainder)):
                imf += decompose(remainder + mask, 1, backend=backend)[0]
                imf += decompose(remainder - mask, 1, backend=backend)[0]  # so the masks cancel
            imf /= PHASES
            remainder = remainder - imf
        return imfs

    # A step in a mask's amplitude would leave a click in the mode.
    height = ndimage.uniform_filter1d(local_level(np.abs(x), fs)[0], round(fs))
    return in_blocks(of_block, fs, x, MASK_SHARE * height)


@lru_cache(maxsize=3 * len(MODES))  # a record has blocks of three lengths
def _tones(cycles_per_sample: float, count: int) -> Floats:
    """Return cosines as rows. With their negatives, their phases are spread round the circle."""
    turns = cycles_per_sample * np.arange(count) + np.arange(PHASES // 2)[:, None] / PHASES
    return np.cos(2 * np.pi * turns)


def joint_envelope(imfs: Floats, fs: float) -> Floats:
    """Take the geometric mean of the modes' Hilbert envelopes, each averaged over a QRS complex.

    The Hilbert transformer is cut short. Its 1/t tails would spread an artefact over many beats.
    """
    curve = np.ones(imfs.shape[1])
    for imf in imfs:
        envelope = np.abs(analytic_signal(imf, round(REACH_S * fs), flat=0))
        curve *= np.cbrt(moving_average(envelope, fs, WINDOW_S))
    return curve


def published(ecg: Floats, fs: float, *, backend: Backend = "compiled") -> Run:
    """Find the maxima of the envelope of the slope of the sum of the first three modes.

    Parameters
    ----------
    backend : {"compiled", "pyemd"}
        What does the sifting. PyEMD, from the package EMD-signal, is the slower reference.
    """
    high_pass = butterworth(2, 0.5, "highpass", fs)
    filtered = signal.sosfiltfilt(high_pass, ecg - ecg[0], padlen=min(len(ecg) - 1, round(fs)))
    *imfs, curve = in_blocks(partial(modes_and_envelope, fs=fs, backend=backend), fs, filtered)

    starts = np.arange(0, len(curve), round(10 * fs))
    bar = 0.3 * np.repeat(np.maximum.reduceat(curve, starts), np.diff(starts, append=len(curve)))
    candidates = find_candidates(curve, fs)
    stages = dict(filtered=filtered, **dict(zip(MODES, imfs, strict=True)))
    stages.update(curve=curve, threshold=bar)
    peaks = candidates[curve[candidates] > bar[candidates]]
    return Run(fs, peaks, stages, dict(candidates=candidates))


def modes_and_envelope(x: Floats, fs: float, backend: Backend = "compiled") -> Floats:
    """Return four rows: the first three modes, and the `slope_envelope` of their sum."""
    imfs = decompose(x, len(MODES), backend=backend)
    return np.vstack([imfs, slope_envelope(imfs.sum(axis=0), fs)])


def slope_envelope(x: Floats, fs: float) -> Floats:
    """Differentiate, and take the Hilbert envelope."""
    return np.abs(analytic_signal(np.gradient(x) * fs))
