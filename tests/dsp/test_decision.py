import numpy as np
import pytest
from scipy import ndimage, signal

from qrslib.dsp import gaps
from qrslib.dsp.decision import decide, masked
from qrslib.dsp.refinement import refine
from qrslib.dsp.scanning import running_median, separated_peaks

FS = 100
BEATS = np.arange(50, 3000, 100)


def bumps(heights, floor=0.01):
    """A curve with a narrow bump of the given height at each sample in `heights`."""
    n = np.arange(3000)
    return floor + sum(h * np.exp(-(((n - at) / 3) ** 2)) for at, h in heights.items())


@pytest.mark.parametrize(
    ("changes", "added", "removed"),
    [
        ({1080: 0.6}, [], []),  # a T wave
        ({1028: 0.6}, [], []),  # a P wave
        ({1080: 0.9}, [1080], []),  # a very early beat
        ({1050: 0.2}, [], []),  # a small beat, for the search-back
        ({1100: 0.2}, [], []),  # as small, but no beat is due
        ({1050: 0.1}, [], [1050]),  # a pause
        ({1050: 0.2, 1150: 0.2, 1250: 0.2}, [], []),
        ({1050: 500}, [], []),  # an artefact does not blind it
    ],
)
def test_each_rule(changes, added, removed):
    curve = bumps(dict.fromkeys(BEATS, 1) | changes)
    assert set(decide(curve, FS).beats) == set(BEATS) - set(removed) | set(added)


def test_only_the_candidates_given_can_be_beats():
    decision = decide(bumps(dict.fromkeys(BEATS, 1)), FS, candidates=np.array([50, 100, 250]))
    assert decision.beats.tolist() == [50, 250]


@pytest.mark.parametrize("seed", range(5))
def test_masks_equal_their_definition(seed):
    rng = np.random.default_rng(seed)
    t, h = np.cumsum(rng.uniform(0.05, 0.5, 80)), rng.uniform(size=80)
    masks = h * np.clip((0.5 - np.abs(t[:, None] - t)) / 0.3, 0, 1)
    np.testing.assert_array_equal(masked(t, h), h < masks.max(axis=1))


@pytest.mark.parametrize("seed", range(5))
def test_beats_are_spaced_and_blind_to_scale(seed):
    curve = np.random.default_rng(seed).exponential(size=3000) ** 3
    beats = decide(curve, FS).beats
    assert np.diff(beats).min() >= 0.2 * FS
    np.testing.assert_array_equal(decide(curve * 2.0**-30, FS).beats, beats)


@pytest.mark.parametrize("levels", [2, 5, 10**9])  # few levels make ties and flat tops
@pytest.mark.parametrize("length", [1, 2, 34, 501])
def test_the_scans_equal_scipy(levels, length):
    curve = np.random.default_rng(length).integers(levels, size=length).astype(float)
    for size in (1, 9, 33):
        # SciPy leaves ties between peaks to chance, so tilt them in favour of the first.
        tops = signal.find_peaks(np.pad(curve, 1))[0]
        tilted = np.zeros(length + 2)
        tilted[tops] = curve[tops - 1] - tops / 1000
        expected = signal.find_peaks(tilted, distance=size)[0] - 1
        np.testing.assert_array_equal(separated_peaks(curve, size), expected)
        full = slice(size // 2, max(0, length - size // 2))
        medians = running_median(curve, size)
        np.testing.assert_array_equal(medians[full], ndimage.median_filter(curve, size)[full])


def test_running_median_keeps_a_step_and_drops_an_outlier_at_the_end():
    step = np.repeat([10.0, 1.0], 10)
    np.testing.assert_array_equal(running_median(np.r_[99, 99, step[2:]], 5), step)


@pytest.mark.parametrize("sign", [1, -1])
def test_refinement_finds_peaks_between_samples(sign):
    peaks = 128 * np.arange(1, 9) + np.linspace(0, 1, 8)
    x = sign * np.exp(-(((np.arange(1280)[:, None] - peaks) / 2) ** 2)).sum(axis=1)
    rough = peaks.astype(int) + [-8, 8, 0, 3, -5, 6, 1, -2]
    np.testing.assert_allclose(refine(x, 128, rough), peaks, atol=0.05)


def test_refinement_stays_on_the_usual_side_when_r_and_s_are_alike():
    t, peaks = np.arange(1280)[:, None], 128 * np.arange(1, 9)
    s_waves = np.array([0.8, 1.2, 0.8, 0.8, 1.2, 0.8, 1.2, 0.8])
    x = np.exp(-(((t - peaks) / 2) ** 2)) - s_waves * np.exp(-(((t - peaks - 6) / 2) ** 2))
    np.testing.assert_allclose(refine(x.sum(axis=1), 128, peaks + 3), peaks, atol=0.5)


@pytest.mark.parametrize("shortest", [10, 50.5, 180])
def test_flat_stretches_are_found_at_any_alignment(shortest):
    length = int(np.ceil(shortest))
    for start in range(40):
        x = np.arange(400.0)
        x[start : start + length - 1] = -1
        assert len(gaps.flat_stretches(x, shortest)) == 0
        x[start : start + length] = -1
        assert gaps.flat_stretches(x, shortest).tolist() == [[start, start + length]]
