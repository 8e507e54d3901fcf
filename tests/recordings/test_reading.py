"""The files in ./files hold one made-up signal, as devices and spreadsheets write it."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

import qrslib
from qrslib.recordings.formats import source, text
from qrslib.report import analyse

FILES = Path(__file__).parent / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
READABLE = {name: case for name, case in EXPECTED["files"].items() if "fs" in case}


@pytest.mark.parametrize(("name", "case"), READABLE.items())
def test_rate_and_beats(name, case):
    report = analyse(FILES / name, fs=case["fs"] if case.get("needs_fs") else None)
    record = report.record
    assert len(report.notes) == len(report.unreadable) == ("beats_s" in case)
    assert record.fs == pytest.approx(case["fs"], rel=1e-3)
    assert_allclose(report.peaks / record.fs, case.get("beats_s", EXPECTED["beats_s"]), atol=0.012)
    assert np.nanmax(report.rr_s) < 1
    assert not any(word in report.summary() + repr(record) for word in ("Person", "1990"))


@pytest.mark.parametrize("name", [name for name in READABLE if READABLE[name].get("needs_fs")])
def test_the_rate_is_never_guessed(name):
    with pytest.raises(ValueError, match="no sampling rate.*fs="):
        qrslib.read(FILES / name)


@pytest.mark.parametrize("name", ["biopac.txt", "spreadsheet-de.csv", "sleep-study.edf"])
def test_a_contradicting_rate_is_reported(name):
    with pytest.warns(UserWarning, match="360 Hz, contradicts"):
        assert qrslib.read(FILES / name, fs=360).fs == READABLE[name]["fs"]


@pytest.mark.parametrize("lead", ["V5", "v5", 1, "1", np.int64(1)])
def test_choosing_a_lead(lead):
    both = qrslib.read(FILES / "physionet-exportm.mat")
    assert (both.leads, both.units) == (("MLII", "V5"), ("mV", "mV"))
    assert_allclose(both.signal, qrslib.read(FILES / "physionet-export.csv").signal, atol=0.006)
    assert_array_equal(
        qrslib.read(FILES / "physionet-exportm.mat", lead=lead).ecg, both.signal[:, 1]
    )


@pytest.mark.parametrize("lead", ["V1", 2, -1, 0.5])
def test_an_unknown_lead_lists_the_channels(lead):
    with pytest.raises(ValueError, match="0: EEG Fpz-Cz, 1: ECG II"):
        qrslib.read(FILES / "sleep-study.edf", lead=lead)


def test_unclear_channels_are_listed(tmp_path):
    values = np.random.default_rng(0).random((100, 2))
    np.savetxt(tmp_path / "r.csv", values, delimiter=",", header="left,right", comments="")
    with pytest.raises(ValueError, match="0: left, 1: right"):
        qrslib.read(tmp_path / "r.csv", fs=250)
    assert_allclose(qrslib.read(tmp_path / "r.csv", fs=250, lead="right").ecg, values[:, 1])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n\n", "no table"),
        (b"time,ecg\n", "no table"),
        (b"Dear Ann Lee,\nyour ECG of 2 May was fine.\n", "no table"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (gzip.compress(gzip.compress(b"1\n2\n")), "compressed"),
        (b"MATLAB 7.3 MAT-file", "MATLAB 7.3 file is truncated"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        ((FILES / "one-beat-per-row.csv").read_bytes(), "cut-out beats"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_recording(tmp_path, content, cause):
    (tmp_path / "r.csv").write_bytes(content)
    with pytest.raises(ValueError, match=rf"^[^\n]*r\.csv: [^\n]*{cause}[^\n]*$"):
        qrslib.read(tmp_path / "r.csv", fs=250)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_SAMPLES"])
@pytest.mark.parametrize("name", ["biopac.txt", "sleep-study.edf", "physionet-exportm.mat"])
def test_size_limits(monkeypatch, limit, name):
    monkeypatch.setattr(source, limit, 2000)
    with pytest.raises(ValueError, match="over the limit"):
        qrslib.read(FILES / name)


def test_plain_files_need_no_heavy_import(tmp_path):
    wavfile.write(tmp_path / "r.wav", 250, np.arange(100, dtype=np.int16))
    names = "one-column.txt empty-cells.csv spreadsheet-de.csv biopac.txt sleep-study.edf"
    files = [tmp_path / "r.wav", *(FILES / name for name in names.split())]
    script = (
        "import sys, qrslib; [qrslib.read(f, fs=250) for f in sys.argv[1:]]; print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script, *files], capture_output=True, check=True)
    heavy = {"pandas", "wfdb", "matplotlib", "pooch", "requests", "scipy.stats", "openpyxl"}
    assert not heavy & set(run.stdout.decode().split())


@pytest.mark.filterwarnings("ignore:1 of the cells")
@pytest.mark.parametrize("most", [100, 10**6])
@pytest.mark.parametrize(
    ("cell", "value"), [("1.025", 1025), ("2,5", 2.5), ("", np.nan), ("51_2", np.nan), ('"7"', 7)]
)
def test_a_late_cell_is_read_by_the_tables_decimal_mark(monkeypatch, tmp_path, most, cell, value):
    monkeypatch.setattr(text, "_SHORT", most)
    rows = [
        f"{n / 250:.3f};".replace(".", ",") + (cell if n == 3500 else str(n * n % 37))
        for n in range(4000)
    ]
    (tmp_path / "r.csv").write_text("time (s);ECG\n" + "\n".join(rows) + "\n")
    assert_array_equal(qrslib.read(tmp_path / "r.csv").ecg[3499:3501], [3499**2 % 37, value])


@pytest.mark.parametrize("name", READABLE)
def test_short_and_long_tables_are_parsed_alike(monkeypatch, name):
    short = qrslib.read(FILES / name, fs=READABLE[name]["fs"])
    monkeypatch.setattr(text, "_SHORT", 100)
    long = qrslib.read(FILES / name, fs=READABLE[name]["fs"])
    assert (short.fs, short.leads) == (long.fs, long.leads)
    assert_allclose(short.signal, long.signal, rtol=1e-12)


def test_a_record_from_physionet(records):
    ours, theirs = qrslib.read(records / "mitdb/1.0.0/100"), qrslib.load("mitdb/100")
    assert (ours.fs, ours.leads) == (360, ("MLII", "V5"))
    assert_array_equal(ours.ecg, theirs.ecg)


def _table(tmp_path, timed, above="", spoil=None):
    rows = [[f"{n / 250:.3f}"] * timed + [f"{np.sin(n):.4f}"] for n in range(500)]
    if spoil:
        rows[spoil[0]][0] = spoil[1]
    path = tmp_path / "table.csv"
    path.write_text(above + "".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    return path


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("cell", ["0.0x4", "0.12-0.5", "?12"])
@pytest.mark.parametrize(
    ("row", "kept", "said"),
    [(0, np.s_[1:], "Line 2 seems"), (1, np.s_[2:], "Line 3 seems"), (-1, np.s_[:-1], "ends in")],
)
def test_a_damaged_row_at_an_end_is_not_dropped_in_silence(tmp_path, timed, cell, row, kept, said):
    path = _table(tmp_path, timed, "time," * timed + "ecg\n", (row, cell))
    with pytest.warns(UserWarning, match=said):
        recording = qrslib.read(path, fs=250)
    assert_allclose(recording.ecg, np.sin(np.arange(500))[kept], atol=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("above", ["V5", "250Hz", "2024-03-01", "1.3.2024", "#1", "% 1", "-----"])
def test_a_heading_is_no_damaged_row(tmp_path, above):
    assert len(qrslib.read(_table(tmp_path, False, f"{above}\n"), fs=250).ecg) == 500
