"""Check a number or a flag that a caller gives, wherever in the package it is given."""

import math
from numbers import Integral, Real
from typing import Any


class _NotANumber(TypeError, ValueError):
    """Programs catch the first of these from `detect`, and the second from `read`."""


def check_number(
    name: str, value: Any, least: float | None = None, most: float | None = None
) -> float:
    """Return `value` as a float. It must be positive and finite, unless other limits are given.

    >>> check_number("ectopic", 0.6, 0, 0.5)
    Traceback (most recent call last):
    ValueError: ectopic must be at least 0 and at most 0.5: got 0.6.
    """
    value = _plain(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise _NotANumber(
            f"{name} must be a number, not {type(value).__name__}: got {value!r:.40}."
        )
    number = float(value)
    high_enough = number > 0 if least is None else number >= least
    low_enough = number < math.inf if most is None else number <= most
    if not (high_enough and low_enough):
        lower = "positive" if least is None else f"at least {least:g}"
        upper = "finite" if most is None else f"at most {most:g}"
        raise ValueError(f"{name} must be {lower} and {upper}: got {value}.")
    return number


def check_whole(name: str, value: Any, least: int | None = None) -> int:
    """Return `value` as an int. It must be positive, unless another limit is given."""
    check_number(name, value, least)
    if not isinstance(value := _plain(value), Integral):
        raise _NotANumber(f"{name} must be a whole number: got {value}.")
    return int(value)


def check_flag(name: str, value: Any) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value := _plain(value), bool):
        raise TypeError(f"{name} must be True or False: got {value!r:.40}.")
    return value


def _plain(value: Any) -> Any:
    """Unwrap a NumPy scalar, or an array of one value, as MATLAB and NumPy files hold it."""
    return value.item() if hasattr(value, "item") and getattr(value, "size", 0) == 1 else value
