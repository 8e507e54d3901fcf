"""Time and memory. They depend on the machine, so they are recorded but never compared."""

import math
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from qrslib.arrays import Floats
from qrslib.detection import detect
from qrslib.dsp.compiling import always_compile
from qrslib.evaluation import recorded
from qrslib.evaluation.counting import Detector, Row
from qrslib.evaluation.peers import PEER_PACKAGES, PEERS
from qrslib.evaluation.plan import forms
from qrslib.evaluation.scoring import score
from qrslib.methods import DEFAULT
from qrslib.progress import progress_bar
from qrslib.recordings.catalogue import expand
from qrslib.recordings.physionet import load
from qrslib.recordings.simulation import simulate

REFERENCE_BACKENDS = {"emd": ("pyemd", "EMD-signal"), "dictionary": ("cvxpy", "cvxpy")}
EXCERPTS, EXCERPT_S = ("mitdb/100", "mitdb/105", "mitdb/208"), 60
HOURS, FS = (2, 24, 168), 360
NOISE_DB = {"clean": {}, "noisy": {"wander": 0.0, "muscle": 6.0, "motion": 6.0}}
FIRST_FILES = (("mitdb/100", 10, 1), ("ludb/1", 10, 12), ("mitdb/100", 1800, 1))  # seconds, leads
STARTS = 5  # of each command on each of those files
SLEEPECG_SCRIPT = """
import sys, numpy, sleepecg
ecg = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=0)
print(*sleepecg.detect_heartbeats(ecg, float(sys.argv[2])), sep="\\n")
"""


def measure(methods: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the name and the rows of each table, as soon as it has been measured."""
    always_compile()
    ours = [method for method in methods if method not in PEERS]
    for name, rows in {
        "speed": _speed(methods),
        "backends": _backends([method for method in ours if method in REFERENCE_BACKENDS]),
        "start": _start() if DEFAULT in methods else (),
        "scale": _scale(ours),
    }.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table = pd.DataFrame(rows)
        if len(table):
            yield name, table.round(4).assign(hardware=hardware())


def hardware() -> str:
    """Describe this machine."""
    processor = _kernel_says("cpuinfo", "model name") or platform.processor() or platform.machine()
    python = platform.python_version()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {python}"


def _seconds(detector: Detector, ecg: Floats, fs: float) -> float:
    """Return the least CPU time of three runs, or of fewer if they are slow."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 0.2:
        start = time.process_time()
        detector(ecg, fs)
        times.append(time.process_time() - start)
    return min(times)


def _speed(methods: Sequence[str]) -> Iterator[Row]:
    """Time each detector and SleepECG in turn on the first lead of each MIT-BIH record."""
    yardstick, names = PEERS["sleepecg"]["default"], expand("mitdb")
    detectors = {
        (method, form): detector
        for method in methods
        for form, (detector, _) in forms(method).items()
        if method in PEERS or form in ("published", "repaired")
    }
    runs: dict[tuple[str, str], list[tuple[float, float, int]]] = {key: [] for key in detectors}
    with progress_bar(len(names), "record") as bar:
        for k, name in enumerate(names):
            record = load(name, 0)
            ecg, fs = record.ecg, record.fs
            if k == 0:  # imports and compilation are not counted
                for detector in (yardstick, *detectors.values()):
                    detector(ecg[: round(300 * fs)], fs)
            unit = _seconds(yardstick, ecg, fs)
            for (method, form), detector in detectors.items():
                if method not in PEERS or k % 6 == 0:  # some peers take minutes on all 48
                    seconds = unit if detector is yardstick else _seconds(detector, ecg, fs)
                    runs[method, form].append((seconds, unit, len(ecg)))
            bar.update()
    for (method, form), timed in runs.items():
        seconds, unit, samples = np.sum(timed, axis=0)
        yield {
            "method": method,
            "form": form,
            "records": len(timed),
            "ns_per_sample": 1e9 * seconds / samples,
            "times_sleepecg": seconds / unit,
            "versions": recorded.versions("sleepecg", *PEER_PACKAGES.get(method, ())),
        }


def _backends(methods: Sequence[str]) -> Iterator[Row]:
    """Compare the default solver with the reference, in time and in the beats that they give."""
    for method in methods:
        backend, package = REFERENCE_BACKENDS[method]
        default = partial(detect, method=method)
        reference = partial(default, backend=backend)
        for name in EXCERPTS:
            record = load(name, 0)
            ecg, fs = record.ecg[: round(EXCERPT_S * record.fs)], record.fs
            agreement = score(reference(ecg, fs), default(ecg, fs), fs, window_s=0)
            slow, fast = _seconds(reference, ecg, fs), _seconds(default, ecg, fs)
            yield {
                "method": method,
                "backend": backend,
                "record": name,
                "excerpt_s": EXCERPT_S,
                "default_s": fast,
                "reference_s": slow,
                "times_faster": slow / fast,
                "same_beats": agreement.tp,
                "default_only": agreement.fp,
                "reference_only": agreement.fn,
                "versions": recorded.versions(package),
            }


def _start() -> Iterator[Row]:
    """Time `qrslib detect` from start to end, with nothing compiled and again, and a script."""
    for name, duration_s, leads in FIRST_FILES:
        record, seconds = load(name), []
        fs, heading = f"{record.fs:g}", ",".join(record.leads[:leads])
        with tempfile.TemporaryDirectory() as folder:
            file, signal = f"{folder}/ecg.csv", record.signal[: round(duration_s * record.fs)]
            np.savetxt(file, signal[:, :leads], "%.4f", ",", header=heading, comments="")
            script = ["-c", SLEEPECG_SCRIPT, file, fs]
            command = ["-m", "qrslib.cli", "detect", file, "--fs", fs]
            for k in range(STARTS):
                cache = f"{folder}/kernels-{k}"
                seconds.append([_wall_seconds(run, cache) for run in (script, command, command)])
        unit, first, later = np.median(seconds, axis=0)
        yield {
            "method": DEFAULT,
            "duration_s": duration_s,
            "leads": leads,
            "sleepecg_s": unit,
            "first_times_sleepecg": first / unit,
            "later_times_sleepecg": later / unit,
            "versions": recorded.versions("sleepecg"),
        }


def _wall_seconds(arguments: list[str], cache: str) -> float:
    start, variables = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=variables, capture_output=True, check=True)
    return time.perf_counter() - start


