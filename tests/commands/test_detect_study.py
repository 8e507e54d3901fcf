"""`qrslib detect` on the folder of a study: which files it takes, and the HRV that it reports."""

import csv
import gzip
import io
import shutil
import sys
from functools import partial
from pathlib import Path

import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
import tqdm
import wfdb
from distributed import Client
from numpy.testing import assert_allclose

import qrslib
from qrslib import batch, blocks, report


def place(*names, source="biopac.txt"):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, name)


def summary(name="s.csv"):
    return pd.read_csv(name, index_col="file")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def test_a_row_for_each_file_failures_included(detect):
    record = qrslib.simulate(40, 250, seed=1)
    Path("study").mkdir()
    np.save("study/whole.npy", record.ecg)
    np.save("study/half.npy", np.where(record.time_s < 20, record.ecg, np.nan))
    np.save("study/flat.npy", np.zeros(2500))
    Path("study/broken.csv").touch()
    status, out, err = detect("study", "--fs", "250", "--summary", "s.csv")
    broken, flat, half, whole = (row for _, row in summary().iterrows())
    peaks = pd.read_csv(io.StringIO(out)).query("file == 'study/whole.npy'")["sample"].to_numpy()
    theirs = nk.hrv_time(peaks, sampling_rate=250).iloc[0]
    assert status == 1 and err.endswith("analysed: 3 (2 with warnings); failed: 1\n")
    assert_allclose(
        whole[["mean_hr_bpm", "sdnn_ms", "rmssd_ms", "pnn50"]].astype(float),
        [60_000 / theirs.HRV_MeanNN, theirs.HRV_SDNN, theirs.HRV_RMSSD, theirs.HRV_pNN50],
        atol=0.005,
    )
    assert (whole.beats, whole.intervals_used) == (len(record.beats), len(record.beats) - 1)
    assert (whole.readable_share, whole.duration_s, whole.fs_hz) == (1, 40, 250)
    assert half.readable_share == pytest.approx(0.5, abs=0.02) and "gap" in half.warnings
    assert flat.beats == 0 and np.isnan(flat.rmssd_ms) and "flat" in flat.warnings
    assert "empty" in broken.error and broken.drop("error").isna().all()


def test_the_list_has_no_interval_across_a_gap_and_says_where_it_is_joined(detect):
    _, out, err = detect("dropped-rows.csv", "--rr", "rr.txt")
    rr_s = pd.read_csv(io.StringIO(out)).rr_s
    assert_allclose(np.loadtxt("rr.txt"), rr_s.dropna())
    assert rr_s.isna().sum() == 2 and "1 unmarked break," in err
    assert "unmarked" not in detect("biopac.txt", "--rr", "rr.txt")[2]


def test_ectopic_beats_are_left_out_on_request_and_every_output_says_so(detect):
    record = qrslib.simulate(60, 250, seed=2, ectopic=0.05, variability=0.02)
    np.save("pvcs.npy", record.ecg)
    normal = record.symbols == "N"
    nn_s = np.diff(record.beats)[normal[1:] & normal[:-1]] / 250
    arguments = ["pvcs.npy", "--fs=250", "--rr=rr.txt", "--summary=s.csv"]
    _, beats, err = detect(*arguments)
    kept = summary().iloc[0]
    assert kept.ectopic_excluded == "no" and "not left out" in err
    _, same_beats, err = detect(*arguments, "--exclude-ectopic")
    edited = summary().iloc[0]
    assert edited.ectopic_excluded == "yes" and "left out as ectopic" in err
    assert edited.intervals_excluded == len(normal) - 1 - len(nn_s) > 0
    assert_allclose(np.loadtxt("rr.txt"), nn_s, atol=0.01)
    assert edited.rmssd_ms < kept.rmssd_ms / 3 and same_beats == beats


def test_ignore_clock_lets_fs_win(detect):
    for flags, fs_hz in ([], 250), (["--ignore-clock"], 300):
        detect("dropped-rows.csv", "--fs=300", "--summary=s.csv", *flags)
        assert summary().fs_hz.item() == fs_hz


@pytest.mark.parametrize("way", ["folder", "pattern", "shell"])
def test_companions_count_once(detect, way):
    place("study/a.txt", "study/.a.txt", "study/~$a.txt", "study/.git/a.txt", "study/README.md")
    place("study/100.csv")  # a namesake, but a recording in its own right
    for name in ("physionet-exportm.mat", "physionet-exportm.info"):
        shutil.copy(name, "study")
    ecg = qrslib.simulate(5, 250).signal
    for name in ("100", "part1", "part2"):
        wfdb.wrsamp(name, 250, ["mV"], ["II"], ecg, fmt=["16"], write_dir="study")
    wfdb.wrann("100", "atr", np.array([9]), ["N"], write_dir="study")
    Path("study/long.hea").write_text("long/2 1 250 2500\npart1 1250\npart2 1250\n")
    Path("study/s_physio.tsv.gz").write_bytes(gzip.compress(b"1\n2\n"))
    Path("study/s_physio.json").write_text('{"SamplingFrequency": 250, "Columns": ["cardiac"]}')
    for name in ("v.vhdr", "v.vmrk", "v.eeg", "alone.dat"):
        Path("study", name).write_text("Brain Vision Data Exchange")
    shell = sorted(str(path) for path in Path("study").glob("[!.~]*"))
    detect(*{"folder": ["study"], "pattern": ["study/*"], "shell": shell}[way], "--summary=s.csv")
    assert " ".join(Path(name).name for name in summary().index) == (
        "100.csv 100.hea a.txt alone.dat long.hea physionet-exportm.mat s_physio.tsv.gz v.vhdr"
    )


