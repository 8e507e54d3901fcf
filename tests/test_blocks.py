"""Long signals are worked through in blocks. Here the blocks are short, for the sake of time."""

import tracemalloc
import warnings

import numpy as np
import pytest

import qrslib
from qrslib import blocks, diagnosis
from qrslib.dsp import gaps

FS = 250
pytestmark = pytest.mark.filterwarnings("error::qrslib.SignalWarning")


@pytest.fixture
def short_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_S", 60.0)


def whole_and_in_blocks(monkeypatch, *args, **options):
    whole = qrslib.trace(*args, **options)
    with monkeypatch.context() as patch:
        patch.setattr(blocks, "BLOCK_S", 60.0)
        return whole, qrslib.trace(*args, **options)


@pytest.mark.parametrize("method", qrslib.METHODS)
def test_no_beat_is_lost_or_doubled_at_a_seam(monkeypatch, method):
    record = qrslib.simulate(240, FS, ectopic=0.1, seed=1)
    whole, joined = whole_and_in_blocks(monkeypatch, record.ecg, FS, method)
    assert qrslib.score(record.beats, joined.peaks, FS).f1 == 1
    assert np.abs(joined.peaks - whole.peaks).max() <= 1
    assert {k: v.shape for k, v in joined.stages.items()} == {
        k: v.shape for k, v in whole.stages.items()
    }
    np.testing.assert_allclose(joined["clean"], whole["clean"], atol=1e-3)
    np.testing.assert_allclose(joined.marks["chosen"], whole.marks["chosen"], atol=0.03)
    assert (whole.confidence is None) or len(joined.confidence) == len(joined.peaks)


@pytest.mark.parametrize("seed", range(20))
def test_seams_at_any_rate_and_phase(short_blocks, seed):
    rng = np.random.default_rng(seed)
    fs, rate_bpm = rng.uniform(120, 600), rng.uniform(35, 200)
    record = qrslib.simulate(rng.uniform(100, 400), fs, rate_bpm=rate_bpm, seed=seed)
    steps = qrslib.trace(record.ecg, fs, "squaring")
    assert len(steps.peaks) == len(record.beats)
    assert np.abs(steps.peaks - record.beats).max() < 0.02 * fs
    assert steps.time_s[-1] == pytest.approx(len(record.ecg) / fs, abs=0.02)
    np.testing.assert_allclose(steps.marks["chosen"], record.beats / fs, atol=0.05)


@pytest.mark.parametrize("shift", [-2, -1, 0, 1, 2])
def test_a_beat_on_the_seam_is_counted_once(short_blocks, shift):
    record = qrslib.simulate(130, FS, seed=2)
    start = record.beats[record.beats > 61 * FS][0] - 60 * FS + shift
    ecg, beats = record.ecg[start : start + 120 * FS], record.beats - start
    peaks = qrslib.detect(ecg, FS, "squaring")
    middle = [at[np.abs(at - 60 * FS) < 20 * FS] for at in (beats, peaks)]
    np.testing.assert_allclose(*middle, atol=1)


def test_blocks_that_place_a_beat_differently_do_not_double_it():
    left, right = np.arange(0, 2000, 200), np.arange(0, 2000, 200) + 15
    cut = blocks._seam(np.r_[left, right], 1007, 500)
    assert np.sum(left < cut) + np.sum(right >= cut) == len(left)


def test_a_fast_heart_is_split_by_its_own_clock(monkeypatch):
    record = qrslib.simulate(200, FS, seed=3)
    whole, joined = whole_and_in_blocks(
        monkeypatch, record.ecg, 4 * FS, "squaring", max_rate_bpm=960
    )
    np.testing.assert_array_equal(joined.peaks, whole.peaks)
    np.testing.assert_allclose(joined["curve"], whole["curve"], atol=1e-3 * whole["curve"].max())


def test_a_low_limit_on_the_rate_holds_across_seams(short_blocks):
    ecg = qrslib.simulate(600, FS, rate_bpm=130, seed=4).ecg
    peaks = qrslib.detect(ecg, FS, "squaring", max_rate_bpm=60)
    assert np.diff(peaks).min() >= 0.8 * FS


