"""The empirical mode decomposition, compiled, and PyEMD as its reference. Chapter 5 derives it.

Both back ends sift each mode a fixed number of times, draw the envelopes as not-a-knot cubic
splines, and mirror two maxima and two minima past each end. So they agree to rounding error,
ends included. They part only on a remainder with three or four extrema, which PyEMD sifts once
more and we leave as the residue, and on a flat run within two samples of the start.
"""

from typing import Literal

import numpy as np

from qrslib.arrays import Floats, Ints
from qrslib.dsp.compiling import compiled
from qrslib.dsp.optional import require

Backend = Literal["compiled", "pyemd"]

SIFTS = 10
IMAGES = 4  # knots added past each end


def decompose(x: Floats, modes: int, sifts: int = SIFTS, backend: Backend = "compiled") -> Floats:
    """Return the first intrinsic mode functions of `x` as rows, fastest first.

    If `x` holds fewer than `modes`, the last rows are zero. The residue is `x` less their sum.

    Examples
    --------
    >>> n = np.arange(1000)
    >>> fast, slow = np.sin(0.5 * n), np.sin(0.05 * n)
    >>> imfs = decompose(fast + slow, 2)
    >>> bool(np.abs(imfs[0] - fast)[100:-100].max() < 0.02)
    True
    """
    x = np.ascontiguousarray(x, np.float64)
    if backend == "pyemd":
        return _decompose_with_pyemd(x, modes, sifts)
    imfs = np.zeros((modes, len(x)))
    for imf in imfs:
        imf[:] = x
        if not all(sift(imf) for _ in range(sifts)):
            imf[:] = 0
            break
        x = x - imf
    return imfs


def _decompose_with_pyemd(x: Floats, modes: int, sifts: int) -> Floats:
    emd = require("PyEMD", "EMD-signal", "pyemd").EMD(
        FIXE=sifts,
        MAX_ITERATION=sifts + 1,
        range_thr=0,  # this limit and the next are in the signal's unit, which we do not know
        total_power_thr=0,
    )
    emd.emd(x, max_imf=modes)
    return np.vstack([emd.imfs, np.zeros((modes - len(emd.imfs), len(x)))])


@compiled(plain=False, fastmath={"contract"})
def sift(h: Floats) -> bool:
    """Subtract from `h` the mean of its envelopes, unless it has too few extrema to draw them."""
    extrema = find_extrema(h)
    if len(extrema) <= IMAGES:
        return False
    times, heights = knots(h, extrema)
    a, b, c, d = mean_cubics(times, heights, spline_slopes(times, heights))

    starts = np.zeros(len(h) + 1, np.uint8)  # how many pieces start at each sample
    for time in times[1:]:
        starts[np.uint64(min(max(int(time), 0), len(h)))] += 1
    k, now = np.uint64(0), 0.0  # an unsigned index is faster, as it cannot count from the end
    for n in range(len(h)):
        k += starts[n]
        u, now = now - times[k], now + 1
        h[n] -= a[k] + u * (b[k] + u * (c[k] + u * d[k]))
    return True


@compiled()
def find_extrema(h: Floats) -> Ints:
    """Find the maxima and minima, which alternate. A flat top counts once, at its middle."""
    after = h[1:]
    rising, flat = np.empty(len(after), np.uint8), 0
    for n in range(len(after)):
        rising[n] = after[n] > h[n]
        flat += after[n] == h[n]
    extrema, count = np.empty(len(h), np.int64), np.uint64(0)
    if flat:
        last = -1  # the last step that was not flat
        for n in range(len(after)):
            if after[n] != h[n]:
                extrema[count] = round((last + 1 + n) / 2)
                count += np.uint64(last >= 0 and rising[n] != rising[last])
                last = n
        return extrema[:count]
    for n in range(len(h) - 2):  # np.flatnonzero, with no branch for the processor to guess
        extrema[count] = n + 1
        count += np.uint64(rising[n] ^ rising[n + 1])
    return extrema[:count]


@compiled()
def knots(h: Floats, extrema: Ints) -> tuple[Floats, Floats]:
    """Return the times and heights of the extrema and of their images past both ends."""
    times, heights = np.empty(len(extrema) + 2 * IMAGES), np.empty(len(extrema) + 2 * IMAGES)
    for k in range(len(extrema)):
        times[IMAGES + k], heights[IMAGES + k] = extrema[k], h[np.uint64(extrema[k])]
    _mirror(h[0], times, heights, 0)
    _mirror(h[-1], times[::-1], heights[::-1], len(h) - 1)
    return times, heights


