"""Turn one detector's run on one case into counts that can be added up, and counts into rates."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qrslib.arrays import Floats
from qrslib.diagnosis import SignalWarning
from qrslib.evaluation.scoring import Score, score
from qrslib.recordings.recording import Recording

Detector = Callable[[Floats, float], ArrayLike]
Row = dict[str, Any]

LIMITS_MS = (5, 10, 20, 40, 80)
STRETCH_S = 10
BEAT_TYPES = {"N": "NLRBejn", "S": "AaJS", "V": "VrE", "F": "F", "Q": "/fQ?"}


def count(detector: Detector, signals: Sequence[Recording]) -> Row:
    """Run a detector on each signal and add up the counts.

    Where it crashes, every beat is missed and ``crash`` says why.
    """
    counts: Counter[str] = Counter()
    stretches: Counter[int] = Counter()
    crash = ""
    for recording in signals:
        try:
            result = _score(recording, _run(detector, recording))
        except (Exception, SystemExit) as error:
            crash = " ".join(f"{type(error).__name__}: {error}".split())
            result = _score(recording, [])
        counts.update(_counts(result, recording))
        wrong = np.sort(np.concatenate([result.missed, result.false]))
        stretches.update((wrong // (STRETCH_S * result.fs)).astype(int).tolist())
    worst, errors = stretches.most_common(1)[0] if stretches else (0, 0)
    return {**counts, "worst_s": worst * STRETCH_S, "worst_errors": errors, "crash": crash}


def rates(counts: pd.DataFrame) -> pd.DataFrame:
    """Return, for each row of counts, Se, +P, F1 and the timing of the hits."""
    tp, fp, fn = counts.tp, counts.fp, counts.fn
    return counts[["tp", "fp", "fn"]].assign(
        sensitivity=tp / (tp + fn),
        precision=tp / (tp + fp),
        f1=2 * tp / (2 * tp + fp + fn),
        within_10ms=counts.tp_10ms / tp,
        error_ms=counts.error_sum_ms / tp,
    )


def in_percent(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table of :func:`rates` under the headings that the book uses."""
    counts = table[["tp", "fp", "fn"]].astype(int).rename(columns=str.upper)
    shares = 100 * table[["sensitivity", "precision", "f1", "within_10ms"]]
    headings = ["Se (%)", "+P (%)", "F1 (%)", "Within 10 ms (%)"]
    return pd.concat([counts, shares.set_axis(headings, axis=1)], axis=1)


def _run(detector: Detector, recording: Recording) -> ArrayLike:
    ecg = recording.ecg if len(recording.leads) == 1 else recording.signal
    with warnings.catch_warnings(action="ignore", category=SignalWarning):
        return detector(ecg.copy(), recording.fs)  # a copy, because a detector may write on it


def _score(recording: Recording, peaks: ArrayLike) -> Score:
    assert recording.beats is not None
    return score(recording.beats, peaks, recording.fs, unscored=recording.unscored)


def _counts(result: Score, recording: Recording) -> dict[str, int]:
    errors_ms = 1000 * np.abs(result.hits[:, 1] - result.hits[:, 0]) / result.fs
    counts = {"tp": result.tp, "fp": result.fp, "fn": result.fn}
    counts |= {f"tp_{limit}ms": int(np.sum(errors_ms <= limit)) for limit in LIMITS_MS}
    counts["error_sum_ms"] = round(errors_ms.sum())
    if recording.beats is not None and recording.symbols is not None:
        for kind, symbols in BEAT_TYPES.items():
            beats = recording.beats[np.isin(recording.symbols, list(symbols))]
            counts[f"tp_{kind}"] = int(np.isin(result.hits[:, 0], beats).sum())
            counts[f"fn_{kind}"] = int(np.isin(result.missed, beats).sum())
    return counts
