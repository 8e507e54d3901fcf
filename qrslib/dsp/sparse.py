"""Fit a signal with a few shifted copies of some shapes. Chapter 9 derives it.

Both back ends minimise ``0.5 * |x - A c|**2 + sum(penalty[n, k] * |c[n, k]|)``, the lasso.
Column (n, k) of the dictionary A is shape k centred on sample n, and `x` is taken as zero past
its ends. The shapes are rows of odd length and unit norm.
"""

from typing import Literal

import numpy as np
from scipy import ndimage, sparse

from qrslib.arrays import Floats
from qrslib.dsp.compiling import compiled
from qrslib.dsp.optional import require

Backend = Literal["compiled", "cvxpy"]

TOLERANCE = 1e-6  # the KKT conditions hold to this share of the penalty
RIDGE = 1e-10  # lets a set of atoms be solved for even if one is a sum of the others


def fit(
    x: Floats, shapes: Floats, penalty: Floats | float, backend: Backend = "compiled"
) -> Floats:
    """Return the coefficients, as (samples, shapes).

    `penalty` is positive: one number for all atoms, one for each sample, or a 2-D array that
    broadcasts to (samples, shapes).

    Examples
    --------
    >>> shapes = np.array([[0.0, 0.6, 0.8]])
    >>> fit(np.array([0, 0, 3.0, 4.0, 0]), shapes, np.ones(5)).ravel().round(6)
    array([0., 0., 4., 0., 0.])
    """
    count, length = shapes.shape
    each = np.asarray(penalty, dtype=np.float64)
    each = np.broadcast_to(each[:, None] if each.ndim == 1 else each, (len(x), count))
    if not np.all(each > 0):
        raise ValueError("penalty must be positive: without one the fit has no single answer.")
    if length % 2 == 0 or not np.allclose(np.linalg.norm(shapes, axis=1), 1):
        raise ValueError("Each row of shapes must have an odd length and unit norm.")
    if backend == "cvxpy":
        return _fit_with_cvxpy(x, shapes, each)
    overlaps = np.array([[np.correlate(a, b, "full") for b in shapes] for a in shapes])
    overlaps = overlaps.transpose(0, 2, 1).reshape(count, -1).copy()

    # Atoms are numbered n * count + k. Those added past the ends are too dear ever to be used.
    match = np.zeros((len(x) + 2 * length, count))
    price = np.full_like(match, np.inf)
    match[length:-length], price[length:-length] = correlate(x, shapes), each
    c = np.zeros_like(match)
    descend(c.ravel(), match.ravel(), overlaps, price.ravel())
    return c[length:-length]


def correlate(x: Floats, shapes: Floats) -> Floats:
    """Return the inner product of `x` with every atom, as (samples, shapes): A transposed x."""
    return np.array([ndimage.correlate1d(x, shape, mode="constant") for shape in shapes]).T


def synthesise(c: Floats, shapes: Floats) -> Floats:
    """Add up the atoms: A c, over the samples of the signal."""
    parts = [ndimage.convolve1d(c[:, k], shape, mode="constant") for k, shape in enumerate(shapes)]
    return np.sum(parts, axis=0)


def matrix(shapes: Floats, samples: int) -> sparse.csc_array:
    """Write out A. Its rows reach half a shape past each end, so that no atom is cut short."""
    count, length = shapes.shape
    rows = np.arange(samples).repeat(count)[:, None] + np.arange(length)
    values = np.tile(shapes.ravel(), samples)
    atoms = sparse.csc_array((values, rows.ravel(), np.arange(0, rows.size + 1, length)))
    atoms.eliminate_zeros()
    atoms.resize(samples + length - 1, samples * count)
    return atoms


