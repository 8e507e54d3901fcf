"""The wavelet built from a heartbeat, and its blindness to jumps."""

import numpy as np
import pytest
from scipy import ndimage

import qrslib
from qrslib.evaluation.studies.matched import VARIANTS
from qrslib.methods import matched
from qrslib.recordings.beat_model import NORMAL, QRS, VENTRICULAR, spectrum, waveform

FS = 128


@pytest.mark.parametrize("scale", matched.SCALES)
def test_the_wavelet_is_the_model_less_a_numerical_blur_of_it(scale):
    psi = matched.beat_wavelet(2000, scale)
    qrs = waveform((np.arange(len(psi)) - len(psi) // 2) / (2000 * scale), NORMAL[QRS])
    expected = qrs - ndimage.gaussian_filter1d(qrs, 2000 * scale * matched.BLUR_S, truncate=6)
    np.testing.assert_allclose(psi, expected / np.linalg.norm(expected), atol=1e-4)
    assert psi.sum() == pytest.approx(0, abs=1e-12)


def test_the_spectrum_vanishes_like_frequency_squared_so_the_wavelet_is_admissible():
    low, lower = np.abs(spectrum([0.1, 0.01], matched.wavelet_waves()))
    assert low / lower == pytest.approx(100, rel=1e-3)


@pytest.mark.parametrize("scale", matched.SCALES)
def test_the_halves_add_up_to_the_correlation(scale):
    x, psi = np.random.default_rng(0).normal(size=300), matched.beat_wavelet(FS, scale)
    expected = ndimage.correlate1d(x, psi, mode="nearest")
    np.testing.assert_allclose(sum(matched.halves(x, psi)), expected, atol=1e-12)


@pytest.mark.parametrize("sign", [1, -1])
def test_no_monotone_signal_matches_at_any_shift(sign):
    x = sign * np.cumsum(np.random.default_rng(1).exponential(size=500) ** 4)
    correlation, two_sided = matched.match(x, FS)
    assert correlation.max() > 10
    assert not two_sided.any()


@pytest.mark.parametrize("waves", [NORMAL, VENTRICULAR])
def test_a_beat_keeps_most_of_its_match_and_peaks_on_r(waves):
    correlation, two_sided = matched.match(waveform(np.arange(-64, 65) / FS, waves), FS)
    assert two_sided.max(axis=0).argmax() == 64
    assert two_sided.max() > 0.8 * correlation.max()


def test_blocks_leave_no_seam(monkeypatch):
    x = np.random.default_rng(2).normal(size=6001)
    whole = matched.repaired(x, FS).stages
    monkeypatch.setattr(matched, "BLOCK_S", 10)
    for name, stage in matched.repaired(x, FS).stages.items():
        np.testing.assert_allclose(stage, whole[name], atol=1e-12)


def test_the_weights_bring_every_scale_to_the_noise_of_the_quietest():
    plain = np.abs(np.random.default_rng(3).normal(size=(3, 100_000)) * [[2], [1], [5]])
    weights = matched.noise_weights(plain, FS)
    np.testing.assert_allclose(weights.mean(axis=1), [0.5, 1, 0.2], rtol=0.05)


def test_silence_leaves_the_scales_equal():
    assert (matched.noise_weights(np.zeros((3, 2000)), FS) == 1).all()


@pytest.mark.parametrize(("hz", "size_mv"), [(9, 0.35), (30, 0.6)])
def test_a_tremor_that_suits_one_scale_leaves_the_others_to_find_the_beats(hz, size_mv):
    record = qrslib.simulate(30, 360, seed=1)
    swell = 0.6 + 0.4 * np.sin(2 * np.pi * 0.9 * record.time_s)
    ecg = record.ecg + size_mv * swell * np.sin(2 * np.pi * hz * record.time_s)
    assert qrslib.score(record.beats, VARIANTS["+ two sides"](ecg, 360), 360).fp > 1
    assert qrslib.score(record.beats, qrslib.detect(ecg, 360, method="matched"), 360).f1 == 1


@pytest.mark.parametrize("jump_mv", [-3, 1.5, 3])
def test_jumps_fool_the_plain_correlation_but_not_the_repair(jump_mv):
    record = qrslib.simulate(30, 360, seed=1, rate_bpm=55)
    ecg = record.ecg.copy()
    for at in (record.beats[2:-1:6] + record.beats[3::6]) // 2:
        ecg[at:] += jump_mv
    plain = VARIANTS["Noise weights, without two sides"](ecg, 360)
    assert qrslib.score(record.beats, plain, 360).fp >= 4
    assert qrslib.score(record.beats, qrslib.detect(ecg, 360, method="matched"), 360).f1 == 1


@pytest.mark.parametrize("method", ["wavelet", "matched"])
def test_the_slides_give_no_published_form(method):
    with pytest.raises(ValueError, match="no source gives a whole algorithm"):
        qrslib.detect(np.zeros(1000), 360, method=method, published=True)


def test_a_real_record_played_at_220_bpm(records):
    record = qrslib.load("mitdb/103", 0)
    fs = 220 / 60 * np.diff(record.beats).mean()
    peaks = qrslib.detect(record.ecg, fs, "matched")
    assert qrslib.score(record.beats, peaks, fs, window_s=0.05).f1 > 0.995
