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
from qrslib.dsp.decision import FAINT, SILENT
from qrslib.findings import Findings, Task, not_too_soon
from qrslib.silences import AFTER_S, BEFORE_S, LONGEST_PAUSE_S, Cause, Silence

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


def too_faint(blocks: list[slice], parts: list[Findings], task: Task) -> dict[int, Ints]:
    """By block, the stretches whose peaks are too faint beside the whole signal's to be beats.

    A block that is mostly noise, as when an electrode is off for long, sets its threshold by that
    noise. It has to be run again without it. The limits are those of `decision.pause_height`.
    """
    fs, sound = task.slow_fs, list(filter(_has_beats, parts))
    if len(parts) == 1 or not sound:
        return {}
    # One peak stands for each 10 s, since noise has more peaks than a heart has beats.
    some = [p.heights[np.unique(p.peaks // (10 * fs), return_index=True)[1]] for p in sound]
    usual, found = np.median(np.concatenate(some), axis=0), {}
    for k, (block, part) in enumerate(zip(blocks, parts, strict=True)):
        faint = np.all(part.heights <= (FAINT if part.doubt else SILENT) * usual, axis=1)
        starts = np.r_[0, part.peaks[~faint] + round(AFTER_S * fs)]
        ends = np.r_[part.peaks[~faint] - round(BEFORE_S * fs), block.stop - block.start]
        between = np.column_stack([starts, ends])[np.unique(np.cumsum(~faint)[faint])]
        if len(long := between[between[:, 1] - between[:, 0] > LONGEST_PAUSE_S * fs]):
            found[k] = long
    return found


def join(blocks: list[slice], parts: list[Findings], task: Task) -> Findings:
    """Put the findings of the `blocks` together."""
    if len(parts) == 1:
        return parts[0]
    if any(map(_has_beats, parts)):
        parts = [_among_sound(part, block) for part, block in zip(parts, blocks, strict=True)]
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


def _has_beats(part: Findings) -> bool:
    return len(part.peaks) > 0 and not part.doubt


def _among_sound(part: Findings, block: slice) -> Findings:
    """Turn a doubt about one block into an unreadable stretch, since other blocks have beats."""
    if part.doubt and len(part.peaks):
        part = replace(part, noisy=np.array([[0, block.stop - block.start]]), silent=[])
    return replace(part, doubt=None)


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
        heights=part.heights[kept],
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
        heights=np.concatenate([piece.heights for piece in pieces])[kept],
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
