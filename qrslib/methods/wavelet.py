"""Lines of modulus maxima of an analytic wavelet transform. Chapter 7 derives it.

The steps are those on the slides of Lina, Hennessy, Morfin, Prosk, Rousseau and Borek: transform,
keep 8-16 Hz, threshold, keep the lines that persist and find their peaks. The slides give no
thresholds, so there is no published form. They also name three ways to examine a line, which are
`slope`, `turn` and `shift_s`. The detector uses none: on real records they only trade false
detections for misses, as a higher threshold does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp.analytic_wavelet import follow_lines, transform
from qrslib.dsp.decision import find_candidates, local_level, select
from qrslib.dsp.refinement import refine
from qrslib.methods.run import Run

BAND_HZ = np.geomspace(8, 16, 5)
MIDDLE_HZ = BAND_HZ[2:3]
ORDER = 4.0
STEP_S = 0.05  # how far a line may move from one frequency to the next
FAINT = 4 / 3  # a line under this many times the threshold is in doubt


class Lines(NamedTuple):
    """The lines that cross the whole band, with the signals that gave them."""

    x: Floats
    fs: float
    modulus: NDArray  # shape (samples, frequencies)
    level: Floats  # of the curve, at each sample
    background: Floats
    path: Ints  # shape (lines, frequencies): the sample at which each line crosses each frequency
    peaks: Ints  # the sample on each line at which the curve is highest
    faint: Bools

    def only(self, keep: Bools) -> "Lines":
        """Return the lines that `keep` marks."""
        return self._replace(path=self.path[keep], peaks=self.peaks[keep], faint=self.faint[keep])


def repaired(x: Floats, fs: float, *, threshold: float = 0.3) -> Run:
    """Find beats where a line of modulus maxima of the wavelet transform crosses 8-16 Hz.

    Parameters
    ----------
    threshold : float
        The share of the local level that a beat must exceed. Its line must stay above half that.
    """
    return choose_beats(*find_lines(x, fs, threshold), threshold)


def find_lines(x: Floats, fs: float, threshold: float = 0.3) -> tuple[Floats, Lines]:
    """Return the mean modulus over the band, and the lines of maxima that persist across it."""
    modulus = transform(x, fs, BAND_HZ, ORDER, modulus=True)
    curve = modulus.mean(axis=1, dtype=np.float64)
    level, background = local_level(curve, fs)
    path = follow_lines(modulus, threshold * level / 2, round(STEP_S * fs))
    path = path[path[:, -1] >= 0]
    peaks = path[np.arange(len(path)), curve[path].argmax(axis=1)]
    faint = curve[peaks] < FAINT * (threshold * level[peaks])
    return curve, Lines(x, fs, modulus, level, background, path, peaks, faint)


def choose_beats(curve: Floats, lines: Lines, threshold: float = 0.3) -> Run:
    """Run the decision with the peaks of the lines as its only candidates."""
    on_lines = np.zeros(len(curve))
    on_lines[lines.peaks] = curve[lines.peaks]
    candidates = find_candidates(on_lines, lines.fs)
    bar = threshold * lines.level
    beats = select(curve, lines.fs, candidates, bar[candidates], lines.background[candidates])
    stages = dict(modulus=lines.modulus, curve=curve, level=lines.level, threshold=bar)
    marks: dict[str, Floats | Ints] = dict(lines=lines.peaks, candidates=candidates, chosen=beats)
    return Run(lines.fs, refine(lines.x, lines.fs, beats), stages, marks)


def slope(lines: Lines) -> Floats:
    """Fit log modulus to log frequency along each line: minus the Lipschitz exponent."""
    along = lines.modulus[lines.path, np.arange(len(BAND_HZ))]
    log_hz = np.log(BAND_HZ / MIDDLE_HZ)
    return np.log(along, dtype=np.float64) @ log_hz / (log_hz @ log_hz)


def turn(lines: Lines) -> Floats:
    """Return the angle, from 0 to pi, between each line's phase and that of the strong lines."""
    w = transform(lines.x, lines.fs, MIDDLE_HZ, ORDER)[lines.path[:, 2], 0]
    usual = np.exp(1j * np.angle(w[~lines.faint])).sum()
    return np.abs(np.angle(w * np.conj(usual)))


def shift_s(lines: Lines) -> Floats:
    """Return how far each line's maximum moves if the wavelet's order is halved or doubled."""
    reach = round(STEP_S * lines.fs)
    offsets = np.arange(-reach, reach + 1)
    near = np.clip(lines.path[:, 2:3] + offsets, 0, len(lines.x) - 1)
    others = [transform(lines.x, lines.fs, MIDDLE_HZ, k * ORDER, modulus=True) for k in (0.5, 2)]
    return np.max([np.abs(offsets[m[near, 0].argmax(axis=1)]) for m in others], axis=0) / lines.fs