@compiled(plain=False)
def descend(c: Floats, match: Floats, overlaps: Floats, penalty: Floats) -> None:
    """Improve `c` one stretch at a time, until soft thresholding would change nothing.

    `match` is kept equal to the inner product of each atom with the residual. Row k of
    `overlaps` holds the inner products of an atom of shape k with all the atoms around it.
    """
    reach = overlaps.shape[1] // 2 + len(overlaps)  # atoms further apart in number do not meet
    settled = np.zeros(len(c) // reach + 1, np.bool_)
    while not settled.all():
        for stretch in range(len(settled)):
            if settled[stretch]:
                continue
            here = slice(stretch * reach, (stretch + 1) * reach)
            atom, step = _best_step(c[here], match[here], penalty[here])
            settled[stretch] = step == 0
            if step != 0:
                atom += here.start
                _move(c, match, overlaps, atom, step)
                near = range(max(atom - reach, 0), min(atom + reach, len(c)))
                _refit(c, match, overlaps, penalty, [other for other in near if c[other] != 0])
                settled[max(stretch - 2, 0) : stretch + 3] = False


@compiled()
def _best_step(c: Floats, match: Floats, penalty: Floats) -> tuple[int, float]:
    """Find the coefficient that soft thresholding would move furthest, and by how much."""
    best, best_step = 0, 0.0
    for atom in range(len(c)):
        if c[atom] != 0 or abs(match[atom]) > penalty[atom]:
            alone = c[atom] + match[atom]
            step = np.sign(alone) * max(abs(alone) - penalty[atom], 0.0) - c[atom]
            if abs(step) > max(abs(best_step), TOLERANCE * penalty[atom]):
                best, best_step = atom, step
    return best, best_step


@compiled(fastmath={"contract"})
def _move(c: Floats, match: Floats, overlaps: Floats, atom: int, step: float) -> None:
    """Change one coefficient, and with it the match of every atom that overlaps this one."""
    count, width = overlaps.shape
    start = atom - atom % count - (width - count) // 2
    c[atom] += step
    near, overlap = match[start : start + width], overlaps[atom % count]
    for other in range(width):
        near[other] -= step * overlap[other]


@compiled()
def _refit(c: Floats, match: Floats, overlaps: Floats, penalty: Floats, group: list[int]) -> None:
    """Move a `group` of atoms together to their best fit, dropping any that would change sign."""
    count, width = overlaps.shape
    while len(group):
        gram, steps = np.zeros((len(group), len(group))), np.empty(len(group))
        for i, atom in enumerate(group):
            steps[i] = match[atom] - penalty[atom] * np.sign(c[atom])
            k = atom % count
            for j in range(i, len(group)):
                place = group[j] - atom + k + (width - count) // 2
                gram[i, j] = overlaps[k, place] if place < width else 0.0
            gram[i, i] += RIDGE
        _solve(gram, steps)

        share, dropped = 1.0, -1
        for i, atom in enumerate(group):
            if -share * steps[i] / c[atom] > 1:
                share, dropped = -c[atom] / steps[i], atom
        for i, atom in enumerate(group):
            _move(c, match, overlaps, atom, -c[atom] if atom == dropped else share * steps[i])
        if dropped < 0:
            return
        group = [atom for atom in group if c[atom] != 0]


@compiled(fastmath={"contract"}, error_model="numpy")
def _solve(gram: Floats, b: Floats) -> None:
    """Solve a positive definite system, given by its upper triangle, in place in `b`.

    For a dozen unknowns, elimination takes less time than a call to LAPACK does.
    """
    for i in range(len(b)):
        for j in range(i + 1, len(b)):
            factor = gram[i, j] / gram[i, i]
            b[j] -= factor * b[i]
            for k in range(np.uint64(j), np.uint64(len(b))):
                gram[j, k] -= factor * gram[i, k]
    for i in range(len(b) - 1, -1, -1):
        for j in range(i + 1, len(b)):
            b[i] -= gram[i, j] * b[j]
        b[i] /= gram[i, i]


def _fit_with_cvxpy(x: Floats, shapes: Floats, penalty: Floats) -> Floats:
    cp = require("cvxpy", "cvxpy", "cvxpy")
    unit = np.median(penalty)  # the solver's tolerances assume numbers near 1
    price = penalty.ravel() / unit
    c = cp.Variable(len(price))
    residual = np.pad(x / unit, shapes.shape[1] // 2) - matrix(shapes, len(x)) @ c
    problem = cp.Problem(cp.Minimize(cp.sum_squares(residual) / 2 + price @ cp.abs(c)))
    problem.solve(solver=cp.CLARABEL)
    if c.value is None:
        raise RuntimeError(f"cvxpy found no fit ({problem.status}). Leave out backend.")
    # An interior-point solver never quite reaches zero.
    return unit * np.where(np.abs(c.value) > 1e-3 * price, c.value, 0).reshape(len(x), -1)
