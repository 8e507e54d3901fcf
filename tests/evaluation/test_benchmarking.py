from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import qrslib
from qrslib.evaluation.counting import count
from qrslib.evaluation.datasets import DATASETS, noise_gain

SIGNALS = [replace(qrslib.simulate(10 + k, seed=k), name=f"r{k}") for k in range(3)]
TRUTH = {len(signal.ecg): signal.beats for signal in SIGNALS}


def test_rows_and_total_for_a_detector_with_known_faults():
    table = qrslib.benchmark(lambda ecg, fs: TRUTH[len(ecg)][1:] + 9, SIGNALS)
    beats = [len(signal.beats) for signal in SIGNALS]
    assert list(table.index) == ["r0", "r1", "r2", "total"]
    assert table.tp.tolist() == [*(n - 1 for n in beats), sum(beats) - 3]
    total = table.loc["total"]
    assert (total.fp, total.fn, total.within_10ms, total.error_ms) == (0, 3, 0, 25)
    assert total.sensitivity == 1 - 3 / sum(beats)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: None, "peaks is None"),
        (lambda: [0.5, 1.3], "whole sample indices"),
        (lambda: __import__("sys").exit(), "SystemExit"),
    ],
)
def test_a_crash_is_reported_and_counts_as_missed(fault, cause):
    def detector(ecg, fs):
        return fault() if len(ecg) == len(SIGNALS[1].ecg) else TRUTH[len(ecg)]

    with pytest.warns(RuntimeWarning, match=f"1 of 3 records.*r1.*{cause}"):
        table = qrslib.benchmark(detector, SIGNALS)
    assert table.fn.tolist() == [0, len(SIGNALS[1].beats), 0, len(SIGNALS[1].beats)]
    assert cause in table.crash["r1"]


def test_a_detector_cannot_change_the_recording():
    before = SIGNALS[0].ecg.copy()
    qrslib.benchmark(lambda ecg, fs: ecg.fill(0) or [], SIGNALS[0])
    assert np.array_equal(SIGNALS[0].ecg, before)


def test_a_named_method_is_the_one_that_detect_runs():
    signal = qrslib.simulate(30, snr_db={"muscle": -6})
    table = qrslib.benchmark("squaring", [signal, signal], published=True)
    peaks = qrslib.detect(signal.ecg, signal.fs, "squaring", published=True)
    assert table.f1.tolist() == [qrslib.score(signal.beats, peaks, signal.fs).f1] * 3
    assert table.index.is_unique


def test_joblib_and_dask_give_the_same_table_as_one_process():
    from distributed import Client

    def detector(ecg, fs):
        return np.flatnonzero(np.diff(ecg > 0.7))

    alone = qrslib.benchmark(detector, SIGNALS)
    assert alone.tp.all() and alone.fp.all()
    pd.testing.assert_frame_equal(qrslib.benchmark(detector, SIGNALS, jobs=2), alone)
    options = {"processes": False, "protocol": "tcp", "n_workers": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **options) as client:
        for cluster in (client, client.scheduler.address):
            pd.testing.assert_frame_equal(qrslib.benchmark(detector, SIGNALS, dask=cluster), alone)
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] >= 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"detector": "squareing"}, "squareing"),
        ({"detector": 3}, "detector must be"),
        ({"detector": len, "published": True}, "published=True goes with"),
        ({"data": "mitbih"}, "unknown data 'mitbih'"),
        ({"data": "nstdb/em"}, "no reference beats"),
        ({"data": replace(SIGNALS[0], beats=None)}, "no reference beats"),
        ({"data": "mitdb-both"}, "takes one lead"),
        ({"data": []}, "data is empty"),
        ({"data": np.zeros(9)}, "names or Recordings"),
        ({"jobs": 0}, "jobs must be"),
    ],
)
def test_a_wrong_argument_is_an_error_not_a_score_of_zero(change, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        qrslib.benchmark(**{"detector": "squaring", "data": SIGNALS} | change)


def test_a_missing_record_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("QRSLIB_DATA", str(tmp_path))
    monkeypatch.setenv("QRSLIB_OFFLINE", "1")
    with pytest.raises(FileNotFoundError, match="mitdb/234.*`qrslib fetch mitdb`"):
        qrslib.benchmark("squaring")


def test_a_record_in_edf_has_its_labels_too(records):
    table = qrslib.benchmark(lambda ecg, fs: [], "adfecgdb/r01")
    assert table.fn["total"] == len(qrslib.load("adfecgdb/r01").beats) > 600


def test_counts_by_timing_beat_type_and_stretch():
    beats, symbols = np.array([1000, 12000, 21000, 22000]), np.array(["L", "A", "V", "/"])
    signal = qrslib.Recording(np.zeros((30000, 1)), 1000.0, ("I",), ("mV",), "r", beats, symbols)
    row = count(lambda ecg, fs: [1010, 11989, 22000, 25000], [signal])
    assert [row[f"tp_{ms}ms"] for ms in (5, 10, 20)] == [1, 2, 3]
    assert [row[name] for name in ("tp_N", "tp_S", "tp_V", "fn_V", "tp_Q")] == [1, 1, 0, 1, 1]
    assert (row["error_sum_ms"], row["worst_s"], row["worst_errors"]) == (21, 20, 2)


def test_noise_is_scaled_as_in_the_noise_stress_database(records):
    clean, noise = qrslib.load("mitdb/118"), qrslib.load("nstdb/em").ecg
    noisy = slice(301 * 360, 419 * 360)
    added = (qrslib.load("nstdb/118e06").ecg - clean.ecg)[noisy]
    gain = noise_gain(clean.ecg, clean.beats[:300], noise[: 300 * 360], 360, snr_db=6)
    assert gain == pytest.approx(np.polyfit(noise[noisy], added, 1)[0], rel=0.02)


def test_datasets_hold_the_leads_that_they_name(records):
    def leads(dataset):
        return [signal.leads for signal in DATASETS[dataset][0].signals()]

    assert leads("mitdb") == leads("noise") == [("MLII",)]
    assert (leads("mitdb-second"), leads("mitdb-both")) == ([("V5",)], [("MLII", "V5")])
    assert len(set(leads("ludb-1-50"))) == 12
