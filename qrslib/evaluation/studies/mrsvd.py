"""From the published MRSVD detector to the repaired form, one change at a time."""

from fractions import Fraction

import numpy as np
from scipy import signal

from qrslib.arrays import Floats, Ints
from qrslib.dsp.cleaning import WORKING_FS, clean
from qrslib.dsp.decision import decide
from qrslib.dsp.filters import band_pass, moving_average
from qrslib.dsp.multiresolution import undecimated_details
from qrslib.evaluation.studies import at_input_rate, from_curve
from qrslib.methods import mrsvd

SOURCE_FS = 500
SOURCE_LENGTH = 4096
OCTAVES_HZ = (8.0, 32.0)  # levels 2 and 3 at the working rate


def as_in_the_source(ecg: Floats, fs: float) -> Ints:
    """Give the published form what it was made for: 4,096 samples at a time, at 500 Hz."""
    ratio = Fraction(SOURCE_FS / fs).limit_denominator(1000)
    x = signal.resample_poly(ecg - ecg[0], ratio.numerator, ratio.denominator, padtype="edge")
    peaks = [
        start + mrsvd.published(x[start : start + SOURCE_LENGTH], SOURCE_FS).peaks
        for start in range(0, len(x), SOURCE_LENGTH)
    ]
    return np.round(np.concatenate(peaks) / float(ratio)).astype(np.int64)


def local_threshold(ecg: Floats, fs: float) -> Ints:
    """Keep the source's decimated details, but clean the ECG and decide as in chapter 3."""
    fine, coarse = mrsvd.upsampled_details(clean(ecg, fs), 2)
    # Undo the listing's shifts, which at this rate would put each beat a tenth of a second early.
    return _decided(np.roll(fine, 4), np.roll(coarse, 12), fs)


def undecimated(ecg: Floats, fs: float) -> Ints:
    """Do the same with a detail at every sample."""
    _, fine, coarse = undecimated_details(clean(ecg, fs), 3)
    return _decided(fine, coarse, fs)


def split_twice(ecg: Floats, fs: float) -> Ints:
    """Run the repaired form without its refinement."""
    return at_input_rate(mrsvd.repaired(clean(ecg, fs), WORKING_FS).marks["chosen"], fs)


def one_band(x: Floats) -> Floats:
    """Make the repaired form's curve with one band-pass filter in place of the filter bank."""
    return moving_average(np.abs(band_pass(x, WORKING_FS, *OCTAVES_HZ)), WORKING_FS, mrsvd.WINDOW_S)


def _decided(fine: Floats, coarse: Floats, fs: float) -> Ints:
    beats = decide(mrsvd.summed(fine, coarse, WORKING_FS), WORKING_FS).beats
    return at_input_rate(beats, fs)


DATASETS = ("mitdb", "ludb-1-50")
VARIANTS = {
    "In blocks of 4,096 at 500 Hz": as_in_the_source,
    "Front end and local threshold": local_threshold,
    "+ no decimation": undecimated,
    "+ second split": split_twice,
    "Control: one band-pass filter, 8-32 Hz": from_curve(one_band),
}
