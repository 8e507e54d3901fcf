"""Whole-database numbers and tables for the chapters, read from ``data/results``.

A detector is named by its method and its form: ``"repaired"``, ``"published"``, a label from the
method's study or, for a peer, ``"default"``. Nothing here needs the PhysioNet records.
"""

from collections.abc import Mapping

import pandas as pd

from qrslib.evaluation import recorded
from qrslib.evaluation.counting import in_percent, rates


def counts(method: str, form: str = "repaired", dataset: str = "mitdb") -> pd.DataFrame:
    """Return the recorded counts, one row for each record."""
    rows = recorded.read(method)
    rows = rows[(rows.form == form) & (rows.dataset == dataset)]
    if rows.empty:
        raise LookupError(
            f"{method}.csv has no rows for the form {form!r} on {dataset}: "
            f"run `qrslib reproduce --update --method {method} --dataset {dataset}`"
        )
    return rows.set_index("record").select_dtypes("number")


def per_record(method: str, form: str = "repaired", dataset: str = "mitdb") -> pd.DataFrame:
    """Return the columns of `qrslib.benchmark` for each record, with rates from 0 to 1."""
    return rates(counts(method, form, dataset))


def total(method: str, form: str = "repaired", dataset: str = "mitdb") -> pd.Series:
    """Return the gross figures, which pool the beats of all records.

    >>> peer = total("sleepecg", "default")
    >>> print(f"{peer.fn} misses, F1 {peer.f1:.2%}")
    951 misses, F1 99.16%
    """
    return rates(counts(method, form, dataset).sum().to_frame().T).astype(object).iloc[0]


def table(rows: Mapping[str, tuple[str, ...]]) -> pd.DataFrame:
    """Return a table in percent, for `book.table`. Each label maps to the arguments of `total`."""
    totals = pd.DataFrame({label: counts(*row).sum() for label, row in rows.items()})
    return in_percent(rates(totals.T))


def steps(method: str, dataset: str = "mitdb") -> pd.DataFrame:
    """Return the `table` of every recorded form of a method, from published to repaired."""
    rows = recorded.read(method)
    forms = list(rows.form[rows.dataset == dataset].unique()) or ["repaired"]
    labels = {"published": "Published form", "repaired": "Repaired form"}
    return table({labels.get(form, form): (method, form, dataset) for form in forms})


def is_recorded(method: str, form: str = "repaired", dataset: str = "mitdb") -> bool:
    """Tell whether a detector has been scored on a dataset."""
    rows = recorded.read(method)
    return bool(((rows.form == form) & (rows.dataset == dataset)).any())


def measured(name: str) -> pd.DataFrame:
    """Return "speed", "backends", "start" or "scale", the tables of time and memory."""
    rows = recorded.read(name)
    if rows.empty:
        raise LookupError(f"{name}.csv is empty: run `qrslib reproduce --speed --peers --update`")
    return rows
