"""A signal of any length, in overlapping blocks: the memory needed is that of one block.

Two blocks both see the beats near their seam, and may place one of them a few samples apart. So
the seam is cut where neither has a beat, and each beat comes from exactly one block.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qrslib.arrays import Ints
from qrslib.dsp import gaps
from qrslib.dsp.decision import FAINT
from qrslib.findings import Findings, Task, not_too_soon
from qrslib.silences import Cause, Silence

BLOCK_S = 1800.0  # blocks are equal, and as near this length as they can be
MARGIN_S = 30.0  # each also sees this much of its neighbours
SEAM_S = 10.0  # a cut may move this far, which leaves the filters and levels time to settle


def split(length: int, task: Task) -> list[slice]:
    """The samples that each block sees. A published form is run whole, as its source runs it."""
    seconds = length / task.slow_fs
    count = round(seconds / BLOCK_S)
    if count <= 1 or task.published:
        return [slice(0, length)]
    edges_s = np.round(np.linspace(0, seconds, count + 1))  # whole, for the stages to line up
    starts = np.round((edges_s[:-1] - MARGIN_S) * task.slow_fs).clip(0)
    ends = np.round((edges_s[1:] + MARGIN_S) * task.slow_fs).clip(0, length)
    return [slice(int(start), int(end)) for start, end in zip(starts, ends, strict=True)]


def join(blocks: list[slice], parts: list[Findings], task: Task) -> Findings:
    """Put the findings of the `blocks` together."""
    if len(parts) == 1:
        return parts[0]
    heights = [part.height for part in parts if len(part.peaks) and not part.doubt]
    if heights:
        usual = float(np.median(heights))
        parts = [_among_sound(p, b, usual) for p, b in zip(parts, blocks, strict=True)]
    peaks = [part.peaks + block.start for part, block in zip(parts, blocks, strict=True)]
    seams = [
        _seam(np.r_[before, after], (left.stop + right.start) // 2, round(SEAM_S * task.slow_fs))
        for (left, right), (before, after) in zip(pairwise(blocks), pairwise(peaks), strict=True)
    ]
    pieces = [
        _cut(part, block.start, start, end, task.fs)
        for part, block, (start, end) in zip(
            parts, blocks, pairwise([0, *seams, blocks[-1].stop]), strict=True
        )
    ]
    return _end_to_end(pieces, task)


def _among_sound(part: Findings, block: slice, usual: float) -> Findings:
    """Turn a doubt about one block into an unreadable stretch, since other blocks have beats.

    A block that never sees a beat, as when an electrode is off for hours, has only its own noise
    to set a threshold by. Its peaks are dropped if they are faint beside the `usual` R peak.
    """
    if not (part.doubt and len(part.peaks)):
        return replace(part, doubt=None)
    length = block.stop - block.start
    if part.height < FAINT * usual:
        confidence = None if part.confidence is None else part.confidence[:0]
        silent = [Silence(0, length, Cause.NO_ECG)]
        return replace(part, doubt=None, peaks=part.peaks[:0], confidence=confidence, silent=silent)
    return replace(part, doubt=None, noisy=np.array([[0, length]]), silent=[])


def _seam(beats: Ints, middle: int, reach: int) -> int:
    """The centre of the longest stretch without `beats` that lies within `reach` of `middle`."""
    edges = np.sort(np.r_[middle - reach, beats[np.abs(beats - middle) < reach], middle + reach])
    longest = np.argmax(np.diff(edges))
    return int(edges[longest] + edges[longest + 1]) // 2


def _cut(part: Findings, offset: int, start: int, end: int, fs: float) -> Findings:
    """Move a block's findings on by `offset` samples, and keep those from `start` to `end`."""

    def inside(spans: Ints) -> Ints:
        return (spans + offset).clip(start, end)

    peaks = part.peaks + offset
    kept = (start <= peaks) & (peaks < end)
    first = round(offset / fs * part.stage_fs)
    rows = slice(*(math.ceil(at / fs * part.stage_fs) - first for at in (start, end)))
    marks = {name: at + offset / fs for name, at in part.marks.items()}
    return replace(
        part,
        peaks=peaks[kept],
        confidence=None if part.confidence is None else part.confidence[kept],
        missing=inside(part.missing),
        dead=inside(part.dead),
        noisy=inside(part.noisy),
        silent=[
            Silence(max(start, since + offset), min(end, until + offset), cause)
            for since, until, cause in part.silent
        ],
        stages={name: y[rows] for name, y in part.stages.items()},
        marks={name: at[(start / fs <= at) & (at < end / fs)] for name, at in marks.items()},
    )


def _end_to_end(pieces: list[Findings], task: Task) -> Findings:
    first = pieces[0]
    peaks = np.concatenate([piece.peaks for piece in pieces])
    kept = not_too_soon(peaks, task)
    confidences = [piece.confidence for piece in pieces if piece.confidence is not None]
    silent = [silence for piece in pieces for silence in piece.silent]
    return replace(
        first,
        peaks=peaks[kept],
        confidence=np.concatenate(confidences)[kept] if confidences else None,
        missing=gaps.merged(*(piece.missing for piece in pieces)),
        dead=gaps.merged(*(piece.dead for piece in pieces)),
        noisy=gaps.merged(*(piece.noisy for piece in pieces)),
        silent=[
            Silence(start, end, cause)
            for cause in Cause
            for start, end in gaps.merged([s[:2] for s in silent if s.cause is cause]).tolist()
        ],
        doubt=max(pieces, key=lambda piece: (bool(piece.doubt), len(piece.peaks))).doubt,
        stages={name: np.concatenate([p.stages[name] for p in pieces]) for name in first.stages},
        marks={name: np.concatenate([p.marks[name] for p in pieces]) for name in first.marks},
    )
