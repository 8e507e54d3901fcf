import numpy as np
import pytest
from scipy import signal

from qrslib.dsp import filters
from qrslib.dsp.cleaning import WORKING_FS, clean
from qrslib.dsp.resampling import low_pass_taps, resample


@pytest.mark.parametrize("order", [1, 2, 3])
def test_band_pass_equals_scipy_away_from_the_ends(order):
    x = np.random.default_rng(order).normal(size=3000)
    sections = signal.butter(order, (5, 25), "bandpass", fs=128, output="sos")
    ours, theirs = filters.band_pass(x, 128, 5, 25, order), signal.sosfiltfilt(sections, x)
    np.testing.assert_allclose(ours[500:-500], theirs[500:-500], atol=1e-10)


@pytest.mark.parametrize("length", [15_999, 16_000, 40_001, 100_015])
@pytest.mark.parametrize(("order", "band"), [(1, (0.5, 40)), (2, (5, 25)), (3, (1, 60))])
def test_pieces_filtered_side_by_side_equal_one_pass_each_way(length, order, band):
    x = 10 + np.random.default_rng(length).normal(size=length)
    sections = signal.butter(order, band, "bandpass", fs=128, output="sos")
    for zeros in 0, 128, 50_000:
        forwards = signal.sosfilt(sections, np.pad(x, (0, zeros)))
        expected = signal.sosfilt(sections, forwards[::-1])[::-1][:length]
        ours = filters.filter_both_ways(sections, x, zeros)
        np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("band", [(25, 5), (5, 64), (0, 20)])
def test_an_impossible_band_is_named(band):
    with pytest.raises(ValueError, match="low_hz < high_hz < 64"):
        filters.band_pass(np.zeros(99), 128, *band)


@pytest.mark.parametrize("length", [1, 7, 1024, 1025, 3000])
@pytest.mark.parametrize("width", [1, 15, 2501])
def test_moving_average_is_a_centred_convolution(length, width):
    x = np.random.default_rng(length).normal(size=length)
    expected = np.convolve(x, np.ones(width) / width)[width // 2 :][:length]
    np.testing.assert_allclose(filters.moving_average(x, 1, width), expected, atol=1e-12)


def test_interpolation_is_exact_for_a_cubic():
    cubic = np.polynomial.Polynomial([1, -2, 0.3, 0.05])
    got = filters.interpolate(cubic(np.arange(20.0)), 0.1, 0.37, 50)
    np.testing.assert_allclose(got, cubic(0.1 + 0.37 * np.arange(50)), atol=1e-9)


@pytest.mark.parametrize("fs", [100, 360, 513.625, 5000])
@pytest.mark.parametrize("hz", [3, 25, 45])
def test_resampling_gives_each_tone_the_butterworth_gain(fs, hz):
    gain = 1 / (1 + (np.tan(np.pi * hz / fs) / np.tan(np.pi * 40 / fs)) ** 8)
    x, taps = np.sin(2 * np.pi * hz * np.arange(3 * fs) / fs), low_pass_taps(fs, 40)
    expected = gain * np.sin(2 * np.pi * hz * (1 + np.arange(128) / 128))
    np.testing.assert_allclose(resample(x, taps, fs, fs / 128, 128), expected, atol=0.01)
    with pytest.raises(ValueError, match="past an end"):
        resample(x, taps, fs, fs / 128, 256)


@pytest.mark.parametrize("fs", [100, 360, 513.625, 5000])
def test_cleaning_keeps_the_band_in_place_and_removes_the_rest(fs):
    def tones(t, *frequencies):
        return sum(np.sin(2 * np.pi * hz * t + 1) for hz in frequencies)

    t = np.arange(round(20 * fs)) / fs
    unwanted = (0.05, 50, 60) if fs > 120 else (0.05, 50)
    x = clean(7 + tones(t, 4, 11, *unwanted), fs)
    error = x - tones(np.arange(len(x)) / WORKING_FS, 4, 11)
    assert np.abs(error[400:-400]).max() < 0.02


@pytest.mark.parametrize("phase", np.arange(6))
def test_hum_leaves_no_click_at_the_ends(phase):
    hum = np.sin(2 * np.pi * 50 * np.arange(1001) / 360 + phase)
    assert np.abs(clean(hum, 360)).max() < 0.01
