"""Every check on the arguments of `detect` and `trace`. The methods trust what passes."""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, get_args, get_origin

import numpy as np

from qrslib.arguments import check_flag, check_number, check_whole
from qrslib.arrays import Floats
from qrslib.methods import METHODS, MULTI_LEAD
from qrslib.methods.run import Run

LOWEST_FS = 20.0
HIGHEST_FS = 1e6


def check_fs(fs: Any) -> float:
    """Return the sampling rate as a float."""
    if np.ndim(fs) > 0 and np.size(fs) > 1:
        raise TypeError("fs must be one number, the sampling rate in hertz: call detect(ecg, fs).")
    rate = check_number("fs (the sampling rate in hertz)", fs)
    if not LOWEST_FS <= rate <= HIGHEST_FS:
        raise ValueError(
            f"fs={rate:g} cannot be the sampling rate of an ECG. Give it in hertz, that is, "
            "samples per second, such as fs=360."
        )
    return rate


def check_ecg(ecg: Any, method: str) -> np.ndarray:
    """Return the ECG with shape (samples, leads). An array is not copied: it may be a week long."""
    x = _as_numbers(ecg)
    if x.ndim == 1:
        return x[:, None]
    if x.ndim != 2 or x.shape[1] == 0:
        raise ValueError(f"ecg must have shape (samples,) or (samples, leads), not {x.shape}.")
    if x.shape[1] > x.shape[0] > 0:
        raise ValueError(
            f"ecg has shape {x.shape}, which is more leads than samples. "
            "The shape must be (samples, leads): pass ecg.T."
        )
    if x.shape[1] > 1 and method not in MULTI_LEAD:
        raise ValueError(
            f"ecg has shape {x.shape}, but method {method!r} takes one lead. "
            f"Pass ecg[:, 0], or use method={MULTI_LEAD[0]!r}."
        )
    return x


def as_floats(x: np.ndarray) -> Floats:
    """Return a part of what `check_ecg` gave as float64, with NaN for each masked value."""
    return np.ma.filled(x.astype(np.float64, copy=False), np.nan)


def _as_numbers(ecg: Any) -> np.ndarray:
    advice = "ecg must be an array of real numbers"
    if hasattr(ecg, "signal"):
        raise TypeError(f"{advice}, not a whole recording: call detect(record.ecg, record.fs).")
    if isinstance(ecg, str) or hasattr(ecg, "__fspath__"):
        raise TypeError(f"{advice}, not text or a path: open a file with qrslib.read first.")
    try:
        x = np.asarray(ecg)
    except ValueError:
        raise ValueError(f"{advice}, with rows of equal length.") from None
    if x.dtype == object and x.ndim > 0:  # a list with None in it, or nullable pandas columns
        import pandas as pd

        x = np.array(np.where(pd.isna(x), np.nan, x).tolist())
    if x.dtype.kind not in "iuf":
        kind = type(ecg).__name__ if x.ndim == 0 else f"values of type {x.dtype.name}"
        raise TypeError(f"{advice}, not {kind}. Pass the voltages alone, as integers or floats.")
    return np.ma.masked_array(x, ecg.mask) if isinstance(ecg, np.ma.MaskedArray) else x


def check_method(method: Any, published: Any) -> Callable[..., Run]:
    """Return the function that runs the chosen form of the method."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"Unknown method {method!r:.40}. Choose one of: {', '.join(METHODS)}.")
    check_flag("published", published)
    module = import_module(f"qrslib.methods.{method}")
    if published and not hasattr(module, "published"):
        raise ValueError(
            f"Method {method!r} has no published form, because no source gives a whole "
            "algorithm for it, with its thresholds and decision rules. Leave out published=True."
        )
    return module.published if published else module.repaired


def check_options(function: Callable[..., Run], name: str, options: dict[str, Any]) -> None:
    """Hold `options` to the keyword-only parameters of `function` and to their annotations."""
    if not options:
        return
    parameters = inspect.signature(function, eval_str=True).parameters.values()
    kinds = {p.name: p.annotation for p in parameters if p.kind is p.KEYWORD_ONLY}
    for option, value in options.items():
        if option not in kinds:
            known = f"Its options are: {', '.join(kinds)}." if kinds else "It takes none."
            raise TypeError(f"Unknown option {option!r} for {name}. {known}")
        kind = kinds[option]
        if get_origin(kind) is Literal:
            if value not in get_args(kind):
                raise ValueError(f"{option} must be one of {get_args(kind)}: got {value!r:.40}.")
        elif kind is bool:
            options[option] = check_flag(option, value)
        elif kind is int:
            options[option] = check_whole(option, value)
        elif value is not None or type(None) not in get_args(kind):
            options[option] = check_number(option, value)