@compiled()
def _mirror(end_height: float, t: Floats, y: Floats, end: int) -> None:
    """Fill the first four knots with images of the next, so that maxima and minima alternate."""
    a, b, c, d, e = 4, 5, 6, 7, 8  # the five extrema nearest to the end
    if (end_height <= y[b]) if y[a] > y[b] else (end_height >= y[b]):
        t[3], y[3] = end, end_height  # the last sample is as good as an extremum
        axis, sources = end, (c, b, a, 3)
    elif abs(t[d] - t[a]) >= abs(t[a] - end):
        axis, sources = int(t[a]), (e, d, c, b)
    else:  # images in the nearest extremum would not reach the end
        axis, sources = end, (c, d, a, b)
    for k, source in enumerate(sources):
        t[k], y[k] = 2 * axis - t[source], y[source]


@compiled(error_model="numpy", fastmath={"contract"})
def spline_slopes(t: Floats, y: Floats) -> Floats:
    """Return the slopes of one cubic spline through the even knots and another through the odd.

    Each is a tridiagonal system. Solving the two in one loop lets the processor work on one
    while it waits for a division in the other.
    """
    count = len(t)
    width, chord = np.empty(count - 2), np.empty(count - 2)
    for k in range(count - 2):
        width[k] = t[k + 2] - t[k]
        chord[k] = (y[k + 2] - y[k]) / width[k]

    # Eliminate downwards, which leaves: slope[k] + factor[k] * slope[k + 2] = known[k].
    factor, known = np.empty(count), np.empty(count)
    for k in (0, 1):
        factor[k], known[k] = _not_a_knot(width[k], width[k + 2], chord[k], chord[k + 2])
    this, other = (factor[0], known[0]), (factor[1], known[1])
    for k in range(count - 4):
        before, after = width[k], width[k + 2]
        pivot = 2 * (before + after) - after * this[0]
        right = 3 * (after * chord[k] + before * chord[k + 2]) - after * this[1]
        this, other = other, (before / pivot, right / pivot)
        factor[k + 2], known[k + 2] = other

    slope = np.empty(count)
    for k in (count - 4, count - 3):
        end_factor, end_known = _not_a_knot(width[k], width[k - 2], chord[k], chord[k - 2])
        slope[k + 2] = (end_known - end_factor * known[k]) / (1 - end_factor * factor[k])
    later, sooner = slope[-1], slope[-2]
    for back in range(count - 2):
        row = np.uint64(count - 3 - back)
        later, sooner = sooner, known[row] - factor[row] * later
        slope[row] = sooner
    return slope


@compiled(error_model="numpy", fastmath={"contract"})
def mean_cubics(t: Floats, y: Floats, slope: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the mean of the two splines after each knot k, as a cubic in u = time - t[k]."""
    square, cube = np.zeros(len(t)), np.zeros(len(t))
    for k in range(len(t) - 2):
        per_width = 1 / (t[k + 2] - t[k])
        chord = (y[k + 2] - y[k]) * per_width
        bend = slope[k] + slope[k + 2] - 2 * chord
        square[k], cube[k] = (chord - slope[k] - bend) * per_width, bend * per_width**2

    a, b, c, d = np.empty(len(t)), np.empty(len(t)), np.empty(len(t)), np.empty(len(t))
    for k in range(len(t) - 1):  # the other spline's piece began one knot earlier, u ago
        u = t[k + 1] - t[k]
        a[k + 1] = (y[k + 1] + y[k] + u * (slope[k] + u * (square[k] + u * cube[k]))) / 2
        b[k + 1] = (slope[k + 1] + slope[k] + u * (2 * square[k] + 3 * u * cube[k])) / 2
        c[k + 1] = (square[k + 1] + square[k] + 3 * u * cube[k]) / 2
        d[k + 1] = (cube[k + 1] + cube[k]) / 2
    return a, b, c, d


@compiled()
def _not_a_knot(
    outer: float, inner: float, outer_chord: float, inner_chord: float
) -> tuple[float, float]:
    """The two pieces at an end are one cubic if: end slope + factor * next slope = known."""
    both = outer + inner
    known = ((outer + 2 * both) * inner * outer_chord + outer**2 * inner_chord) / (both * inner)
    return both / inner, known