@pytest.mark.parametrize("span_s", [(50, 70), (55, 200)])
@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_a_gap_over_seams_is_one_gap(monkeypatch, span_s, value):
    ecg = qrslib.simulate(300, FS, seed=5, snr_db={"muscle": 25}).ecg.copy()
    ecg[span_s[0] * FS : span_s[1] * FS] = value
    with pytest.warns(qrslib.SignalWarning) as caught:
        whole, joined = whole_and_in_blocks(monkeypatch, ecg, FS, "squaring")
    assert len(caught) == 2 and str(caught[0].message) == str(caught[1].message)
    np.testing.assert_array_equal(joined.unreadable, whole.unreadable)
    np.testing.assert_array_equal(joined.peaks, whole.peaks)


@pytest.mark.parametrize("method", qrslib.METHODS)
def test_a_block_of_faint_noise_among_good_ones_has_no_beats(short_blocks, method):
    record = qrslib.simulate(420, FS, seed=6, snr_db={"muscle": 25})
    ecg, off = record.ecg.copy(), slice(100 * FS, 320 * FS)
    ecg[off] = np.random.default_rng(0).normal(0, 0.01, off.stop - off.start)
    with pytest.warns(qrslib.SignalWarning, match="electrode was off"):
        steps = qrslib.trace(ecg, FS, method)
    left = record.beats[(record.beats < off.start) | (record.beats >= off.stop)]
    counts = qrslib.score(left, steps.peaks, FS)
    assert counts.fp + counts.fn <= 1
    assert gaps.covered(steps.unreadable, len(ecg))[off].mean() > 0.99


@pytest.mark.parametrize("method", qrslib.METHODS)
@pytest.mark.parametrize("span_s", [(190, 410), (255, 470), (0, 200)])
def test_an_electrode_is_off_for_most_of_a_block(monkeypatch, method, span_s):
    monkeypatch.setattr(blocks, "BLOCK_S", 240.0)
    record = qrslib.simulate(720, FS, seed=9, snr_db={"muscle": 25})
    ecg, off = record.ecg.copy(), slice(span_s[0] * FS, span_s[1] * FS)
    steps_of_converter = np.round(np.random.default_rng(0).normal(0, 0.3, off.stop - off.start))
    ecg[off] = 0.005 * steps_of_converter
    with pytest.warns(qrslib.SignalWarning, match="electrode was off"):
        steps = qrslib.trace(ecg, FS, method)
    left = record.beats[(record.beats < off.start) | (record.beats >= off.stop)]
    counts = qrslib.score(left, steps.peaks, FS)
    assert counts.fp + counts.fn <= 2  # one where the electrode comes off, and one where it goes on
    unreadable = gaps.covered(steps.unreadable, len(ecg))
    assert unreadable[off].mean() > 0.98 and unreadable.sum() < off.stop - off.start + 3 * FS


