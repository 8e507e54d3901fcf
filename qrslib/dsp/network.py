"""The forward pass of a small convolutional network. Chapter 13 derives it.

Signals have shape (channels, samples). A layer's weights are a matrix with one row for each output
channel, which holds the first tap of every input channel, then the second, and so on.
"""

from typing import NamedTuple

import numpy as np

from qrslib.arrays import Floats
from qrslib.dsp.compiling import compiled

Weights = dict[str, np.ndarray]  # "NAME.weight" and "NAME.bias" for each layer


class Layer(NamedTuple):
    """The shape of one convolution."""

    name: str
    inputs: int
    outputs: int
    taps: int
    stride: int = 1
    dilation: int = 1


WIDTH = 32
DILATIONS = (1, 2, 4, 8, 16, 1, 4, 16)
FRAME = 4  # samples to one step of the residual layers
STEM = (Layer("first", 3, 24, 9, stride=2), Layer("second", 24, WIDTH, 5, stride=2))
BODY = tuple(Layer(f"residual{k}", WIDTH, WIDTH, 3, dilation=d) for k, d in enumerate(DILATIONS))
HEAD = Layer("head", WIDTH, FRAME, 3)  # one output for each sample of a frame

# Fixed-point arithmetic. Weights and activations are multiples of these steps, so single precision
# holds every product and sum exactly, and no processor's order of adding can move a beat.
WEIGHT_STEP, ACTIVATION_STEP = 2.0**-9, 2.0**-6


def forward(weights: Weights, inputs: Floats) -> Floats:
    """Return, for each sample of `inputs`, the log odds that it lies in a QRS complex."""
    length = inputs.shape[1]
    h = np.pad(inputs, [(0, 0), (0, -length % FRAME)])
    h = np.rint(h / ACTIVATION_STEP).astype(np.float32)  # from here on, counted in steps
    for layer in STEM:
        h = rectify(*convolve(weights, layer, h), None)
    for layer in BODY:
        h = rectify(*convolve(weights, layer, h), h)
    sums, bias = convolve(weights, HEAD, h)
    return ACTIVATION_STEP * np.rint(sums.T + bias).ravel()[:length].astype(np.float64)


def convolve(weights: Weights, layer: Layer, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Apply one layer's bank of filters to `h`. Also return the biases that are still to add."""
    sums = weights[f"{layer.name}.weight"] @ shifted(h, layer.taps, layer.stride, layer.dilation)
    return sums, weights[f"{layer.name}.bias"] / ACTIVATION_STEP


def _shifted_in_numpy(h: np.ndarray, taps: int, stride: int, dilation: int) -> np.ndarray:
    padded = np.pad(h, [(0, 0), (taps // 2 * dilation,) * 2])
    return np.vstack([padded[:, k * dilation :][:, : h.shape[1] : stride] for k in range(taps)])


@compiled(_shifted_in_numpy)
def shifted(h: np.ndarray, taps: int, stride: int, dilation: int) -> np.ndarray:
    """Stack what each tap of a centred filter sees of `h`, which is zero past its ends."""
    channels, length = h.shape
    stack = np.empty((taps * channels, -(-length // stride)), h.dtype)
    for tap in range(taps):
        shift = (tap - taps // 2) * dilation
        before = min(max(0, -(shift // stride)), stack.shape[1])  # outputs that see the left zeros
        for channel in range(channels):
            row, seen = stack[tap * channels + channel], h[channel, before * stride + shift :]
            row[:before] = 0
            row = row[before:]
            count = min(len(row), -(-len(seen) // stride))
            if stride == 1:  # apart, so that the compiler copies many samples at a time
                for n in range(count):
                    row[n] = seen[n]
            else:
                for n in range(count):
                    row[n] = seen[np.uint64(stride * n)]
            row[count:] = 0
    return stack


def _rectify_in_numpy(sums: np.ndarray, bias: np.ndarray, skipped: np.ndarray | None) -> np.ndarray:
    return np.maximum(np.rint(sums + bias[:, None]) + (0 if skipped is None else skipped), 0)


@compiled(_rectify_in_numpy)
def rectify(sums: np.ndarray, bias: np.ndarray, skipped: np.ndarray | None) -> np.ndarray:
    """Add the biases, round, add a residual connection if any, and apply the ReLU, in place."""
    for channel in range(len(sums)):
        row, offset, zero = sums[channel], bias[channel], np.float32(0)
        for n in range(len(row)):
            z = np.rint(row[n] + offset)
            if skipped is not None:
                z += skipped[channel, n]
            row[n] = z if z > zero else zero
    return sums


def quantise(weights: Weights) -> Weights:
    """Round `weights` to multiples of `WEIGHT_STEP`."""
    return {
        name: (np.rint(values / WEIGHT_STEP) * WEIGHT_STEP).astype(np.float32)
        for name, values in weights.items()
    }
