"""From the published EMD envelope to the repaired form, one change at a time, with controls."""

from functools import partial

import numpy as np

from qrslib.arrays import Floats
from qrslib.dsp.cleaning import WORKING_FS
from qrslib.dsp.filters import band_pass, moving_average
from qrslib.dsp.overlap import in_blocks
from qrslib.dsp.sifting import decompose
from qrslib.evaluation.studies import from_curve
from qrslib.methods import emd

DATASETS = ("mitdb", "nstdb")
LOWER_EDGES_HZ = (24.0, 12.0, 6.0)  # two thirds of each mask's frequency, where sifting cuts


def _plain_modes(x: Floats) -> Floats:
    return in_blocks(partial(decompose, modes=3), WORKING_FS, x)


def _fixed_bands(x: Floats) -> Floats:
    return np.array([band_pass(x, WORKING_FS, low_hz, 2 * low_hz) for low_hz in LOWER_EDGES_HZ])


def _envelope(x: Floats) -> Floats:
    return moving_average(emd.slope_envelope(x, WORKING_FS), WORKING_FS, emd.WINDOW_S)


_joint = partial(emd.joint_envelope, fs=WORKING_FS)

VARIANTS = {
    "Shared layers, sum of three modes": from_curve(lambda x: _envelope(_plain_modes(x).sum(0))),
    "Shared layers, no EMD at all": from_curve(_envelope),
    "Joint envelope, no masks": from_curve(lambda x: _joint(_plain_modes(x))),
    "Joint envelope, three Butterworth bands": from_curve(lambda x: _joint(_fixed_bands(x))),
}
