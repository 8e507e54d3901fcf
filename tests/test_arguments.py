"""A number is checked in one way, whichever function it is given to."""

from pathlib import Path

import numpy as np
import pytest

import qrslib
from qrslib.arguments import check_flag, check_number, check_whole

FILE = Path(__file__).parent / "recordings/files/one-column.txt"
TAKERS = {
    "read": lambda fs: qrslib.read(FILE, fs=fs).fs,
    "score": lambda fs: qrslib.score([1], [1], fs).fs,
    "trace": lambda fs: qrslib.trace(qrslib.read(FILE, fs=250).ecg, fs, "squaring").fs,
}


@pytest.mark.parametrize("taker", TAKERS)
@pytest.mark.parametrize("fs", [250, np.float32(250), np.uint8(250), np.array([[250.0]])])
def test_a_rate_may_be_any_kind_of_number(taker, fs):
    rate = TAKERS[taker](fs)
    assert type(rate) is float and rate == 250


@pytest.mark.parametrize("taker", TAKERS)
@pytest.mark.parametrize(
    ("fs", "error"),
    [(bad, ValueError) for bad in (0, -250, np.nan, np.inf)]
    + [(bad, TypeError) for bad in ("250", True, np.True_, 250j)],
)
def test_a_bad_rate_is_named(taker, fs, error):
    with pytest.raises(error, match="^fs.* must be"):
        TAKERS[taker](fs)


def test_what_is_no_number_can_be_caught_as_a_bad_value():
    with pytest.raises(ValueError, match="fs must be a number"):
        qrslib.read(FILE, fs="250")


def test_limits_are_inclusive():
    assert [check_number("x", x, -1, np.inf) for x in (-1, 0, np.inf)] == [-1, 0, np.inf]
    with pytest.raises(ValueError, match="x must be at least 0 and finite: got inf"):
        check_number("x", np.inf, 0)


def test_a_whole_number_stays_exact():
    assert check_whole("seed", np.int64(2**63 - 1), 0) == 2**63 - 1
    with pytest.raises(TypeError, match="seed must be a whole number: got 2.0"):
        check_whole("seed", 2.0)


def test_a_flag_is_no_number():
    assert check_flag("published", np.True_) is True
    with pytest.raises(TypeError, match="published must be True or False: got 1"):
        check_flag("published", 1)
