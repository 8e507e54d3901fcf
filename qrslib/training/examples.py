"""Draw batches of labelled ten-second strips from the training patients."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from qrslib.arrays import Bools, Floats, Ints
from qrslib.dsp import gaps
from qrslib.dsp.cleaning import WORKING_FS as FS
from qrslib.dsp.cleaning import clean
from qrslib.dsp.refinement import refine
from qrslib.evaluation.scoring import score
from qrslib.methods import adaptive, neural, squaring
from qrslib.recordings.catalogue import NOISE_RECORDS
from qrslib.recordings.downloads import fetch_or_raise
from qrslib.recordings.physionet import load
from qrslib.recordings.simulation import simulate
from qrslib.training import augmentation as aug
from qrslib.training.augmentation import Segment, log_uniform
from qrslib.training.split import NOISE_CHANNEL

STRIP = round(10 * FS)
POOL = 6400  # strips are made and shuffled this many at a time
SHARES = {"mitdb": 0.42, "svdb": 0.2, "cudb": 0.14, "ludb": 0.17, "simulated": 0.07}
NOISE_SHARES = {"bw": 0.1, "ma": 0.3, "em": 0.6}
HARD_SHARE = 0.4  # of the segments are cut around a place where squaring goes wrong
#: Each change to the heart, with its probability. Then come the changes to the recording.
HEART = (
    (aug.shrink_qrs, 0.1),
    (aug.peak_t_waves, 0.1),
    (aug.resize_beats, 0.15),
    (aug.block_beats, 0.08),
    (aug.add_pacing_spikes, 0.03),
    (aug.add_pause, 0.1),
    (aug.lose_contact, 0.08),
    (aug.add_tachycardia, 0.08),
)
RECORDING = (
    (aug.clip, 0.04),
    (aug.drift_gain, 0.3),
    (aug.add_random_noise, 0.2),
    (aug.add_artefacts, 0.1),
    (aug.switch_gain, 0.08),
    (aug.lose_signal, 0.06),
)
REAL_NOISE = 0.35  # its probability


class Patient(NamedTuple):
    """A record at the working rate."""

    leads: np.ndarray  # of shape (leads, samples)
    beats: Floats
    ventricular: Bools
    scored: Bools
    mistakes: list[Ints]  # squaring's, in each lead


def prepare(name: str) -> Patient:
    """Load and clean a record. Its labels move by their median offset from the R peaks."""
    record = load(name)
    assert record.beats is not None and record.symbols is not None
    missing, scale = ~np.isfinite(record.signal), FS / record.fs
    pairs = zip(record.signal.T, missing.T, strict=True)
    leads = np.array([clean(gaps.bridge(lead, lost), record.fs) for lead, lost in pairs])
    beats = record.beats.astype(np.float64) * scale
    at = beats.astype(np.int64)
    beats += np.median([refine(lead, FS, at) - beats for lead in leads])
    unscored = np.round(record.unscored * scale).astype(np.int64)
    mistakes = []
    for lead in leads:
        found = np.unique(squaring.repaired(lead, FS).peaks.astype(np.int64).clip(0))
        result = score(at, found, FS, unscored=unscored)
        mistakes.append(np.r_[result.missed, result.false])
    ventricular = np.isin(record.symbols, list("VEF"))
    scored = ~gaps.covered(unscored, leads.shape[1])
    return Patient(leads.astype(np.float32), beats, ventricular, scored, mistakes)


def cut(patient: Patient, length: int, rng: Generator) -> Segment:
    """Take up to `length` samples of a lead, or of a mixture of two, played at a random speed."""
    speed = log_uniform(rng, 0.75, 1.35) if rng.random() < 0.8 else log_uniform(rng, 0.6, 2.2)
    total, lead = len(patient.scored), rng.integers(len(patient.leads))
    span = min(round(length * speed), total)
    centre = rng.integers(total)
    if rng.random() < HARD_SHARE and len(patient.mistakes[lead]):
        centre = rng.choice(patient.mistakes[lead]) + rng.integers(-span // 2, span // 2)
    start = int(np.clip(centre - span // 2, 0, total - span))
    leads = patient.leads[:, start : start + span].astype(np.float64)
    x = leads[lead]
    if len(leads) > 1 and rng.random() < 0.3:
        x = x + rng.normal(0, 0.7) * leads[lead - 1]
    n = np.arange(0, span - 1, speed)
    inside = (patient.beats >= start) & (patient.beats < start + span)
    beats = (patient.beats[inside] - start) / speed
    scored = patient.scored[start + n.astype(int)]
    return Segment(aug.play(x, speed, len(n)), beats, patient.ventricular[inside], scored)


def simulated(length: int, rng: Generator) -> Segment:
    """Simulate a heart, for the rates and the widths that the patients lack."""
    rate_bpm = log_uniform(rng, 28, 240)
    record = simulate(
        length / FS,
        FS,
        seed=int(rng.integers(1000, 2**31)),  # tests and chapters use small seeds
        rate_bpm=rate_bpm,
        ectopic=rng.choice([0, rng.uniform(0, 0.5)]) * (rate_bpm < 170),
        fibrillation=bool(rng.random() < 0.25 and rate_bpm < 170),
        qrs_s=min(rng.uniform(0.045, 0.15), 24 / rate_bpm),
        t_wave_mv=rng.normal(0.3, 0.6),
    )
    assert record.beats is not None
    x = record.ecg - np.median(record.ecg)
    ventricular = np.asarray(record.symbols == "V")
    return Segment(x, record.beats.astype(float), ventricular, np.ones(len(x), bool))


def augment(segment: Segment, noises: dict[str, Floats], rng: Generator) -> None:
    """Scale the QRS complexes to a height of 1, and apply each augmentation by chance."""
    around = segment.beats.astype(int)[:, None] + np.arange(-8, 9)
    heights = np.ptp(segment.x.take(around, mode="clip"), axis=1)
    segment.x /= (np.median(heights) if len(heights) else np.ptp(segment.x)) + 1e-6
    for change, probability in HEART:
        if rng.random() < probability:
            change(segment, rng)
    segment.x += rng.normal(0, log_uniform(rng, 0.001, 0.08), len(segment.x))
    if rng.random() < REAL_NOISE:
        kind = rng.choice(list(NOISE_SHARES), p=list(NOISE_SHARES.values()))
        aug.add_real_noise(segment, rng, noises[kind])
    for change, probability in RECORDING:
        if rng.random() < probability:
            change(segment, rng)
    segment.x *= rng.choice([-1, 1])


def strips(segment: Segment, rng: Generator) -> np.ndarray:
    """Return shape (strips, 5, `STRIP`): the network's inputs, its target and the loss's mask."""
    x = clean(segment.x, FS)
    shapes = 0 if rng.random() < 0.1 else adaptive.SHAPES  # it must also manage with no templates
    look, match = adaptive.examine(x[:, None], FS, shapes)
    normalised = neural.normalise(x, look.level * np.exp(rng.normal(0, 0.25)), FS)
    n, beats = np.arange(len(x)), np.r_[-np.inf, segment.beats, np.inf]
    following = np.searchsorted(beats, n)
    distance_s = np.minimum(beats[following] - n, n - beats[following - 1]) / FS
    target = np.interp(distance_s, [0.025, 0.075], [1, 0])
    rows = np.vstack(
        [neural.network_inputs(normalised, match.evidence, FS), target, segment.scored]
    )
    count = max(1, round(len(x) / STRIP))
    rows = np.pad(rows, [(0, 0), (0, STRIP)])[:, : count * STRIP].astype(np.float32)
    pieces = rows.reshape(len(rows), count, STRIP).swapaxes(0, 1)
    return pieces[pieces[:, -1].any(axis=1)]


def batches(names: Sequence[str], size: int, count: int, seed: int) -> Iterator[np.ndarray]:
    """Yield at least `count` batches of `size` strips, from the records of these `names`."""
    fetch_or_raise([*names, *(f"nstdb/{kind}" for kind in NOISE_RECORDS)])
    rng, pool = np.random.default_rng(seed), min(POOL, size * count)
    patients: dict[str, list[Patient]] = {}
    for name in names:
        patients.setdefault(name.partition("/")[0], []).append(prepare(name))
    records = {kind: load(f"nstdb/{kind}", NOISE_CHANNEL) for kind in NOISE_RECORDS}
    noises = {kind: clean(record.ecg, record.fs) for kind, record in records.items()}
    sources = [*patients, "simulated"]
    shares = np.array([SHARES[source] for source in sources])
    while True:
        made: list[np.ndarray] = []
        while len(made) < pool:
            source = rng.choice(sources, p=shares / shares.sum())
            length = STRIP * rng.choice([1, 8, 8])  # templates learned from few beats, or many
            if source == "simulated":
                segment = simulated(length, rng)
            else:
                segment = cut(patients[source][rng.integers(len(patients[source]))], length, rng)
            augment(segment, noises, rng)
            made.extend(strips(segment, rng))
        for sign in (1, -1):  # making a strip costs as much as learning from it, so use it twice
            for chosen in rng.permutation(len(made))[: len(made) // size * size].reshape(-1, size):
                batch = np.stack([made[k] for k in chosen])
                batch[:, :2] *= sign
                yield batch
