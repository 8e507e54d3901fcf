"""The dictionary method beside controls with no fit, and with one of its parts changed."""

from functools import partial

import numpy as np

from qrslib.arrays import Floats
from qrslib.dsp import sparse
from qrslib.dsp.cleaning import WORKING_FS
from qrslib.dsp.filters import band_pass
from qrslib.dsp.overlap import in_blocks
from qrslib.evaluation.counting import Detector
from qrslib.evaluation.studies import from_curve
from qrslib.methods import dictionary

DATASETS = ("mitdb", "nstdb", "ludb-1-50")


def _variant(
    *,
    low_hz: float = dictionary.BAND_HZ[0],
    widths_s: Floats = dictionary.QRS_WIDTHS_S,
    fitted: bool = True,
    local: bool = True,
    weights: Floats = dictionary.WEIGHTS,
    threshold: float = dictionary.THRESHOLD,
) -> Detector:
    shapes = dictionary.shapes(WORKING_FS, widths_s)

    def of_block(y: Floats, penalty: Floats) -> Floats:
        c = sparse.fit(y, shapes, penalty) if fitted else sparse.correlate(y, shapes)
        return dictionary.gather(c, WORKING_FS, weights)

    def curve(x: Floats) -> Floats:
        filtered = band_pass(x, WORKING_FS, low_hz, dictionary.BAND_HZ[1])
        price = dictionary.PENALTY * dictionary.beat_height(filtered, WORKING_FS)
        if not local:
            price[:] = np.median(price)
        return in_blocks(of_block, WORKING_FS, filtered, price)

    return from_curve(curve, threshold)


_control = partial(_variant, fitted=False, low_hz=8, widths_s=dictionary.WIDTHS_S, threshold=0.3)

VARIANTS = {
    "Control: no fit, 8 Hz high-pass": _control(),
    "Control with a threshold of 0.5": _control(threshold=0.5),
    "Control with a 16 Hz high-pass": _control(low_hz=16),
    "Correlations in place of the fit": _variant(fitted=False),
    "All shapes weighted alike": _variant(weights=np.ones(2)),
    "One penalty for the whole record": _variant(local=False),
    "All four widths": _variant(widths_s=dictionary.WIDTHS_S),
}
