"""Matched filters for noise whose colour and loudness keep changing. Chapter 10 derives it.

Time is cut into blocks, and each block has a whitening filter of its own.
"""

import numpy as np
from scipy import ndimage

from qrslib.arrays import Floats
from qrslib.dsp.compiling import compiled

SMOOTHING = np.array([1, 3, 4, 3, 1]) / 12  # the blocks that one estimate of the noise draws on
WHITE_SHARE = 0.01  # diagonal loading, so that an empty band is not amplified without limit
FAINTEST = 0.003  # the least noise, as a share of a beat's slope: to avoid dividing by zero
SIZES = (0.9, 1.4)  # a beat is taken to be between these multiples of its template
DEGREES_OF_FREEDOM = 20.0  # of Student's t: how firmly the estimated variance is believed


def whitening_filters(residual: Floats, block: int, order: int, differences: int = 1) -> Floats:
    """For each block, the `order` + `differences` taps that make `residual` white, of variance 1.

    They are the prediction-error filter of an autoregressive model of the residual's slope, or of
    a higher difference. Its unit should be the slope of a beat, from one sample to the next.
    """
    slope = np.diff(residual, differences, prepend=np.full(differences, residual[0]))
    lags = autocorrelation(slope, block, order)
    lags = ndimage.convolve1d(lags, SMOOTHING, axis=0)
    lags[:, 0] = (1 + WHITE_SHARE) * lags[:, 0] + FAINTEST**2
    predictors = np.pad(levinson(lags), [(0, 0), (differences, differences)])
    return np.diff(predictors, differences)  # the difference, then the predictor


@compiled(fastmath=True)
def autocorrelation(x: Floats, block: int, count: int) -> Floats:
    """The mean of x[n] x[n + k] over each block, for the first `count` lags k."""
    lags = np.zeros((len(x) // block, count))
    for j in range(len(lags)):
        for k in range(count):
            now, later = x[j * block :], x[j * block + k :]
            total = 0.0
            for n in range(min(block, len(later))):
                total += now[n] * later[n]
            lags[j, k] = total / block
    return lags


@compiled()
def levinson(lags: Floats) -> Floats:
    """Solve each row's Yule-Walker equations for the prediction-error filter, scaled to unit error.

    `scipy.linalg.solve_toeplitz` does this for one row, but a day has 86,400.
    """
    filters = np.zeros(lags.shape)
    for j in range(len(lags)):
        r, a = lags[j], filters[j]
        a[0], error = 1.0, r[0]
        for m in range(1, len(r)):
            unexplained = 0.0
            for k in range(m):
                unexplained += a[k] * r[m - k]
            reflection = min(max(-unexplained / error, -0.99), 0.99)
            for k in range(m // 2 + 1):
                a[k], a[m - k] = a[k] + reflection * a[m - k], a[m - k] + reflection * a[k]
            error *= 1 - reflection**2
        a /= np.sqrt(error)
    return filters


@compiled(error_model="numpy")
def best_match(x: Floats, templates: Floats, priors: Floats, filters: Floats, block: int) -> Floats:
    """At each sample, by what factor does subtracting a template shrink the whitened energy?

    Each template's factor is multiplied by its prior, and the largest is kept. `x` has half a
    template to spare at each end.
    """
    # Single precision is twice as fast, but coarse enough to move a beat. So there is no fastmath
    # here or in `_correlate`: without it, every processor rounds each step in the same way.
    single = np.float32
    ecg, shapes = x.astype(single), templates.astype(single)
    width = shapes.shape[1] - filters.shape[1] + 1
    nu, least, most = single(DEGREES_OF_FREEDOM), single(SIZES[0]), single(SIZES[1])
    factors: np.ndarray = np.zeros((len(filters), block), single)
    for j in range(len(filters)):
        whiten, best = filters[j, ::-1].astype(single), factors[j]
        white = _correlate(ecg[j * block :], whiten, block + width - 1)
        energy = _correlate(white * white, np.ones(width, single), block)
        for k in range(len(shapes)):
            shape, prior = _correlate(shapes[k], whiten, width), single(priors[k])
            product = _correlate(white, shape, block)
            norm = _correlate(shape, shape, 1)[0] + single(1e-9)
            for n in range(block):
                size = min(max(product[n] / norm, least), most)
                left = max(energy[n] - size * (product[n] + product[n] - size * norm), single(0))
                best[n] = max(best[n], prior * (nu + energy[n]) / (nu + left))
    return factors.ravel().astype(np.float64)


def _correlate_in_numpy(x: np.ndarray, taps: np.ndarray, count: int) -> np.ndarray:
    products = taps[:, None] * x[np.arange(len(taps))[:, None] + np.arange(count)]
    return np.cumsum(products, axis=0)[-1]  # added in the same order as below


@compiled(_correlate_in_numpy)
def _correlate(x: np.ndarray, taps: np.ndarray, count: int) -> np.ndarray:
    total = np.zeros(count, x.dtype)
    for m in range(len(taps)):
        tap, shifted = taps[m], x[m:]
        for n in range(count):
            total[n] += tap * shifted[n]
    return total
