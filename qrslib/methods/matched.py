"""A wavelet built from a heartbeat, used as a matched filter. Chapter 8 derives it.

The idea is from the slides of Lina, Hennessy, Morfin, Prosk, Rousseau and Borek, which give no
whole algorithm, so there is no published form. The wavelet is tried at three scales, each divided
by its own noise level. A jump of the baseline fools any linear filter, so the output is capped by
a two-sided match, which needs both a rise and a fall.
"""

from functools import partial

import numpy as np
from scipy import ndimage

from qrslib.arrays import Floats, Ints
from qrslib.dsp.decision import decide, masked, search_back
from qrslib.dsp.overlap import in_blocks
from qrslib.dsp.refinement import refine
from qrslib.dsp.scanning import running_median
from qrslib.methods.run import Run
from qrslib.recordings.beat_model import CENTRE, HEIGHT, NORMAL, QRS, WIDTH, waveform

SCALES = (1.0, 2**0.5, 2.0)  # from a normal QRS complex to a ventricular one
BLUR_S = 0.01  # the width of the blur that is taken from the model, at scale 1
HOLD_S = 0.1  # a complex matches at several shifts within this time
NOISE_S = 8.0  # the noise at each scale is measured over this time
STRIDE = 8  # and from one sample in this many
CAP = 1.2  # on the output, in two-sided matches; above 1 since a beat's halves are not equal
TALL = 0.6  # a masked peak above this share of the level may still be a beat
BLOCK_S = 256.0  # correlated at a time; like NOISE_S, a whole number of strides


def repaired(x: Floats, fs: float, *, threshold: float = 0.3) -> Run:
    """Find beats where the ECG rises and falls like the model's QRS complex, at some scale.

    Parameters
    ----------
    threshold : float
        The share of the local level that a beat must exceed.
    """
    correlation, two_sided, curve = in_blocks(
        partial(matches_and_curve, fs=fs), fs, x, block_s=BLOCK_S, margin_s=NOISE_S
    )
    beats, candidates, level = decide(curve, fs, threshold=threshold)
    beats = recover_masked(curve, fs, beats, candidates, TALL * level[candidates])
    stages = dict(correlation=correlation, two_sided=two_sided, curve=curve)
    stages |= dict(level=level, threshold=threshold * level)
    return Run(fs, refine(x, fs, beats), stages, dict(candidates=candidates, chosen=beats))


def matches_and_curve(x: Floats, fs: float) -> Floats:
    """Return three rows: the best correlation, the best two-sided match, and the curve."""
    plain, strict = match(x, fs)
    curve = np.minimum(hold(plain * noise_weights(plain, fs), fs), CAP * hold(strict, fs))
    return np.array([plain.max(axis=0), strict.max(axis=0), curve])


def recover_masked(curve: Floats, fs: float, beats: Ints, candidates: Ints, bar: Floats) -> Ints:
    """Search back once more, among the masked candidates above `bar`, whatever the background.

    Near 220 bpm a beat can mask a slightly lower one, and the plateaus of `hold` lift the
    background so far that the decision's own search-back finds nothing clear of it.
    """
    time_s, height = candidates / fs, curve[candidates]
    possible = masked(time_s, height) & (height > bar)
    return candidates[search_back(time_s, height, np.isin(candidates, beats), possible)]


def wavelet_waves(blur_s: float = BLUR_S) -> Floats:
    """Return the model's QRS complex less a blurred copy of it, as a table of six Gaussians."""
    blurred = NORMAL[QRS].copy()
    blurred[:, WIDTH] = np.hypot(NORMAL[QRS, WIDTH], blur_s)
    blurred[:, HEIGHT] *= -NORMAL[QRS, WIDTH] / blurred[:, WIDTH]  # the same area, negated
    return np.vstack([NORMAL[QRS], blurred])


def beat_wavelet(fs: float, scale: float = 1.0, blur_s: float = BLUR_S) -> Floats:
    """Sample the wavelet, with zero mean, unit energy and the R peak on the middle sample.

    Examples
    --------
    >>> psi = beat_wavelet(128)
    >>> len(psi), int(psi.argmax()), round(float(psi @ psi), 9)
    (21, 10, 1.0)
    """
    waves = wavelet_waves(blur_s)
    half = int(np.ceil(fs * scale * np.max(np.abs(waves[:, CENTRE]) + 4 * waves[:, WIDTH])))
    psi = waveform(np.arange(-half, half + 1) / (fs * scale), waves)
    psi -= psi.mean()  # sampling and cutting the tails leave a trace of the mean
    return psi / np.linalg.norm(psi)


def halves(x: Floats, psi: Floats) -> tuple[Floats, Floats]:
    """Split the correlation of `x` with `psi` into a rising part and a falling part.

    Their sum is the correlation, with `x` held level past its ends. Wherever `x` only rises or
    only falls under the wavelet, they cannot have the same sign.
    """
    weights = -np.cumsum(psi)[:-1]  # summation by parts moves the filter on to the differences
    steps = np.pad(np.diff(x), len(psi) // 2)
    rising = np.correlate(steps, np.maximum(weights, 0), "valid")
    falling = np.correlate(steps, np.minimum(weights, 0), "valid")
    return rising, falling


def match(x: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return the absolute correlation and its two-sided form, with a row for each of `SCALES`."""
    plain, strict = np.empty((2, len(SCALES), len(x)))
    for k, scale in enumerate(SCALES):
        # Noise that wanders excites a wavelet in proportion to its scale, so divide by the scale.
        rising, falling = halves(x, beat_wavelet(fs, scale) / scale)
        plain[k] = np.abs(rising + falling)
        strict[k] = np.maximum(plain[k] - np.abs(rising - falling), 0)
    return plain, strict


def noise_weights(plain: Floats, fs: float) -> Floats:
    """Return the factors that bring the noise at each scale down to that at the quietest.

    Beats fill a small share of the time, so a running median of each row measures its noise.
    """
    size = 2 * round(NOISE_S * fs / STRIDE / 2) + 1
    noise = np.array([running_median(row[::STRIDE], size) for row in plain])
    weights = np.divide(noise.min(axis=0), noise, out=np.ones_like(noise), where=noise > 0)
    return np.repeat(weights, STRIDE, axis=1)[:, : plain.shape[1]]


def hold(matches: Floats, fs: float) -> Floats:
    """Keep the best match at any scale and any shift nearby: one plateau for each complex."""
    return ndimage.maximum_filter1d(matches.max(axis=0), 2 * int(HOLD_S * fs / 2) + 1)
