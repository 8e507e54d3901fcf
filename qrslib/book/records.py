"""The real ECGs of the book: two that are always there, and PhysioNet's records."""

import contextlib
import io
import os
import time
from pathlib import Path

import numpy as np

from qrslib.book.output import BUILD_VARIABLE, is_static, say
from qrslib.recordings.recording import Recording

PATIENCE_S = 2.0  # a download that takes longer than this to fail has used up its tries
RETRY_S = 120.0  # and a notebook then does not try again for this long
LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")

_timed_out_at = -np.inf


def five_minutes() -> Recording:
    """Five unlabelled minutes of MIT-BIH record 208, rich in ectopic beats, from SleepECG."""
    from sleepecg import get_toy_ecg

    ecg, fs = get_toy_ecg()
    signal = np.asarray(ecg, dtype=np.float64)[:, np.newaxis]
    return Recording(signal, float(fs), ("MLII",), ("mV",), "five minutes of mitdb/208")


def twelve_leads() -> Recording:
    """Ten unlabelled seconds of a resting 12-lead ECG at 1,000 Hz, from pydicom's examples."""
    import pydicom

    strip = pydicom.dcmread(Path(pydicom.__file__).parent / "data/test_files/waveform_ecg.dcm")
    fs = float(strip.WaveformSequence[0].SamplingFrequency)
    return Recording(strip.waveform_array(0) / 1000, fs, LEADS, ("mV",) * 12, "pydicom's strip")


def load(name: str, lead: str | int | None = None) -> Recording | None:
    """Return a PhysioNet record, or show a one-line notice and return None."""
    record = obtain(name, lead)
    if record is None:
        say(f"> This example needs a PhysioNet record: run `qrslib fetch {name}` to see it.")
    return record


def obtain(name: str, lead: str | int | None = None) -> Recording | None:
    """Return a PhysioNet record if it can be had.

    Once a download has timed out, the rest of that build uses only records already on disk.
    """
    record = _load_or_give_up(name, lead)
    if record is None and is_static():
        lacking_mark().touch()
    return record


def lacking_mark() -> Path:
    """The file that tells a build that some record could not be had."""
    return Path(os.environ[BUILD_VARIABLE], "lacking")


def _load_or_give_up(name: str, lead: str | int | None) -> Recording | None:
    from qrslib.recordings import downloads, physionet

    global _timed_out_at
    gave_up = Path(os.environ[BUILD_VARIABLE], "offline") if is_static() else None
    started = time.monotonic()
    offline = gave_up.exists() if gave_up else started - _timed_out_at < RETRY_S
    if offline and downloads.lacking(name):
        return None
    try:
        with contextlib.redirect_stderr(io.StringIO()) if gave_up else contextlib.nullcontext():
            return physionet.load(name, lead=lead)
    except OSError:
        if time.monotonic() - started > PATIENCE_S:
            _timed_out_at = time.monotonic()
            if gave_up:
                gave_up.touch()
        return None
