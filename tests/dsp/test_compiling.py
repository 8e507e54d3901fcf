"""Short signals run without Numba, and give the beats that the compiled kernels give."""

import os
import pickle
import pty
import subprocess
import sys

import numpy as np
import pytest

import qrslib
from qrslib.dsp import compiling, network, resampling, spikes, whitening
from qrslib.methods.squaring import rms_slope
from qrslib.recordings.catalogue import expand

pytestmark = pytest.mark.filterwarnings("ignore::qrslib.SignalWarning")


def both_ways(monkeypatch, *args, **options):
    for seconds in np.inf, -1:
        monkeypatch.setattr(compiling, "_seconds_left", seconds)
        yield qrslib.trace(*args, **options)


@pytest.mark.parametrize("method", qrslib.METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_the_beats_are_the_same(monkeypatch, method, seed):
    fs, noise = (128, 250, 360, 1000)[seed], {"muscle": 9 - 3 * seed, "motion": 6}
    ecg = qrslib.simulate(12, fs, seed=seed, ectopic=0.2, snr_db=noise).ecg.copy()
    ecg[fs], ecg[5 * fs : 6 * fs] = 50, np.nan
    plain, fast = both_ways(monkeypatch, ecg, fs, method)
    assert len(fast.peaks) > 8
    np.testing.assert_array_equal(plain.peaks, fast.peaks)
    np.testing.assert_array_equal(plain.unreadable, fast.unreadable)


def test_the_beats_are_the_same_in_patients(records, monkeypatch):
    for name in expand("ludb")[:50:10]:
        record = qrslib.load(name)
        plain, fast = both_ways(monkeypatch, record.signal, record.fs)
        np.testing.assert_array_equal(plain.peaks, fast.peaks)


@pytest.mark.parametrize("seed", range(5))
def test_each_numpy_form_equals_its_kernel(seed):
    rng = np.random.default_rng(seed)
    x, h = rng.standard_cauchy(500), rng.normal(0, 9, (4, 37 + seed)).astype(np.float32)
    for kernel, args in [
        (spikes._suspects, (x, 1.5)),
        (whitening._correlate, (h[0], h[1, :20], 1 + 3 * seed)),
        (network.shifted, (h, 3 + 2 * seed, 1 + seed % 2, 2**seed)),
        (network.rectify, (h.copy(), h[:, 0].copy(), np.rint(h) if seed else None)),
    ]:
        np.testing.assert_array_equal(kernel.plain(*args), kernel(*args), strict=True)


@pytest.mark.parametrize("fs", [100, 128, 250, 256, 257, 360, 360.5, 499.987, 1000])
@pytest.mark.parametrize("count", [1, 64, 1500])
def test_resampling_equals_its_numpy_form(fs, count):
    x = np.random.default_rng(0).normal(size=13_000)
    args = x, resampling.low_pass_taps(fs, 40), 140.25, fs / 128, count
    np.testing.assert_allclose(resampling.resample.plain(*args), resampling.resample(*args))


@pytest.mark.parametrize("length", [2, 3, 15, 1023, 1024, 1025, 1031, 3000])
@pytest.mark.parametrize("window_s", [0.001, 0.12, 20])
def test_the_slope_in_pieces_equals_the_slope_in_numpy(length, window_s):
    args = np.random.default_rng(length).normal(size=length), 128.0, window_s
    np.testing.assert_allclose(rms_slope(*args), rms_slope.plain(*args), rtol=1e-12)


def test_a_process_has_only_its_share(monkeypatch):
    monkeypatch.setattr(compiling, "_seconds_left", compiling.PLAIN_S)
    kernel = compiling.compiled(lambda: 0)(_one)
    answers = []
    for seconds in 100, 20, 20, 1:
        with compiling.plain_if_short(seconds):
            answers.append(kernel())
    assert answers == [0, 0, 1, 1]


def _one():
    return 1


def test_a_kernel_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(network.shifted)) is network.shifted


def test_other_programs_can_still_use_numba():
    from numba import njit

    spikes.remove_spikes(np.zeros(20), 360)
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # such a function has no module
    assert njit(namespace["double"])(2) == 4


def on_a_terminal(code, **variables):
    """Run `code` in a new process, and return what it writes to standard error."""
    reader, terminal = pty.openpty()
    command = [sys.executable, "-c", f"import sys, numpy, qrslib; {code}"]
    subprocess.run(command, stderr=terminal, env=os.environ | variables, check=True)
    os.write(terminal, b".")
    try:
        return os.read(reader, 4096).decode()[:-1]
    finally:
        os.close(reader)
        os.close(terminal)


def test_twelve_leads_of_ten_seconds_need_no_compiler():
    code = (
        "record = qrslib.simulate(10, 500); "
        "assert len(qrslib.detect(numpy.tile(record.signal, 12), 500)) == len(record.beats); "
        "assert 'numba' not in sys.modules"
    )
    assert on_a_terminal(code) == ""


def test_a_wait_is_announced_once_and_only_the_first_time(tmp_path):
    code = "from qrslib.dsp.scanning import separated_peaks; separated_peaks(numpy.ones(9), 2)"
    first, second = (on_a_terminal(code, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.count("qrslib: compiling") == 1 and second == ""
