"""`detect` and `trace`: check the input, work through it block by block, report trouble."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qrslib import blocks, diagnosis, inputs
from qrslib.arrays import Floats, Ints
from qrslib.dsp.compiling import plain_if_short
from qrslib.findings import HUMAN_MAX_RATE_BPM, Findings, Task, find
from qrslib.methods import DEFAULT, MULTI_LEAD
from qrslib.methods.run import Run
from qrslib.progress import progress_bar


@dataclass(frozen=True, eq=False)
class Trace:
    """The beats that a method found, and the steps that led to them.

    Attributes
    ----------
    peaks : ndarray of int64
        Sample indices of the R peaks, as `detect` returns them.
    fs : float
        The sampling rate that `peaks` and `unreadable` count in: that of the input.
    stages : dict of str to ndarray
        The method's intermediate signals, in order, with time on the first axis.
        ``trace["curve"]`` is short for ``trace.stages["curve"]``.
    marks : dict of str to ndarray
        Times in seconds of intermediate events, such as candidates.
    confidence : ndarray or None
        From 0 to 1 for each beat. Only the methods "neural" and "adaptive" give it.
    unreadable : ndarray of int64, shape (stretches, 2)
        Start and end (excluded) of each stretch that could not be read: gaps, signal with no
        ECG, large deflections with no beats, silences of over 8 s and, if the method can tell,
        noise that hides the beats. A shorter pause is readable. A published form lists only gaps.
    """

    peaks: Ints
    fs: float
    stages: dict[str, np.ndarray] = field(repr=False)
    marks: dict[str, Floats] = field(repr=False)
    confidence: Floats | None = field(repr=False)
    unreadable: Ints
    _stage_fs: float = field(repr=False)

    @property
    def time_s(self) -> Floats:
        """The time of each row of the stages, which need not be at the input's rate."""
        count = max((len(stage) for stage in self.stages.values()), default=0)
        return np.arange(count, dtype=np.float64) / self._stage_fs

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self.stages:
            raise KeyError(f"No stage is called {name!r}. There are: {', '.join(self.stages)}.")
        return self.stages[name]


def detect(
    ecg: ArrayLike,
    fs: float,
    method: str = DEFAULT,
    *,
    published: bool = False,
    max_rate_bpm: float = HUMAN_MAX_RATE_BPM,
    **options: Any,
) -> Ints:
    """Find the R peaks in an ECG.

    Parameters
    ----------
    ecg : array_like of shape (samples,) or (samples, leads)
        The signal, in any unit and of either polarity. NaN, infinite and masked values are
        gaps. Only "neural" and "adaptive" take several leads. The input is never changed.
        It may have any length: a repaired form works through it half an hour or so at a time.
    fs : float
        Sampling rate in hertz.
    method : str
        One of `qrslib.METHODS`. Chapters 3 to 10 and 13 derive them in that order.
    published : bool
        Run the method as its source gives it, faults included, in place of the repaired form.
        Only "squaring", "hilbert", "emd" and "mrsvd" have a published form.
    max_rate_bpm : float
        The fastest heart rate to expect. The default suits people of any age. A higher value
        shortens every duration and raises every frequency in proportion, as a small animal's
        ECG needs: give 900 for a mouse. A lower value drops each beat that follows the last
        too soon for that rate.
    **options
        The method's own keyword parameters. An unknown one is an error.

    Returns
    -------
    ndarray of int64
        Sample indices of the R peaks, in increasing order. None lies in a gap, and a signal
        shorter than a quarter of a second has none.

    Warns
    -----
    SignalWarning
        If the signal has gaps or other unreadable stretches (see `Trace`), seems to be no ECG,
        or gives a rate that no heart has.

    Examples
    --------
    >>> import qrslib
    >>> record = qrslib.simulate(10, 360, seed=1)
    >>> peaks = qrslib.detect(record.ecg, record.fs)
    >>> qrslib.score(record.beats, peaks, record.fs).f1
    1.0
    """
    return _trace(*_checked(ecg, fs, method, published, max_rate_bpm, options), stages=False).peaks


