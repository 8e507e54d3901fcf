"""The MRSVD detector: each published rule, the source's example, and the repairs."""

import numpy as np
import pytest

import qrslib
from qrslib.evaluation.studies.mrsvd import VARIANTS
from qrslib.methods import mrsvd

FS = 500

pytestmark = pytest.mark.filterwarnings("error")


def spikes(heights, length=4096):
    x = np.zeros(length)
    x[list(heights)] = list(heights.values())
    return x


def search(heights, length=4096):
    """Run the published decision on spikes that serve as both the ECG and its curve."""
    x = spikes(heights, length)
    peaks, threshold = mrsvd.search_and_correct(x, x, FS)
    return peaks.tolist(), threshold


def test_the_curve_sums_levels_2_and_3_with_the_listings_shifts():
    x = np.cos(2 * np.pi * (np.arange(4099) + 0.5) / 256)
    fine, coarse = x[:4096].reshape(-1, 4), x[:4096].reshape(-1, 8)
    haar = np.zeros(4099)
    haar[np.arange(0, 4096, 4) - 4] += np.abs(fine @ np.repeat([1, -1], 2)) / 2
    haar[np.arange(0, 4096, 8) - 12] += np.abs(coarse @ np.repeat([1, -1], 4)) / np.sqrt(8)
    curve = qrslib.trace(x, FS, "mrsvd", published=True)["curve"]
    np.testing.assert_allclose(curve, haar, atol=0.01 * haar.max())


def test_the_threshold_is_three_tenths_of_the_maximum():
    strong = dict.fromkeys(range(500, 3000, 500), 1.0)
    assert search(strong | {3000: 0.31, 3500: 0.29}) == ([*strong, 3000], 0.3)


def test_a_complex_is_held_open_for_120_ms_and_while_it_is_above():
    above = spikes(dict.fromkeys([0, 59, 200, *range(258, 270), 300, 390], 1), 400) > 0
    assert mrsvd.find_complexes(above, FS).tolist() == [[0, 60], [200, 270], [300, 360], [390, 400]]


@pytest.mark.parametrize(
    ("heights", "expected"),
    [
        ({100: 2, 600: 1}, [600]),  # not after 0.2 s
        ({101: 2, 600: 1}, [101, 600]),
        ({500: 1, 644: 2}, [644]),  # 0.29 s is 145 samples
        ({500: 2, 644: 1}, [500]),
        ({500: 2, 645: 1}, [500, 645]),
    ],
)
def test_early_and_close_peaks(heights, expected):
    ecg = spikes(heights)
    assert mrsvd.choose_peaks(ecg, mrsvd.find_complexes(ecg > 0, FS), FS).tolist() == expected


def test_the_correction_sets_giants_aside_one_by_one_and_keeps_them():
    beats = dict.fromkeys(range(400, 4000, 500), 1.0)
    assert search(beats | {900: 100, 1900: 10}) == (list(beats), 0.3)


@pytest.mark.parametrize(("giants", "found"), [(30, 32), (31, 31)])
def test_the_correction_runs_unless_the_rate_exceeds_30_bpm(giants, found):
    heights = dict(zip(range(400, 29_000, 800), [10.0] * giants + [1.0] * 2, strict=False))
    assert len(search(heights, 60 * FS)[0]) == found


@pytest.mark.parametrize("heights", [{}, {50: 1}, {2000: 1}, {1000: 1, 3000: 1e-9}])
def test_the_correction_ends_when_there_can_never_be_enough_peaks(heights):
    assert search(heights)[0] == [n for n in heights if n > 100]


@pytest.mark.parametrize(("length", "fs"), [(5, 20), (25, 100), (3601, 360)])
@pytest.mark.parametrize("value", [0, 1024.3])
def test_a_constant_has_no_published_beats(value, length, fs):
    assert len(qrslib.detect(np.full(length, value), fs, "mrsvd", published=True)) == 0


@pytest.fixture
def example(records):
    """The twelve leads as the source prepares them."""
    record = qrslib.load("challenge-2011/1002867")
    leads = dict(zip(record.leads, record.signal[:4096].T, strict=True))
    # Goldberger's identity shows that aVF, which comes before aVL in this file, is named rightly.
    assert np.corrcoef(leads["aVF"], leads["II"] + leads["III"])[0, 1] > 0.99
    leads["aVR"] = -leads["aVR"]
    return {name: x / np.abs(x).max() for name, x in leads.items()}


def test_all_eight_beats_are_found_in_all_twelve_leads_of_the_sources_example(example):
    beats = qrslib.detect(example["V5"], FS, "squaring")  # the record has no labels
    assert (len(example), len(beats)) == (12, 8)
    for name, x in example.items():
        result = qrslib.score(beats, qrslib.detect(x, FS, "mrsvd", published=True), FS)
        assert (result.tp, result.fp) == (8, 0), name
        assert qrslib.score(beats, qrslib.detect(x, FS, "mrsvd"), FS).fn == 0, name


def test_the_sources_example_needs_the_shifts(example):
    fine, coarse = np.abs(mrsvd.upsampled_details(example["aVF"], 2))
    unshifted = np.roll(fine, 4) + np.roll(coarse, 12)
    assert len(mrsvd.search_and_correct(example["aVF"], unshifted, FS)[0]) < 8


def test_a_second_split_takes_a_wave_of_twice_the_width_down_fourfold():
    n = np.arange(1024) - 512
    tops = [mrsvd.repaired(np.exp(-((n / w) ** 2)), 128).stages["fine"].min() for w in (16, 32)]
    assert tops[0] / tops[1] == pytest.approx(4, rel=0.03)


def test_the_repaired_curve_does_not_depend_on_where_the_record_starts():
    x = np.pad(qrslib.simulate(5, 128).ecg, 64)
    curve = mrsvd.repaired(x, 128).stages["curve"]
    for shift in range(1, 8):
        moved = mrsvd.repaired(np.roll(x, shift), 128).stages["curve"]
        np.testing.assert_allclose(moved, np.roll(curve, shift), atol=1e-12)


def test_a_level_below_the_ecg_is_refused():
    with pytest.raises(ValueError, match="level must be at least 1 and at most 5: got 6"):
        qrslib.detect(np.zeros(1000), FS, "mrsvd", level=6)


@pytest.mark.parametrize("label", VARIANTS)
def test_each_step_of_the_study_finds_plain_beats(label):
    record = qrslib.simulate(30, 360)
    result = qrslib.score(record.beats, VARIANTS[label](record.ecg, 360), 360)
    assert result.sensitivity > 0.9  # a seam between blocks can cost a beat
    assert result.precision > 0.8  # and the early steps take some slow waves
