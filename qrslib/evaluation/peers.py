"""Other libraries' detectors, called as their documentation says, or in a kinder setting."""

import warnings
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from qrslib.arrays import Floats
from qrslib.dsp import gaps
from qrslib.evaluation.counting import Detector


def _bridged(ecg: Floats) -> Floats:
    """Fill in lost samples, as `qrslib.detect` does for itself, since one NaN can stop a peer."""
    return gaps.bridge(ecg, ~np.isfinite(ecg))


def _sleepecg(ecg: Floats, fs: float) -> ArrayLike:
    from sleepecg import detect_heartbeats

    return detect_heartbeats(_bridged(ecg), fs)


def _xqrs(ecg: Floats, fs: float) -> ArrayLike:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(_bridged(ecg), fs, verbose=False)


def _neurokit2(
    ecg: Floats, fs: float, method: str, cleaner: str | None, **cleaning: float
) -> ArrayLike:
    import neurokit2

    ecg = _bridged(ecg)
    with warnings.catch_warnings(action="ignore"):
        if cleaner:
            ecg = neurokit2.ecg_clean(ecg, sampling_rate=round(fs), method=cleaner, **cleaning)
        found = neurokit2.ecg_findpeaks(ecg, sampling_rate=round(fs), method=method)
    return found["ECG_R_Peaks"]


#: What follows a comma in the name of a form is a second setting of the same detector.
PEERS: dict[str, dict[str, Detector]] = {
    "sleepecg": {"default": _sleepecg},
    "xqrs": {"default": _xqrs},
    "neurokit2": {
        # Its cleaner assumes 50 Hz mains, as in LUDB. MIT-BIH was recorded on 60 Hz.
        "default": partial(_neurokit2, method="neurokit", cleaner="neurokit"),
        "default, 60 Hz": partial(_neurokit2, method="neurokit", cleaner="neurokit", powerline=60),
        "kalidas2017": partial(_neurokit2, method="kalidas2017", cleaner="kalidas2017"),
        # NeuroKit2's example runs it uncleaned, but on some data the default cleaner helps it.
        "rodrigues2021": partial(_neurokit2, method="rodrigues2021", cleaner="neurokit"),
        "rodrigues2021, uncleaned": partial(_neurokit2, method="rodrigues2021", cleaner=None),
        "emrich2023": partial(_neurokit2, method="emrich2023", cleaner="emrich2023"),
    },
}
PEER_PACKAGES = {"sleepecg": ("sleepecg",), "neurokit2": ("neurokit2", "ts2vg")}
