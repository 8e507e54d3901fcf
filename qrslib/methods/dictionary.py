"""L1 dictionary fitting: the ECG as a sum of a few Gaussian waves. Chapter 9 derives it.

The source, slides by Lina and others, asks for least squares over shifted QRS shapes with
``|c|_1 <= gamma``, and gives no shapes, no gamma and no decision. So there is no published form,
and these choices are the book's.

- An atom is one Gaussian wave, where the source's is a whole QRS complex. Four widths describe an
  ECG. The detector uses the narrowest two, since the others find it no more beats.
- The bound is replaced by its equivalent, a penalty, which follows the local height of the beats.
- The curve is the size of the coefficients, with less weight on the wider shape.
"""

from functools import partial

import numpy as np
from scipy import ndimage

from qrslib.arguments import check_number
from qrslib.arrays import Floats
from qrslib.dsp import sparse
from qrslib.dsp.decision import decide, local_level
from qrslib.dsp.filters import band_pass
from qrslib.dsp.overlap import in_blocks
from qrslib.dsp.refinement import refine
from qrslib.methods.run import Run

WIDTHS_S = np.array([0.008, 0.015, 0.027, 0.050])  # standard deviations
QRS_WIDTHS_S = WIDTHS_S[:2]
WEIGHTS = (WIDTHS_S[0] / WIDTHS_S) ** 2  # the power is empirical: 1 lets through more noise
BAND_HZ = (3.0, 45.0)  # no atom is wide enough to stand for the baseline
WINDOW_S = 0.14  # the atoms of one QRS complex lie within this time
PENALTY = 0.12
THRESHOLD = 0.23


def repaired(
    x: Floats,
    fs: float,
    *,
    backend: sparse.Backend = "compiled",
    penalty: float = PENALTY,
    threshold: float = THRESHOLD,
) -> Run:
    """Find beats where a sparse fit needs its narrow atoms.

    Parameters
    ----------
    backend : {"compiled", "cvxpy"}
        What solves the problem. cvxpy is the slower reference.
    penalty : float
        The lasso's lambda, as a share of the local height of the beats, from 0.01 to 1.
        A higher penalty gives fewer atoms, and a smaller gamma.
    threshold : float
        The share of the local level that a beat must exceed.
    """
    check_number("penalty", penalty, 0.01, 1)
    filtered = band_pass(x, fs, *BAND_HZ)
    price = penalty * beat_height(filtered, fs)
    fit, curve = in_blocks(partial(fit_and_curve, fs=fs, backend=backend), fs, filtered, price)
    beats, candidates, level = decide(curve, fs, threshold=threshold)
    stages = dict(filtered=filtered, penalty=price, fit=fit, curve=curve, level=level)
    stages["threshold"] = threshold * level
    return Run(fs, refine(x, fs, beats), stages, dict(candidates=candidates, chosen=beats))


def shapes(fs: float, widths_s: Floats = WIDTHS_S) -> Floats:
    """Return the Gaussians as rows of unit norm, each cut off at four of its widths."""
    half = int(4 * widths_s.max() * fs)
    u = np.arange(-half, half + 1) / fs / widths_s[:, None]
    gaussians = np.exp(-(u**2) / 2) * (np.abs(u) <= 4)
    return gaussians / np.linalg.norm(gaussians, axis=1, keepdims=True)


def beat_height(filtered: Floats, fs: float) -> Floats:
    """Estimate, at each sample, how well the beats nearby match the narrowest shape."""
    match = np.abs(sparse.correlate(filtered, shapes(fs, WIDTHS_S[:1]))[:, 0])
    # Were atoms next to free beside a huge artefact, the fit would spend hundreds of them on it.
    floor = 0.1 * ndimage.maximum_filter1d(match, round(fs / 2)) + 1e-9 * (match.max() or 1)
    return np.maximum(local_level(match, fs)[0], floor)


def fit_and_curve(
    filtered: Floats, price: Floats, fs: float, backend: sparse.Backend = "compiled"
) -> Floats:
    """Return two rows: the sparse fit, and the curve made from its coefficients."""
    atoms = shapes(fs, QRS_WIDTHS_S)
    c = sparse.fit(filtered, atoms, price, backend)
    return np.array([sparse.synthesise(c, atoms), gather(c, fs)])


def gather(c: Floats, fs: float, weights: Floats = WEIGHTS) -> Floats:
    """Add up the weighted sizes of the coefficients under a sliding Hann window.

    The columns of `c` belong to the first few of `WIDTHS_S`, or to all of them.
    """
    window = np.hanning(2 * round(WINDOW_S * fs / 2) + 1)
    return np.convolve(np.abs(c) @ weights[: c.shape[1]], window, mode="same")
