"""Load a PhysioNet record with its beat labels."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from qrslib.arrays import Ints
from qrslib.recordings.catalogue import locate
from qrslib.recordings.downloads import data_folder, fetch_or_raise
from qrslib.recordings.formats.edf import open_edf
from qrslib.recordings.recording import Recording

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_CHALLENGE_LEADS = ("I", "II", "III", "aVR", "aVF", "aVL", "V1", "V2", "V3", "V4", "V5", "V6")
_MARGIN_S = 0.15  # a labelled beat is scored this far into the unlabelled stretch beside it
_LONGEST_RR_S = 2.0  # in CUDB, a longer interval that holds a rhythm or quality mark is unlabelled


def load(name: str, lead: str | int | None = None) -> Recording:
    """Load a PhysioNet record, downloading it the first time.

    Parameters
    ----------
    name : str
        Database and record, such as ``"mitdb/100"``, ``"nstdb/118e06"``, the noise record
        ``"nstdb/em"``, ``"ludb/1"``, ``"svdb/800"``, ``"cudb/cu01"``, ``"adfecgdb/r01"`` or
        ``"challenge-2011/1002867"``.
    lead : str or int, optional
        Keep only this lead, given by its name or by its position counted from 0. LUDB labels
        every lead separately: the beats are those of this lead, or else of the first.

    Returns
    -------
    Recording
        Its ``unscored`` stretches are ventricular flutter and fibrillation, LUDB's unlabelled
        ends, and what CUDB leaves unlabelled. In ``adfecgdb`` the beats are the fetus's: the
        first lead is on its scalp, and the other four are on the mother's abdomen.

    Raises
    ------
    FileNotFoundError
        If the record is not on disk and cannot be downloaded.

    Notes
    -----
    Files are kept in the folder ``QRSLIB_DATA``, by default the user's cache folder.
    ``QRSLIB_OFFLINE=1`` forbids connections, and ``QRSLIB_PHYSIONET_URL`` names a mirror.
    """
    database, files = locate(name)
    fetch_or_raise([name])
    path = data_folder() / database / files[0]
    recording = {".txt": _read_text, ".hea": _read_wfdb, ".edf": _read_edf}[path.suffix](path, name)
    if lead is not None:
        k = _position(recording, lead)
        recording = replace(
            recording,
            signal=recording.signal[:, [k]],
            leads=(recording.leads[k],),
            units=(recording.units[k],),
        )
    if name.startswith("ludb/"):
        recording = _with_labels(recording, path, recording.leads[0].lower())
        return replace(recording, unscored=_unlabelled_ends(recording))
    if files[-1].endswith((".atr", ".qrs")):
        return _with_labels(recording, path, files[-1].partition(".")[2])
    return recording


def _read_text(path: Path, name: str) -> Recording:
    signal = np.loadtxt(path, delimiter=",")[:, 1:]  # the first column counts the samples
    return Recording(signal, 500.0, _CHALLENGE_LEADS, ("",) * len(_CHALLENGE_LEADS), name)


def _read_wfdb(header: Path, name: str) -> Recording:
    import wfdb

    record = wfdb.rdrecord(str(header.with_suffix("")))
    signal = np.asfortranarray(record.p_signal)  # so that each lead is contiguous
    return Recording(signal, float(record.fs), tuple(record.sig_name), tuple(record.units), name)


def _read_edf(path: Path, name: str) -> Recording:
    source = open_edf(path)
    leads = tuple(channel.name for channel in source.channels)
    signal = np.asfortranarray(source.load(list(range(len(leads))))) / 1000  # from microvolts
    return Recording(signal, source.channels[0].rates[0].hz, leads, ("mV",) * len(leads), name)


def _position(recording: Recording, lead: str | int) -> int:
    names = [name.lower() for name in recording.leads]
    if isinstance(lead, str) and lead.lower() in names:
        return names.index(lead.lower())
    if isinstance(lead, int | np.integer) and not isinstance(lead, bool) and 0 <= lead < len(names):
        return int(lead)
    raise ValueError(
        f"{recording.name} has no lead {lead!r}: give one of {', '.join(recording.leads)}, "
        f"or a position from 0 to {len(names) - 1}"
    )


def _with_labels(recording: Recording, header: Path, extension: str) -> Recording:
    import wfdb

    labels = wfdb.rdann(str(header.with_suffix("")), extension)
    samples, symbols = labels.sample.astype(np.int64), np.array(labels.symbol, dtype=np.str_)
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    # Ventricular flutter runs from "[" to the next "]", or to the end of the record.
    starts = samples[symbols == "["]
    ends = np.append(samples[symbols == "]"], len(recording.signal) - 1)
    flutter = np.column_stack([starts, ends[np.searchsorted(ends, starts)]])
    recording = replace(recording, beats=samples[is_beat], symbols=symbols[is_beat])
    if recording.name.startswith("cudb/"):
        marks = samples[np.isin(symbols, list("+~[]"))]
        return replace(recording, unscored=_unlabelled_runs(recording, samples[is_beat], marks))
    return replace(recording, unscored=flutter)


def _unlabelled_runs(recording: Recording, beats: Ints, marks: Ints) -> Ints:
    """CUDB labels no beat in fibrillation or in heavy noise, and does not always mark its end."""
    beyond = round(_MARGIN_S * recording.fs) + 1
    edges = np.concatenate([[-beyond], beats, [len(recording.signal) - 1 + beyond]])
    marked = np.diff(np.searchsorted(marks, edges)) > 0
    long = np.diff(edges) > _LONGEST_RR_S * recording.fs
    return np.column_stack([edges[:-1] + beyond, edges[1:] - beyond])[marked & long]


def _unlabelled_ends(recording: Recording) -> Ints:
    """LUDB leaves its first and last beats unlabelled, so only the middle can be scored."""
    last = len(recording.signal) - 1
    if recording.beats is None or len(recording.beats) == 0:
        return np.array([[0, last]], dtype=np.int64)
    beyond = round(_MARGIN_S * recording.fs) + 1
    ends = np.array([[0, recording.beats[0] - beyond], [recording.beats[-1] + beyond, last]])
    return ends[ends[:, 0] <= ends[:, 1]]