def test_a_second_run_does_not_read_the_first_ones_outputs(detect, monkeypatch):
    place("study/a.txt")
    kinds = ("output", "rr", "report", "plot", "annotations")
    arguments = ["study", "--summary=study/s.csv", *(f"--{kind}=study" for kind in kinds)]
    assert detect(*arguments)[0] == 0
    first = contents("study")
    assert sorted(map(str, first)) == (
        ["a-beats.csv", "a-beats.png", "a-report.html", "a-rr.txt", "a.qrs", "a.txt", "s.csv"]
    )
    status, _, err = detect(*arguments)
    assert status == 0 and "passed over" in err and contents("study") == first
    with open("study/all.csv", "w") as redirected, monkeypatch.context() as shell:
        shell.setattr(sys, "stdout", redirected)
        assert detect("study")[0] == 0


@pytest.mark.parametrize(
    ("name", "flag"),
    [("a-beats.csv", "-o"), ("a-rr.txt", "--rr"), ("a-report.html", "--report")],
)
def test_another_file_named_like_an_output_is_not_overwritten(detect, name, flag):
    place("study/a.txt", f"study/{name}")
    before = contents("study")
    status, _, err = detect("study", flag, "study")
    assert status == 1 and "overwrite an input" in err and contents("study") == before


def test_a_databases_own_annotations_are_not_overwritten(detect):
    Path("study").mkdir()
    wfdb.wrsamp("100", 250, ["mV"], ["II"], qrslib.simulate(5, 250).signal, write_dir="study")
    wfdb.wrann("100", "qrs", np.array([9]), ["V"], fs=250, write_dir="study")
    before = contents("study")
    status, _, err = detect("study", "--annotations=study")
    assert status == 1 and "overwrite an input" in err and contents("study") == before
    assert detect("study", "--summary=s.csv")[0] == 0 and list(summary().index) == ["study/100.hea"]


@pytest.mark.parametrize("argument", ["study", "study/*", "study/**/*.txt"])
def test_subfolders_keep_namesakes_apart(detect, argument):
    place("study/p1/rest.txt", "study/p2/rest.txt", "study/p2/run.txt")
    Path("study/again").symlink_to("p1")
    assert detect(argument, "--rr", "out")[0] == 0
    assert sorted(path.name for path in contents("out")) == ["rest-rr.txt"] * 2 + ["run-rr.txt"]


def test_a_link_up_the_tree_ends(detect):
    place("study/p1/rest.txt")
    Path("study/p1/up").symlink_to("..")
    assert detect("study", "--summary=s.csv")[0] == 0 and len(summary()) == 1


def test_a_name_with_brackets_is_no_pattern(detect):
    place("rest[1].txt")
    place("rest1.txt", source="dropped-rows.csv")
    assert len(pd.read_csv(io.StringIO(detect("rest[1].txt")[1]))) == 12
    place("study [2]/rest.txt")
    assert detect("study [2]/*.txt")[0] == 0


def test_names_and_messages_stay_text(detect):
    names = ['=1+1,"a".txt', "@x\ny.txt", "007", "Übung.txt"]
    place(*names)
    table = pd.DataFrame({"=A1;@B ecg": qrslib.simulate(5, 250).ecg, "t": np.arange(1250) / 250})
    table.to_excel("sheet.xlsx", index=False, header=["+A1;@B ecg", "time (s)"])
    detect(*names, "sheet.xlsx", "--summary=s.csv")
    with open("s.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["file"] for row in rows[:4]] == [*(f"./{name}" for name in names[:3]), names[3]]
    assert rows[4]["channels"] == "'+A1;'@B ecg"


def test_a_terminal_is_not_flooded_with_beats(detect, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert detect("biopac.txt", "--summary=s.csv")[1] == ""
    assert detect("biopac.txt", "--summary=s.csv", "-o", "-")[1] == detect("biopac.txt")[1] != ""


def test_an_interrupted_run_keeps_its_summary(detect, monkeypatch):
    def analyse(path, **settings):
        if path.name == "b.txt":
            raise KeyboardInterrupt
        return report.analyse(path, **settings)

    place("study/a.txt", "study/b.txt")
    monkeypatch.setattr(batch, "analyse", analyse)
    assert detect("study", "--summary=s.csv")[0] == 130
    assert summary().beats.iloc[0] == 12 and "stopped" in summary().error.iloc[1]


def test_processes_and_a_cluster_give_what_one_process_gives(detect):
    place("study/a.txt", "study/c.txt")
    place("study/b.csv", "study/d.csv", source="dropped-rows.csv")
    Path("study/bad.csv").touch()

    def run(*flags):
        said = detect("study", "--method=squaring", "--summary=s.csv", *flags)
        return *said, Path("s.csv").read_text()

    alone = run()
    assert run("--jobs=2") == alone
    threads = {"processes": False, "n_workers": 1, "threads_per_worker": 4}
    with Client(host="127.0.0.1", protocol="tcp", dashboard_address=None, **threads) as client:
        assert run("--dask", client.scheduler.address) == alone
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] > 0


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_recording_shows_its_progress_on_a_terminal(detect, monkeypatch, terminal):
    record = qrslib.simulate(240, 250, seed=1)
    np.save("long.npy", record.ecg)
    at_once = partial(tqdm.tqdm, mininterval=0, ncols=80)
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: at_once(**options | {"delay": 0}))
    monkeypatch.setattr(blocks, "BLOCK_S", 60)
    monkeypatch.setattr(batch, "LARGE_BYTES", 1000)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    status, out, err = detect("long.npy", "--fs=250", "--method=squaring")
    assert status == 0 and len(out.splitlines()) == 1 + len(record.beats)
    assert ("reading long.npy" in err, "3/4" in err) == (terminal, terminal)
