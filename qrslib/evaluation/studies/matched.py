"""A Mexican hat as the control, then from the model's QRS complex to the repaired form."""

import numpy as np

from qrslib.arrays import Floats
from qrslib.dsp.cleaning import WORKING_FS
from qrslib.evaluation.counting import Detector
from qrslib.evaluation.studies import from_curve
from qrslib.methods.matched import CAP, beat_wavelet, hold, match, noise_weights
from qrslib.recordings.beat_model import NORMAL, QRS, waveform

_TIME_S = np.arange(-10, 11) / WORKING_FS  # as long as the wavelet


def _one_template(template: Floats) -> Detector:
    weights = template - template.mean()
    return from_curve(lambda x: hold(np.abs(np.correlate(x, weights, "same"))[None], WORKING_FS))


def _capped(x: Floats) -> Floats:
    plain, strict = match(x, WORKING_FS)
    return np.minimum(hold(plain, WORKING_FS), CAP * hold(strict, WORKING_FS))


def _weighted(x: Floats) -> Floats:
    plain, _ = match(x, WORKING_FS)
    return hold(plain * noise_weights(plain, WORKING_FS), WORKING_FS)


def _mexican_hat(width_s: float) -> Floats:
    squared = (_TIME_S / width_s) ** 2
    return (1 - squared) * np.exp(-squared / 2)


DATASETS = ("mitdb", "mitdb-second", "nstdb")
VARIANTS = {
    "One Mexican hat": _one_template(_mexican_hat(0.015)),
    "A narrower hat": _one_template(_mexican_hat(0.012)),
    "The model less its mean": _one_template(waveform(_TIME_S, NORMAL[QRS])),
    "The model less its blur": _one_template(beat_wavelet(WORKING_FS)),
    "+ three scales": from_curve(lambda x: hold(match(x, WORKING_FS)[0], WORKING_FS)),
    "+ two sides": from_curve(_capped),
    "Noise weights, without two sides": from_curve(_weighted),
}
