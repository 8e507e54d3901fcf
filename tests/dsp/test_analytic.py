"""The analytic signal, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy import signal, special

from qrslib.dsp.analytic import REACH, analytic_signal


@pytest.mark.parametrize("period", [2.1, 7, 100, 333, 700, 1000])
def test_a_cosine_becomes_a_rotation(period):
    phase = 2 * np.pi * np.arange(30_011) / period
    error = analytic_signal(np.cos(phase)) - np.exp(1j * phase)
    assert np.abs(error[REACH:-REACH]).max() < 5e-3


def test_a_gaussian_becomes_dawsons_function_with_no_wrap_round():
    u = (np.arange(1999) - 100) / 10
    expected = np.exp(-(u**2)) + 2j / np.sqrt(np.pi) * special.dawsn(u)
    np.testing.assert_allclose(analytic_signal(np.exp(-(u**2))), expected, atol=1e-12)


def test_it_agrees_with_scipy_away_from_the_ends():
    noise = np.random.default_rng(0).normal(size=50_021)
    x = signal.sosfiltfilt(signal.butter(4, (0.02, 0.6), "bandpass", output="sos"), noise)
    inner = slice(REACH, -REACH)
    np.testing.assert_allclose(analytic_signal(x)[inner], signal.hilbert(x)[inner], atol=1e-3)


@pytest.mark.parametrize("length", [0, 1, 2, 3, 32, REACH, REACH + 1])
def test_the_real_part_is_the_signal_at_any_length(length):
    x = np.random.default_rng(length).normal(size=length)
    np.testing.assert_array_equal(analytic_signal(x).real, x)


@pytest.mark.parametrize("reach", [1, 2, 40])
def test_an_impulse_is_not_felt_beyond_the_reach(reach):
    n = np.arange(-100, 101)
    response = analytic_signal(1.0 * (n == 0), reach).imag
    np.testing.assert_allclose(response[np.abs(n) >= reach], 0, atol=1e-15)
    odd = (n % 2 == 1) & (np.abs(n) <= reach / 2)
    np.testing.assert_allclose(response[odd], 2 / (np.pi * n[odd]))


def test_with_no_flat_part_the_response_fades_under_a_hann_window():
    n = np.arange(-40, 41)
    response = analytic_signal(1.0 * (n == 0), 40, flat=0).imag
    odd = n % 2 == 1
    np.testing.assert_allclose(response[odd], 2 / (np.pi * n[odd]) * np.hanning(81)[odd])


@pytest.mark.parametrize("flat", [-0.1, 1, np.nan])
def test_a_flat_part_that_leaves_no_room_to_fade_is_refused(flat):
    with pytest.raises(ValueError, match="flat must be at least 0 and below 1"):
        analytic_signal(np.ones(9), flat=flat)