def test_clean_beats_outlive_the_noise_that_fills_their_block(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_S", 240.0)
    record = qrslib.simulate(720, FS, seed=9, snr_db={"muscle": 25})
    ecg = record.ecg.copy()
    ecg[255 * FS : 470 * FS] = np.random.default_rng(0).normal(0, 0.1, 215 * FS)
    with pytest.warns(qrslib.SignalWarning, match="electrode was off"):
        peaks = qrslib.detect(ecg, FS, "squaring")
    left = record.beats[(record.beats < 255 * FS) | (record.beats >= 470 * FS)]
    counts = qrslib.score(left, peaks, FS)
    assert counts.fn == 0 and counts.fp < 10


def test_paced_beats_marked_at_their_foot_are_not_faint(records):
    usual, paced = qrslib.load("mitdb/100", 0), qrslib.load("mitdb/107", 1)
    with warnings.catch_warnings(action="ignore"):
        peaks = qrslib.detect(np.r_[usual.ecg, usual.ecg, paced.ecg], 360) - 2 * len(usual.ecg)
    assert qrslib.score(paced.beats, peaks[peaks >= 0], paced.fs).f1 > 0.99


def test_each_lead_is_faint_by_its_own_unit(short_blocks):
    record = qrslib.simulate(480, FS, seed=10, snr_db={"muscle": 25})
    leads = np.column_stack([1000 * record.ecg, record.ecg])
    leads[100 * FS : 260 * FS, 0] = np.nan
    with pytest.warns(qrslib.SignalWarning, match="1 gap"):
        steps = qrslib.trace(leads, FS)
    assert qrslib.score(record.beats, steps.peaks, FS).f1 == 1 and len(steps.unreadable) == 0


@pytest.mark.parametrize("slow_s", [200, 900])
def test_the_rate_is_judged_on_the_whole_signal(monkeypatch, slow_s):
    fs = FS * 0.6  # which turns 40 bpm into 24
    parts = [(slow_s, 40), (300, 60)]
    ecg = np.concatenate([qrslib.simulate(s, FS, rate_bpm=bpm, seed=11).ecg for s, bpm in parts])
    with warnings.catch_warnings(record=True, action="always") as caught:
        whole, joined = whole_and_in_blocks(monkeypatch, ecg, fs, "squaring")
    said = ["heart rate comes out" in str(warning.message) for warning in caught]
    assert said == [True, True] * (slow_s == 900)
    np.testing.assert_array_equal(joined.unreadable, whole.unreadable)


def test_a_block_of_loud_noise_among_good_ones_is_unreadable(short_blocks):
    ecg = qrslib.simulate(420, FS, seed=6).ecg.copy()
    ecg[100 * FS : 320 * FS] = np.random.default_rng(0).normal(0, 1, 220 * FS)
    with pytest.warns(qrslib.SignalWarning, match="so noisy"):
        steps = qrslib.trace(ecg, FS, "squaring")
    unreadable = gaps.covered(steps.unreadable, len(ecg))
    assert unreadable[130 * FS : 290 * FS].all() and not unreadable[: 45 * FS].any()


@pytest.mark.parametrize("method", ["squaring", "neural"])
def test_one_good_block_does_not_vouch_for_the_rest(short_blocks, monkeypatch, method):
    ecg, doubts = qrslib.simulate(420, FS, seed=6).ecg, iter([None])
    monkeypatch.setattr(diagnosis, "of_beats", lambda *args: next(doubts, "These are no beats."))
    with pytest.warns(qrslib.SignalWarning, match="unreadable"):
        steps = qrslib.trace(ecg, FS, method)
    unreadable = gaps.covered(steps.unreadable, len(ecg))
    assert unreadable[70 * FS :].all() and not unreadable[: 45 * FS].any()


def test_noise_in_every_block_gets_one_warning(short_blocks):
    noise = np.random.default_rng(0).normal(size=240 * FS)
    noise[: 100 * FS] = np.nan
    with pytest.warns(qrslib.SignalWarning) as caught:
        qrslib.detect(noise, FS, "squaring")
    assert ["noise alone" in str(warning.message) for warning in caught] == [False, True]


def test_a_published_form_runs_whole(monkeypatch):
    ecg = qrslib.simulate(200, FS, seed=7).ecg
    whole, joined = whole_and_in_blocks(monkeypatch, ecg, FS, "hilbert", published=True)
    np.testing.assert_array_equal(joined["phase"], whole["phase"])


@pytest.mark.parametrize("dtype", [np.float64, np.int16])
def test_memory_does_not_grow_with_length(monkeypatch, dtype):
    monkeypatch.setattr(blocks, "BLOCK_S", 600.0)
    ecg = (1000 * qrslib.simulate(600, FS, seed=8).ecg).astype(dtype)
    peak_bytes = []
    for copies in 1, 3, 30:  # the first run loads the compiler
        long = np.tile(ecg, copies)
        tracemalloc.start()
        with warnings.catch_warnings(action="ignore"):
            qrslib.detect(long, FS, "squaring")
        peak_bytes.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peak_bytes[2] < 1.2 * peak_bytes[1]


@pytest.mark.parametrize("seed", range(20))
def test_merged_stretches_cover_the_same_samples(seed):
    spans = np.sort(np.random.default_rng(seed).integers(0, 60, (seed % 7, 2)))
    np.testing.assert_array_equal(gaps.merged(spans), gaps.stretches(gaps.covered(spans, 60)))
