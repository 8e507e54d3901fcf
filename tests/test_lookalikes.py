"""A pulse wave or a list of intervals is named, and an odd ECG is not."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import qrslib
from qrslib import lookalikes
from qrslib.dsp.cleaning import WORKING_FS, clean

FIELD = Path(__file__).parent / "recordings/field"


def complaints(values, fs, method="squaring"):
    with warnings.catch_warnings(record=True, action="always") as caught:
        qrslib.detect(values, fs, method)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("method", qrslib.METHODS)
def test_the_samples_alone_tell(method):
    assert "PPG" in complaints(np.loadtxt(FIELD / "ppg_labelled.txt"), 1000, method)
    assert "intervals in milliseconds" in complaints(np.loadtxt(FIELD / "rr_list.txt"), 250, method)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("rate_bpm", [45, 70, 100, 120])
def test_a_pulse_with_a_dicrotic_wave(rate_bpm, sign):
    rng = np.random.default_rng(rate_bpm)
    beats_s = np.cumsum(60 / rate_bpm * rng.normal(1, 0.03, 70))
    u = np.maximum(np.arange(3000)[:, None] / 100 - beats_s, 0) / 0.07
    ppg = np.sum(u**2 * np.exp(-u) + 0.15 * np.exp(-0.5 * (u - 6) ** 2), axis=1)
    assert "PPG" in complaints(sign * ppg + rng.normal(0, 0.005, 3000), 100)


@pytest.mark.parametrize("fs", [100, 250, 1000])
@pytest.mark.parametrize("count", [120, 3000])
@pytest.mark.parametrize(("second", "unit"), [(1, "seconds"), (1000, "milliseconds")])
def test_intervals_at_any_supposed_rate(second, unit, count, fs):
    rr_s = np.diff(qrslib.simulate(count, 250, seed=count, ectopic=0.1).beats) / 250
    assert f"intervals in {unit}" in complaints(rr_s * second, fs)


@pytest.mark.parametrize("fs", [100, 250, 1000])
@pytest.mark.parametrize("noise", [{"white": 15}, {"mains": 0}])
@pytest.mark.parametrize("duration_s", [2, 20])
def test_an_ecg_in_counts_is_not_intervals(duration_s, noise, fs):
    record = qrslib.simulate(duration_s, fs, snr_db=noise)
    assert "intervals in" not in complaints(np.round(512 + 200 * record.ecg), fs)


@pytest.mark.parametrize("rate_bpm", [130, 160, 205, 250])
def test_ventricular_tachycardia_is_no_pulse(rate_bpm):
    phase = 2 * np.pi * rate_bpm / 60 * np.arange(5000) / 250
    assert "PPG" not in complaints(np.sin(phase) + 0.15 * np.sin(2 * phase), 250)


@pytest.mark.parametrize("name", ["mitdb/107", "mitdb/109", "mitdb/207", "cudb/cu11", "cudb/cu13"])
def test_paced_and_wide_beats_are_no_pulse(records, name):
    record = qrslib.load(name, 0)
    x = clean(np.nan_to_num(record.ecg[: round(480 * record.fs)]), record.fs)
    for part in np.array_split(x, 48):
        assert not lookalikes.is_pulse_wave(part, WORKING_FS)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("end_s", [590, 600])
def test_the_line_across_a_long_gap_is_no_pulse(seed, end_s):
    ecg = qrslib.simulate(600, 360, seed=seed, snr_db={"wander": 0}).ecg.copy()
    ecg[100 * 360 : end_s * 360] = np.nan
    with pytest.warns(qrslib.SignalWarning) as caught:
        qrslib.detect(ecg, 360, "squaring")
    assert ["1 gap" in str(warning.message) for warning in caught] == [True]