def _scale(methods: Sequence[str]) -> Iterator[Row]:
    """Run each method on a simulated day, cut short or repeated, in a new process each time."""
    if not methods:
        return
    with tempfile.TemporaryDirectory() as folder, progress_bar(2 * len(methods), "run") as bar:
        path = Path(folder, "day.npy")
        for signal, snr_db in NOISE_DB.items():
            np.save(path, simulate(3600 * min(24, HOURS[-1]), FS, ectopic=0.05, snr_db=snr_db).ecg)
            for method in methods:
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    rows = process.submit(_grow, method, path, HOURS).result()
                bar.update()
                yield from ({"method": method, "signal": signal} | row for row in rows)


def _grow(method: str, path: Path, lengths_h: Sequence[float]) -> list[Row]:
    warnings.simplefilter("ignore")
    day = np.load(path)
    ecg = np.tile(day, math.ceil(max(lengths_h) / 24))
    detect(ecg[: 300 * FS], FS, method)  # imports and compilation are not counted
    before_mb = _memory_mb("VmRSS")
    rows = []
    for hours in lengths_h:
        start = os.times()
        seconds = _seconds(partial(detect, method=method), ecg[: round(hours * 3600 * FS)], FS)
        user, system = np.subtract(os.times()[:2], start[:2])
        rows.append(
            {
                "hours": hours,
                "seconds": seconds,
                "system_share": system / (user + system) if system else 0.0,
                "peak_mb": _memory_mb("VmHWM") - before_mb,
                "versions": recorded.versions(),
            }
        )
    return rows


def _memory_mb(field: str) -> float:
    """Read this process's resident memory or its peak. It is NaN except on Linux."""
    return float(_kernel_says("self/status", field).removesuffix("kB") or "nan") * 1024 / 1e6


def _kernel_says(file: str, field: str) -> str:
    path = Path("/proc", file)
    found = path.exists() and re.search(rf"^{field}\s*:\s*(.*)", path.read_text(), re.MULTILINE)
    return found[1] if found else ""
