"""Run a costly step over a long record in overlapping blocks. Chapters 5 and 9 test the seams.

This joins signals, inside a method. `qrslib.blocks` joins the beats of whole runs of a method.
"""

from collections.abc import Callable

import numpy as np

from qrslib.arrays import Floats

BLOCK_S = 30.0
MARGIN_S = 2.0


def in_blocks(
    function: Callable[..., Floats],
    fs: float,
    *signals: Floats,
    block_s: float = BLOCK_S,
    margin_s: float = MARGIN_S,
) -> Floats:
    """Apply `function` to each block of the `signals`, and join its results along the last axis.

    A block is given `margin_s` of its neighbours on each side, and that part of the result is
    thrown away. Signals are joined and beats are chosen afterwards, so no beat is met twice.

    Examples
    --------
    >>> x = np.arange(1000.0) ** 2
    >>> np.array_equal(in_blocks(np.gradient, 1, x), np.gradient(x))
    True
    """
    length, block, margin = len(signals[0]), round(block_s * fs), round(margin_s * fs)
    starts = range(0, max(length - block // 4, 1), block)  # the last block takes a short rest
    joined = np.empty(0)
    for start, end in zip(starts, [*starts[1:], length], strict=True):
        first = max(start - margin, 0)
        result = function(*(signal[first : end + margin] for signal in signals))
        if start == 0:
            joined = np.empty((*result.shape[:-1], length))
        joined[..., start:end] = result[..., start - first : end - first]
    return joined
