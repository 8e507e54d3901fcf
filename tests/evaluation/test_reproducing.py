"""`qrslib reproduce`, on two small simulated records that stand in for the databases."""

import pandas as pd
import pytest

import qrslib
from qrslib.cli import main
from qrslib.evaluation import journal, reproducing
from qrslib.evaluation.datasets import DATASETS, HELD_OUT, Case


class Lab:
    def __init__(self, folder, capsys):
        self.folder, self.capsys = folder, capsys
        self.table = folder / "squaring.csv"
        self.signals = {f"mitdb/{100 + k}": qrslib.simulate(10 + k, seed=k) for k in range(2)}
        self.runs, self.stop_at, self.dropped = 0, None, 0

    def detector(self, ecg, fs):
        self.runs += 1
        if self.runs == self.stop_at:
            raise KeyboardInterrupt
        (signal,) = (signal for signal in self.signals.values() if len(signal.ecg) == len(ecg))
        return signal.beats[self.dropped :]

    def run(self, *options):
        self.runs = 0
        status = main(["reproduce", "--method=squaring", f"--results={self.folder}", *options])
        self.output = "".join(self.capsys.readouterr())
        return status

    def interrupt(self):
        self.stop_at = 2
        assert self.run() == 130
        self.stop_at = None


@pytest.fixture
def lab(tmp_path, monkeypatch, capsys):
    lab = Lab(tmp_path / "results", capsys)
    cases = [Case(name, (), lambda name=name: [lab.signals[name]]) for name in lab.signals]
    monkeypatch.setitem(DATASETS, "mitdb", cases)
    monkeypatch.setitem(DATASETS, HELD_OUT[0], cases[:1])
    lab.forms = {"repaired": (lab.detector, ("mitdb", HELD_OUT[0]))}
    monkeypatch.setattr(reproducing, "forms", lambda method: lab.forms)
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setattr(journal, "_PACKAGE", tmp_path)
    assert lab.run("--update") == 0
    return lab


def test_what_was_recorded_is_computed_again_and_agrees(lab):
    assert pd.read_csv(lab.table).tp.tolist() == [len(s.beats) for s in lab.signals.values()]
    assert "numpy " in (lab.folder / "versions.csv").read_text()
    assert (lab.run(), lab.runs) == (0, 2)
    assert (lab.run("--record", "mitdb/101"), lab.runs) == (0, 1)


def test_a_user_without_a_home_needs_only_a_folder_for_the_records(lab, monkeypatch, tmp_path):
    def homeless(name):
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.setattr("pooch.os_cache", homeless)
    monkeypatch.setenv("QRSLIB_DATA", str(tmp_path))
    assert lab.run() == 0
    monkeypatch.delenv("QRSLIB_DATA")
    with pytest.raises(OSError, match="no home folder: set QRSLIB_DATA"):
        journal.data_folder()


def test_each_differing_row_is_named_and_nothing_is_written(lab):
    before, lab.dropped = lab.table.read_bytes(), 1
    assert lab.run() == 1
    for name in lab.signals:
        assert f"squaring.csv, row repaired, mitdb, {name}: tp" in lab.output
    assert "fn 0 is now 1" in lab.output
    assert lab.table.read_bytes() == before


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda lines: lines[:-1], "mitdb/101: not recorded"),
        (lambda lines: [*lines, lines[-1]], "mitdb/101: recorded twice"),
        (lambda lines: [*lines, lines[-1].replace("repaired", "x")], "no longer computed"),
        (lambda lines: lines[:1], "no results are recorded"),
        (lambda lines: [line.rpartition(",")[0] for line in lines], "checksum None"),
    ],
)
def test_an_edited_table_fails_until_it_is_updated(lab, edit, cause):
    before = lab.table.read_text()
    lab.table.write_text("\n".join(edit(before.splitlines())))
    assert lab.run() == 1
    assert cause in lab.output
    assert lab.run("--update") == 0
    assert lab.table.read_text() == before


def test_other_data_fails_even_with_the_same_counts(lab):
    lab.signals["mitdb/100"].signal[5] += 0.005
    assert lab.run() == 1
    assert "mitdb/100: the data differ" in lab.output


def test_a_partial_update_keeps_the_other_rows(lab):
    lab.dropped = 1
    assert lab.run("--update", "--record", "mitdb/101") == 0
    assert pd.read_csv(lab.table).fn.tolist() == [0, 1]


def test_held_out_records_are_run_only_once_they_have_been_asked_for(lab):
    assert HELD_OUT[0] not in lab.table.read_text()
    assert (lab.run("--update", "--dataset", HELD_OUT[0]), lab.runs) == (0, 1)
    assert (lab.run(), lab.runs) == (0, 3)


def test_an_interrupted_run_resumes_once(lab):
    lab.interrupt()
    assert (lab.run(), lab.runs) == (0, 1)
    assert (lab.run(), lab.runs) == (0, 2)


@pytest.mark.parametrize("file", ["method.py", "weights.npz"])
def test_it_does_not_resume_from_other_code(lab, tmp_path, file):
    lab.interrupt()
    (tmp_path / file).write_text("THRESHOLD = 0.3")
    assert (lab.run(), lab.runs) == (0, 2)


def test_it_does_not_resume_from_other_data(lab):
    lab.interrupt()
    lab.signals["mitdb/100"].signal[5] += 0.005
    assert (lab.run(), lab.runs) == (1, 2)


@pytest.mark.parametrize("options", [(), ("--update",)])
def test_a_missing_record_is_a_named_failure(lab, monkeypatch, tmp_path, options):
    monkeypatch.setenv("QRSLIB_DATA", str(tmp_path))
    monkeypatch.setenv("QRSLIB_OFFLINE", "1")
    DATASETS["mitdb"][0] = Case("mitdb/100", ("mitdb/100",), list)
    assert (lab.run(*options), lab.runs) == (1, 1)
    assert "cannot get mitdb/100" in lab.output
    assert len(pd.read_csv(lab.table)) == 2


def test_a_crash_of_ours_fails_even_an_update(lab):
    lab.forms["repaired"] = (lambda ecg, fs: 1 / 0, ("mitdb",))
    assert lab.run("--update") == 1
    assert "crashed, ZeroDivisionError" in lab.output


@pytest.mark.parametrize("option", ["--record=mitdb/234", "--record=100", "--dataset=mit"])
def test_a_choice_that_matches_nothing_is_no_pass(lab, option):
    assert (lab.run(option), lab.runs) == (1, 0)
