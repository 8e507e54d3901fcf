"""The simulator, judged by measuring the signals it returns."""

import numpy as np
import pytest
from scipy.signal import find_peaks, periodogram

from qrslib import simulate
from qrslib.recordings import beat_model
from qrslib.recordings.noise import KINDS

STEADY = {"rate_bpm": 60, "variability": 0, "amplitude_drift": 0}


def rr_s(record):
    return np.diff(record.beats) / record.fs


def noise_alone(kind, duration_s=300, fs=360, **options):
    noisy = simulate(duration_s, fs, snr_db={kind: 0}, **options)
    return noisy.ecg - simulate(duration_s, fs, **options).ecg


def test_a_steady_rhythm_has_the_fourier_series_of_the_beat_model():
    period = simulate(3, 500, **STEADY).ecg[750:1250]  # From one R peak to the next.
    np.testing.assert_allclose(
        np.fft.rfft(period) / 500, beat_model.spectrum(np.arange(251)), atol=1e-8
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_labels_are_the_peaks_of_the_signal(seed):
    rng = np.random.default_rng(seed)
    polarity = rng.choice([-1, 1])
    record = simulate(
        rng.uniform(3, 30),
        rng.uniform(250, 2000),
        seed=seed,
        rate_bpm=rng.uniform(30, 220),
        qrs_s=rng.uniform(0.05, 0.1),
        ectopic=rng.uniform(0, 0.5),
        polarity=polarity,
    )
    peaks, _ = find_peaks(polarity * record.ecg, height=0.55)
    assert len(peaks) == len(record.beats) == len(record.symbols)
    assert np.abs(peaks - record.beats).max() <= 1 + 0.004 * record.fs


def test_a_mouse():
    record = simulate(5, 2000, rate_bpm=600, qrs_s=0.012)
    peaks, _ = find_peaks(record.ecg, height=0.6)
    assert len(peaks) == pytest.approx(50, abs=1)
    np.testing.assert_allclose(peaks, record.beats, atol=1)


def test_a_seed_fixes_the_signal():
    options = {"ectopic": 0.2, "snr_db": dict.fromkeys(KINDS, 10)}
    first, again, other = (simulate(seed=seed, **options).ecg for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize("fibrillation", [False, True])
def test_the_heartbeats_do_not_depend_on_sampling_noise_or_length(fibrillation):
    options = {"seed": 3, "ectopic": 0.2, "fibrillation": fibrillation}
    fine = simulate(30, 1000, **options)
    np.testing.assert_allclose(simulate(30, 125, **options).ecg, fine.ecg[::8], atol=1e-7)
    np.testing.assert_allclose(simulate(60, 1000, **options).ecg[:29_000], fine.ecg[:29_000])
    noisy = simulate(30, 513.625, snr_db=dict.fromkeys(KINDS, 0), **options)
    np.testing.assert_allclose(noisy.beats / noisy.fs, fine.beats / fine.fs, atol=0.0015)
    np.testing.assert_array_equal(noisy.symbols, fine.symbols)


@pytest.mark.parametrize(("rate_bpm", "variability"), [(30, 0.02), (70, 0.15), (220, 0.05)])
def test_rate_and_variability(rate_bpm, variability):
    rr = rr_s(simulate(1200, 500, rate_bpm=rate_bpm, variability=variability))
    assert 60 / rr.mean() == pytest.approx(rate_bpm, rel=0.01)
    assert rr.std() / rr.mean() == pytest.approx(variability, rel=0.1)


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5])
def test_ectopic_beats_come_early_and_are_followed_by_a_full_pause(share):
    record = simulate(2000, 100, ectopic=share, **STEADY)
    ectopic = np.flatnonzero(record.symbols[:-1] == "V")
    rr = rr_s(record)
    assert len(ectopic) / len(rr) == pytest.approx(share, abs=0.02)
    assert rr[ectopic - 1].max() < 0.8
    np.testing.assert_allclose(rr[ectopic - 1] + rr[ectopic], 2)


