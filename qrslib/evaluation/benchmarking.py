"""Score a detector on many records."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qrslib.detection import detect
from qrslib.evaluation.counting import Detector, Row, count, rates
from qrslib.evaluation.datasets import DATASETS, Case, record_case
from qrslib.evaluation.parallel import run_all
from qrslib.methods import DEFAULT
from qrslib.recordings.catalogue import locate
from qrslib.recordings.downloads import fetch_or_raise
from qrslib.recordings.recording import Recording


def benchmark(
    detector: str | Detector = DEFAULT,
    data: str | Recording | Iterable[str | Recording] = "mitdb",
    *,
    published: bool = False,
    jobs: int = 1,
    dask: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Score one of the methods, or your own function, on labelled records.

    Parameters
    ----------
    detector : str or callable
        A name from ``qrslib.METHODS``, or a function ``(ecg, fs) -> sample indices``.
    data : str, Recording, or a list of them
        A dataset: ``"mitdb"`` (first lead), ``"mitdb-second"``, ``"mitdb-both"``, ``"nstdb"``,
        ``"noise"``, ``"ludb-1-50"``, ``"ludb-51-100"``, ``"svdb-856-894"`` (each lead alone) or
        ``"cudb"``. Or a record such as ``"mitdb/100"``, or a recording with beats, such as
        :func:`simulate` returns; their first lead is used.
        An LUDB record is scored on each of its 12 leads alone.
    published : bool
        Run the named method in its published form.
    jobs : int
        The number of local processes; -1 uses every core.
    dask : str or distributed.Client, optional
        Run on this Dask cluster instead. Its workers must have ``qrslib`` installed.
    progress : bool
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each record, then the row ``"total"``, which pools the beats of all of them.
        The columns are ``tp``, ``fp``, ``fn``; ``sensitivity``, ``precision``, ``f1`` and the
        share of hits ``within_10ms``, all from 0 to 1; the mean absolute timing ``error_ms``;
        and ``crash``. Where the detector fails or returns something other than indices, every
        beat counts as missed, ``crash`` gives the reason, and there is a warning.

    Raises
    ------
    FileNotFoundError
        If a record is not on disk and cannot be downloaded.

    Examples
    --------
    >>> import qrslib
    >>> from scipy.signal import find_peaks
    >>> def tallest(ecg, fs):
    ...     return find_peaks(ecg, height=0.6 * ecg.max(), distance=0.2 * fs)[0]
    >>> records = [qrslib.simulate(30, seed=seed) for seed in range(3)]
    >>> table = qrslib.benchmark(tallest, records)
    >>> print(table.loc["total", "f1"] > 0.95)
    True
    """
    items = list(data) if isinstance(data, Iterable) and not isinstance(data, str) else [data]
    cases = [case for item in items for case in _cases(item)]
    if not cases:
        raise ValueError("data is empty: give a dataset, a record or a recording")
    both_leads = any(case in DATASETS["mitdb-both"] for case in cases)
    function = _function(detector, published, both_leads)
    fetch_or_raise([name for case in cases for name in case.needs], progress=progress)

    tasks = [partial(_count_case, function, case) for case in cases]
    rows = list(run_all(tasks, jobs=jobs, dask=dask, progress=progress))
    counts = pd.DataFrame(rows, index=pd.Index(_distinct([c.name for c in cases]), name="record"))
    crashes = counts.pop("crash")
    counts.loc["total"] = counts.sum()
    summary = ""
    if len(crashed := crashes[crashes != ""]):
        summary = f"crashed on {len(crashed)} of {len(cases)} records"
        warnings.warn(
            f"the detector {summary}, whose beats count as missed. "
            f"On {crashed.index[0]}: {crashed.iloc[0]}",
            RuntimeWarning,
            stacklevel=2,
        )
    table = rates(counts).astype({"tp": int, "fp": int, "fn": int})
    return table.assign(crash=[*crashes, summary])


def _function(detector: str | Detector, published: bool, both_leads: bool) -> Detector:
    if isinstance(detector, str):
        function = partial(detect, method=detector, published=published)
        # A wrong name is an error now, not a crash on each record.
        with warnings.catch_warnings(action="ignore"):
            function(np.zeros((720, 2) if both_leads else 720), 360.0)
        return function
    if not callable(detector):
        raise TypeError(f"detector must be a method's name or a function, not {detector!r}")
    if published:
        raise ValueError("published=True goes with the name of a method, not with a function")
    return detector


def _cases(item: object) -> list[Case]:
    if isinstance(item, Recording):
        if item.beats is None:
            raise ValueError(f"{item.name} has no reference beats to score against")
        first = replace(item, signal=item.signal[:, :1], leads=item.leads[:1], units=item.units[:1])
        return [Case(item.name, (), lambda: [first])]
    if not isinstance(item, str):
        raise TypeError(f"data must be names or Recordings, not {type(item).__name__}")
    if item in DATASETS:
        return DATASETS[item]
    if "/" not in item:
        raise ValueError(
            f"unknown data {item!r}: give a record such as 'mitdb/100', "
            f"or one of the datasets {', '.join(DATASETS)}"
        )
    if all(file.endswith((".hea", ".dat", ".txt")) for file in locate(item)[1]):
        raise ValueError(f"{item} has no reference beats to score against")
    return [record_case(item)]


def _count_case(detector: Detector, case: Case) -> Row:
    return count(detector, case.signals())


def _distinct(names: Sequence[str]) -> list[str]:
    """Number the names that are not unique, so that each row can be looked up."""
    taken = [*names, "total"]
    return [name if taken.count(name) == 1 else f"{name} ({k + 1})" for k, name in enumerate(names)]
