"""What each repair buys. One file for each method, which `qrslib reproduce` records.

A file defines ``VARIANTS``: the steps between the published and the repaired form, or the
ablations, each a function ``(ecg, fs) -> peaks`` under the label that its table shows. They are
scored on MIT-BIH's first lead, or on the datasets that an optional tuple ``DATASETS`` names.
"""

from collections.abc import Callable

import numpy as np

from qrslib.arrays import Floats, Ints
from qrslib.dsp.cleaning import WORKING_FS, clean
from qrslib.dsp.decision import decide
from qrslib.dsp.refinement import refine
from qrslib.evaluation.counting import Detector


def at_input_rate(positions: Floats | Ints, fs: float) -> Ints:
    """Turn positions at the working rate into sorted sample indices of an ECG recorded at `fs`."""
    return np.unique(np.round(positions * fs / WORKING_FS).astype(np.int64))


def from_curve(curve: Callable[[Floats], Floats], threshold: float = 0.3) -> Detector:
    """Put the shared front end, decision and refinement around a `curve` of the cleaned ECG."""

    def detector(ecg: Floats, fs: float) -> Ints:
        x = clean(ecg, fs)
        beats = decide(curve(x), WORKING_FS, threshold=threshold).beats
        return at_input_rate(refine(x, WORKING_FS, beats), fs)

    return detector