@pytest.mark.parametrize(("fibrillation", "p_wave_mv"), [(False, 0.13), (True, 0)])
def test_fibrillation_has_no_p_wave_and_no_memory(fibrillation, p_wave_mv):
    record = simulate(1200, 250, rate_bpm=50, fibrillation=fibrillation)
    rr = rr_s(record)
    assert record.ecg[record.beats - 42].mean() == pytest.approx(p_wave_mv, abs=0.01)
    assert (abs(np.corrcoef(rr[1:], rr[:-1])[0, 1]) < 0.1) == fibrillation
    assert (rr.std() / rr.mean() > 0.2) == fibrillation


def test_a_pause_removes_its_beats_and_no_others():
    whole, paused = simulate(), simulate(pauses_s=[(3, 7)])
    outside = (whole.beats < 3 * 360) | (whole.beats > 7 * 360)
    np.testing.assert_array_equal(paused.beats, whole.beats[outside])
    assert np.abs(paused.ecg[4 * 360 : 6 * 360]).max() == 0
    assert simulate(pauses_s=[(0, 10)]).beats.size == 0


def test_t_wave_polarity_and_drift():
    tall = simulate(fs=500, t_wave_mv=1.5, **STEADY)
    np.testing.assert_allclose(tall.ecg[tall.beats + 130], 1.5, atol=1e-3)
    np.testing.assert_array_equal(simulate(polarity=-1).ecg, -simulate().ecg)
    drifting = simulate(600, 1000, amplitude_drift=0.6)
    gain = drifting.ecg[drifting.beats] / 1.1
    assert (gain.min(), gain.max()) == pytest.approx((0.4, 1.6), abs=0.03)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("duration_s", "fs", "ratio_db"), [(2, 50, -12), (60, 513.625, 18)])
def test_the_snr_is_as_stated(kind, duration_s, fs, ratio_db):
    clean = simulate(duration_s, fs).ecg
    noise = simulate(duration_s, fs, snr_db={kind: ratio_db}).ecg - clean
    assert 10 * np.log10(clean.var() / np.mean(noise**2)) == pytest.approx(ratio_db)


def test_kinds_of_noise_add_without_changing_each_other():
    together = simulate(snr_db=dict.fromkeys(KINDS, 0)).ecg - simulate().ecg
    np.testing.assert_allclose(together, sum(noise_alone(kind, 10) for kind in KINDS), atol=1e-12)


@pytest.mark.parametrize("fs", [250, 2000])
@pytest.mark.parametrize(
    ("kind", "low_hz", "high_hz"),
    [("wander", 0.05, 0.5), ("mains", 59.9, 60.1), ("muscle", 10, 100), ("motion", 1, 8)],
)
def test_noise_lies_in_its_band(kind, low_hz, high_hz, fs):
    frequency_hz, power = periodogram(noise_alone(kind, fs=fs, mains_hz=60), fs)
    assert power[(frequency_hz >= low_hz) & (frequency_hz <= high_hz)].sum() > 0.7 * power.sum()


@pytest.mark.parametrize(("duration_s", "count"), [(2, 1), (60, 12)])
def test_jumps_are_steps_in_a_level_baseline(duration_s, count):
    assert np.sum(np.abs(np.diff(noise_alone("jumps", duration_s))) > 1e-9) == count


@pytest.mark.parametrize(
    "options",
    [
        {"fs": 0},
        {"fs": "360"},
        {"duration_s": np.nan},
        {"seed": -1},
        {"seed": None},
        {"rate_bpm": 1.2},
        {"variability": 5},
        {"ectopic": 0.6},
        {"pauses_s": (3, 7)},
        {"pauses_s": [(7, 3)]},
        {"qrs_s": 0.09, "rate_bpm": 600},
        {"t_wave_mv": np.inf},
        {"polarity": 0},
        {"amplitude_drift": 1},
        {"snr_db": 6},
        {"snr_db": {"emg": 6}},
        {"snr_db": {"muscle": np.nan}},
        {"snr_db": {"white": 6}, "pauses_s": [(0, 10)]},
        {"mains_hz": 0},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))}"):
        simulate(**options)


def test_false_turns_an_amount_off():
    off, zero = (simulate(ectopic=none, variability=none) for none in (False, 0))
    np.testing.assert_array_equal(off.ecg, zero.ecg)