def trace(
    ecg: ArrayLike,
    fs: float,
    method: str = DEFAULT,
    *,
    published: bool = False,
    max_rate_bpm: float = HUMAN_MAX_RATE_BPM,
    **options: Any,
) -> Trace:
    """Run `detect`, with the same arguments, and keep the intermediate steps.

    They are kept for the whole signal, so the memory needed grows with its length.

    Examples
    --------
    >>> import qrslib
    >>> record = qrslib.simulate(10, 360, seed=1)
    >>> steps = qrslib.trace(record.ecg, record.fs, method="squaring")
    >>> list(steps.stages)
    ['clean', 'filtered', 'curve', 'level', 'threshold']
    """
    return _trace(*_checked(ecg, fs, method, published, max_rate_bpm, options), stages=True)


def survey(ecg: ArrayLike, fs: float, method: str, progress: bool, /, **options: Any) -> Trace:
    """Run `trace` but keep no stages, so that it needs as little memory as `detect`."""
    published = options.pop("published", False)
    max_rate_bpm = options.pop("max_rate_bpm", HUMAN_MAX_RATE_BPM)
    leads, task = _checked(ecg, fs, method, published, max_rate_bpm, options)
    return _trace(leads, task, stages=False, progress=progress)


def _checked(
    ecg: Any, fs: Any, method: Any, published: Any, max_rate_bpm: Any, options: dict[str, Any]
) -> tuple[np.ndarray, Task]:
    function = inputs.check_method(method, published)
    fs = inputs.check_fs(fs)
    leads = inputs.check_ecg(ecg, method)
    inputs.check_options(function, f"{'published ' * bool(published)}method {method!r}", options)
    max_rate_bpm = inputs.check_number("max_rate_bpm", max_rate_bpm)
    if published and max_rate_bpm != HUMAN_MAX_RATE_BPM:
        raise ValueError("A published form has its source's limits: leave out max_rate_bpm.")

    def run(x: Floats, rate: float) -> Run:
        return function(x if method in MULTI_LEAD else x[:, 0], rate, **options)

    task = Task(run, bool(published), fs, max_rate_bpm)
    if task.slow_fs < inputs.LOWEST_FS:
        raise ValueError(
            f"fs={fs:g} is too low to record a heart at max_rate_bpm={max_rate_bpm:g}."
        )
    return leads, task


def _trace(leads: np.ndarray, task: Task, *, stages: bool, progress: bool = False) -> Trace:
    spans = blocks.split(len(leads), task)

    def find_in(span: slice, off: Ints | None = None) -> Findings:
        part = find(inputs.as_floats(leads[span]), task, off)
        bar.update()
        return part if stages else replace(part, stages={}, marks={})

    with (
        plain_if_short(leads.size / min(task.slow_fs, 1000)),  # higher rates take longer
        progress_bar(len(spans), "block", shown=progress and len(spans) > 1) as bar,
    ):
        parts = [find_in(span) for span in spans]
        again = blocks.too_faint(spans, parts, task)
        bar.total += len(again)
        for k, off in again.items():
            parts[k] = find_in(spans[k], off)
    found = blocks.join(spans, parts, task)
    for complaint in filter(None, _complaints(leads[spans[0]], found, task)):
        warnings.warn(complaint, diagnosis.SignalWarning, stacklevel=3)
    return Trace(
        peaks=found.peaks,
        fs=task.fs,
        stages=found.stages,
        marks=found.marks,
        confidence=found.confidence,
        unreadable=found.unreadable,
        _stage_fs=found.stage_fs,
    )


def _complaints(head: np.ndarray, found: Findings, task: Task) -> list[str | None]:
    """What to warn of. `head` is the first block of the input."""
    about_gaps = diagnosis.of_gaps(found.missing, head.shape[1], task.fs)
    if task.published:
        return [about_gaps]
    doubt = found.doubt
    if not doubt and len(head) >= diagnosis.JUDGE_AFTER_S * task.slow_fs:
        doubt = diagnosis.of_rate(found.peaks / task.slow_fs, task.fs, task.speed)
    # What is wrong with the whole signal explains what is wrong with its parts.
    trouble = doubt or diagnosis.of_stretches(found.silent, found.noisy, task.fs, task.speed)
    lookalike = diagnosis.of_values(inputs.as_floats(head[:, 0]), task.slow_fs, bool(doubt))
    return [about_gaps, " If they are samples: ".join(filter(None, [lookalike, trouble]))]
