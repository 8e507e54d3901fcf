"""What the scales and the lines buy, and each check on a faint line beside a new threshold."""

from collections.abc import Callable
from functools import partial

import numpy as np

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp.analytic import analytic_signal
from qrslib.dsp.analytic_wavelet import transform
from qrslib.dsp.cleaning import WORKING_FS, clean
from qrslib.dsp.filters import band_pass
from qrslib.evaluation.studies import at_input_rate, from_curve
from qrslib.methods import wavelet

#: Each check tells which lines look like a QRS complex.
CHECKS: dict[str, Callable[[wavelet.Lines], Bools]] = {
    "slope": lambda lines: wavelet.slope(lines) > -1,
    "phase": lambda lines: wavelet.turn(lines) < np.pi / 2,
    "stability": lambda lines: wavelet.shift_s(lines) < 0.02,
}


def _envelope(x: Floats) -> Floats:
    return np.abs(analytic_signal(band_pass(x, WORKING_FS, *wavelet.BAND_HZ[[0, -1]])))


def _mean_modulus(x: Floats, frequencies_hz: Floats) -> Floats:
    modulus = transform(x, WORKING_FS, frequencies_hz, wavelet.ORDER, modulus=True)
    return modulus.mean(axis=1, dtype=np.float64)


def _with_lines(ecg: Floats, fs: float, check: str = "", threshold: float = 0.3) -> Ints:
    curve, lines = wavelet.find_lines(clean(ecg, fs), WORKING_FS, threshold)
    if check:
        lines = lines.only(CHECKS[check](lines) | ~lines.faint)
    return at_input_rate(wavelet.choose_beats(curve, lines, threshold).peaks, fs)


DATASETS = ("mitdb", "nstdb")
VARIANTS = {
    "Band-pass and envelope": from_curve(_envelope),
    "One scale alone": from_curve(lambda x: _mean_modulus(x, wavelet.MIDDLE_HZ)),
    "Mean modulus alone": from_curve(lambda x: _mean_modulus(x, wavelet.BAND_HZ)),
    "Lines, no check": _with_lines,
    **{f"Lines, {name} check": partial(_with_lines, check=name) for name in CHECKS},
    **{f"Lines, threshold {t}": partial(_with_lines, threshold=t) for t in (0.27, 0.33, 0.36)},
}
