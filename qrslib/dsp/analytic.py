"""The analytic signal, whose modulus is an envelope and whose angle is a phase. See chapter 4."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from qrslib.arrays import Floats

REACH = 4096  # samples kept on each side of the Hilbert transformer's endless impulse response


def analytic_signal(x: Floats, reach: int = REACH, *, flat: float = 0.5) -> NDArray[np.complex128]:
    """Return ``x + 1j * H(x)``, where H is the Hilbert transform and `x` is zero past its ends.

    `scipy.signal.hilbert` takes one Fourier transform of the whole signal, which joins its end
    to its start and is slow for awkward lengths. This convolves with the impulse response,
    2 / (pi n) at odd n, in time proportional to the length. The response is kept whole over the
    share `flat` of `reach` samples, and fades out over the rest.

    With the default share, the result is exact for signals shorter than half of `reach`. Otherwise
    it is within 0.5% for periods of up to a quarter of `reach`, and poor for longer ones.

    Examples
    --------
    >>> z = analytic_signal(3 * np.cos(0.2 * np.arange(10_000)))
    >>> print(f"{abs(z[5000]):.3f} {np.angle(z[5001] / z[5000]):.3f}")
    3.000 0.200
    """
    if not 0 <= flat < 1:
        raise ValueError(f"flat must be at least 0 and below 1: got {flat:g}.")
    z = np.array(x, np.complex128)
    if min(len(z), reach) > 1:
        n = np.arange(1, min(len(z), reach))
        fade = np.cos(np.pi / 2 * np.interp(n / reach, [flat, 1], [0, 1])) ** 2
        half = n % 2 * 2 / (np.pi * n) * fade
        z.imag = signal.oaconvolve(z.real, np.concatenate([-half[::-1], [0], half]), mode="same")
    return z
