"""Find heartbeats in the ECG. Start with :func:`detect`.

A file of `dsp/` is listed at the first chapter whose method needs it. All methods draw on the
first row. `dsp/compiling.py` only makes loops fast, and a reader can skip it.

| Chapter | `methods/`    | `dsp/`                                        | Also imports      |
|---------|---------------|-----------------------------------------------|-------------------|
| 3       | squaring,     | gaps, settling, spikes, resampling, cleaning, |                   |
|         | pan_tompkins, | filters, scanning, decision, refinement,      |                   |
|         | run           | rounding, compiling                           |                   |
| 4       | hilbert       | analytic                                      |                   |
| 5       | emd           | sifting, overlap, optional                    | analytic          |
| 6       | mrsvd         | multiresolution                               |                   |
| 7       | wavelet       | analytic_wavelet                              |                   |
| 8       | matched       |                                               | overlap           |
| 9       | dictionary    | sparse                                        | overlap           |
| 10      | adaptive      | look, leads, templates, whitening, sequence   |                   |
| 13      | neural        | network, fusion                               | adaptive, look,   |
|         |               |                                               | sequence, overlap |

Around any method, `detection.py` checks the arguments (`inputs.py`) and cuts a long signal into
blocks (`blocks.py`). `findings.py` runs the method on one block, and `diagnosis.py`, `silences.py`
and `lookalikes.py` judge the result. Chapter 1 uses `recordings/`, chapters 2 and 11 `evaluation/`,
chapter 12 `report.py`, `variability.py` and `viewer/`, and chapter 13 `training/`. `book/` and
`grading/` serve the book itself; `commands/` and most of the rest serve the command line.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qrslib.detection import detect as detect
    from qrslib.detection import trace as trace
    from qrslib.diagnosis import SignalWarning as SignalWarning
    from qrslib.evaluation.benchmarking import benchmark as benchmark
    from qrslib.evaluation.scoring import score as score
    from qrslib.methods import METHODS as METHODS
    from qrslib.recordings.physionet import load as load
    from qrslib.recordings.reading import read as read
    from qrslib.recordings.recording import Recording as Recording
    from qrslib.recordings.simulation import simulate as simulate
    from qrslib.variability import hrv as hrv

__version__ = "1.1.0"

# Each name is imported on first use, so that `qrslib --help` need not wait for SciPy and Numba.
_HOMES = {
    "METHODS": "methods",
    "Recording": "recordings.recording",
    "SignalWarning": "diagnosis",
    "benchmark": "evaluation.benchmarking",
    "detect": "detection",
    "hrv": "variability",
    "load": "recordings.physionet",
    "read": "recordings.reading",
    "score": "evaluation.scoring",
    "simulate": "recordings.simulation",
    "trace": "detection",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qrslib' has no attribute {name!r}")
    return getattr(import_module(f"qrslib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
